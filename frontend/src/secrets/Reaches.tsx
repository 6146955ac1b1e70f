import type { JSX } from "preact";
import type { Reach, Secret } from "./types";

export const urlOf = ({ origin, base_path = "" }: Reach): string => origin + base_path;

function formOf({ header, scheme, user, git_user }: Reach): string {
  const inHeader = header === "Authorization" ? "" : `, in ${header}`;
  const forGit = git_user ? `; for git, as the password of “${git_user}”` : "";
  if (scheme === "Basic") return `${user ? `as the password of “${user}”` : "as a user's name"}${inHeader}${forGit}`;
  if (scheme === "Bearer" && !inHeader) return `as a bearer token${forGit}`;
  return `in the header ${header}${scheme ? `, after “${scheme}”` : ""}${forGit}`;
}

/** The variables that a program under assent with gets. */
export function variablesOf({ name, key_variables = [], url_variables = [], host_variables = [] }: Secret): string[] {
  const own = `ASSENT_${name.toUpperCase().replaceAll("-", "_")}`;
  return [...key_variables, ...url_variables, ...host_variables, `${own}_URL`, `${own}_KEY`];
}

interface Props {
  of: Reach[];
  /** The reaches of the secret that this one replaces. What lies beyond them is marked. */
  before?: Reach[];
}

/** Where a key is sent. The server has checked that each part is plain ASCII. */
export function Reaches({ of: reaches, before }: Props): JSX.Element {
  const isNew = (reach: Reach): boolean =>
    before !== undefined && !before.some((earlier) => `${urlOf(reach)}/`.startsWith(`${urlOf(earlier)}/`));
  return (
    <ul class="secret-reaches">
      {reaches.map((reach) => (
        <li key={urlOf(reach)}>
          <code>{urlOf(reach)}</code>
          {isNew(reach) && <span class="badge warning">New</span>}
          <span class="muted">{formOf(reach)}</span>
        </li>
      ))}
    </ul>
  );
}
