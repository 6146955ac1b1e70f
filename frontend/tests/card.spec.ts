import { button, card, expect, test } from "./support/fixtures";
import { review } from "./support/screens";

test("the inbox follows requests as they come and go, in every tab", async ({ machine, page, owner: _ }) => {
  // More tabs than a browser has connections to one server.
  const tabs = [];
  for (let i = 0; i < 7; i++) {
    tabs.push(await page.context().newPage());
    await tabs[i].goto(machine.issuer);
  }
  await page.close();
  const last = tabs.at(-1);

  const ask = machine.assent("ask", "Deploy to production?");
  await expect(card(last, "Deploy to production?")).toContainText("Unverified agent");
  await expect(last.getByRole("timer")).toHaveText(/^[12]:\d\d$/);
  await expect(last).toHaveTitle("(1) Assent");

  expect(await ask.stop("SIGINT")).toBe(3);
  await expect(last.getByRole("heading", { name: "Nothing is waiting for you" })).toBeVisible();
  await last.getByRole("link", { name: "Activity" }).click();
  await last.getByRole("link", { name: /Deploy to production/ }).click();
  await expect(card(last, "Deploy to production?")).toContainText("Withdrawn by the asker");
  await expect(button(last, "Approve")).toBeHidden();
});

test("Approve has no focus, and ignores a click as a card appears", async ({ machine, page, owner: _ }) => {
  // Clicks each Approve in the instant that the list of cards changes.
  await page.evaluate(() => {
    window.hastyClicks = 0;
    new MutationObserver(() => {
      for (const approve of document.querySelectorAll("article button.primary")) {
        approve.click();
        window.hastyClicks++;
      }
    }).observe(document.querySelector("main"), { childList: true });
  });
  const approvals = [];
  page.on("request", (request) => request.url().endsWith("/approve") && approvals.push(request.url()));

  const ask = machine.assent("ask", "Deploy to production?");
  await expect(button(page, "Approve")).toBeEnabled();
  await expect(button(page, "Approve")).not.toBeFocused();
  expect(await page.evaluate("hastyClicks")).toBeGreaterThan(0);

  await button(page, "Deny").click();
  expect(await ask.exit).toBe(1);
  expect(approvals).toEqual([]);
});

test("Approve looks inert in the very frame in which it moves", async ({ machine, page, owner: _ }) => {
  machine.assent("ask", "Deploy to production?");
  for (let fold = 0; fold < 3; fold++) {
    await expect(button(page, "Approve")).toBeEnabled();
    const inert = await page.getByText("More about this request").evaluate(async (summary) => {
      summary.click();
      await new Promise(requestAnimationFrame);
      return document.querySelector("article button.primary").ariaDisabled;
    });
    expect(inert).toBe("true");
  }
});

test("what an agent wrote is shown as text, exactly and whole", async ({ machine, page, owner: _ }) => {
  const details = `{"type":"tool_call","<i>key</i>":"<img src=x onerror=alert(1)>","id":12345678901234567890.10,
    "__proto__":{"amount":{"value":"1","currency":"USD","note":"not all"}},"path":"safe\\u200b.txt",
    "script":"${"a".repeat(5000)}THE END"}`;
  machine.assent("ask", "<script>alert(1)</script> \u202Etxt.exe", "--details", details);

  const shown = page.getByRole("article");
  await expect(shown.locator(".fine-print q")).toHaveText("<script>alert(1)</script> U+202Etxt.exe");
  for (const text of ["<i>key</i>", "<img src=x onerror=alert(1)>", "12345678901234567890.10", "not all"]) {
    await expect(shown).toContainText(text);
  }
  await expect(shown).toContainText("safeU+200B.txt");
  await expect(shown.locator("img, script, i")).toHaveCount(0);

  await expect(shown).not.toContainText("THE END");
  await shown.getByRole("button", { name: "Show the other 1,007 characters" }).click();
  await expect(shown).toContainText("THE END");
});

test("a request can be answered by keyboard", async ({ machine, page, owner: _ }) => {
  const ask = machine.assent("ask", "Deploy to production?");
  await expect(page.getByRole("article").getByRole("heading")).toHaveText("Deploy to production?");
  await review(page, "card-ask");
  await expect(button(page, "Approve")).toBeEnabled();
  await button(page, "Deny").focus();
  await page.keyboard.press("Tab");
  await expect(button(page, "Approve")).toBeFocused();
  await page.keyboard.press("Enter");
  expect(await ask.exit).toBe(0);
});
