import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkout } from "./support/checkout";
import { Desktop } from "./support/desktop";
import { expect, test } from "./support/fixtures";

test.describe.configure({ timeout: 240_000 });

async function startHidden(desktop) {
  const app = desktop.launch("--hidden");
  desktop.machine.issuer = (await app.printed(/serving at (\S+)\n/))[1];
  await expect.poll(() => app.stdout, { timeout: 60_000 }).toContain("window is hidden");
  await expect.poll(() => desktop.window()).toBeUndefined();
  return app;
}

test("a hidden app shows its window for a second launch, unless that is hidden too", async ({ machine }) => {
  const desktop = await Desktop.start(machine, { ASSENT_KEYRING: "off" });
  await startHidden(desktop);
  expect(await desktop.launch("--hidden").exit).toBe(0);
  expect(desktop.window()).toBeUndefined();

  expect(await desktop.launch().exit).toBe(0);
  await desktop.shown();
  await desktop.primary("wide");

  // By its class a desktop gives the window its entry's name and icon.
  const entry = readFileSync(join(checkout, "build/linux/assent-desktop.desktop"), "utf8");
  const [, name] = entry.match(/^StartupWMClass=(.+)$/m);
  const found = desktop.window(name, "classname");
  expect(found).toBeTruthy();
  expect(found).toBe(desktop.window());
});

test("a hidden app shows its window for a request, even one from before it started", async ({ machine }) => {
  const desktop = await Desktop.start(machine, { ASSENT_KEYRING: "off" });
  const app = await startHidden(desktop);
  const ask = machine.assent("ask", "Are you there?");
  await desktop.shown();
  await desktop.primary();

  await ask.stop("SIGKILL"); // so that it cannot withdraw its prompt
  await app.stop();
  await expect.poll(() => desktop.window()).toBeUndefined();
  const again = desktop.launch("--hidden");
  // On Linux, Wails shows the empty window for an instant before it hides it.
  await expect.poll(() => again.stdout, { timeout: 60_000 }).toContain("A request is waiting");
  await desktop.shown();
  await desktop.primary();
});
