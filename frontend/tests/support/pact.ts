// A PACT agent made from openid-client and WebCrypto alone.
import { createHash, randomUUID } from "node:crypto";
import * as oidc from "openid-client";
import { button, card, press } from "./fixtures";

export const ciba = "urn:openid:params:grant-type:ciba";
const exchange = "urn:ietf:params:oauth:grant-type:token-exchange";

export function register(issuer, metadata, authentication) {
  return oidc.dynamicClientRegistration(
    new URL(issuer),
    { client_name: "openid-client", grant_types: [ciba, "refresh_token"], ...metadata },
    authentication,
    { execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks] },
  );
}

export function ask(config, parameters = {}) {
  return oidc.initiateBackchannelAuthentication(config, { scope: "openid", login_hint: "owner", ...parameters });
}

export async function newKey() {
  const { privateKey, publicKey } = await crypto.subtle.generateKey("Ed25519", true, ["sign"]);
  const { kty, crv, x } = await crypto.subtle.exportKey("jwk", publicKey);
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");
  return {
    jwk: { kty, crv, x },
    async sign(typ, claims) {
      const iat = Math.floor(Date.now() / 1000);
      const input = `${encode({ alg: "EdDSA", typ })}.${encode({ iat, exp: iat + 60, jti: randomUUID(), ...claims })}`;
      return `${input}.${Buffer.from(await crypto.subtle.sign("Ed25519", privateKey, Buffer.from(input))).toString("base64url")}`;
    },
  };
}

/** Pairs through the inbox that page shows, and starts a session. A vendor's key, if given, attests the host. */
export async function startAgent(issuer, page, { requestedCapabilities, vendor }) {
  const metadata = { client_name: "Travel app", token_endpoint_auth_method: "none", grant_types: [ciba, exchange] };
  const config = await register(issuer, metadata, oidc.None());
  const { client_id } = config.clientMetadata();
  const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair());
  const poll = (request) => oidc.pollBackchannelAuthenticationGrant(config, request, undefined, { DPoP });
  const login = poll(await ask(config));
  await press(button(card(page, "Travel app"), "Approve"));
  const bootstrap = await oidc.genericGrantRequest(
    config,
    exchange,
    {
      subject_token: (await login).access_token,
      subject_token_type: "urn:ietf:params:oauth:token-type:access_token",
      audience: issuer,
      scope: "agent:host.register agent:session.register",
    },
    { DPoP },
  );
  const endpoints = await (await fetch(`${issuer}/.well-known/agent-configuration`)).json();
  const call = async (url, body, more) => {
    const headers = new Headers({ "Content-Type": "application/json", ...more });
    const answer = oidc.fetchProtectedResource(
      config,
      bootstrap.access_token,
      new URL(url),
      "POST",
      JSON.stringify(body),
      headers,
      { DPoP },
    );
    return (await answer).json();
  };

  const [host, session] = [await newKey(), await newKey()];
  const attestation = vendor && {
    "OAuth-Client-Attestation": await vendor.sign("oauth-client-attestation+jwt", {
      sub: client_id,
      cnf: { jwk: host.jwk },
    }),
    "OAuth-Client-Attestation-PoP": await host.sign("oauth-client-attestation-pop+jwt", { aud: issuer }),
  };
  const { hostId } = await call(
    endpoints.host_registration_endpoint,
    { name: "Laptop", publicKey: host.jwk },
    attestation,
  );
  const { sessionId } = await call(endpoints.registration_endpoint, {
    hostJwt: await host.sign("host-attestation+jwt", { iss: hostId, sub: "agent-registration" }),
    agentPublicKey: session.jwk,
    display: { name: "Booker" },
    requestedCapabilities,
  });

  /** Asks as the session, and returns the tokens. */
  return async (binding_message, detail) => {
    const task_hash = createHash("sha256").update(binding_message).digest("hex");
    const assertion = await session.sign("agent-assertion+jwt", {
      iss: sessionId,
      host_id: hostId,
      task_id: "t",
      task_hash,
    });
    const authorization_details = JSON.stringify([detail]);
    const answer = await fetch(config.serverMetadata().backchannel_authentication_endpoint, {
      method: "POST",
      headers: { "Agent-Assertion": assertion },
      body: new URLSearchParams({
        client_id,
        scope: "openid",
        login_hint: "owner",
        binding_message,
        authorization_details,
      }),
    });
    return poll(await answer.json());
  };
}
