import { exportJWK, generateKeyPair, SignJWT } from "jose";
import * as oidc from "openid-client";
import { button, card, expect, go, press, test } from "./support/fixtures";
import { register } from "./support/pact";
import { review } from "./support/screens";

const iss = "https://idp.example";
const bearer = "urn:ietf:params:oauth:grant-type:jwt-bearer";

test("a chain from another domain is drawn, approved, and ended by revoking a link", async ({
  machine,
  owner,
  page,
}) => {
  expect(owner).toBeTruthy();
  const { privateKey, publicKey } = await generateKeyPair("ES256");
  const applying = machine.propose({
    trusted_issuers: [
      { issuer: iss, jwks: { keys: [await exportJWK(publicKey)] }, roles: ["grant"], owner_sub: "user-1" },
    ],
    actors: [
      { id: "https://agents.example/assistant", issuer: iss, name: "Travel assistant" },
      { id: "https://tools.example/booker", issuer: iss, name: "Booking <b>tool</b>" },
    ],
  });
  await press(button(page, "Approve with passkey"));
  expect(await applying.exit).toBe(0);

  const config = await register(machine.issuer, { client_name: "Travel app", grant_types: [bearer] });
  const act = {
    sub: "https://tools.example/booker",
    iss,
    sub_profile: "service",
    act: { sub: "https://agents.example/assistant", iss },
  };
  const assertion = await new SignJWT({
    iss,
    sub: "user-1",
    aud: machine.issuer,
    jti: "1",
    scope: "booking:create",
    act,
  })
    .setProtectedHeader({ alg: "ES256" })
    .setExpirationTime("5m")
    .sign(privateKey);
  const redeem = () => oidc.genericGrantRequest(config, bearer, { assertion, resource: "http://localhost:3000" });
  const refusal = await redeem().catch((error) => error);
  expect(refusal.error).toBe("interaction_required");
  await page.goto(refusal.cause.interaction_uri);
  const links = ["You", "Travel assistant", "Booking <b>tool</b>"];
  await expect(card(page, "Travel app").locator(".chain li")).toHaveText(links);
  await review(page, "card-chain");
  await press(button(page, "Approve"));
  await expect(page.getByText("Approved", { exact: true })).toBeVisible();
  const { access_token } = await redeem();
  expect(await oidc.tokenIntrospection(config, access_token)).toMatchObject({
    active: true,
    act,
    chain_complete: true,
  });

  await go(page, "Activity");
  await expect(page.locator(".chain").first().locator("li")).toHaveText(links);
  await review(page, "activity-chain");
  await go(page, "Agents");
  await button(page, "Revoke Travel assistant").click();
  await expect(button(page, "Allow again Travel assistant")).toBeVisible();
  await review(page, "actors");
  expect(await oidc.tokenIntrospection(config, access_token)).toEqual({ active: false });
});
