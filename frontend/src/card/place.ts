import type { DisplayDocument, Value } from "../lib/types";
import { member, textOf } from "./value";

/** Returns the project of a request's one call or, outside any project, the folder that it starts in. */
export function placeOf({ project, details, effects }: DisplayDocument): string | undefined {
  if (details?.length !== 1) return undefined;
  if (!effects) return project; // which a question or a plan names
  return project ?? textOf(member(details[0], "cwd"));
}

/** Returns the folder that paths are relative to: the project, unless the call starts outside it, as in a worktree. */
export function rootOf(shown: DisplayDocument): string | undefined {
  const place = placeOf(shown);
  const folder = place && textOf(member(shown.details?.[0], "cwd"));
  return folder && relativeTo(place, folder) === folder ? folder : place;
}

export function lastName(path: string): string {
  return /([^/]+)\/*$/.exec(path)?.[1] ?? path;
}

/** Shortens a path that is plainly inside a folder. Any other stays whole, so that it stands out. */
export function relativeTo(folder: string | undefined, path: string): string {
  if (!folder || !path.startsWith(`${folder}/`)) return path;
  const rest = path.slice(folder.length + 1);
  return rest.split("/").some((name) => name === ".." || name === "") ? path : rest;
}

/** Returns the whole path of a file that a call names, perhaps from the folder that it starts in. */
export function within(detail: Value, path: string): string {
  const folder = textOf(member(detail, "cwd"));
  return !folder || /^([/\\~]|[a-z]:)/i.test(path) ? path : `${folder}/${path.replace(/^\.\//, "")}`;
}
