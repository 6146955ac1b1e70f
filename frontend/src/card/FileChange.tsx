import type { Value } from "../lib/types";
import { Diff, filesOfPatch, Patch, patchOpening } from "./Diff";
import type { Lead } from "./lead";
import { relativeTo, within } from "./place";
import { firstMember, member, sidesOf, textOf } from "./value";

/** The tools of coding agents that change one file. Any other keeps its own name in the heading. */
const fileTool = /^(write|write_file|write_to_file|create|edit|editor|multiedit|notebookedit|replace)$/i;
/** Those of them that take only a whole file, and those that never do. */
const writingTool = /^(write|write_file|write_to_file|create)$/i;
const editingTool = /^(edit|multiedit|notebookedit|replace)$/i;

/** A tool's change to one file, as a difference. */
export function fileLead(detail: Value, place?: string): Lead | undefined {
  const [tool, path, input] = [member(detail, "tool"), member(detail, "path"), member(detail, "input")];
  const file = textOf(path);
  if (!file || !fileTool.test(textOf(tool) ?? "")) return undefined;
  const code = relativeTo(place, file);
  const named = firstMember(input, "file_path", "filePath", "notebook_path", "path");
  // A name that leads through a link is not the file's own, and stays in view.
  const namesIt = within(detail, textOf(named) ?? "") === file;
  const parts = [tool, path, namesIt ? named : undefined];

  // The tool says what is done. A member that it would ignore must not make a rewrite look like a small edit.
  const sides = writingTool.test(textOf(tool) ?? "") ? undefined : sidesOf(input);
  if (sides) {
    const everywhere = firstMember(input, "replace_all", "replaceAll");
    return {
      headline: { words: "Edit", code },
      body: (
        <div>
          {everywhere?.text === "true" && <p class="caption">Wherever this text occurs in the file</p>}
          <Diff before={textOf(sides.before)} after={textOf(sides.after) ?? ""} />
        </div>
      ),
      parts: [...parts, sides.before, sides.after, everywhere?.kind === "boolean" ? everywhere : undefined],
    };
  }

  // Cline's editor replaces the whole file only if it names no place in it.
  const namesPlace = firstMember(input, "old_text", "insert_line");
  const content = firstMember(input, "content", "file_text") ?? (namesPlace ? undefined : member(input, "new_text"));
  const present = member(member(detail, "about"), "present_content");
  const [before, after] = [textOf(present), textOf(content)];
  if (after === undefined || editingTool.test(textOf(tool) ?? "")) return { headline: { words: "Edit", code }, parts };
  return {
    headline: { words: before === undefined ? "Write" : "Rewrite", code },
    body: (
      <div>
        {before === undefined && <p class="caption">All of its new content</p>}
        <Diff before={before} after={after} />
      </div>
    ),
    parts: [...parts, content, before === undefined ? undefined : present],
  };
}

/** A patch in Codex's format, which may change several files. */
export function patchLead(detail: Value, place?: string): Lead | undefined {
  const [tool, paths, input] = [member(detail, "tool"), member(detail, "paths"), member(detail, "input")];
  const patch = [input, ...(input?.children ?? [])].find((value) => textOf(value)?.startsWith(patchOpening));
  const files = paths?.children?.flatMap((path) => textOf(path) ?? []) ?? [];
  if (textOf(tool) !== "apply_patch" || !patch || files.length === 0) return undefined;
  const headed = filesOfPatch(patch.text ?? "").map((path) => within(detail, path));
  // A file that is reached through a link, or whose header is spelled oddly, keeps the list of files in view.
  const showsEachFile = files.every((file) => headed.includes(file));
  return {
    headline:
      files.length === 1
        ? { words: "Change", code: relativeTo(place, files[0] ?? "") }
        : { words: `Change ${files.length} files` },
    body: <Patch text={patch.text ?? ""} nameOf={(path) => relativeTo(place, within(detail, path))} />,
    parts: [tool, showsEachFile ? paths : undefined, patch],
  };
}
