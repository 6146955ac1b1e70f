import { readFileSync } from "node:fs";
import { button, card, expect, go, press, test } from "./support/fixtures";
import { newKey, startAgent } from "./support/pact";
import { review } from "./support/screens";

test.describe.configure({ timeout: 240_000 });

const tip = (value) => ({ type: "tip", to: "The barista", amount: { value, currency: "USD" } });
const tipping = { capabilities: [{ name: "tip", description: "Leave a tip", approval_strength: "none" }] };

function run(machine, message, ...argv) {
  return machine.assent("ask", message, "--details", JSON.stringify({ type: "run_command", argv, cwd: "/srv/app" }));
}

async function apply(machine, page, settings) {
  const applying = machine.propose(settings);
  await press(button(card(page, "Change Assent's settings"), "Approve with passkey"));
  expect(await applying.exit).toBe(0);
}

test("a rule saved from a card lets the next request pass, until it is revoked", async ({ machine, page, owner }) => {
  const first = run(machine, "Run the tests?", "make", "test");
  await expect(card(page, "Run the tests?")).toContainText("No rule covers this yet.");
  await button(page, "Allow next time…").click();
  await expect(page.locator(".sentence")).toHaveText(
    /^Run make test in app \(\/srv\/app\) without asking; at most 200 times in 24 hours; until /,
  );
  await page.getByText("Change the rule").click();
  await page.getByLabel("Times a day").fill("many");
  await expect(page.getByRole("alert")).toContainText("must be a whole number");
  await expect(button(page, "Save and approve")).toBeDisabled();
  await page.getByLabel("Times a day").fill("5");
  await expect(page.locator(".sentence")).toContainText("at most 5 times");
  await review(page, "allow-next-time");

  await owner.authenticator.skipUserVerification(true);
  await press(button(page, "Save and approve"));
  await expect(page.getByRole("alert")).toContainText("passkey was refused");
  await owner.authenticator.skipUserVerification(false);
  await press(button(page, "Save and approve"));
  expect(await first.exit).toBe(0);

  const second = run(machine, "Run them again?", "make", "test");
  expect(await second.exit).toBe(0);
  expect(second.stderr).toBe("Approved by a rule.\n");

  const other = run(machine, "Run something else?", "make", "deploy");
  await expect(card(page, "Run something else?")).toContainText("This asks because it involves publishing");
  await other.stop();

  await go(page, "Rules");
  await expect(page.getByText("2 of 5 uses in the last 24 hours")).toBeVisible();
  await page.getByRole("button", { name: /^Revoke Run make test in app/ }).click();
  await expect(page.getByText("make test")).toBeHidden();

  const third = run(machine, "Run them once more?", "make", "test");
  await go(page, "Inbox");
  await button(card(page, "Run them once more?"), "Deny").click();
  expect(await third.exit).toBe(1);
});

test("the owner writes rules that deny, or need a passkey", async ({ machine, page, owner: _ }) => {
  await go(page, "Rules");
  await button(page, "Write a rule").click();
  await button(page, "Add a condition").click();
  await page.getByLabel("Field").fill("argv");
  await page.getByLabel("Value of argv").fill('["rm", "-rf", "/"]');
  await expect(page.locator(".sentence")).toContainText("Never run rm -rf /.");
  await review(page, "rule-new");
  await press(button(page, "Save the rule"));
  await button(page, "Write a rule").click();
  await page.getByLabel("What happens").selectOption("passkey");
  await press(button(page, "Save the rule"));
  await expect(page.getByRole("region", { name: "Restrictions" }).getByRole("listitem")).toHaveCount(2);

  const denied = run(machine, "Clean up?", "rm", "-rf", "/");
  expect(await denied.exit).toBe(1);
  expect(denied.stderr).toContain("rules denies this");

  const guarded = run(machine, "List the files?", "ls");
  await go(page, "Inbox");
  await expect(card(page, "List the files?")).toContainText("One of your rules needs a passkey for this.");
  await expect(button(page, "Allow next time…")).toBeHidden();
  await press(button(page, "Approve with passkey"));
  expect(await guarded.exit).toBe(0);
});

test("an attested agent's elevation is narrowed, granted, used and cut off", async ({ machine, page, owner: _ }) => {
  const vendor = await newKey();
  const issuer = {
    issuer: "https://vendor.example",
    name: "Example vendor",
    jwks: { keys: [vendor.jwk] },
    roles: ["attestation"],
  };
  await apply(machine, page, { ...tipping, trusted_issuers: [issuer] });
  const requestedCapabilities = [{ name: "tip", constraints: { "amount.value": { max: 5 } } }];
  const ask = await startAgent(machine.issuer, page, { requestedCapabilities, vendor });

  await page.getByRole("link", { name: "An agent would like to act without asking" }).click();
  await page.getByText("Narrow it").click();
  await page.getByLabel("Amount a day").fill("6");
  await expect(page.locator(".sentence")).toContainText("the amount is at most 5; for at most 6 in 24 hours");
  await review(page, "rules-elevation");
  await press(button(page, "Grant"));
  await expect(button(page, "Grant")).toBeHidden();

  expect((await ask("Tip for the coffee?", tip("4.50"))).claims().amr).toEqual(["rule"]);
  await expect(page.getByText("4.5 of 6 USD in the last 24 hours")).toBeVisible();
  await review(page, "rules");

  const overLimit = ask("Tip again?", tip("2")).catch(({ error }) => error);
  await go(page, "Inbox");
  await expect(card(page, "Tip again?")).toContainText("Verified by Example vendor");
  await expect(card(page, "Tip again?")).toContainText("allows 6 in 24 hours, and this would make it 6.5 USD");
  await review(page, "card-over-limit");

  await go(page, "Settings");
  await expect(page.getByText("Example vendor")).toBeVisible();
  await review(page, "settings");
  await go(page, "Agents");
  await expect(page.getByText("Booker")).toBeVisible();
  await review(page, "agents");
  await button(page, "Revoke Laptop").click();
  expect(await overLimit).toBe("access_denied");
  await expect(page.getByText("Booker")).toBeHidden();
});

test("one switch pauses every agent, and a revoked CLI has to pair again", async ({ machine, page, owner: _ }) => {
  const waiting = machine.assent("ask", "Still there?");
  await waiting.printed(/Waiting/);
  await go(page, "Agents");
  await page.getByRole("switch").click();
  expect(await waiting.exit).toBe(1);
  const refused = machine.assent("ask", "And now?");
  expect(await refused.exit).toBe(1);
  expect(refused.stderr).toContain("paused every agent");
  await review(page, "agents-paused");

  await page.getByRole("switch").click();
  await expect(page.getByRole("switch")).not.toBeChecked();
  await page.getByText("Clients, hosts and tokens").click();
  await button(page, "Revoke Assent CLI").click();
  await expect(page.getByText("None yet.")).toBeVisible();
  const again = machine.assent("ask", "Back again?");
  await go(page, "Inbox");
  await expect(card(page, "Pair with Assent")).toContainText("First contact");
  await review(page, "card-pairing");
  await press(button(page, "Approve"));
  await press(button(card(page, "Back again?"), "Approve"));
  expect(await again.exit).toBe(0);
});

test("config apply shows the difference, and the activity log what came of it", async ({ machine, page, owner: _ }) => {
  const settings = {
    capabilities: [...tipping.capabilities, { name: "run_command", approval_strength: "biometric" }],
    default_policies: [{ capability: "tip", constraints: { "amount.value": { max: 5 } }, daily_limit_count: 3 }],
    clients: [{ client_id: "shop", client_secret: "swordfish", grant_types: ["client_credentials"] }],
  };
  const applying = machine.propose(settings);
  const proposal = card(page, "Change Assent's settings");
  await expect(proposal).toContainText("Capability run_command Changed");
  await expect(proposal).toContainText("Client shop Added");
  await expect(proposal).not.toContainText("swordfish");
  await review(page, "card-settings");
  await press(button(proposal, "Approve with passkey"));
  expect(await applying.exit).toBe(0);

  await machine.server.stop();
  await machine.serve();
  expect(await machine.propose(settings).exit).toBe(0);
  expect(await machine.assent("ask", "=HYPERLINK(1)", "--details", JSON.stringify(tip("3"))).exit).toBe(0);

  await go(page, "Activity");
  await page.getByText("The last two weeks").click();
  await expect(page.getByRole("img", { name: /1 by a rule, 2 approved, 1 denied, 0 unanswered/ })).toBeVisible();
  await review(page, "activity");
  const entries = page.locator(".entry");
  await page.getByLabel("Search the log").fill("first QUESTION");
  await expect(entries).toHaveText([/First question.*Denied/]);
  await page.getByLabel("Search the log").fill("");
  await page.getByLabel("Show").selectOption("silent");
  await expect(entries).toHaveText([/HYPERLINK.*3 USD.*Approved by a rule/]);

  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export all as CSV").click()]);
  expect(readFileSync(await download.path(), "utf8")).toContain(`"rule","assent ask","'=HYPERLINK(1)","tip","3 USD"`);
});
