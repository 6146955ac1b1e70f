import { button, card, expect, go, test } from "./support/fixtures";
import { review } from "./support/screens";

test("do not disturb shows on every page, survives a restart, and leaves cards waiting", async ({
  machine,
  owner,
  page,
}) => {
  expect(owner).toBeTruthy();
  await go(page, "Settings");
  await button(page, "Do not disturb: 1 hour").click();
  const banner = page.getByText(/Do not disturb is on until \d/);
  await expect(banner).toBeVisible();
  await review(page, "settings-do-not-disturb");

  await machine.server.stop();
  await machine.serve();
  await page.goto(machine.issuer);
  machine.assent("ask", "A quiet question");
  await expect(card(page, "A quiet question")).toBeVisible();
  await button(banner, "Turn off").click();
  await expect(banner).toBeHidden();
});

test("a tab gets its card while the tab that listens for all is frozen", async ({ machine, owner, page, context }) => {
  expect(owner).toBeTruthy();
  const listener = await context.newPage();
  await Promise.all([listener.waitForResponse("**/owner/events"), listener.goto(machine.issuer)]);
  // The debugger stops a page with no warning, as some systems do.
  const cdp = await context.newCDPSession(listener);
  await cdp.send("Debugger.enable");
  await Promise.all([new Promise((paused) => cdp.once("Debugger.paused", paused)), cdp.send("Debugger.pause")]);

  machine.assent("ask", "Anybody there?");
  await expect(card(page, "Anybody there?")).toBeVisible();

  await cdp.send("Debugger.resume");
  await expect(card(listener, "Anybody there?")).toBeVisible();
});
