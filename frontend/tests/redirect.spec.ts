import { createServer } from "node:http";
import * as oidc from "openid-client";
import { test as base, button, card, expect, press } from "./support/fixtures";
import { register } from "./support/pact";
import { listen } from "./support/port";
import { review } from "./support/screens";

const test = base.extend({
  /** A native app's side of the flow, made from openid-client. */
  app: async ({ machine, owner }, use) => {
    expect(owner).toBeTruthy();
    const listener = createServer((_, response) => response.end("Back in the app"));
    const port = await listen(listener);
    const keys = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, true, ["sign"]);
    const { kty, crv, x, y } = await crypto.subtle.exportKey("jwk", keys.publicKey);
    const metadata = {
      client_name: "Notes app",
      grant_types: ["authorization_code", "refresh_token"],
      redirect_uris: ["http://127.0.0.1/back"],
      token_endpoint_auth_method: "private_key_jwt",
      jwks: { keys: [{ kty, crv, x, y }] },
    };
    const config = await register(machine.issuer, metadata, oidc.PrivateKeyJwt(keys.privateKey));
    const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
    const parameters = {
      redirect_uri: `http://127.0.0.1:${port}/back`,
      scope: "openid offline_access notes:read",
      resource: "http://localhost:3000/notes",
      state: "s t&ate",
      nonce: "once",
      code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: "S256",
    };
    const finish = async (page, more) => {
      await expect(page.getByText("Back in the app")).toBeVisible();
      const checks = { pkceCodeVerifier, expectedState: "s t&ate", expectedNonce: "once", ...more };
      return oidc.authorizationCodeGrant(config, new URL(page.url()), checks);
    };
    await use({ config, parameters, finish, key: keys.privateKey });
    listener.closeAllConnections();
    listener.close();
  },
});

test("a browser that is not the owner's only waits, and goes on when the owner answers", async ({
  app,
  page,
  browser,
}) => {
  const stranger = await (await browser.newContext()).newPage();
  const address = oidc.buildAuthorizationUrl(app.config, app.parameters).href;
  await stranger.goto(address);
  const code = await stranger.locator(".match-code").innerText();
  await expect(stranger.getByRole("button")).toHaveText(["Cancel"]);
  await review(stranger, "redirect-waiting");
  await expect(card(page, "Notes app")).toContainText(code);
  await review(page, "redirect-card");
  await press(button(card(page, "Notes app"), "Approve"));
  expect((await app.finish(stranger)).scope).toContain("notes:read");
  await expect(card(page, "Notes app")).toHaveCount(0);

  await stranger.goto(address);
  await expect(card(page, "Notes app")).toBeVisible();
  await button(stranger, "Cancel").click();
  await expect(app.finish(stranger)).rejects.toMatchObject({ error: "access_denied" });
  await expect(card(page, "Notes app")).toHaveCount(0);
  await stranger.context().close();
});

test("the owner's browser shows the card, for a pushed and signed request with max_age=0", async ({ app, page }) => {
  const signed = await oidc.buildAuthorizationUrlWithJAR(app.config, { ...app.parameters, max_age: "0" }, app.key);
  await page.goto((await oidc.buildAuthorizationUrlWithPAR(app.config, signed.searchParams)).href);
  await press(button(card(page, "Notes app"), "Approve with passkey"));
  const tokens = await app.finish(page, { maxAge: 0 });
  expect(tokens.claims().acr).toBe("urn:assent:acr:biometric");
  expect((await oidc.refreshTokenGrant(app.config, tokens.refresh_token)).access_token).toBeTruthy();
});

test("a sign-in in a popup keeps its opener, which cannot read the card", async ({ app, page }) => {
  await page.goto(app.parameters.redirect_uri);
  const address = await oidc.buildAuthorizationUrlWithPAR(app.config, app.parameters);
  const opening = page.waitForEvent("popup");
  await page.evaluate((address) => {
    window.signIn = window.open(address, "sign-in", "popup,width=500,height=700");
    window.answer = new Promise((resolve) => addEventListener("message", ({ data }) => resolve(data)));
  }, address.href);
  const popup = await opening;
  await expect(card(popup, "Notes app")).toBeVisible();
  expect(await page.evaluate(() => window.signIn.closed)).toBe(false);
  await expect(page.evaluate(() => window.signIn.document.title)).rejects.toThrow("SecurityError");

  await press(button(card(popup, "Notes app"), "Approve"));
  expect((await app.finish(popup)).scope).toContain("notes:read");
  await popup.evaluate(() => opener.postMessage(location.href, location.origin));
  expect(await page.evaluate(() => window.answer)).toBe(popup.url());
});
