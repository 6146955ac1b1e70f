// The peer of BenchmarkFlows: oidc-provider with CIBA, in memory, which approves each request at once.
import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const server = createServer();
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
const issuer = `http://localhost:${server.address().port}`;
const api = "urn:bench:api";

const provider = new Provider(issuer, {
  clients: [
    {
      client_id: "bench",
      client_secret: "secret",
      grant_types: ["urn:openid:params:grant-type:ciba"],
      response_types: [],
      redirect_uris: [],
      backchannel_token_delivery_mode: "poll",
      id_token_signed_response_alg: "EdDSA",
    },
  ],
  jwks: { keys: [generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" })] },
  cookies: { keys: ["bench"] },
  ttl: { AccessToken: 3600, IdToken: 3600, Grant: 3600, BackchannelAuthenticationRequest: 600 },
  findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  features: {
    devInteractions: { enabled: false },
    dPoP: { enabled: true },
    resourceIndicators: {
      enabled: true,
      defaultResource: () => api,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: "", accessTokenFormat: "jwt", jwt: { sign: { alg: "EdDSA" } } }),
    },
    ciba: {
      enabled: true,
      deliveryModes: ["poll"],
      processLoginHint: (_, hint) => hint,
      validateBindingMessage() {},
      validateRequestContext() {},
      verifyUserCode() {},
      async triggerAuthenticationDevice(_, request, { accountId }, { clientId }) {
        const grant = new provider.Grant({ accountId, clientId });
        grant.addOIDCScope("openid");
        await grant.save();
        await provider.backchannelResult(request, grant);
      },
    },
  },
});
server.on("request", provider.callback());
console.log(JSON.stringify({ issuer }));
