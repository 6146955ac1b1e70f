import { button, card, expect, go, press, test } from "./support/fixtures";
import { hook } from "./support/hook";
import { review } from "./support/screens";

test.beforeEach(({ owner }) => expect(owner).toBeTruthy());

test("a large card cannot be approved until all of it is shown, and loads once", async ({ machine, page }) => {
  let loads = 0;
  await page.route(/\/owner\/requests\/[^/]+$/, (route) => (++loads === 1 ? route.abort() : route.continue()));
  const content = `${"a line of the file\n".repeat(5000)}the last line`;
  const write = hook(machine, "claude-code", "Write", { file_path: "big.txt", content });
  const large = card(page, "big.txt");
  await expect(large).toContainText("did not load");
  await review(page, "card-large-unloaded");
  await expect(button(large, "Approve")).toHaveAttribute("aria-disabled", "true");
  await expect(button(large, "Allow next time…")).toHaveCount(0);
  await expect(large).not.toContainText("a line of the file");
  await button(large, "Approve").click({ force: true });
  await page.keyboard.press("Control+Enter");

  await button(large, "Try again").click();
  await expect(large.locator("ins").first()).toHaveText("+a line of the file");
  machine.assent("ask", "A small question");
  await expect(page).toHaveTitle("(2) Assent");
  await review(page, "card-large");
  await press(button(large, "Approve"));
  expect(await write.exit).toBe(0);
  expect(loads).toBe(2);
});

test("the owner clears the history, and the log says so", async ({ machine, page }) => {
  await go(page, "Settings");
  const history = page.getByRole("region", { name: "History" });
  await expect(history).toContainText("Whole requests are kept for 7 days.");
  await button(history, "Clear history…").click();
  await review(page, "settings-clear-history");
  await button(history, "Cancel").click();
  await go(page, "Activity");
  await expect(page.getByText("First question").first()).toBeVisible();

  await go(page, "Settings");
  await button(history, "Clear history…").click();
  await button(page.getByRole("dialog"), "Clear history").click();
  await expect(history).toContainText("The history is cleared.");
  await review(page, "settings-history-cleared");
  await go(page, "Activity");
  await expect(page.getByText("History cleared")).toBeVisible();
  await expect(page.getByText("First question")).toHaveCount(0);
  await machine.assent("doctor").printed(/cleared/);
});
