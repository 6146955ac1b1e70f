import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { binaries, expect } from "./fixtures";

// The fill of a button that says yes and is ready, in the light and the dark theme.
const accents = [
  [0x14, 0x69, 0x5a],
  [0x55, 0xcd, 0xb0],
];

/** An X display of the test's own, with a window manager, a session bus and a notification daemon. */
export class Desktop {
  machine;
  env;
  notifications;

  static async start(machine, env = {}, { daemon = true } = {}) {
    const desktop = new Desktop();
    const { folder } = machine;
    const display = machine.start("Xvfb", ["-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp"]);
    // A stand-in for the system browser, which notes what it was asked to open.
    mkdirSync(join(folder, "bin"));
    writeFileSync(join(folder, "bin/xdg-open"), `#!/bin/sh\necho "$1" >> "${folder}/opened"\n`, { mode: 0o755 });
    // A bus that starts no services, so that nothing outlives the test.
    writeFileSync(
      join(folder, "bus.conf"),
      `<busconfig><type>session</type><listen>unix:dir=${folder}</listen><policy context="default">
      <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>`,
    );
    const bus = machine.start("dbus-daemon", [`--config-file=${folder}/bus.conf`, "--nofork", "--print-address"]);
    desktop.machine = machine;
    desktop.env = {
      DISPLAY: `:${(await display.printed(/^(\d+)\n/))[1]}`,
      DBUS_SESSION_BUS_ADDRESS: (await bus.printed(/^unix:.*/))[0],
      PATH: `${folder}/bin:${process.env.PATH}`,
      HOME: folder,
      XDG_CONFIG_HOME: join(folder, "config"),
      XDG_DATA_HOME: join(folder, "share"),
      XDG_CACHE_HOME: join(folder, "cache"),
      WAYLAND_DISPLAY: undefined,
      GDK_BACKEND: "x11",
      NO_AT_BRIDGE: "1",
      ...env,
    };
    // xdotool's first key changes the keymap, and Openbox would miss the rest of the chord while it rebinds its keys.
    const openbox = join(folder, "openbox.xml");
    writeFileSync(
      openbox,
      `<openbox_config xmlns="http://openbox.org/3.4/rc"><keyboard><rebindOnMappingNotify>no</rebindOnMappingNotify>
      <keybind key="A-F4"><action name="Close"/></keybind></keyboard></openbox_config>`,
    );
    await machine.start("openbox", ["--config-file", openbox, "--startup", "echo ready"], desktop.env).printed(/ready/);
    if (!daemon) return desktop;
    writeFileSync(
      join(folder, "bin/menu"),
      `#!/bin/sh\ngrep "^#$(cat "${folder}/action") " | sort -t[ -k2 -n | tail -1\n`,
      {
        mode: 0o755,
      },
    );
    writeFileSync(join(folder, "dunstrc"), `[global]\ndmenu = ${folder}/bin/menu\n[all]\nsummary = *\ntimeout = 0\n`);
    desktop.notifications = machine.start("dunst", ["-print", "-conf", join(folder, "dunstrc")], desktop.env);
    const names = ["--print-reply", "--dest=org.freedesktop.DBus", "/", "org.freedesktop.DBus.ListNames"];
    await expect.poll(() => desktop.run("dbus-send", ...names).toString()).toContain("org.freedesktop.Notifications");
    return desktop;
  }

  run(command, ...args) {
    return execFileSync(command, args.map(String), { env: { ...process.env, ...this.env }, maxBuffer: 1 << 26 });
  }

  /** Presses a notification's button, through the daemon's menu. */
  chooseAction(label) {
    writeFileSync(join(this.machine.folder, "action"), label);
    this.run("dunstctl", "context");
  }

  launch(...flags) {
    // The app must not find the developer's own coding agents.
    const env = { ...this.env, PATH: `${this.machine.folder}/bin:/usr/bin:/bin` };
    return this.machine.start(join(binaries, "assent-desktop"), [...flags, "--port", this.machine.port], env);
  }

  async launchFirst() {
    const app = this.launch();
    this.machine.issuer = (await app.printed(/serving at (\S+)\n/))[1];
    await this.shown();
    return app;
  }

  /** The id of Assent's window, if it is on the screen. Another is found by its name or its classname. */
  window(text = "Assent", by = "name") {
    try {
      return this.run("xdotool", "search", "--onlyvisible", `--${by}`, `^${text}$`).toString().trim();
    } catch (error) {
      // xdotool fails when it finds nothing, but also when any window goes away during its search.
      return String(error.stderr).includes("BadWindow") ? this.window(text, by) : undefined;
    }
  }

  shown() {
    return expect.poll(() => this.window(), { timeout: 60_000 }).toBeTruthy();
  }

  /** The title of the window that has the keyboard. */
  focused() {
    return this.run("xdotool", "getwindowfocus", "getwindowname").toString().trim();
  }

  /** The whole display. */
  screen() {
    return this.run("import", "-silent", "-depth", "8", "-window", "root", "png24:-");
  }

  screenshot() {
    return this.run("import", "-silent", "-depth", "8", "-window", this.window(), "png24:-");
  }

  /**
   * The top edge of the first ready primary button. WebKitGTK has no driver, so it is found by its colour.
   * A "yes" has a "no" to its left; a "wide" one has the row to itself.
   */
  find(shape = "yes") {
    const { width, height, data } = PNG.sync.read(this.screenshot());
    const isAccent = (x, y) => accents.some((rgb) => rgb.every((value, i) => data[(y * width + x) * 4 + i] === value));
    for (let y = 0; y < height - 2; y++) {
      for (let x = 0, run = 0; x < width; x++) {
        run = isAccent(x, y) && isAccent(x, y + 2) ? run + 1 : 0;
        if (run === 120) return x - run > width / 3 === (shape === "yes") ? { x, y } : undefined;
      }
    }
    return undefined;
  }

  async primary(shape = "yes") {
    let found = null;
    const look = () => {
      found = this.find(shape);
      return found;
    };
    await expect.poll(look, { timeout: 60_000, intervals: [200] }).toBeTruthy();
    return found;
  }

  click({ x, y }) {
    this.run("xdotool", "mousemove", "--window", this.window(), x, y + 18, "click", 1);
  }

  /** Clicks the primary button until the click has had its effect: one that is not yet armed ignores it. */
  async pressPrimary(hasEffect, shape = "yes") {
    await this.primary(shape);
    await expect(async () => {
      // The button first: once the effect is there, it may be the next card's.
      const found = this.find(shape);
      if (found && !(await hasEffect())) this.click(found);
      await expect.poll(hasEffect, { timeout: 4000, intervals: [50] }).toBeTruthy();
    }).toPass({ timeout: 90_000 });
  }

  press(keys, window = this.window()) {
    this.run("xdotool", "windowactivate", "--sync", window, "key", keys);
  }

  /** The links that the app has handed to the system browser. */
  opened() {
    const file = join(this.machine.folder, "opened");
    return existsSync(file) ? readFileSync(file, "utf8").trim().split("\n") : [];
  }
}
