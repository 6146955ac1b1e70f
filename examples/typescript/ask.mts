// Asks the owner one question over CIBA. Exits with 0 if they approve, 1 if they deny, and 2 for anything else.
import { setTimeout as sleep } from "node:timers/promises";

const cibaGrant = "urn:openid:params:grant-type:ciba";

interface Discovery {
  registration_endpoint: string;
  backchannel_authentication_endpoint: string;
  token_endpoint: string;
}

/** An OAuth error answer. */
class Refusal extends Error {
  readonly code: string;

  constructor(code: string, description = "") {
    super(`${code}: ${description}`);
    this.code = code;
  }
}

async function call<Answer>(url: string, init: RequestInit = {}): Promise<Answer> {
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(30_000) });
  if (!response.headers.get("Content-Type")?.startsWith("application/json")) {
    throw new Error(`${url} answered ${response.status}, and not in JSON`);
  }
  if (response.ok) return (await response.json()) as Answer;
  const refused = (await response.json()) as { error: string; error_description?: string };
  throw new Refusal(refused.error, refused.error_description);
}

function postForm<Answer>(url: string, form: Record<string, string>): Promise<Answer> {
  return call(url, { method: "POST", body: new URLSearchParams(form) });
}

async function ask(issuer: string, question: string): Promise<boolean> {
  const server = await call<Discovery>(`${issuer}/.well-known/openid-configuration`);
  const { client_id } = await call<{ client_id: string }>(server.registration_endpoint, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      client_name: "TypeScript example",
      token_endpoint_auth_method: "none",
      grant_types: [cibaGrant],
    }),
  });
  const { auth_req_id, interval = 5 } = await postForm<{ auth_req_id: string; interval?: number }>(
    server.backchannel_authentication_endpoint,
    { client_id, scope: "openid", login_hint: "owner", binding_message: question },
  );
  return poll(server.token_endpoint, { client_id, grant_type: cibaGrant, auth_req_id }, interval);
}

/** Needs no deadline of its own: the server ends an unanswered request with expired_token. */
async function poll(tokenEndpoint: string, form: Record<string, string>, seconds: number): Promise<boolean> {
  for (;;) {
    console.error(`Checking for an answer in ${seconds} s`);
    await sleep(seconds * 1000);
    try {
      await postForm(tokenEndpoint, form);
      return true;
    } catch (error) {
      const code = error instanceof Refusal ? error.code : undefined;
      if (code === "access_denied") return false;
      if (code === "slow_down") seconds += 5;
      else if (code !== "authorization_pending") throw error;
    }
  }
}

/** fetch keeps the reason for a network failure in the error's cause. */
function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof AggregateError) return error.errors.map(explain).join(", ");
  return error.cause ? `${error.message}: ${explain(error.cause)}` : error.message;
}

try {
  const issuer = process.env.ASSENT_URL?.replace(/\/$/, "");
  const [question, ...rest] = process.argv.slice(2);
  if (!issuer || !question || rest.length)
    throw new Error("set ASSENT_URL, and give the question as the only argument");
  const approved = await ask(issuer, question);
  console.log(approved ? "approved" : "denied");
  process.exitCode = approved ? 0 : 1;
} catch (error) {
  console.error(`error: ${explain(error)}`);
  process.exitCode = 2;
}
