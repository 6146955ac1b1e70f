import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test as base, expect } from "@playwright/test";
import { reservePort } from "./port";
import { Child } from "./process";

export { expect };

export const binaries = resolve(import.meta.dirname, "../../../build/bin");

export const purchase = JSON.stringify({
  type: "purchase",
  merchant: "Acme",
  item: "Widget",
  amount: { value: "29.99", currency: "USD" },
});

/** A scratch folder, and the processes that a test starts in it. */
class Machine {
  folder = mkdtempSync(join(tmpdir(), "assent-test-"));
  /** The account of each server: it has no coding agents until a test puts some there. */
  account = { HOME: join(this.folder, "user"), PATH: join(this.folder, "bin"), ASSENT_HOME: join(this.folder, "home") };
  issuer = "";
  server;
  #children = [];

  /** Each server of this machine listens on port. */
  constructor(port) {
    this.port = String(port);
  }

  start(command, args, env = {}) {
    const child = new Child(command, args, env);
    this.#children.push(child);
    return child;
  }

  assent(...args) {
    if (!this.issuer) throw new Error("start a server first: a test never calls the default port");
    const env = { ASSENT_URL: this.issuer, ASSENT_HOME: this.account.ASSENT_HOME, ASSENT_ALLOW_SCRIPTED: "" };
    return this.start(join(binaries, "assent"), args, env);
  }

  /** Proposes settings with assent config apply. */
  propose(settings) {
    const file = join(this.folder, "settings.json");
    writeFileSync(file, JSON.stringify(settings));
    return this.assent("config", "apply", file);
  }

  /** Starts assent serve, and returns its first line. */
  serve(...flags) {
    return this.#listen("serve", "--data", join(this.folder, "data"), ...flags);
  }

  dev(...args) {
    return this.#listen("dev", ...args);
  }

  async #listen(...args) {
    this.server = this.start(join(binaries, "assent"), [...args, "--json", "--port", this.port], this.account);
    const greeting = JSON.parse((await this.server.printed(/^\{.*\n/))[0]);
    this.issuer = greeting.issuer;
    return greeting;
  }

  async stop() {
    for (const child of this.#children.reverse()) await child.stop();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** A virtual authenticator in one page. */
export async function addAuthenticator(page, options = {}) {
  const cdp = await page.context().newCDPSession(page);
  await cdp.send("WebAuthn.enable");
  const add = async (more) => {
    const { authenticatorId } = await cdp.send("WebAuthn.addVirtualAuthenticator", {
      options: {
        protocol: "ctap2",
        transport: "internal",
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
        ...more,
      },
    });
    return authenticatorId;
  };
  let authenticatorId = await add(options);
  return {
    skipUserVerification: (isBadUV) => cdp.send("WebAuthn.setResponseOverrideBits", { authenticatorId, isBadUV }),
    /** Makes its passkeys ones that can be backed up, as a password manager does when it starts to sync. */
    async startSyncing() {
      for (const { credentialId } of (await cdp.send("WebAuthn.getCredentials", { authenticatorId })).credentials) {
        const synced = { authenticatorId, credentialId, backupEligibility: true, backupState: true };
        await cdp.send("WebAuthn.setCredentialProperties", synced);
      }
    },
    /** Loses this authenticator, with its passkeys, and plugs in an empty one. */
    async replace() {
      await cdp.send("WebAuthn.removeVirtualAuthenticator", { authenticatorId });
      authenticatorId = await add(options);
    },
  };
}

export function button(scope, name) {
  return scope.getByRole("button", { name, exact: true });
}

/**
 * Clicks a button that says yes. If the page moves it between Playwright's look and its click,
 * the click is ignored, as it must be. Only such a click is made again.
 */
export async function press(yes) {
  for (let attempt = 0; attempt < 3; attempt++) {
    await yes.evaluate(() => {
      window.pressIgnored = true;
      const note = (click) => {
        window.pressIgnored = click.defaultPrevented || !click.target.closest("button.primary");
      };
      addEventListener("click", note, { once: true });
    });
    await yes.click();
    const ignored = yes.page().evaluate("window.pressIgnored");
    if (!(await ignored.catch(() => false))) return; // a click that counts may leave the page
  }
  throw new Error(`${yes} ignored three clicks`);
}

export function go(page, name) {
  return page.getByRole("navigation").getByRole("link", { name }).click();
}

export function card(page, text) {
  return page.getByRole("article").filter({ hasText: text });
}

/** Opens one of several waiting requests from the inbox's list, and returns its card. */
export async function openCard(page, name, nth = 0) {
  await page.getByRole("region", { name: "Waiting requests" }).getByRole("button", { name }).nth(nth).click();
  return page.getByRole("article");
}

/** Finishes an enrolment that shows a recovery code, and returns that code. */
export async function saveRecoveryCode(page) {
  await expect(page.getByRole("heading", { name: "Save your recovery code" })).toBeVisible();
  const code = await page.locator(".copyable code").innerText();
  await button(page, "I have saved it").click();
  return code;
}

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads the pattern
  machine: async ({}, use) => {
    const machine = new Machine(await reservePort());
    await use(machine);
    await machine.stop();
  },

  /** Whether the owner's authenticator can derive a key. */
  hasPrf: [true, { option: true }],

  /** A real server whose owner has a passkey, is signed in at its inbox, and has paired the CLI. */
  owner: async ({ machine, page, hasPrf }, use) => {
    const authenticator = await addAuthenticator(page, { hasPrf });
    await page.goto((await machine.serve()).setup_url);
    await button(page, "Create a passkey").click();
    const recoveryCode = await saveRecoveryCode(page);
    const first = machine.assent("ask", "First question");
    await press(button(card(page, "Pair with Assent"), "Approve"));
    await button(card(page, "First question"), "Deny").click();
    expect(await first.exit).toBe(1);
    await expect(page.getByRole("article")).toHaveCount(0);
    await use({ authenticator, recoveryCode });
  },
});
