import type { Constraint } from "../lib/types";
import type { Secret } from "../secrets/types";

/** A key together with where it may go, which is what a rule binds to. */
export interface Target {
  label: string;
  fields: Record<string, string>;
}

export function targetsOf(secrets: Secret[]): Target[] {
  return secrets.flatMap(({ name, reaches = [], fingerprint }): Target[] => {
    if (fingerprint) return [{ label: name, fields: { secret: name, fingerprint } }];
    return [...new Set(reaches.map(({ origin }) => origin))].map((origin) => ({
      label: `${name}, at ${origin.replace(/^https:\/\//, "")}`,
      fields: { secret: name, origin },
    }));
  });
}

/** What the owner has chosen about the use of a secret. An empty member stands for any. */
export interface Use {
  target: string;
  /** A field and its value, as in "method POST" or "purpose login". */
  doing: string;
  path: string;
  pathTest: "under" | "eq";
  user: string;
  hostKey: string;
}

export const anyUse: Use = { target: "", doing: "", path: "", pathTest: "under", user: "", hostKey: "" };

export const loggingIn = "purpose login";

/** Takes a path with or without its first and last slash. */
function pathOf({ path, pathTest }: Use): string {
  const typed = path.trim();
  const absolute = !typed || typed.startsWith("/") ? typed : `/${typed}`;
  return pathTest === "under" ? absolute.replace(/(.)\/$/, "$1") : absolute;
}

export function constraintsOf(use: Use, target: Target | undefined): Constraint[] {
  const [doingField = "", doing = ""] = use.doing.split(" ");
  const login = use.doing === loggingIn ? { user: use.user.trim(), host_key: use.hostKey.trim() } : {};
  return Object.entries({ ...target?.fields, [doingField]: doing, ...login, path: pathOf(use) })
    .filter(([, value]) => value)
    .map(([field, value]) => ({ field, op: field === "path" ? use.pathTest : "eq", value: JSON.stringify(value) }));
}
