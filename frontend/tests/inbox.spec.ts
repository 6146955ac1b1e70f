import { join } from "node:path";
import { button, card, expect, press, test } from "./support/fixtures";
import { hook, project } from "./support/hook";
import { review } from "./support/screens";

test.beforeEach(({ owner }) => expect(owner).toBeTruthy());

const queue = (page) => page.getByRole("region", { name: "Waiting requests" });
const heading = (page) => page.getByRole("article").getByRole("heading", { level: 2 });

/** Starts each request once the one before it waits, so that their order is known. */
async function inTurn(page, ...starts) {
  const started = [];
  for (const start of starts) {
    started.push(start());
    await expect(page).toHaveTitle(`(${started.length}) Assent`);
  }
  return started;
}

function questions(machine, page, ...messages) {
  return inTurn(page, ...messages.map((message) => () => machine.assent("ask", message)));
}

function sixRequests(machine, page) {
  const [shop, api, blog] = ["shop", "api", "blog"].map((name) => ({ cwd: project(machine, name) }));
  const content = Array.from({ length: 300 }, (_, index) => `export const rate${index} = ${index};`).join("\n");
  return inTurn(
    page,
    () => hook(machine, "claude-code", "Bash", { command: "npm run lint", description: "Check the style" }, shop),
    () => hook(machine, "codex", "Bash", { command: "git push origin feature/limits" }, api),
    () => hook(machine, "claude-code", "Write", { file_path: join(shop.cwd, "src/rates.ts"), content }, shop),
    () => hook(machine, "claude-code", "Bash", { command: "rm -rf ~/Documents" }, blog),
    () => hook(machine, "codex", "mcp__github__create_issue", { repo: "acme/api", title: "Limit logins" }, api),
    () => hook(machine, "claude-code", "WebFetch", { url: "https://example.com/feed", prompt: "List posts" }, blog),
  );
}

/** Records the answers that the page sends. */
function answers(page) {
  const sent = [];
  page.on("request", (request) => {
    const answer = /\/(approve|deny)$/.exec(request.url())?.[1];
    if (answer) sent.push(answer);
  });
  return sent;
}

async function expectInReach(page) {
  for (const name of ["Deny", "Approve", "Allow next time…"]) {
    await expect(button(page, name)).toBeInViewport({ ratio: 1 });
    const isUncovered = (it) => {
      const { x, y, width, height } = it.getBoundingClientRect();
      return it.contains(document.elementFromPoint(x + width / 2, y + height - 2));
    };
    expect(await button(page, name).evaluate(isUncovered), `${name} is on top`).toBe(true);
  }
}

test("six requests are a list by project that fits the window, with one card open", async ({ machine, page }) => {
  await sixRequests(machine, page);
  await expect(heading(page)).toHaveText("npm run lint");
  await expect(queue(page).getByRole("heading")).toHaveText(["api", "blog", "shop"]);
  const rows = queue(page).getByRole("button");
  await expect(rows).toHaveText([
    /^Risky:git push origin feature\/limitsCodex/,
    /github › create_issueCodex/,
    /^Dangerous:rm -rf ~\/DocumentsClaude Code/,
    /^Fetch https:\/\/example.com\/feed/,
    /^npm run lint/,
    /^Write src\/rates.ts/,
  ]);
  await review(page, "inbox-six");

  await rows.last().click();
  await expect(heading(page)).toHaveText("Write src/rates.ts");
  await expect(rows.last()).toHaveAttribute("aria-current", "true");
  await review(page, "inbox-six-long");
  for (const size of [
    { width: 680, height: 800 },
    { width: 1280, height: 720 },
  ]) {
    await page.setViewportSize(size);
    for (const row of await rows.all()) await expect(row).toBeInViewport({ ratio: 0.99 });
    await expectInReach(page);
    expect(await page.evaluate("document.documentElement.scrollHeight")).toBe(size.height);
  }
});

test.describe("on a touch screen", () => {
  test.use({ hasTouch: true, isMobile: true, viewport: { width: 360, height: 640 } });

  test("the buttons stay in reach of a long diff, in the inbox and on its own page", async ({ machine, page }) => {
    const requests = await sixRequests(machine, page);
    await queue(page).getByRole("button", { name: "rates.ts" }).click();
    await expectInReach(page);
    await review(page, "inbox-six-touch");

    await page.setViewportSize({ width: 360, height: 640 });
    const [reloaded] = await Promise.all([page.waitForResponse("**/owner/inbox"), page.reload()]);
    await page.goto(`${machine.issuer}/approve/${(await reloaded.json()).cards[2].document.request_id}`);
    await expectInReach(page);
    await page.mouse.wheel(0, 2000);
    await expectInReach(page);
    await press(button(page, "Approve"));
    expect(await requests[2].exit).toBe(0);
  });
});

test("a request that arrives leaves the open card where it is", async ({ machine, page }) => {
  const bash = (name, command) => hook(machine, "claude-code", "Bash", { command }, { cwd: project(machine, name) });
  const first = bash("zoo", "make test");
  await expect(button(page, "Approve")).toBeEnabled();
  const place = await button(page, "Approve").boundingBox();
  bash("api", "make lint");
  await expect(queue(page).getByRole("button")).toHaveText([/make lint/, /make test/]);
  await expect(heading(page)).toHaveText("make test");
  expect(await button(page, "Approve").boundingBox()).toEqual(place);
  await press(button(page, "Approve"));
  expect(await first.exit).toBe(0);
  await expect(heading(page)).toHaveText("make lint");
});

test("the open card stays while it waits, even if the inbox's page drops it", async ({ machine, page }) => {
  const [first] = await questions(machine, page, "The first", "The second");
  await page.route("**/owner/inbox", async (route) => {
    const inbox = await (await route.fetch()).json();
    const cards = inbox.cards.filter(({ document }) => document.binding_message !== "The first");
    await route.fulfill({ json: { ...inbox, cards } });
  });
  machine.assent("ask", "The third");
  await expect(queue(page).getByRole("button")).toHaveCount(3);
  await expect(heading(page)).toHaveText("The first");
  await first.stop();
  await expect(heading(page)).toHaveText("The second");
  await page.unrouteAll({ behavior: "ignoreErrors" });
});

test("a card that takes another's place ignores a click and a key at first", async ({ machine, page }) => {
  const sent = answers(page);
  const [upper, lower] = await questions(machine, page, "The upper card", "The lower card");
  await expect(button(page, "Approve")).toBeEnabled();
  await page.evaluate(() => {
    window.hasty = new Promise((resolve) => {
      const watcher = new MutationObserver(() => {
        watcher.disconnect();
        document.querySelector("article button.primary").click();
        for (const key of [{ key: "Enter", ctrlKey: true }, { key: "d" }]) {
          for (const type of ["keydown", "keyup"]) dispatchEvent(new KeyboardEvent(type, key));
        }
        resolve(document.querySelector("article h2").textContent);
      });
      watcher.observe(document.querySelector(".inbox"), { childList: true });
    });
  });
  await upper.stop();
  expect(await page.evaluate("hasty")).toBe("The lower card");
  await expect(button(page, "Approve")).toBeEnabled();
  expect(sent).toEqual([]);
  await button(page, "Deny").click();
  expect(await lower.exit).toBe(1);
});

test("the second half of a double click on Deny leaves the next card alone", async ({ machine, page }) => {
  const sent = answers(page);
  await questions(machine, page, "The first", "The second");
  await button(page, "Deny").hover();
  await page.mouse.down();
  await page.mouse.up();
  await expect(heading(page)).toHaveText("The second");
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await expect(button(page, "Approve")).toBeEnabled();
  expect(sent).toEqual(["deny"]);
});

/** Presses keys once the card's yes is ready. */
async function whenReady(page, keys, yes = "Approve") {
  await expect(button(page, yes)).toBeEnabled();
  await page.keyboard.press(keys);
}

test("keys move between cards, answer them, and list themselves", async ({ machine, page }) => {
  const sent = answers(page);
  const [one, two, three] = await questions(machine, page, "One?", "Two?", "Three?");
  for (const [key, opens] of [
    ["j", "Two?"],
    ["ArrowRight", "Three?"],
    ["j", "One?"],
    ["k", "Three?"],
    ["ArrowLeft", "Two?"],
  ]) {
    await page.keyboard.press(key);
    await expect(heading(page)).toHaveText(opens);
  }

  await whenReady(page, "?");
  await expect(page.getByRole("dialog", { name: "Keys" })).toContainText("Ctrl+EnterApprove");
  await review(page, "inbox-keys");
  await page.keyboard.press("d");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toBeHidden();

  await whenReady(page, "Control+Enter");
  expect(await two.exit).toBe(0);
  await expect(heading(page)).toHaveText("Three?");
  await expect(page.getByRole("article")).toBeFocused();
  await whenReady(page, "d");
  expect(await three.exit).toBe(1);
  await expect(heading(page)).toHaveText("One?");
  expect(one.running).toBe(true);
  expect(sent).toEqual(["approve", "deny"]);
});

test("neither stray typing nor a held key answers a card", async ({ machine, page }) => {
  const sent = answers(page);
  const [one] = await questions(machine, page, "One?", "Two?");
  await expect(button(page, "Approve")).toBeEnabled();
  for (const key of ["Enter", "Space", "Shift+Enter", "Alt+Enter"]) await page.keyboard.press(key);
  // In one go, so that no pause of a slow machine falls between two letters.
  await page.evaluate(() => {
    for (const key of [..."yes, And deploy"].map((key) => ({ key })).concat({ key: "Enter", ctrlKey: true })) {
      for (const type of ["keydown", "keyup"]) dispatchEvent(new KeyboardEvent(type, key));
    }
  });
  await page.waitForTimeout(1000); // the pause that ends the typing
  expect(sent).toEqual([]);

  await page.keyboard.down("Control");
  await page.keyboard.down("Enter");
  expect(await one.exit).toBe(0);
  await expect(button(card(page, "Two?"), "Approve")).toBeEnabled();
  await page.keyboard.down("Enter");
  await page.keyboard.up("Control");
  await button(page, "Approve").focus();
  await page.keyboard.down("Enter");
  await page.keyboard.up("Enter");
  await button(page, "Deny").click();
  await expect(page.getByRole("article")).toHaveCount(0);
  expect(sent).toEqual(["approve", "deny"]);
});

test("a note goes with a denial, and no key is a command while it is typed", async ({ machine, page }) => {
  const ask = machine.assent("ask", "Migrate production?", "--json");
  await whenReady(page, "n");
  const note = page.getByLabel("A note for the agent");
  await expect(note).toBeFocused();
  await page.keyboard.press("Escape");
  await button(page, "No, with a note…").click();
  await page.keyboard.type("don't: run <it> on staging, ok?");
  machine.assent("ask", "Another?");
  await expect(queue(page)).toBeVisible();
  await expect(note).toHaveValue("don't: run <it> on staging, ok?");
  await review(page, "inbox-note");
  await page.keyboard.press("Enter");
  expect(await ask.exit).toBe(1);
  expect(JSON.parse(ask.stdout)).toEqual({ status: "denied", note: "don't: run <it> on staging, ok?" });
});

test("keys choose a rule and save it", async ({ machine, page }) => {
  const bash = (command) => hook(machine, "claude-code", "Bash", { command });
  const first = bash("go test ./backend");
  await whenReady(page, "r");
  await expect(page.getByLabel("Exactly this")).toBeFocused();
  await page.keyboard.press("Escape");
  await whenReady(page, "r");
  await expect(page.getByLabel("Exactly this")).toBeFocused();
  await page.keyboard.press("ArrowRight");
  await expect(page.getByLabel("Calls that do the same")).toBeChecked();
  await whenReady(page, "Control+Enter", "Save and approve");
  expect(await first.exit).toBe(0);
  expect(await bash("go test ./sdk").exit).toBe(0);
});
