import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { checkout, succeed } from "./support/checkout";
import { expect, test } from "./support/fixtures";

// One at a time, since each runs make in the checkout.
test.describe.configure({ mode: "default", timeout: 300_000 });

const headless = [
  "bin/assent",
  "bin/assent-hook",
  "bin/assent-tailnet",
  "lib/systemd/system/assent.service",
  "lib/sysusers.d/assent.conf",
  "share/bash-completion/completions/assent",
  "share/doc/assent/copyright",
  "share/fish/vendor_completions.d/assent.fish",
  "share/zsh/site-functions/_assent",
];
const entry = "share/applications/assent-desktop.desktop";
const everything = [
  ...headless,
  "bin/assent-desktop",
  entry,
  "share/icons/hicolor/512x512/apps/assent.png",
  "share/icons/hicolor/scalable/apps/assent.svg",
].sort();

const read = (...path) => readFileSync(join(...path), "utf8");
const make = (machine, ...args) => succeed(machine, checkout, ["make", ...args], { DISPLAY: "", WAYLAND_DISPLAY: "" });

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((path) => join(folder, path));
  return paths
    .filter((path) => statSync(path).isFile())
    .map((path) => relative(folder, path))
    .sort();
}

/** Does the main job with the programs under a prefix, in a folder that has nothing of the checkout. */
async function expectToWork(machine, page, prefix) {
  const assent = join(prefix, "bin/assent");
  const env = { HOME: machine.folder, TMPDIR: machine.folder, XDG_CONFIG_HOME: "", ASSENT_KEYRING: "off" };
  const dev = ["dev", "--port", "0", "--decide", "approve", "--json"];
  const server = machine.start("env", ["-C", machine.folder, assent, ...dev], env);
  const { issuer } = JSON.parse((await server.printed(/^\{.*\n/))[0]);
  const client = { ...env, ASSENT_URL: issuer, ASSENT_HOME: join(machine.folder, "home"), ASSENT_ALLOW_SCRIPTED: "1" };
  const answer = await succeed(machine, machine.folder, [assent, "ask", "Deploy?", "--json"], client);
  expect(JSON.parse(answer).status).toBe("approved");
  await page.goto(issuer);
  await expect(page.locator("#app")).toContainText("Assent"); // which only its script can have written

  await succeed(machine, machine.folder, [join(prefix, "bin/assent-desktop"), "--start-at-login=on"], env);
  const atLogin = join(machine.folder, ".config/autostart/assent-desktop.desktop");
  expect(read(atLogin)).toContain(`\nExec="${prefix}/bin/assent-desktop" --hidden\n`);
  expect(await succeed(machine, prefix, ["desktop-file-validate", entry, atLogin])).toBe("");
  await succeed(machine, machine.folder, [join(prefix, "bin/assent-desktop"), "--start-at-login=off"], env);
  expect(existsSync(atLogin)).toBe(false);
}

test("the programs in the .deb do the main job", async ({ machine, page }) => {
  await make(machine, "deb", `DIST=${machine.folder}/dist`);
  const deb = join("dist", readdirSync(join(machine.folder, "dist"))[0]);
  const control = await succeed(machine, machine.folder, ["dpkg-deb", "--field", deb]);
  expect(control).toMatch(/^Depends: .*libgtk-3-0.*libwebkit2gtk-4\.1-0.*xdg-utils$/m);

  await succeed(machine, machine.folder, ["dpkg-deb", "-x", deb, "root"]);
  const usr = join(machine.folder, "root/usr");
  const inDebian = everything.map((path) => path.replace("site-functions", "vendor-completions"));
  expect(filesIn(usr)).toEqual([...inDebian, "share/doc/assent/THIRD-PARTY"].sort());
  expect(read(usr, entry)).toContain("\nExec=/usr/bin/assent-desktop\n");
  const unit = read(usr, "lib/systemd/system/assent.service");
  expect(unit).toContain("\nExecStart=/usr/bin/assent serve ");
  expect(read(usr, "lib/sysusers.d/assent.conf")).toContain(`\nu ${unit.match(/^User=(.+)$/m)[1]} `);
  await expectToWork(machine, page, usr);
});

test("make install does the main job, and make uninstall takes only its own files", async ({ machine, page }) => {
  const prefix = join(machine.folder, "my apps");
  await make(machine, "install", `PREFIX=${prefix}`);
  expect(filesIn(prefix)).toEqual(everything);
  expect(read(prefix, entry)).toContain(`\nExec="${prefix}/bin/assent-desktop"\n`);
  await expectToWork(machine, page, prefix);

  mkdirSync(join(prefix, "share/assent")); // where the store is, when the prefix is ~/.local
  writeFileSync(join(prefix, "share/assent/assent.db"), "");
  await make(machine, "uninstall", `PREFIX=${prefix}`);
  expect(filesIn(prefix)).toEqual(["share/assent/assent.db"]);
});

test("make install stages a server under DESTDIR, with the paths of its PREFIX", async ({ machine }) => {
  await make(machine, "install", "DESKTOP=no", `DESTDIR=${machine.folder}`, "PREFIX=/opt/assent");
  const staged = join(machine.folder, "opt/assent");
  expect(filesIn(staged)).toEqual(headless);
  expect(read(staged, "lib/systemd/system/assent.service")).toContain("\nExecStart=/opt/assent/bin/assent serve ");
});
