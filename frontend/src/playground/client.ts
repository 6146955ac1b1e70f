import { get } from "../lib/api";
import { controlToken } from "../lib/dev";
import { type Key, newKey, sha256 } from "./key";
import { type Json, Refused, type Send } from "./wire";

const ciba = "urn:openid:params:grant-type:ciba";
const exchange = "urn:ietf:params:oauth:grant-type:token-exchange";
const pollMs = 1000;

export type Role = "client" | "agent" | "attested";

/** The parameters of a CIBA request. Empty ones are left out. */
export type Question = Record<
  "binding_message" | "scope" | "authorization_details" | "resource" | "acr_values",
  string
>;

type Endpoints = Record<
  "issuer" | "registration_endpoint" | "token_endpoint" | "backchannel_authentication_endpoint",
  string
>;

export function control(send: Send, purpose: string, url: string, json?: Json): Promise<Json> {
  return send({ purpose, url, json, headers: { Authorization: `Bearer ${controlToken()}` } });
}

/** An ordinary client of the server, and with a session, a PACT agent. */
export class Client {
  private session?: { id: string; hostId: string; key: Key };

  private constructor(
    private readonly send: Send,
    private readonly endpoints: Endpoints,
    private readonly id: string,
    private readonly key: Key,
  ) {}

  static async start(send: Send, role: Role): Promise<Client> {
    const endpoints = await get<Endpoints>("/.well-known/openid-configuration");
    const { client_id } = await send({
      purpose: "Register the client",
      url: endpoints.registration_endpoint,
      json: { client_name: "Playground", token_endpoint_auth_method: "none", grant_types: [ciba, exchange] },
    });
    const client = new Client(send, endpoints, String(client_id), await newKey());
    if (role !== "client") await client.startSession(await client.pair(), role === "attested");
    return client;
  }

  /** Returns the request's id. */
  async ask(question: Partial<Question>, purpose = "Ask"): Promise<string> {
    const url = this.endpoints.backchannel_authentication_endpoint;
    const headers: Record<string, string> = { DPoP: await this.proof(url) };
    if (this.session) {
      headers["Agent-Assertion"] = await this.session.key.sign("agent-assertion+jwt", {
        iss: this.session.id,
        host_id: this.session.hostId,
        task_id: crypto.randomUUID(),
        task_hash: await sha256(question.binding_message ?? "", "hex"),
      });
    }
    const form = { client_id: this.id, login_hint: "owner", ...question };
    return String((await this.send({ purpose, url, headers, form })).auth_req_id);
  }

  /** Polls until there are tokens, or a final refusal. */
  async collect(id: string, signal?: AbortSignal): Promise<Json> {
    for (;;) {
      try {
        return await this.token("Poll for tokens", { grant_type: ciba, auth_req_id: id }, signal);
      } catch (error) {
        if (!(error instanceof Refused && ["authorization_pending", "slow_down"].includes(error.code))) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, pollMs));
    }
  }

  private async proof(url: string, token?: string): Promise<string> {
    return this.key.sign("dpop+jwt", { htm: "POST", htu: url, ath: token && (await sha256(token, "base64url")) }, true);
  }

  private async token(purpose: string, form: Record<string, string>, signal?: AbortSignal): Promise<Json> {
    const url = this.endpoints.token_endpoint;
    const headers = { DPoP: await this.proof(url), Prefer: "wait=30" };
    return this.send({ purpose, url, headers, form: { client_id: this.id, ...form }, signal });
  }

  /** Returns a bootstrap token. */
  private async pair(): Promise<string> {
    const id = await this.ask({ scope: "openid" }, "Ask to pair");
    await control(this.send, "Approve the pairing as a script", `/dev/requests/${id}/approve`).catch((error: Error) => {
      if (!(error instanceof Refused)) throw error; // the server's own script may have answered; the poll tells
    });
    const { access_token } = await this.token("Get a bootstrap token", {
      grant_type: exchange,
      subject_token: String((await this.collect(id)).access_token),
      subject_token_type: "urn:ietf:params:oauth:token-type:access_token",
      audience: this.endpoints.issuer,
      scope: "agent:host.register agent:session.register",
    });
    return String(access_token);
  }

  private async attest(host: Key): Promise<Record<string, string>> {
    const claims = { sub: this.id, cnf: { jwk: host.jwk } };
    const { token } = await control(this.send, "Have the test issuer attest", "/dev/issuer/attestation", claims);
    return {
      "OAuth-Client-Attestation": String(token),
      "OAuth-Client-Attestation-PoP": await host.sign("oauth-client-attestation-pop+jwt", {
        aud: this.endpoints.issuer,
      }),
    };
  }

  private async startSession(bootstrap: string, attested: boolean): Promise<void> {
    const pact = await get<Record<"host_registration_endpoint" | "registration_endpoint", string>>(
      "/.well-known/agent-configuration",
    );
    const register = async (purpose: string, url: string, json: Json, more = {}): Promise<Json> => {
      const headers = { Authorization: `DPoP ${bootstrap}`, DPoP: await this.proof(url, bootstrap), ...more };
      return this.send({ purpose, url, json, headers });
    };
    const [host, key] = [await newKey(), await newKey()];
    const registered = await register(
      "Register the host",
      pact.host_registration_endpoint,
      { name: "this browser", publicKey: host.jwk },
      attested ? await this.attest(host) : {},
    );
    const hostId = String(registered.hostId);
    const { sessionId } = await register("Start a session", pact.registration_endpoint, {
      hostJwt: await host.sign("host-attestation+jwt", { iss: hostId, sub: "agent-registration" }),
      agentPublicKey: key.jwk,
      display: { name: "Playground agent" },
    });
    this.session = { id: String(sessionId), hostId, key };
  }
}
