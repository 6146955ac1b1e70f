import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { binaries, button, card, expect, go, press } from "../support/fixtures";
import { scanAndConfirm } from "../support/phone";
import { reservePort } from "../support/port";
import { review } from "../support/screens";
import { origin, step, test } from "./tailnet";

const ready = "Phones can reach Assent";

async function approveFrom(phone, machine, question) {
  const ask = machine.assent("ask", question, "--biometric");
  await phone.page.goto(origin);
  await press(card(phone.page, question).getByRole("button", { name: /^Approve/ }));
  expect(await ask.exit).toBe(0);
}

async function expectOnlyThePhonesRoutes(tailnet, way) {
  const post = ["--json", "{}", "-H", `Origin: ${origin}`];
  const answers = [
    [404, "/.well-known/openid-configuration"],
    [404, "/authorize"],
    [404, "/setup"],
    [404, "/dev/requests"],
    [404, "/owner/tailnet"],
    ...["/token", "/register", "/dev/session", "/owner/setup/link", "/owner/setup/passkey"].map((path) => [
      404,
      path,
      ...post,
    ]),
    ...["/owner/tailnet", "/owner/public", "/owner/window/tailnet"].map((path) => [404, path, ...post]),
    [401, "/owner/inbox"],
    [401, "/owner/pause", ...post],
    [403, "/owner/status", "-H", `Host: localhost:${tailnet.machine.port}`],
    [403, "/owner/sign-in", "--json", "{}", "-H", "Origin: https://elsewhere.test"],
    [403, "/owner/sign-in", "--json", "{}"],
    [403, "/owner/invitation", ...post],
  ];
  for (const [status, path, ...flags] of answers) {
    expect(await tailnet.status(way, path, ...flags), `${path} ${flags.join(" ")}`).toBe(status);
  }
}

test("one button and one sign-in lead to a paired phone, which outlasts restarts", async ({
  machine,
  tailnet,
  owner: _,
  page,
  phoneOn,
}) => {
  await test.step("it is off until chosen", async () => {
    await go(page, "Settings");
    await step(page, "Let a phone reach Assent");
    await review(page, "tailnet-off");
    expect(tailnet.nodes()).toEqual([]);
    expect(existsSync(tailnet.stateFolder)).toBe(false);
  });

  await test.step("each step says what to do next", async () => {
    await tailnet.turnOn(page);
    await step(page, "Sign in to Tailscale");
    await review(page, "tailnet-sign-in");
    await tailnet.signIn(page);

    await step(page, "Approve Assent in Tailscale");
    await review(page, "tailnet-approval");
    await tailnet.administer("approve");

    await step(page, "Turn on HTTPS in Tailscale");
    await expect(page.getByRole("link", { name: "Open the DNS page" })).toHaveAttribute("href", /\/admin\/dns$/);
    await review(page, "tailnet-https");
    await tailnet.administer("enable-https");

    await step(page, "Getting a certificate…");
    await expect(page.getByRole("alert")).toContainText("acme");
    await review(page, "tailnet-certificate");
    tailnet.issueCertificate();

    await step(page, ready);
    await expect(page.getByRole("img", { name: /QR code/ })).toBeVisible();
    await review(page, "tailnet-ready");
  });

  const phone = await phoneOn("tailnet");
  await test.step("a phone pairs and approves, and reaches nothing else", async () => {
    await tailnet.reachable("tailnet");
    await scanAndConfirm(page, phone);
    await expect(button(page, "Pair a phone")).toBeVisible();
    await approveFrom(phone, machine, "Deploy from the sofa?");
    await expectOnlyThePhonesRoutes(tailnet, "tailnet");
    expect(await tailnet.status("funnel", "/")).toBe(0);
  });

  await test.step("the node is started again when it ends", async () => {
    const [first] = tailnet.nodes();
    process.kill(first, "SIGKILL");
    await expect.poll(() => tailnet.nodes().filter((id) => id !== first)).toHaveLength(1);
    await tailnet.reachable("tailnet");
  });

  await test.step("it ends with a killed server, and comes back with no new sign-in", async () => {
    await machine.server.stop("SIGKILL");
    await expect.poll(() => tailnet.nodes()).toEqual([]);
    await machine.serve();
    await tailnet.reachable("tailnet");
    await approveFrom(phone, machine, "And after a restart?");
    expect((await tailnet.seen()).sign_ins).toBe(1);
  });

  await test.step("an expired key takes a new sign-in, and no new pairing", async () => {
    await tailnet.administer("expire");
    await step(page, "Your Tailscale sign-in has expired");
    await review(page, "tailnet-expired");
    await tailnet.signIn(page, "Sign in again");
    await step(page, ready);
    await tailnet.reachable("tailnet");
    await approveFrom(phone, machine, "And with a new key?");
  });

  await test.step("no log is kept or sent, and the keys are private", async () => {
    expect(await tailnet.seen()).toMatchObject({ refuses_logs: true, strays: [] });
    const built = execFileSync("go", ["version", "-m", join(binaries, "assent-tailnet")], { encoding: "utf8" });
    expect(built).toContain("ts_omit_logtail");
    const files = readdirSync(tailnet.stateFolder).filter((file) => file !== "certs");
    expect(files).toContain("tailscaled.state");
    for (const file of [".", ...files]) {
      const { mode, size } = statSync(join(tailnet.stateFolder, file));
      expect(mode & 0o077, file).toBe(0);
      if (/log\d\.txt$/.test(file)) expect(size, file).toBe(0);
    }
  });

  await test.step("turning it off signs the node out", async () => {
    const before = await tailnet.seen();
    await button(page, "Turn off…").click();
    await review(page, "tailnet-turn-off");
    await button(page, "Turn off and sign out").click();
    await step(page, "Let a phone reach Assent");
    await expect(page.getByText("could not tell Tailscale")).toBeHidden();
    expect((await tailnet.seen()).registrations).toBeGreaterThan(before.registrations);
    expect(tailnet.nodes()).toEqual([]);
    await tailnet.turnOn(page);
    await step(page, "Sign in to Tailscale");
  });
});

test("Funnel serves the internet only while the owner chooses it", async ({
  machine,
  tailnet,
  owner: _,
  page,
  phoneOn,
}) => {
  await tailnet.setUp(page, "Any phone, over the internet");
  await step(page, "Allow Funnel in Tailscale");
  await review(page, "tailnet-funnel-not-allowed");
  await tailnet.reachable("tailnet");
  expect(await tailnet.status("funnel", "/")).toBe(0);

  await tailnet.administer("enable-funnel");
  await step(page, ready);
  await tailnet.reachable("funnel");
  await expect.poll(async () => (await tailnet.seen()).offers_funnel).toBe(true);
  const phone = await phoneOn("funnel");
  await scanAndConfirm(page, phone);
  await expect(button(page, "Pair a phone")).toBeVisible();
  await review(page, "tailnet-funnel");
  await approveFrom(phone, machine, "Deploy from the train?");
  await expectOnlyThePhonesRoutes(tailnet, "funnel");

  await button(page, "Keep to my devices…").click();
  await button(page, "Keep to my devices").click();
  await expect(page.getByRole("status").getByText("The internet cannot reach Assent")).toBeVisible();
  await tailnet.reachable("tailnet");
  expect(await tailnet.status("funnel", "/")).toBe(0);
  await expect.poll(async () => (await tailnet.seen()).offers_funnel).toBe(false);

  await button(page, "Open to the internet…").click();
  await review(page, "tailnet-open-to-the-internet");
  await button(page, "Open to the internet").click();
  await tailnet.reachable("funnel");
  expect(await tailnet.seen()).toMatchObject({ sign_ins: 1, strays: [] });

  await test.step("with the control server away, turning off deletes the keys and says so", async () => {
    await tailnet.process.stop();
    await button(page, "Turn off…").click();
    await button(page, "Turn off and sign out").click();
    await expect(page.getByText("could not tell Tailscale")).toBeVisible();
    await review(page, "tailnet-not-signed-out");
    expect(existsSync(tailnet.stateFolder)).toBe(false);
  });
});

test("a control server that is wrong or does not answer is named", async ({ tailnet, owner: _, page }) => {
  await tailnet.turnOn(page, undefined, "control.test");
  await expect(page.getByRole("alert")).toContainText("control server's URL must be");
  await tailnet.turnOn(page, undefined, `http://127.0.0.1:${await reservePort()}`);
  await step(page, "Connecting to Tailscale…");
  await expect(page.getByRole("alert")).toContainText("refused");
  await review(page, "tailnet-connecting");
  await button(page, "Turn off…").click();
  await button(page, "Turn off and sign out").click();
  await step(page, "Let a phone reach Assent");
  await expect(page.getByText("could not tell Tailscale")).toBeHidden();
});

test("without the program, Settings says so", async ({ machine, tailnet, owner: _, page }) => {
  await tailnet.turnOn(page);
  await step(page, "Sign in to Tailscale");
  await machine.server.stop();
  const alone = join(machine.folder, "assent");
  copyFileSync(join(binaries, "assent"), alone);
  machine.start(alone, ["serve", "--data", join(machine.folder, "data"), "--port", machine.port]);

  await step(page, "Phones cannot reach Assent");
  await expect(page.getByRole("alert")).toContainText("assent-tailnet is missing");
  await review(page, "tailnet-failed");
  await button(page, "Turn off…").click();
  await button(page, "Turn off and sign out").click();
  await expect(page.getByText(/Install Assent again.*assent-tailnet is missing/)).toBeVisible();
  await expect(button(page, "Set up with Tailscale")).toBeHidden();
  await review(page, "tailnet-missing");
});
