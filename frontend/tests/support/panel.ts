import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "./fixtures";

const layout = `<channel name="xfce4-panel" version="1.0"><property name="configver" type="int" value="2"/>
<property name="panels" type="array"><value type="int" value="1"/><property name="panel-1" type="empty">
<property name="position" type="string" value="p=6;x=0;y=0"/><property name="position-locked" type="bool" value="true"/>
<property name="size" type="uint" value="36"/><property name="length" type="uint" value="20"/>
<property name="plugin-ids" type="array"><value type="int" value="1"/></property></property></property>
<property name="plugins" type="empty"><property name="plugin-1" type="string" value="systray"/></property></channel>`;

const icon = [14, 18];
const entries = ["Open", "Pause all agents", "Do not disturb", "Quit"];

/** Xfce's panel, with nothing but a tray, in the top left corner of a Desktop. */
export class Panel {
  constructor(desktop) {
    this.desktop = desktop;
  }

  static async start(desktop) {
    const { machine, env } = desktop;
    const settings = join(env.XDG_CONFIG_HOME, "xfce4/xfconf/xfce-perchannel-xml");
    mkdirSync(settings, { recursive: true });
    writeFileSync(join(settings, "xfce4-panel.xml"), layout);
    const panel = new Panel(desktop);
    const service = desktop.run("cat", "/usr/share/dbus-1/services/org.xfce.Xfconf.service").toString();
    machine.start(/^Exec=(\S+)/m.exec(service)[1], [], env);
    await panel.#named("org.xfce.Xfconf");
    machine.start("xfce4-panel", ["--disable-wm-check", "--sm-client-disable"], env);
    await panel.#named("org.kde.StatusNotifierWatcher");
    return panel;
  }

  #send(destination, ...call) {
    return this.desktop.run("dbus-send", "--print-reply", `--dest=${destination}`, ...call).toString();
  }

  #names() {
    return this.#send("org.freedesktop.DBus", "/", "org.freedesktop.DBus.ListNames");
  }

  #named(name) {
    return expect.poll(() => this.#names(), { timeout: 60_000 }).toContain(name);
  }

  #property(name) {
    const item = /org\.kde\.StatusNotifierItem-[\d-]+/.exec(this.#names())?.[0];
    if (!item) return "";
    const get = ["org.freedesktop.DBus.Properties.Get", "string:org.kde.StatusNotifierItem", `string:${name}`];
    return this.#send(item, "/StatusNotifierItem", ...get);
  }

  /** Waits until the icon's title and tooltip say this. */
  async says(text) {
    for (const name of ["Title", "ToolTip"]) {
      await expect(() => expect(this.#property(name)).toContain(`"${text}"`)).toPass({ timeout: 60_000 });
    }
  }

  #hasMenu() {
    const script = 'for id; do xprop -id "$id" _NET_WM_WINDOW_TYPE 2>&1; done; true'; // a tooltip is a window too
    const windows = this.desktop.window("wrapper-2.0", "classname")?.split("\n") ?? [];
    return this.desktop.run("sh", "-c", script, "sh", ...windows).includes("MENU");
  }

  async openMenu() {
    await expect(async () => {
      this.desktop.run("xdotool", "mousemove", ...icon, "click", 3);
      await expect.poll(() => this.#hasMenu(), { timeout: 4000 }).toBe(true);
    }).toPass({ timeout: 40_000 });
  }

  /** Chooses from the panel's own menu, with the keyboard. */
  async choose(label) {
    if (!this.#hasMenu()) await this.openMenu();
    const steps = Array(entries.indexOf(label)).fill("Down");
    this.desktop.run("xdotool", "key", "--delay", 60, "Home", ...steps, "Return");
    await expect.poll(() => this.#hasMenu()).toBe(false);
  }
}
