import { keepSession } from "./api";

const controlKey = "assent.control";

/** Keeps the owner session and the control token that a dev server's link carries in its fragment. */
export function keepDevLink(fragment: string): void {
  const [session, control] = fragment.slice("dev=".length).split(".");
  keepSession(session);
  if (control) localStorage.setItem(controlKey, control);
}

export function controlToken(): string {
  return localStorage.getItem(controlKey) ?? "";
}
