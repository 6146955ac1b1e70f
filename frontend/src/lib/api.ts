import type { PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/browser";
import { askPassphrase } from "./passphrase";
import { assert, type Headers } from "./webauthn";

// localStorage belongs to this origin alone. A cookie would go to every port of localhost.
const sessionKey = "assent.session";

const phonePatienceMs = 15_000;

export function keepSession(token: string | undefined): void {
  if (token) localStorage.setItem(sessionKey, token);
}

let setupToken = "";

/** Lets this page pair a phone as the first passkey. It is never stored. */
export function keepSetupToken(token: string): void {
  setupToken = token;
}

export function authorization(): Headers {
  const token = localStorage.getItem(sessionKey);
  return { ...(token && { Authorization: `Bearer ${token}` }), ...(setupToken && { "Setup-Token": setupToken }) };
}

/** The server's refusal, or its absence. */
export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly challenge?: Challenge,
  ) {
    super(message);
  }
}

interface Challenge {
  options?: PublicKeyCredentialRequestOptionsJSON;
  /** The call also has to unlock the profile. */
  unlock?: boolean;
}

interface Refusal extends Challenge {
  error: string;
  error_description: string;
}

async function call<T>(path: string, init: RequestInit, headers: Headers = {}): Promise<T> {
  let response: Response;
  let body: unknown;
  // A computer that is asleep does not refuse a phone's call. Left open, an approval could land when it wakes.
  const patience = new AbortController();
  const isBrief = location.protocol === "https:" && path !== "/owner/passkeys/finish";
  const timer = isBrief ? setTimeout(() => patience.abort(), phonePatienceMs) : undefined;
  try {
    response = await fetch(path, { ...init, signal: patience.signal, headers: { ...authorization(), ...headers } });
    clearTimeout(timer);
    body = response.status === 204 ? undefined : await response.json();
  } catch {
    throw new ApiError("unreachable", "Assent is not answering. Check that it is running.");
  }
  if (response.ok) return body as T;
  const { error, error_description: text, ...challenge } = body as Refusal;
  throw new ApiError(error, `${text.charAt(0).toUpperCase()}${text.slice(1)}.`, challenge);
}

export function get<T>(path: string): Promise<T> {
  return call(path, {});
}

/** Posts, and if the server wants a passkey for this very call, asks the owner for one and posts again. */
export async function post<T = undefined>(path: string, body: unknown = {}, extra: Headers = {}): Promise<T> {
  const send = (more: Headers): Promise<T> =>
    call(
      path,
      { method: "POST", body: JSON.stringify(body) },
      { "Content-Type": "application/json", ...extra, ...more },
    );
  const challenged = await send({}).then(
    (answer) => ({ answer }),
    (error: unknown) => {
      if (error instanceof ApiError && error.challenge?.options)
        return { ...error.challenge, options: error.challenge.options };
      throw error;
    },
  );
  if ("answer" in challenged) return challenged.answer;

  const proof = await assert(challenged.options, challenged.unlock);
  const hasPassphrase = "Profile-Passphrase" in extra;
  if (challenged.unlock && !proof["Passkey-Secret"] && !hasPassphrase)
    return send({ ...proof, ...(await askPassphrase()) });
  return send(proof).catch(async (error: unknown) => {
    // The passkey gave a secret, but not one that the profile is sealed to.
    if (error instanceof ApiError && error.code === "passphrase_required")
      return post<T>(path, body, await askPassphrase());
    throw error;
  });
}

/** From the window, opens one of Assent's pages in the system browser, and returns its address. */
export async function openInBrowser(path: string): Promise<string> {
  return (await post<{ link: string }>("/owner/window/open", { path })).link;
}

/** Ends this browser's session. PACT's log-out also ends those of all agents. */
export async function leave(how: "sign-out" | "log-out"): Promise<void> {
  await post(`/owner/${how}`);
  localStorage.removeItem(sessionKey);
}
