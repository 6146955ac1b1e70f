import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Desktop } from "./support/desktop";
import { addAuthenticator, binaries, button, expect, saveRecoveryCode, test } from "./support/fixtures";
import { Panel } from "./support/panel";
import { keepScreenshot } from "./support/screens";

test.describe.configure({ timeout: 240_000 });

/** Opens another program's window, which has the keyboard and counts the keys that reach it. */
async function openEditor(desktop) {
  const flags = ["-oL", "xev", "-name", "Editor", "-geometry", "1400x900", "-event", "keyboard"];
  const editor = desktop.machine.start("stdbuf", flags, desktop.env);
  await expect.poll(() => desktop.window("Editor")).toBeTruthy();
  const activate = () => desktop.run("xdotool", "windowactivate", "--sync", desktop.window("Editor"));
  activate();
  const received = () => editor.stdout.split("KeyPress event").length - 1;
  return {
    activate,
    /** Types from before something starts until well after it has happened, and expects every key. */
    async typeDuring(start, hasHappened) {
      let typed = received();
      const type = () => {
        desktop.run("xdotool", "type", "--delay", 20, "0123456789");
        typed += 10;
      };
      type();
      const started = start();
      const typeAndLook = () => {
        type();
        return hasHappened();
      };
      await expect.poll(typeAndLook, { timeout: 60_000, intervals: [1] }).toBeTruthy();
      for (let more = 0; more < 12; more++) type();
      await expect.poll(received).toBe(typed);
      expect(desktop.focused()).toBe("Editor");
      return started;
    },
  };
}

async function close(desktop) {
  desktop.press("alt+F4");
  await expect.poll(() => desktop.window()).toBeUndefined();
}

for (const daemon of [true, false]) {
  const where = daemon ? "with notifications" : "with neither notifications nor a tray";
  test(`a request leaves the keyboard where it is, ${where}`, async ({ machine }) => {
    const desktop = await Desktop.start(machine, {}, { daemon });
    await desktop.launchFirst();
    await desktop.primary("wide");
    const window = desktop.window();
    const editor = await openEditor(desktop);
    const isUrgent = () => desktop.run("xprop", "-id", window, "WM_HINTS").includes("urgency");
    const isOnTop = () => {
      const stack = desktop.run("xprop", "-root", "_NET_CLIENT_LIST_STACKING").toString();
      return Number(stack.trim().split(" ").at(-1)) === Number(window);
    };
    const ways = {
      behind: () => {},
      minimised: () => desktop.run("xdotool", "windowminimize", "--sync", window),
      closed: () => close(desktop),
    };
    for (const [name, putAway] of Object.entries(ways)) {
      await test.step(name, async () => {
        await putAway();
        editor.activate();
        const ask = await editor.typeDuring(() => machine.assent("ask", "Now?"), isUrgent);
        expect(Boolean(desktop.window())).toBe(!daemon || name !== "minimised");
        if (!daemon) await expect.poll(isOnTop).toBe(true);
        if (daemon && name === "closed") {
          await editor.typeDuring(
            () => desktop.run("dunstctl", "close-all"),
            () => true,
          );
        }
        await ask.stop();
        await expect.poll(isUrgent).toBe(false);
        expect(await desktop.launch().exit).toBe(0);
        await expect.poll(() => desktop.focused()).toBe("Assent");
      });
    }
  });
}

test("the tray counts, silences, pauses, opens and quits", async ({ machine }) => {
  const desktop = await Desktop.start(machine);
  const panel = await Panel.start(desktop);
  const app = await desktop.launchFirst();
  await panel.says("Assent: nothing is waiting");
  await close(desktop);

  await panel.choose("Do not disturb");
  await panel.says("Assent: nothing is waiting (do not disturb)");
  const ask = machine.assent("ask", "Now?");
  await panel.says("Assent: 1 waiting (do not disturb)");
  await panel.openMenu();
  keepScreenshot("tray-do-not-disturb", desktop.screen());
  expect(desktop.notifications.stdout).not.toContain("Approval needed");
  await panel.choose("Do not disturb");
  await panel.says("Assent: 1 waiting");
  await desktop.notifications.printed(/Approval needed/);
  await panel.openMenu();
  keepScreenshot("tray-waiting", desktop.screen());
  expect(desktop.window()).toBeUndefined();

  await panel.choose("Open");
  await expect.poll(() => desktop.focused()).toBe("Assent");
  await close(desktop);
  desktop.run("dunstctl", "action");
  await expect.poll(() => desktop.window() && desktop.focused()).toBe("Assent");

  await panel.choose("Pause all agents");
  await panel.says("Assent: all agents are paused");
  expect(await ask.exit).not.toBe(0);
  keepScreenshot("tray-paused", desktop.screen());
  await panel.choose("Pause all agents");
  await panel.says("Assent: nothing is waiting");
  await panel.choose("Quit");
  expect(await app.exit).toBe(0);
});

test("an owner with a passkey needs it to resume from the tray", async ({ machine, page }) => {
  await addAuthenticator(page);
  await page.goto((await machine.serve()).setup_url);
  await button(page, "Create a passkey").click();
  await saveRecoveryCode(page);
  await machine.server.stop();
  const desktop = await Desktop.start(machine);
  await desktop.launch("--hidden", "--data", join(machine.folder, "data")).printed(/serving at/);
  const panel = await Panel.start(desktop); // later than the app, as at login
  await panel.says("Assent: nothing is waiting");

  await panel.choose("Pause all agents");
  await expect(page.getByText("Every agent is paused")).toBeVisible();
  await panel.choose("Pause all agents");
  await expect.poll(() => desktop.opened()).toEqual([`${machine.issuer}/agents`]);
  await panel.says("Assent: all agents are paused");
  await page.goto(desktop.opened()[0]);
  await page.getByRole("switch", { name: /Pause/ }).click();
  await panel.says("Assent: nothing is waiting");
});

test("a locked keyring brings a dialog, from which the app starts once it is unlocked", async ({ machine }) => {
  const desktop = await Desktop.start(machine, { ASSENT_KEYRING: "auto", XDG_RUNTIME_DIR: machine.folder });
  const password = join(machine.folder, "password");
  writeFileSync(password, "made up");
  const startKeyring = async (unlock) => {
    const script = `exec gnome-keyring-daemon --foreground --components=secrets ${unlock ? '--unlock < "$0"' : ""}`;
    const keyring = machine.start("sh", ["-c", script, password], desktop.env);
    const names = ["--print-reply", "--dest=org.freedesktop.DBus", "/", "org.freedesktop.DBus.ListNames"];
    await expect.poll(() => desktop.run("dbus-send", ...names).toString()).toContain("org.freedesktop.secrets");
    return keyring;
  };
  const unlocked = await startKeyring(true);
  const first = machine.start(join(binaries, "assent"), ["serve", "--port", machine.port], desktop.env);
  await first.printed(/\/setup#/);
  await first.stop();
  await unlocked.stop();
  const locked = await startKeyring(false);

  const dialog = () => desktop.window("Assent cannot start");
  const quitter = desktop.launch("--hidden");
  await expect.poll(dialog, { timeout: 60_000 }).toBeTruthy();
  desktop.press("Escape", dialog());
  expect(await quitter.exit).toBe(1);
  expect(quitter.stderr).toContain("unlock the keyring");

  const app = desktop.launch();
  await expect.poll(dialog, { timeout: 60_000 }).toBeTruthy();
  await locked.stop();
  await startKeyring(true);
  keepScreenshot("keyring-locked", desktop.screen());
  desktop.press("Return", dialog());
  await app.printed(/serving at/);
  await desktop.shown();
  await desktop.primary("wide");
});
