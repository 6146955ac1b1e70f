import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Desktop } from "./support/desktop";
import {
  addAuthenticator,
  binaries,
  button,
  expect,
  press,
  purchase,
  saveRecoveryCode,
  test,
} from "./support/fixtures";
import { keepScreenshot } from "./support/screens";

test.describe.configure({ timeout: 240_000 });

const asksForApproval = (ask) => () => ask.stderr.includes("Waiting for approval");
const ends = (child) => () => !child.running;

async function pair(desktop, ask) {
  await ask.printed(/approve the pairing/);
  await desktop.notifications.printed(/Pair Assent CLI/);
  await desktop.pressPrimary(asksForApproval(ask));
}

test("a click in the real window ends assent ask with 0", async ({ machine }) => {
  const desktop = await Desktop.start(machine);
  await desktop.launchFirst();
  await desktop.primary("wide");
  keepScreenshot("window-welcome-light", desktop.screenshot());

  const ask = machine.assent("ask", "Deploy to production?");
  await pair(desktop, ask);
  await desktop.notifications.printed(/asks: Deploy to production\?/);
  await desktop.primary();
  keepScreenshot("window-card-light", desktop.screenshot());
  expect(ask.running).toBe(true);
  await desktop.pressPrimary(ends(ask));
  expect(await ask.exit).toBe(0);
  expect(desktop.opened()).toEqual([]);

  await desktop.primary("wide");
  const second = machine.assent("ask", "<b>Drop</b> the table & leave?\u202E");
  await desktop.notifications.printed(/&lt;b&gt;Drop&lt;\/b&gt; the table &amp; leave\?\[U\+202E\]/);
  const approve = await desktop.primary();
  desktop.click({ x: approve.x - 240, y: approve.y });
  expect(await second.exit).toBe(1);
  expect(second.stderr).not.toContain("pairing");
});

test("a native notification has buttons only when it shows the whole request", async ({ machine }) => {
  const desktop = await Desktop.start(machine);
  await desktop.launchFirst();
  await desktop.primary("wide");
  const ask = machine.assent("ask", "Deploy to staging?");
  await pair(desktop, ask);
  await desktop.notifications.printed(/Deploy to staging\?[^}]*"approve": "Approve"/);
  desktop.chooseAction("Approve");
  expect(await ask.exit).toBe(0);

  const long = machine.assent("ask", `Tidy up${", and more".repeat(30)}`);
  const [shown] = await desktop.notifications.printed(/Tidy up.*?script_count/s);
  expect(shown).not.toContain('"approve"');
  await long.stop();

  const denied = machine.assent("ask", "Drop the table?");
  await desktop.notifications.printed(/Drop the table\?[^}]*"deny": "Deny"/);
  desktop.chooseAction("Deny");
  expect(await denied.exit).toBe(1);
});

test("a closed window goes on serving, and comes back for a request or a second launch", async ({ machine }) => {
  const desktop = await Desktop.start(machine);
  const app = await desktop.launchFirst();
  await desktop.primary("wide");
  const close = async () => {
    desktop.press("alt+F4");
    await expect.poll(() => desktop.window()).toBeUndefined();
  };

  await close();
  const second = desktop.launch();
  expect(await second.exit).toBe(0);
  expect(second.stdout).toContain("already running");
  await desktop.shown();

  await close();
  const ask = machine.assent("ask", "Are you there?");
  await desktop.shown();
  await desktop.notifications.printed(/Pair Assent CLI/);
  desktop.run("dunstctl", "close-all");
  await desktop.primary();
  expect(asksForApproval(ask)()).toBe(false);

  desktop.press("ctrl+q");
  expect(await app.exit).toBe(0);
  await expect(fetch(machine.issuer)).rejects.toThrow();
});

test("a passkey is confirmed in the window and used in the browser, and the window follows", async ({
  machine,
  page,
}) => {
  const desktop = await Desktop.start(machine, { GTK_THEME: "Adwaita:dark" });
  await desktop.launchFirst();
  await desktop.primary("wide");
  keepScreenshot("window-welcome-dark", desktop.screenshot());
  await desktop.pressPrimary(() => desktop.opened().length > 0, "wide");

  await addAuthenticator(page);
  await page.goto(desktop.opened()[0]);
  await expect(button(page, "Continue without a passkey")).toBeHidden();
  await button(page, "Create a passkey").click();
  await expect(page.getByText("Confirm in Assent's window")).toBeVisible();
  keepScreenshot("match-code-light", await page.screenshot());
  await desktop.primary();
  keepScreenshot("window-confirm-dark", desktop.screenshot());
  await desktop.pressPrimary(() => page.getByText("Save your recovery code").isVisible());
  await saveRecoveryCode(page);

  const ask = machine.assent("ask", "Buy the widget?", "--details", purchase);
  await pair(desktop, ask);
  const link = (await ask.printed(/Waiting for approval.*\n\s+(\S+)/))[1];
  await desktop.pressPrimary(() => desktop.opened().includes(link));
  await desktop.primary();
  keepScreenshot("window-purchase-dark", desktop.screenshot());
  expect(ask.running).toBe(true);

  await page.goto(link);
  await press(button(page, "Approve with passkey"));
  expect(await ask.exit).toBe(0);
  await expect.poll(() => desktop.find()).toBeUndefined();
  keepScreenshot("window-empty-dark", desktop.screenshot());
});

test("the window shows the dashboard, and saves an export through a dialog", async ({ machine }) => {
  const desktop = await Desktop.start(machine);
  await desktop.launchFirst();
  await desktop.primary("wide");
  for (const key of [...Array(5).fill("Tab"), "Return"]) desktop.press(key); // to Activity
  await expect.poll(() => desktop.find("wide")).toBeUndefined();
  keepScreenshot("window-activity-light", desktop.screenshot());

  for (const key of [...Array(7).fill("Tab"), "Return"]) desktop.press(key); // to the export as CSV
  const file = join(machine.folder, "assent-activity.csv");
  await expect(() => {
    const dialog = desktop.window("Save the export");
    if (dialog) desktop.press("Return", dialog);
    expect(readFileSync(file, "utf8")).toContain('"time","kind"');
  }).toPass({ timeout: 60_000 });
});

test("the window's switch turns off a start at login", async ({ machine }) => {
  const desktop = await Desktop.start(machine);
  expect(await machine.start(join(binaries, "assent-desktop"), ["--start-at-login=on"], desktop.env).exit).toBe(0);
  const entry = join(machine.folder, "config/autostart/assent-desktop.desktop");
  expect(existsSync(entry)).toBe(true);
  await desktop.launchFirst();
  const welcome = await desktop.primary("wide");
  for (const key of [...Array(6).fill("Tab"), "Return"]) desktop.press(key); // to Settings
  await expect.poll(() => desktop.find("wide")?.y).not.toBe(welcome.y);
  keepScreenshot("window-settings-light", desktop.screenshot());
  for (const key of ["Tab", "Tab", "space"]) desktop.press(key); // past Quit, to the switch
  await expect.poll(() => existsSync(entry)).toBe(false);
});
