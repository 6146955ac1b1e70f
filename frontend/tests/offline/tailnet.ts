import { copyFileSync, mkdirSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { test as base, binaries, button, expect, go } from "../support/fixtures";
import { launchPhone, makeCertificate } from "../support/phone";

export const name = "assent.tailnet.test";
export const origin = `https://${name}`;
export const tools = join(binaries, "../tools");

/** A tailnet of Tailscale's own test servers. See app/assent-tailnet/testtailnet. */
class Tailnet {
  constructor(machine, process, addresses) {
    this.machine = machine;
    this.process = process;
    this.addresses = addresses;
    this.certificate = makeCertificate(machine.folder, name);
    this.stateFolder = join(machine.folder, "data/tailnet");
  }

  /** Does what the tailnet's administrator would: approve, enable-https, enable-funnel or expire. */
  async administer(change) {
    expect((await fetch(`${this.addresses.control}/admin/${change}`, { method: "POST" })).status).toBe(200);
  }

  async seen() {
    return (await fetch(`${this.addresses.control}/admin/seen`)).json();
  }

  /** There is no certificate authority here, so the node finds its certificate where it would have kept it. */
  issueCertificate() {
    const folder = join(this.stateFolder, "certs");
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    copyFileSync(this.certificate.cert, join(folder, `${name}.crt`));
    copyFileSync(this.certificate.key, join(folder, `${name}.key`));
  }

  /** The HTTP status that curl gets by way of "tailnet" or "funnel". It is 0 if there is no way in. */
  async status(way, path, ...flags) {
    const route = ["--proxy", this.addresses[way], "--cacert", this.certificate.cert, "--max-time", "15"];
    const curl = this.machine.start("curl", ["-qso/dev/null", "-w%{http_code}", ...route, ...flags, origin + path]);
    await curl.exit;
    return Number(curl.stdout);
  }

  reachable(way) {
    return expect.poll(() => this.status(way, "/owner/status")).toBe(200);
  }

  /** The ids of the assent-tailnet processes that run for this test's server. */
  nodes() {
    const isOurs = (id) => {
      try {
        const isProgram = readlinkSync(`/proc/${id}/exe`) === join(binaries, "assent-tailnet");
        return isProgram && readFileSync(`/proc/${id}/cmdline`, "utf8").split("\0").includes(this.stateFolder);
      } catch {
        return false; // it has ended, or is somebody else's
      }
    };
    return readdirSync("/proc").filter(isOurs).map(Number);
  }

  /** Presses the one button. It names this tailnet's control server first, as an owner with one of their own does. */
  async turnOn(page, reach = "Only my Tailscale devices", control = this.addresses.control) {
    await go(page, "Settings");
    await page.getByLabel(reach).check();
    if (!(await page.getByLabel("Control server").isVisible())) await page.getByText("my own control server").click();
    await page.getByLabel("Control server").fill(control);
    await button(page, "Set up with Tailscale").click();
  }

  async signIn(page, label = "Sign in to Tailscale") {
    const [tab] = await Promise.all([page.waitForEvent("popup"), page.getByRole("link", { name: label }).click()]);
    await expect(tab.getByText("Signed in.")).toBeVisible();
    await tab.close();
  }

  /** Goes from off to having a certificate. */
  async setUp(page, reach) {
    this.issueCertificate();
    await this.turnOn(page, reach);
    await this.signIn(page);
    await step(page, "Approve Assent in Tailscale");
    await this.administer("approve");
    await this.administer("enable-https");
  }
}

export function step(page, title) {
  return expect(page.getByRole("heading", { name: title })).toBeVisible();
}

export const test = base.extend({
  /** It sets the environment after the browser has started, and before any server does. */
  tailnet: [
    async ({ machine, browser: _ }, use) => {
      const before = process.env;
      process.env = { ...before, HOME: machine.folder, TS_ASSUME_NETWORK_UP_FOR_TEST: "1" };
      const world = machine.start(join(tools, "testtailnet"), [join(machine.folder, "phone-node")]);
      const tailnet = new Tailnet(machine, world, JSON.parse((await world.printed(/^\{.*\n/m))[0]));
      Object.assign(process.env, {
        HTTP_PROXY: tailnet.addresses.internet,
        HTTPS_PROXY: tailnet.addresses.internet,
        SSL_CERT_FILE: tailnet.certificate.cert,
        TS_DEBUG_ACME_DIRECTORY_URL: `${tailnet.addresses.control}/no-authority`,
      });
      await use(tailnet);
      process.env = before;
    },
    { auto: true },
  ],

  /** Starts a phone's browser that reaches Assent by way of "tailnet" or "funnel". */
  phoneOn: async ({ machine, tailnet, launchOptions }, use) => {
    const started = [];
    await use(async (way) => {
      const proxy = `--proxy-server=${tailnet.addresses[way]}`;
      started.push(await launchPhone(machine.folder, launchOptions, tailnet.certificate.pin, proxy));
      return started.at(-1);
    });
    for (const { context } of started) await context.close();
  },
});
