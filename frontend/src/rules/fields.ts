import type { Form } from "./form";

/** The fields by which a rule usually names a command or a tool call. */
export const commonFields = ["argv", "command", "cwd", "effect", "path", "project", "runs", "tool"];

const gatedFields = [...commonFields, "input", "options", "paths", "program", "server", "shell", "type"];

export function isForGates(capability: string): boolean {
  return capability === "run_command" || capability === "tool_call";
}

/**
 * Returns a field that the owner has typed and no gate sends. Other programs may send any field, so it is no error.
 * What may yet become a known field, as the owner types on, is left alone.
 */
export function strayField({ base, conditions }: Form): string | undefined {
  if (!isForGates(base.capability)) return undefined;
  const drafted = [...(base.constraints ?? []).map(({ field }) => field), ...(base.free ?? [])];
  const mayBeKnown = (field: string): boolean =>
    gatedFields.some((known) => known.startsWith(field) || field.startsWith(`${known}.`));
  return conditions.map(({ field }) => field).find((field) => !drafted.includes(field) && !mayBeKnown(field));
}
