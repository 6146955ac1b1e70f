import type { PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/browser";
import { assert } from "./webauthn";

// localStorage belongs to this origin alone. A cookie would go to every port of localhost.
const sessionKey = "assent.session";

export function keepSession(token: string | undefined): void {
  if (token) localStorage.setItem(sessionKey, token);
}

export function forgetSession(): void {
  localStorage.removeItem(sessionKey);
}

export function authorization(): Record<string, string> {
  const token = localStorage.getItem(sessionKey);
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** The server's refusal, or its absence. */
export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly options?: PublicKeyCredentialRequestOptionsJSON,
  ) {
    super(message);
  }
}

interface Refusal {
  error: string;
  error_description: string;
  options?: PublicKeyCredentialRequestOptionsJSON;
}

async function call<T>(path: string, init: RequestInit, headers: Record<string, string> = {}): Promise<T> {
  let response: Response;
  let body: unknown;
  try {
    response = await fetch(path, { ...init, headers: { ...authorization(), ...headers } });
    body = response.status === 204 ? undefined : await response.json();
  } catch {
    throw new ApiError("unreachable", "Assent is not answering. Check that it is running.");
  }
  if (response.ok) return body as T;
  const { error, error_description: text, options } = body as Refusal;
  throw new ApiError(error, `${text.charAt(0).toUpperCase()}${text.slice(1)}.`, options);
}

export function get<T>(path: string): Promise<T> {
  return call(path, {});
}

/** Posts, and if the server wants a passkey for this very call, asks the owner for one and posts again. */
export async function post<T = undefined>(path: string, body: unknown = {}): Promise<T> {
  const init = { method: "POST", body: JSON.stringify(body) };
  const headers = { "Content-Type": "application/json" };
  try {
    return await call<T>(path, init, headers);
  } catch (error) {
    if (!(error instanceof ApiError && error.options)) throw error;
    return call<T>(path, init, { ...headers, "Passkey-Assertion": await assert(error.options) });
  }
}

/** From the window, opens one of Assent's pages in the system browser, and returns its address. */
export async function openInBrowser(path: string): Promise<string> {
  return (await post<{ link: string }>("/owner/window/open", { path })).link;
}
