import { join } from "node:path";
import { addAuthenticator, button, card, expect, go, press, purchase, saveRecoveryCode } from "./support/fixtures";
import { scanAndConfirm, test } from "./support/phone";
import { keepScreenshot, review } from "./support/screens";

async function pair(page, phone, delay) {
  const { url, listen, cert, key } = phone.address;
  await go(page, "Settings");
  await page.getByText("Use an address of your own").click();
  for (const [label, value] of Object.entries({
    "Public URL": url,
    "Listen on": listen,
    "Certificate file": cert,
    "Key file": key,
  }))
    await page.getByLabel(label).fill(value);
  await button(page, "Save the address").click();
  await button(page, "Pair a phone").click();
  await expect(page.getByRole("img", { name: /QR code/ })).toBeVisible();
  if (delay) await page.locator(".box:has(.qr)").getByLabel("Tell the phone").selectOption(delay);
  await review(page, "phone-invitation");
  await scanAndConfirm(page, phone);
  await button(phone.page, "Turn on notifications here").click();
  await expect(page.getByText("Notifications are on")).toBeVisible();
}

function notified(phone, text, more = {}) {
  return expect
    .poll(phone.notifications)
    .toContainEqual(expect.objectContaining({ body: expect.stringContaining(text), ...more }));
}

async function save(page, label, path) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, label).click()]);
  await download.saveAs(path);
  return path;
}

test("a phone pairs, gets a push, and approves by passkey; the receipt verifies", async ({
  machine,
  owner,
  page,
  phone,
}) => {
  expect(owner).toBeTruthy();
  const keys = join(machine.folder, "keys.json");
  await pair(page, phone);
  await save(page, "Export the public keys, for receipts", keys);
  await button(page, "Test the device Phone").click();
  await notified(phone, "Notifications reach this device");
  await expect(page.getByText("taken by the push service")).toBeVisible();

  const ask = machine.assent(
    "ask",
    "Buy the widget?",
    "--details",
    purchase,
    "--json",
    "--biometric",
    "--owner-keys",
    keys,
  );
  await notified(phone, "Buy the widget?", { title: "Approval needed: Make a purchase", actions: [] });
  const { ttl, action_token } = phone.service.messages.at(-1);
  expect([ttl > 0 && ttl <= 120, action_token]).toEqual([true, undefined]);
  await go(page, "Inbox");
  await expect(card(page, "29.99 USD")).toBeVisible();

  await phone.tap("Buy the widget?");
  await expect(phone.page).toHaveURL(/\/approve\//);
  await expect(button(phone.page, "Approve with passkey")).toBeEnabled();
  keepScreenshot("phone-card", await phone.page.screenshot());
  await press(button(phone.page, "Approve with passkey"));
  expect(await ask.exit, ask.stderr).toBe(0);
  expect(JSON.parse(ask.stdout).access_token).toMatch(/^ey/);
  await expect(card(page, "29.99 USD")).toHaveCount(0);
  await notified(phone, "no answer any more", { title: "Request approved" });

  const receipt = await save(phone.page, "Save the receipt", join(machine.folder, "receipt.json"));
  await go(phone.page, "Settings");
  const verify = (details) => machine.assent("receipt", "verify", receipt, "--key", keys, "--details", details).exit;
  expect([await verify(purchase), await verify(purchase.replace("29.99", "299.9"))]).toEqual([0, 1]);
  await review(phone.page, "phone-settings");
  const cdp = await phone.page.context().newCDPSession(phone.page);
  expect((await cdp.send("Page.getInstallabilityErrors")).installabilityErrors).toEqual([]);

  await go(page, "Settings");
  await button(page, "Remove the device Phone").click();
  await expect(phone.page.getByText("This phone is not paired")).toBeVisible();
});

test("a notification's buttons answer once, and queue nothing when the computer is away", async ({
  machine,
  owner,
  page,
  phone,
}) => {
  expect(owner).toBeTruthy();
  await pair(page, phone);
  for (const [action, exit] of Object.entries({ approve: 0, deny: 1 })) {
    const ask = machine.assent("ask", `Please ${action}`);
    await notified(phone, `Please ${action}`, { actions: ["deny", "approve"] });
    await phone.tap(`Please ${action}`, action);
    expect(await ask.exit).toBe(exit);
  }

  const ask = machine.assent("ask", "While you are away");
  await notified(phone, "While you are away");
  await machine.server.stop();
  await phone.tap("While you are away", "approve");
  await notified(phone, "Nothing is queued");
  await expect(phone.page.getByRole("alert").first()).toContainText("Assent is not answering");
  await phone.page.reload();
  await expect(phone.page.getByRole("heading", { name: "Assent is not answering" })).toBeVisible();
  keepScreenshot("phone-unreachable", await phone.page.screenshot());

  await machine.serve();
  await button(card(phone.page, "While you are away"), "Deny").click();
  expect(await ask.exit).toBe(1);

  await go(phone.page, "Settings");
  await phone.page.getByLabel("Notifications show").selectOption("No details");
  await expect(page.getByLabel("Notifications show")).toHaveValue("nothing");
  machine.assent("ask", "A private matter");
  await notified(phone, "Open Assent to see the request", { title: "Approval needed", actions: [] });
  expect(JSON.stringify(phone.service.messages)).not.toMatch(/private|error/);
});

test("the phone hears only of what the desk leaves unanswered", async ({ machine, owner, page, phone }) => {
  expect(owner).toBeTruthy();
  await pair(page, phone, "After 5 minutes");
  await expect(page.getByRole("region", { name: "Notifications" }).getByLabel("Tell the phone")).toHaveValue("300");
  await review(page, "settings-notifications");
  await go(page, "Inbox");
  const answered = machine.assent("ask", "Answered at the desk", "--timeout", "10m");
  await button(card(page, "Answered at the desk"), "Deny").click();
  expect(await answered.exit).toBe(1);

  machine.assent("ask", "In a hurry", "--timeout", "16s");
  await notified(phone, "In a hurry");
  expect(phone.service.messages[0].body).toContain("In a hurry");
  expect(phone.service.messages[0].ttl).toBeLessThanOrEqual(8);
});

test("an alert that arrives after its outcome does not ask again", async ({ machine, owner, page, phone }) => {
  expect(owner).toBeTruthy();
  await pair(page, phone);
  const ask = machine.assent("ask", "Out of order");
  await notified(phone, "Out of order");
  await ask.stop();
  await notified(phone, "no answer any more");
  await phone.service.deliver(JSON.stringify(phone.service.messages[0]));
  await button(page, "Test the device Phone").click();
  await notified(phone, "Notifications reach this device");
  expect(JSON.stringify(await phone.notifications())).not.toContain("Out of order");
});

test("a phone can be the first passkey, and then confirms the computer's", async ({ machine, page, phone }) => {
  const { url, listen, cert, key } = phone.address;
  const { setup_url } = await machine.serve(
    "--public-url",
    url,
    "--public-listen",
    listen,
    "--tls-cert",
    cert,
    "--tls-key",
    key,
  );
  await addAuthenticator(page);
  await page.goto(setup_url);
  await button(page, "Use my phone instead").click();
  await scanAndConfirm(page, phone);
  await saveRecoveryCode(phone.page);
  await expect(phone.page.getByText("Nothing is waiting")).toBeVisible();

  await page.goto(machine.issuer);
  await button(page, "Add a passkey on this computer").click();
  await page.goto((await machine.server.printed(/http:[^"]+\/pair#[\w-]+/))[0]);
  await button(page, "Create a passkey").click();
  await expect(phone.page.locator(".match-code")).toHaveText(await page.locator(".match-code").innerText());
  keepScreenshot("phone-confirm", await phone.page.screenshot());
  await press(button(phone.page, "The codes match"));
  await expect(page.getByText("Nothing is waiting")).toBeVisible();
});
