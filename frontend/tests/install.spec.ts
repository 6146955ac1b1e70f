import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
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

const envOf = ({ folder }) => ({ HOME: folder, TMPDIR: folder, XDG_CONFIG_HOME: "", ASSENT_KEYRING: "off" });

/** Does the main job with the CLI under a prefix, in a folder that has nothing of the checkout. */
async function expectToGate(machine, page, prefix) {
  const assent = join(prefix, "bin/assent");
  const env = envOf(machine);
  const dev = ["dev", "--port", "0", "--decide", "approve", "--json"];
  const server = machine.start("env", ["-C", machine.folder, assent, ...dev], env);
  const { issuer, control_token } = JSON.parse((await server.printed(/^\{.*\n/))[0]);
  const client = { ...env, ASSENT_URL: issuer, ASSENT_HOME: join(machine.folder, "home"), ASSENT_ALLOW_SCRIPTED: "1" };
  const answer = await succeed(machine, machine.folder, [assent, "ask", "Deploy?", "--json"], client);
  expect(JSON.parse(answer).status).toBe("approved");
  expect(await succeed(machine, machine.folder, [assent, "run", "--", "echo", "approved"], client)).toBe("approved\n");
  const headers = { Authorization: `Bearer ${control_token}` };
  await fetch(`${issuer}/dev/script`, { method: "POST", headers, body: '[{"match": {}, "outcome": "deny"}]' });
  const denied = machine.start("env", ["-C", machine.folder, assent, "run", "--", "echo", "denied"], client);
  expect([await denied.exit, denied.stdout]).toEqual([125, ""]);
  await page.goto(issuer);
  await expect(page.locator("#app")).toContainText("Assent"); // which only its script can have written
}

/** Does the same, and tries the app's menu entry and its start at login. */
async function expectToWork(machine, page, prefix) {
  await expectToGate(machine, page, prefix);
  const env = envOf(machine);
  await succeed(machine, machine.folder, [join(prefix, "bin/assent-desktop"), "--start-at-login=on"], env);
  const atLogin = join(machine.folder, ".config/autostart/assent-desktop.desktop");
  expect(read(atLogin)).toContain(`\nExec="${prefix}/bin/assent-desktop" --hidden\n`);
  expect(await succeed(machine, prefix, ["desktop-file-validate", entry, atLogin])).toBe("");
  await succeed(machine, machine.folder, [join(prefix, "bin/assent-desktop"), "--start-at-login=off"], env);
  expect(existsSync(atLogin)).toBe(false);
}

test("the .deb passes lintian, installs, does the main job and is purged", async ({ machine, page }) => {
  await make(machine, "deb", `DIST=${machine.folder}/dist`);
  const deb = join("dist", readdirSync(join(machine.folder, "dist"))[0]);
  const control = await succeed(machine, machine.folder, ["dpkg-deb", "--field", deb]);
  expect(control).toMatch(/^Depends: .*libgtk-3-0.*libwebkit2gtk-4\.1-0.*xdg-utils$/m);

  expect(await succeed(machine, machine.folder, ["lintian", "--fail-on", "error,warning", deb])).toBe("");

  const root = join(machine.folder, "root");
  for (const folder of ["etc", "var/lib/dpkg"]) mkdirSync(join(root, folder), { recursive: true });
  // The libraries are this machine's, so the empty root knows nothing of them. A container's dpkg leaves manuals out.
  const force = "--force-depends,not-root,script-chrootless,bad-path";
  const dpkg = ["dpkg", `--root=${root}`, `--log=${root}.log`, force, "--path-include=/usr/share/*"];
  await succeed(machine, machine.folder, [...dpkg, "--install", deb]);
  const usr = join(root, "usr");
  const inDebian = everything.map((path) => path.replace("site-functions", "vendor-completions"));
  const onlyInDebian = ["doc/assent/THIRD-PARTY", "doc/assent/changelog.gz", "lintian/overrides/assent"];
  const files = filesIn(usr).filter((path) => !path.startsWith("share/man/"));
  expect(files).toEqual([...inDebian, ...onlyInDebian.map((path) => `share/${path}`)].sort());
  const man = (name) => succeed(machine, machine.folder, ["man", "-M", join(usr, "share/man"), name], { LC_ALL: "C" });
  expect(await man("assent")).toContain("assent-dev(1)");
  expect(await man("assent-dev")).toContain("--bind ADDRESS");
  expect(await man("assent-hook-install")).toContain("assent hook install");
  expect(read(usr, entry)).toContain("\nExec=/usr/bin/assent-desktop\n");
  const unit = read(usr, "lib/systemd/system/assent.service");
  expect(unit).toContain("\nExecStart=/usr/bin/assent serve ");
  expect(read(usr, "lib/sysusers.d/assent.conf")).toContain(`\nu ${unit.match(/^User=(.+)$/m)[1]} `);
  await expectToWork(machine, page, usr);
  await succeed(machine, machine.folder, [...dpkg, "--purge", "assent"]);
  expect(existsSync(usr)).toBe(false);
});

test("a clone from a git URL installs, and does the main job once it is deleted", async ({ machine, page }) => {
  const [origin, clone, prefix] = ["origin.git", "clone", "prefix"].map((name) => join(machine.folder, name));
  // A repository of the test's own has the files as they are now, committed or not.
  const git = [
    "git",
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.invalid",
    `--git-dir=${origin}`,
    "--work-tree=.",
  ];
  for (const step of ["init", "add --all", "commit --no-gpg-sign --no-verify --message Test"]) {
    await succeed(machine, checkout, [...git, ...step.split(" ")]);
  }
  await succeed(machine, machine.folder, ["git", "clone", pathToFileURL(origin).href, clone]);
  await succeed(machine, clone, ["make", "install", "DESKTOP=no", `PREFIX=${prefix}`], {
    npm_config_prefer_offline: "true",
  });
  rmSync(clone, { recursive: true });
  await expectToGate(machine, page, prefix);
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
