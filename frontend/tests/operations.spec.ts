// The drafts' shopping story, against examples/shop, with openid-client and jose as the agents' libraries.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { calculateJwkThumbprint, decodeJwt, exportJWK, generateKeyPair, SignJWT } from "jose";
import * as oidc from "openid-client";
import { button, card, expect, go, press, test } from "./support/fixtures";
import { register } from "./support/pact";
import { listen, reservePort } from "./support/port";
import { review } from "./support/screens";

const idp = "https://idp.example";
const underFifty = "package agent\nallow { input.transaction.amount <= 50.0 }";
const accessToken = "urn:ietf:params:oauth:token-type:access_token";
const exchange = "urn:ietf:params:oauth:grant-type:token-exchange";
const ciba = "urn:openid:params:grant-type:ciba";

function sign(privateKey, typ, claims) {
  return new SignJWT({ jti: randomUUID(), ...claims })
    .setProtectedHeader({ alg: "ES256", typ })
    .setIssuedAt()
    .setExpirationTime("10m")
    .sign(privateKey);
}

/** Starts the shop, and has the owner trust it and an identity provider. Returns its URL and that provider's key. */
async function openShop(machine, page) {
  const address = `localhost:${await reservePort()}`;
  const shop = `http://${address}`;
  const { privateKey, publicKey } = await generateKeyPair("ES256");
  const jwks = { keys: [await exportJWK(publicKey)] };
  const applying = machine.propose({
    clients: [{ client_id: "shop", client_secret: "the shop's secret", grant_types: ["client_credentials"] }],
    resources: [{ id: shop, client_id: "shop" }],
    trusted_issuers: [{ issuer: idp, name: "Example", jwks, roles: ["id_token", "workload"], owner_sub: "user-1" }],
    actors: [{ id: "spiffe://agents.example/assistant", issuer: idp, name: "Shopping assistant" }],
  });
  const binary = join(machine.folder, "shop");
  await press(button(page, "Approve with passkey"));
  expect(await applying.exit).toBe(0);
  const source = resolve(import.meta.dirname, "../../examples/shop");
  const build = machine.start("go", ["build", "-C", source, "-trimpath", "-o", binary], { CGO_ENABLED: "0" });
  expect(await build.exit, build.stderr).toBe(0);
  const env = { ASSENT_URL: machine.issuer, SHOP_CLIENT_ID: "shop", SHOP_CLIENT_SECRET: "the shop's secret" };
  machine.start(binary, ["-address", address], env);
  await expect(() => fetch(shop)).toPass();
  return { shop, providerKey: privateKey };
}

async function newAgent(providerKey, name) {
  const keys = await generateKeyPair("ES256");
  const [id, jwk] = [`spiffe://agents.example/${name}`, await exportJWK(keys.publicKey)];
  return { id, jwk, keys, wit: await sign(providerKey, "wit+jwt", { iss: idp, sub: id, cnf: { jwk } }) };
}

/** Returns the shop's answer, also when it is a challenge. */
function addToCart(config, agent, token, address) {
  const DPoP = agent && oidc.getDPoPHandle(config, agent.keys);
  return oidc
    .fetchProtectedResource(config, token, new URL(address), "POST", undefined, undefined, { DPoP })
    .catch((error) => error.response ?? Promise.reject(error));
}

test("49 is allowed, 51 is refused with guidance, a sub-agent gets a part, and one revocation stops both", async ({
  machine,
  owner,
  page,
}) => {
  test.setTimeout(300_000);
  expect(owner).toBeTruthy();
  const { shop, providerKey } = await openShop(machine, page);
  const [first, second] = [await newAgent(providerKey, "assistant"), await newAgent(providerKey, "stock-checker")];
  const callback = createServer((_, response) => response.end("Back at the agent"));
  const redirect_uri = `http://127.0.0.1:${await listen(callback)}/back`;
  const config = await register(machine.issuer, {
    client_name: "My assistant",
    grant_types: ["authorization_code", exchange],
    redirect_uris: [redirect_uri],
    jwks: { keys: [first.jwk] },
  });
  const { client_id } = config.clientMetadata();
  const [verifier, DPoP] = [oidc.randomPKCECodeVerifier(), oidc.getDPoPHandle(config, first.keys)];
  const request = await sign(first.keys.privateKey, "oauth-authz-req+jwt", {
    ...{ iss: client_id, aud: machine.issuer, client_id, redirect_uri, response_type: "code", resource: shop },
    ...{ code_challenge: await oidc.calculatePKCECodeChallenge(verifier), code_challenge_method: "S256" },
    agent_user_binding_proposal: {
      user_identity_token: await sign(providerKey, "JWT", { iss: idp, sub: "user-1", aud: first.id }),
      agent_workload_token: first.wit,
    },
    agent_operation_proposal: underFifty,
    context: { channel: "mobile-app" },
    operation_summary: "Add something <b>cheap</b> to the cart",
    prompt_reference: "prompt-17",
  });
  await page.goto((await oidc.buildAuthorizationUrlWithPAR(config, { request })).href);

  const shown = card(page, "transaction amount is at most 50");
  await shown.getByText("Try a sample request").click();
  for (const [amount, verdict] of [
    ["49", "would be allowed"],
    ["-5", "would be refused"],
    ["50", "would be allowed"],
    ["51", "would be refused"],
  ]) {
    await shown.getByLabel("transaction amount").fill(amount);
    await expect(shown.getByText(verdict)).toBeVisible();
  }
  await expect(shown.getByRole("checkbox")).not.toBeChecked();
  await shown.getByRole("checkbox").check();
  await review(page, "card-policy");
  const read = await shown.innerText();
  await press(button(shown, "Approve"));
  await page.waitForURL(`${redirect_uri}?*`);
  const checks = { pkceCodeVerifier: verifier };
  const { access_token } = await oidc.authorizationCodeGrant(config, new URL(page.url()), checks, undefined, { DPoP });
  callback.close();

  const { displayed_content, user_action } = decodeJwt(access_token).evidence.user_confirmation_record;
  expect([user_action, displayed_content.split("\n").length]).toEqual(["confirmed_via_button_click", 6]);
  for (const line of displayed_content.split("\n")) expect(read).toContain(line.replace(/^- /, ""));

  const add = (agent, token, item) => addToCart(config, agent, token, `${shop}/cart/${item}`);
  expect(await (await add(first, access_token, "Kettle")).text()).toContain("One Kettle is in the cart");
  const refusal = await add(first, access_token, "Lamp");
  expect([refusal.status, await refusal.json()]).toMatchObject([
    403,
    {
      error: "insufficient_authorization",
      rego_profile: { auth_server: machine.issuer, constraints: { "transaction.amount": { observed: 51 } } },
    },
  ]);

  const part = {
    subject_token: access_token,
    subject_token_type: accessToken,
    delegatee_wit: second.wit,
    policy_proposal: JSON.stringify({ type: "rego", content: 'package agent\nallow if input.item != "Widget"' }),
  };
  const delegated = (await oidc.genericGrantRequest(config, exchange, part, { DPoP })).access_token;
  const statuses = async (agent, token) =>
    Promise.all(["Widget", "Kettle", "Lamp"].map(async (item) => (await add(agent, token, item)).status));
  expect(await statuses(first, access_token)).toEqual([200, 200, 403]);
  expect(await statuses(second, delegated)).toEqual([403, 200, 403]);

  await page.goto(`${machine.issuer}/agents`);
  await expect(button(page, "Revoke Policy of Shopping assistant")).toBeVisible();
  await review(page, "policies");
  await button(page, "Revoke Shopping assistant").click();
  await expect(button(page, "Revoke Policy of Shopping assistant")).toBeHidden();
  expect(await statuses(first, access_token)).toEqual([401, 401, 401]);
  expect(await statuses(second, delegated)).toEqual([401, 401, 401]);
});

test("the owner issues a policy-bound token with a passkey, and revokes it", async ({ machine, owner, page }) => {
  test.setTimeout(300_000);
  expect(owner).toBeTruthy();
  const { shop, providerKey } = await openShop(machine, page);
  const job = await newAgent(providerKey, "job");
  await go(page, "Agents");
  await button(page, "Issue a token…").click();
  const typed = { Name: "Restock", Resource: shop, "Its key": await calculateJwkThumbprint(job.jwk) };
  for (const [label, value] of Object.entries(typed)) await page.getByLabel(label).fill(value);
  await page.getByLabel("Rego policy").fill("package agent\n\nallow if {");
  await button(page, "Review").click();
  await expect(page.getByRole("alert")).toContainText("line 3");
  await page.getByLabel("Rego policy").fill(underFifty);
  await review(page, "new-token");
  await button(page, "Review").click();
  await press(button(card(page, "for 30 days"), "Approve with passkey"));
  await button(page, "Show the token").click();
  const token = await page.locator(".copyable code").innerText();
  await review(page, "issued-token");

  const config = await register(machine.issuer, { grant_types: [ciba] });
  const statusOf = async (item) => (await addToCart(config, job, token, `${shop}/cart/${item}`)).status;
  expect([await statusOf("Kettle"), await statusOf("Lamp")]).toEqual([200, 403]);
  await go(page, "Agents");
  await button(page, "Revoke Token Restock").click();
  await expect.poll(() => statusOf("Kettle")).toBe(401);
});

test("what cannot be put into words is shown as code, and takes a passkey", async ({ machine, owner, page }) => {
  expect(owner).toBeTruthy();
  const config = await register(machine.issuer, { client_name: "Clever bot", grant_types: [ciba] });
  const propose = (content) =>
    oidc.initiateBackchannelAuthentication(config, {
      scope: "openid",
      login_hint: "owner",
      policy_proposal: JSON.stringify({ type: "rego", content }),
    });
  await propose(`package agent
    odd(x) := (x * x) % 7
    allow if { input.action == "view" }
    allow if { input.action == "buy"; odd(input.price) == 4 }`);
  await expect(card(page, "cannot put all of this policy into words").locator(".source").first()).toBeVisible();
  await review(page, "card-policy-source");
  await expect(button(page, "Approve with passkey")).toBeVisible();
  await button(page, "Deny").click();
  await propose("package agent\nallow := true");
  await expect(card(page, "This policy allows everything")).toBeVisible();
});
