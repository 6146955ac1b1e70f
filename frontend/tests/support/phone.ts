import { execFileSync } from "node:child_process";
import { createECDH, createHash, createPublicKey, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import ece from "http_ece";
import { jwtVerify } from "jose";
import { addAuthenticator, test as base, button, expect, press } from "./fixtures";
import { listen, reservePort } from "./port";

const name = "phone.assent.test";

/** A push service for one subscription. It checks VAPID with jose, and decrypts with http_ece. */
class PushService {
  messages = [];
  /** The key that the page subscribed with. */
  serverKey;
  #keys = createECDH("prime256v1");
  #auth = randomBytes(16).toString("base64url");
  #server = createServer((request, response) =>
    this.#receive(request).then(
      () => response.writeHead(201).end(),
      (error) => response.writeHead(400).end(String(this.messages.push({ error }))),
    ),
  );

  async start(deliver) {
    this.deliver = deliver;
    this.origin = `http://127.0.0.1:${await listen(this.#server)}`;
    return {
      endpoint: `${this.origin}/push`,
      keys: { p256dh: this.#keys.generateKeys("base64url"), auth: this.#auth },
    };
  }

  async #receive(request) {
    const [, token, key] = request.headers.authorization.match(/^vapid t=(\S+), k=(\S+)$/);
    expect(key).toBe(this.serverKey);
    const [x, y] = [1, 33].map((at) => Buffer.from(key, "base64url").toString("base64url", at, at + 32));
    const verifier = createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
    const { payload } = await jwtVerify(token, verifier, { audience: this.origin, requiredClaims: ["exp"] });
    expect(payload.sub).toMatch(/^https:/);
    const encrypted = Buffer.concat(await request.toArray());
    const version = request.headers["content-encoding"];
    const text = ece.decrypt(encrypted, { version, privateKey: this.#keys, authSecret: this.#auth }).toString();
    this.messages.push({ ...JSON.parse(text), ttl: Number(request.headers.ttl) });
    await this.deliver(text);
  }

  stop() {
    this.#server.closeAllConnections();
    this.#server.close();
  }
}

/** Makes a self-signed certificate, and the pin by which Chromium trusts it. */
export function makeCertificate(folder, name) {
  const [cert, key] = ["cert.pem", "key.pem"].map((file) => join(folder, file));
  const options = `req -x509 -newkey rsa:2048 -nodes -days 90 -subj /CN=${name} -addext subjectAltName=DNS:${name}`;
  execFileSync("openssl", [...options.split(" "), "-out", cert, "-keyout", key], { stdio: "pipe" });
  const spki = createPublicKey(readFileSync(key)).export({ type: "spki", format: "der" });
  return { cert, key, pin: createHash("sha256").update(spki).digest("base64") };
}

/** Runs in the worker. Chromium can lose a notification that is shown while the others are being listed. */
function takeTurns() {
  if (self.turn) return;
  self.turn = Promise.resolve();
  for (const method of ["showNotification", "getNotifications"]) {
    const original = self.registration[method].bind(self.registration);
    self.registration[method] = (...args) => {
      const result = self.turn.then(() => original(...args));
      self.turn = result.catch(() => undefined); // a failure is its caller's alone
      return result;
    };
  }
}

/** The service worker, once it takes turns. Pushes wait for that too, since a call that is under way has no turn. */
async function orderlyWorker(context) {
  const worker = context.serviceWorkers().at(-1) ?? (await context.waitForEvent("serviceworker"));
  await worker.evaluate(takeTurns);
  return worker;
}

/** Chromium's own subscriptions go through Google, so the page gets the test's. Delivery to the worker is Chromium's. */
async function connectPush(context, page, origin) {
  const cdp = await context.newCDPSession(page);
  let registrationId = "";
  cdp.on("ServiceWorker.workerRegistrationUpdated", ({ registrations }) => {
    registrationId = registrations[0]?.registrationId ?? registrationId;
  });
  await cdp.send("ServiceWorker.enable");
  const service = new PushService();
  const subscription = await service.start(async (data) => {
    await orderlyWorker(context);
    await cdp.send("ServiceWorker.deliverPushMessage", { origin, registrationId, data });
  });
  await context.exposeFunction("noteServerKey", (bytes) => {
    service.serverKey = Buffer.from(bytes).toString("base64url");
  });
  await context.addInitScript((json) => {
    const made = { ...json, toJSON: () => json, unsubscribe: async () => true };
    PushManager.prototype.getSubscription = async () => (localStorage.subscribed ? made : null);
    PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
      localStorage.subscribed = true;
      await window.noteServerKey([...new Uint8Array(applicationServerKey)]);
      return made;
    };
  }, subscription);
  return service;
}

/** Takes a phone from the QR code on the page to paired. */
export async function scanAndConfirm(page, phone) {
  await expect(page.getByRole("img", { name: /QR code/ })).toBeVisible();
  await phone.page.goto(await page.locator(".copyable code").innerText());
  await button(phone.page, "Create a passkey").click();
  await expect(page.locator(".match-code")).toHaveText(await phone.page.locator(".match-code").innerText());
  await press(button(page, "The codes match"));
}

/** Starts a second Chromium, of a phone's size, that trusts the certificate with this pin. */
export async function launchPhone(folder, launchOptions, pin, ...args) {
  const context = await chromium.launchPersistentContext(join(folder, "phone"), {
    ...launchOptions,
    args: [`--ignore-certificate-errors-spki-list=${pin}`, ...args],
    viewport: { width: 390, height: 780 },
    isMobile: true,
    hasTouch: true,
    permissions: ["notifications"],
  });
  const [page] = context.pages();
  await addAuthenticator(page, { hasPrf: true });
  return { context, page };
}

export const test = base.extend({
  /** A second Chromium, of a phone's size, that reaches the public listener over TLS. */
  phone: async ({ machine, launchOptions }, use) => {
    const port = await reservePort();
    const { cert, key, pin } = makeCertificate(machine.folder, name);
    const origin = `https://${name}:${port}`;
    const direct = [`--host-resolver-rules=MAP ${name} 127.0.0.1`, "--no-proxy-server"];
    const { context, page } = await launchPhone(machine.folder, launchOptions, pin, ...direct);
    const service = await connectPush(context, page, origin);
    const inWorker = async (work, argument) => (await orderlyWorker(context)).evaluate(work, argument);
    await use({
      page,
      service,
      address: { url: origin, listen: `127.0.0.1:${port}`, cert, key },
      notifications: () =>
        inWorker(async () =>
          (await self.registration.getNotifications()).map(({ title, body, actions }) => ({
            title,
            body,
            actions: actions.map(({ action }) => action),
          })),
        ),
      /** Raises the event that the system does for a tap on a notification, or on one of its buttons. */
      tap: (text, action = "") =>
        inWorker(
          async ([text, action]) => {
            const notification = (await self.registration.getNotifications()).find(({ body }) => body.includes(text));
            self.dispatchEvent(new NotificationEvent("notificationclick", { notification, action }));
          },
          [text, action],
        ),
    });
    service.stop();
    await context.close();
  },
});
