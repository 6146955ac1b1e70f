/** One HTTP request with its answer, as text. */
export interface Exchange {
  purpose: string;
  request: string;
  status: number;
  response: string;
}

export type Json = Record<string, unknown>;

export interface Call {
  purpose: string;
  url: string;
  headers?: Record<string, string>;
  form?: Record<string, string>;
  json?: Json;
  signal?: AbortSignal;
}

/** An OAuth error answer. */
export class Refused extends Error {
  readonly code: string;

  constructor(purpose: string, body: Json) {
    super(`${purpose}: ${body.error}: ${body.error_description}`);
    this.code = String(body.error);
  }
}

export type Send = (call: Call) => Promise<Json>;

/** Returns a way to POST that reports each exchange. It sends nothing of the owner's. */
export function recording(report: (exchange: Exchange) => void): Send {
  return async ({ purpose, url, headers: given, form, json, signal }) => {
    const fields = Object.entries(form ?? {}).filter(([, value]) => value);
    const type = form ? "application/x-www-form-urlencoded" : "application/json";
    const headers = { "Content-Type": type, ...given };
    const body = form ? new URLSearchParams(fields).toString() : JSON.stringify(json ?? {}, null, 2);
    const response = await fetch(url, { method: "POST", headers, body, signal });
    const answer = (response.status === 204 ? {} : await response.json()) as Json;
    const head = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    const readable = form ? fields.map(([name, value]) => `${name}=${value}`).join("\n") : body;
    report({
      purpose,
      request: [`POST ${new URL(url, location.href).pathname}`, ...head, "", readable].join("\n"),
      status: response.status,
      response: JSON.stringify(answer, null, 2),
    });
    if (!response.ok) throw new Refused(purpose, answer);
    return answer;
  };
}
