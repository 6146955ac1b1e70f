import * as oidc from "openid-client";
import {
  addAuthenticator,
  button,
  card,
  expect,
  openCard,
  press,
  purchase,
  saveRecoveryCode,
  test,
} from "./support/fixtures";
import { ask as askByCIBA, register } from "./support/pact";
import { review } from "./support/screens";

const approve = "Approve with passkey";

function buy(machine, message) {
  return machine.assent("ask", message, "--details", purchase, "--json");
}

/** Calls change with the headers of each approval that carries an assertion. It returns the headers to send, or nothing to drop the call. */
function interceptAssertions(page, change) {
  return page.route("**/approve", (route) => {
    const headers = route.request().headers();
    if (!headers["passkey-assertion"]) return route.continue();
    const changed = change(headers);
    return changed ? route.continue({ headers: changed }) : route.abort();
  });
}

test("a purchase is approved by passkey", async ({ machine, page, owner: _ }) => {
  const ask = buy(machine, "Buy the widget?");
  await expect(card(page, "Buy the widget?")).toContainText("29.99 USD");
  await press(button(page, approve));
  expect(await ask.exit).toBe(0);
  const { status, access_token } = JSON.parse(ask.stdout);
  expect(status).toBe("approved");
  expect(JSON.parse(Buffer.from(access_token.split(".")[1], "base64url"))).toMatchObject({
    acr: "urn:assent:acr:biometric",
    amr: ["passkey"],
    task: { purpose: "purchase" },
  });
  await page.getByRole("link", { name: "Activity" }).click();
  const line = page.getByRole("listitem").filter({ has: page.getByRole("link", { name: /Buy the widget/ }) });
  await expect(line).toContainText("Approved by you, with a passkey");
});

test("a purchase is refused without user verification", async ({ machine, page, owner }) => {
  const ask = buy(machine, "Buy the widget?");
  await owner.authenticator.skipUserVerification(true);
  await press(button(page, approve));
  await expect(page.getByRole("alert")).toContainText(/passkey was refused.*verification/i);
  expect(ask.running).toBe(true);

  await owner.authenticator.skipUserVerification(false);
  await press(button(page, approve));
  expect(await ask.exit).toBe(0);
});

test("a purchase is refused with another request's assertion", async ({ machine, page, owner: _ }) => {
  const cheap = buy(machine, "The cheap one");
  await expect(card(page, "The cheap one")).toBeVisible();
  const dear = buy(machine, "The dear one");

  let unused = "";
  await interceptAssertions(page, (headers) => {
    if (unused) return { ...headers, "passkey-assertion": unused };
    unused = headers["passkey-assertion"];
    return undefined;
  });
  await press(button(card(page, "The cheap one"), approve));
  await expect(card(page, "The cheap one").getByRole("alert")).toBeVisible();
  await press(button(await openCard(page, "Pay 29.99 USD", 1), approve));
  await expect(card(page, "The dear one").getByRole("alert")).toContainText("challenge for something else");

  // The same assertion is good for the request that it was made for.
  await press(button(await openCard(page, "Pay 29.99 USD"), approve));
  expect(await cheap.exit).toBe(0);
  expect(dear.running).toBe(true);
});

test("a purchase is refused with a replayed assertion", async ({ machine, page, owner: _ }) => {
  let used = "";
  await interceptAssertions(page, (headers) => {
    used ||= headers["passkey-assertion"];
    return { ...headers, "passkey-assertion": used };
  });
  const first = buy(machine, "Buy the widget?");
  await press(button(page, approve));
  expect(await first.exit).toBe(0);
  await expect(page.getByRole("article")).toHaveCount(0);

  const again = buy(machine, "Buy the widget?");
  await press(button(page, approve));
  await expect(page.getByRole("alert")).toContainText("one that was used");
  await button(page, "Deny").click();
  expect(await again.exit).toBe(1);
});

test("requests, pairings and passkeys survive a restart", async ({ machine, page, owner: _ }) => {
  const ask = buy(machine, "Asked before the restart");
  await ask.printed(/Waiting for approval/);
  await machine.server.stop("SIGKILL");
  await expect(page.getByRole("alert")).toContainText("not answering");

  expect((await machine.serve()).setup_url).toBeUndefined();
  await expect(page.getByRole("alert")).toBeHidden();
  await page.evaluate(() => localStorage.clear());
  await page.reload();
  await button(page, "Sign in with a passkey").click();
  await press(button(card(page, "Asked before the restart"), approve));
  expect(await ask.exit).toBe(0);

  const later = machine.assent("ask", "Asked after the restart");
  await press(button(card(page, "Asked after the restart"), "Approve"));
  expect(await later.exit).toBe(0);
  expect(later.stderr).not.toContain("pairing");
});

test("click-only mode approves by click, and ends with the first passkey", async ({ machine, page }) => {
  const { setup_url } = await machine.serve();
  await page.goto(setup_url);
  await button(page, "Continue without a passkey").click();
  await expect(page.getByText("Click-only mode:")).toBeVisible();

  const refused = buy(machine, "Buy at once?");
  await press(button(card(page, "Pair with Assent"), "Approve"));
  expect(await refused.exit).toBe(1);
  expect(refused.stderr).toContain("there is no passkey");

  // Another client's request waits, since the owner may yet create one.
  const client = await register(machine.issuer, { client_name: "Shop", backchannel_token_delivery_mode: "poll" });
  const asked = await askByCIBA(client, { binding_message: "Buy the widget?", authorization_details: `[${purchase}]` });
  await expect(card(page, "Buy the widget?")).toContainText("Only a passkey can approve this request");
  await expect(button(page, approve)).toBeDisabled();

  await button(page, "Set up a passkey").click();
  const fresh = (await machine.server.printed(/\n\{"setup_url":"(.*)"\}/))[1];
  expect(fresh).not.toBe(setup_url);
  await addAuthenticator(page);
  await page.goto(fresh);
  await button(page, "Create a passkey").click();
  await saveRecoveryCode(page);
  await expect(page.getByText("Click-only mode:")).toBeHidden();
  await press(button(page, approve));
  expect((await oidc.pollBackchannelAuthenticationGrant(client, asked)).access_token).toBeTruthy();
});

test("click-only mode asks twice about a dangerous call", async ({ machine, page }) => {
  await page.goto((await machine.serve()).setup_url);
  await button(page, "Continue without a passkey").click();
  const details = JSON.stringify([{ type: "run_command", command: "npm publish" }]);
  const ask = machine.assent("ask", "Release it?", "--details", details);
  await press(button(card(page, "Pair with Assent"), "Approve"));
  await press(button(card(page, "npm publish"), "Approve"));
  await expect(page.getByRole("alert")).toContainText("Are you sure?");
  await review(page, "gate-confirm-twice");
  await button(page, "Back").click();
  await press(button(page, "Approve"));
  await press(button(page, "Yes, approve"));
  expect(await ask.exit).toBe(0);
});

test("the recovery code enrols a replacement, once", async ({ page, owner }) => {
  await owner.authenticator.replace();
  await button(page, "Sign out").click();
  await page.getByRole("link", { name: "I lost my passkey" }).click();
  await page.getByLabel("Recovery code", { exact: true }).fill(owner.recoveryCode.toLowerCase().replaceAll("-", " "));
  await page.getByLabel("Name of the passkey").fill("Spare key");
  await button(page, "Create a new passkey").click();
  expect(await saveRecoveryCode(page)).not.toBe(owner.recoveryCode);

  await expect(page.locator("section", { hasText: /^Your passkeys/ }).getByRole("listitem")).toHaveText([/Spare key/]);

  await page.goto(new URL("/recover", page.url()).href);
  await page.getByLabel("Recovery code", { exact: true }).fill(owner.recoveryCode);
  await button(page, "Create a new passkey").click();
  await expect(page.getByRole("alert")).toContainText("not the current recovery code");
});

test("a second passkey needs the first, and removing the last leaves only recovery", async ({ page, owner }) => {
  await page.getByRole("link", { name: "Settings" }).click();
  await page.route("**/owner/passkeys", async (route) => {
    if (route.request().headers()["passkey-assertion"]) await owner.authenticator.replace();
    await route.continue();
  });
  await page.getByText("Add another passkey").click();
  await page.getByLabel("Name of the passkey").fill("Security key");
  await button(page, "Add a passkey").click();
  await expect(page.locator("section", { hasText: /^Your passkeys/ }).getByRole("listitem")).toHaveText([
    /Passkey/,
    /Security key/,
  ]);

  await button(page, "Remove Passkey").click(); // which had signed this browser in
  await button(page, "Sign in with a passkey").click();
  await button(page, "Remove Security key").click();
  await button(page, "Remove it anyway").click();
  await expect(page.getByRole("heading", { name: "No passkey is left" })).toBeVisible();
  await expect(page.getByRole("link", { name: "Use the recovery code" })).toBeVisible();
});
