// npm's openid-client, unmodified, as a client that we did not write. Its code flow is in redirect.spec.ts.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import * as oidc from "openid-client";
import { button, card, expect, press, test } from "./support/fixtures";
import { ask, ciba, register } from "./support/pact";
import { listen } from "./support/port";
import { review } from "./support/screens";

test("completes CIBA with DPoP against the real server", async ({ machine, page, owner: _ }) => {
  const config = await register(machine.issuer, { token_endpoint_auth_method: "none" }, oidc.None());
  const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair("ES256"));
  const request = await ask(config, { binding_message: "Sign in from Node?" });
  const polling = oidc.pollBackchannelAuthenticationGrant(config, request, undefined, { DPoP });

  const shown = card(page, "Sign in from Node?");
  await expect(shown).toContainText("First contact");
  await expect(shown).toContainText("Stay signed in");
  await press(button(shown, "Approve"));
  const tokens = await polling;
  expect(tokens.token_type).toBe("dpop");

  const { sub } = tokens.claims();
  expect(await oidc.fetchUserInfo(config, tokens.access_token, sub, { DPoP })).toEqual({ sub });
  await expect(oidc.fetchUserInfo(config, tokens.access_token, sub)).rejects.toMatchObject({ status: 401 });

  const renewed = await oidc.refreshTokenGrant(config, tokens.refresh_token, undefined, { DPoP });
  expect(renewed.claims().sub).toBe(sub);
  await oidc.tokenRevocation(config, renewed.refresh_token);
  await expect(oidc.fetchUserInfo(config, renewed.access_token, sub, { DPoP })).rejects.toMatchObject({ status: 401 });
});

for (const [method, proofAlgorithm, idTokenAlgorithm] of [
  ["client_secret_basic", "Ed25519", "RS256"],
  ["client_secret_post", "RS256", "ES256"],
  ["private_key_jwt", "PS256", "EdDSA"],
]) {
  test(`authenticates with ${method}, proves with ${proofAlgorithm}, verifies ${idTokenAlgorithm}`, async ({
    machine,
  }) => {
    await machine.dev("--decide", "approve");
    const keys = await oidc.randomDPoPKeyPair("Ed25519");
    const authentication = {
      client_secret_basic: oidc.ClientSecretBasic(),
      client_secret_post: oidc.ClientSecretPost(),
      private_key_jwt: oidc.PrivateKeyJwt(keys.privateKey),
    }[method];
    const metadata = {
      token_endpoint_auth_method: method,
      id_token_signed_response_alg: idTokenAlgorithm,
      jwks: { keys: [await crypto.subtle.exportKey("jwk", keys.publicKey)] },
    };
    const config = await register(machine.issuer, metadata, authentication);
    const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair(proofAlgorithm));
    const tokens = await oidc.pollBackchannelAuthenticationGrant(config, await ask(config), undefined, { DPoP });
    expect(tokens.token_type).toBe("dpop");
    expect(tokens.claims()).toMatchObject({ assent_dev: true, amr: ["scripted"] });
  });
}

test("hears of a denial by ping", async ({ machine }) => {
  const { control_token } = await machine.dev();
  const pings = [];
  const listener = createServer(async (request, response) => {
    pings.push({ authorization: request.headers.authorization, ...(await json(request)) });
    response.writeHead(204).end();
  }).unref();
  const port = await listen(listener);
  const config = await register(machine.issuer, {
    backchannel_token_delivery_mode: "ping",
    backchannel_client_notification_endpoint: `http://127.0.0.1:${port}/ping`,
  });
  const { auth_req_id } = await ask(config, { client_notification_token: "ring-ring" });
  const headers = { Authorization: `Bearer ${control_token}` };
  await fetch(`${machine.issuer}/dev/requests/${auth_req_id}/deny`, { method: "POST", headers });

  await expect.poll(() => pings).toEqual([{ authorization: "Bearer ring-ring", auth_req_id }]);
  await expect(oidc.genericGrantRequest(config, ciba, { auth_req_id })).rejects.toMatchObject({
    error: "access_denied",
  });
  listener.close();
});

const deviceGrant = "urn:ietf:params:oauth:grant-type:device_code";

test("completes the device grant with DPoP against the real server", async ({ machine, page, browser, owner: _ }) => {
  const metadata = {
    client_name: "Deploy CLI",
    grant_types: [deviceGrant, "refresh_token"],
    token_endpoint_auth_method: "none",
  };
  const config = await register(machine.issuer, metadata, oidc.None());
  const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair("ES256"));
  const first = await oidc.initiateDeviceAuthorization(config, { scope: "openid email address" });
  const second = await oidc.initiateDeviceAuthorization(config, { scope: "openid" });

  const stranger = await (await browser.newContext()).newPage();
  await stranger.goto(first.verification_uri_complete);
  await expect(stranger.getByRole("heading", { name: "Sign in" })).toBeVisible();
  await expect(stranger.getByText("Deploy CLI")).toHaveCount(0);
  await stranger.context().close();

  await page.goto(first.verification_uri_complete);
  await expect(page.getByRole("article")).toContainText(first.user_code);
  await review(page, "device-card");
  await press(button(card(page, first.user_code), "Approve"));
  await expect(page.getByRole("article").getByRole("status")).toContainText("Approved");
  const tokens = await oidc.pollDeviceAuthorizationGrant(config, first, undefined, { DPoP });
  expect(tokens).toMatchObject({ token_type: "dpop", scope: "openid email" });
  const refresh = () => oidc.refreshTokenGrant(config, tokens.refresh_token, undefined, { DPoP });
  for (const renewed of await Promise.all([refresh(), refresh()])) {
    const { sub } = tokens.claims();
    expect(await oidc.fetchUserInfo(config, renewed.access_token, sub, { DPoP })).toMatchObject({ sub });
  }

  await page.goto(second.verification_uri);
  await page.getByRole("textbox", { name: "Code", exact: true }).fill(first.user_code);
  await button(page, "Continue").click();
  await expect(page.getByText("No waiting request has this code")).toBeVisible();
  await review(page, "device-code");
  await page.getByRole("textbox", { name: "Code", exact: true }).fill(second.user_code.toLowerCase().replace("-", " "));
  await page.keyboard.press("Enter");
  await button(card(page, second.user_code), "Deny").click();
  await expect(oidc.pollDeviceAuthorizationGrant(config, second)).rejects.toMatchObject({ error: "access_denied" });
});

test("completes the device grant against a dev server that approves", async ({ machine }) => {
  await machine.dev("--decide", "approve");
  const config = await register(machine.issuer, { grant_types: [deviceGrant] }, oidc.ClientSecretBasic());
  const scope = config.serverMetadata().scopes_supported.join(" ");
  const opened = await oidc.initiateDeviceAuthorization(config, { scope });
  const tokens = await oidc.pollDeviceAuthorizationGrant(config, opened);
  expect(tokens.scope).toBe("email openid profile");
  expect(tokens.claims()).toMatchObject({ assent_dev: true, amr: ["scripted"] });
});
