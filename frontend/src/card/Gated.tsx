import type { JSX } from "preact";
import type { Value } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import { Diff } from "./Diff";
import { Text } from "./Shown";
import { member, textOf } from "./value";

/** What leads a detail's box, and the members that it stands for. */
export interface Lead {
  view: JSX.Element;
  parts: (Value | undefined)[];
}

/** Writes a word as a POSIX shell would need it, so that where each argument ends is plain. */
function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function commandLead(detail: Value): Lead | undefined {
  const [command, argv] = [member(detail, "command"), member(detail, "argv")];
  const words = argv?.kind === "array" ? argv.children?.map(textOf) : undefined;
  const line = words?.every((word) => word !== undefined) ? words.map(quote).join(" ") : textOf(command);
  if (!line || (command && argv)) return undefined;
  return {
    view: (
      <div class="command">
        <Text text={line} block />
      </div>
    ),
    parts: [command, argv],
  };
}

export function toolLead(detail: Value): Lead | undefined {
  const [tool, path, input] = [member(detail, "tool"), member(detail, "path"), member(detail, "input")];
  const [name, file] = [textOf(tool), textOf(path)];
  if (!name) return undefined;
  const [named, content] = [
    member(input, "file_path") ?? member(input, "filePath") ?? member(input, "path"),
    // Cline's editor replaces the whole file only if it names no place in it.
    member(input, "content") ??
      member(input, "file_text") ??
      (member(input, "old_text") || member(input, "insert_line") ? undefined : member(input, "new_text")),
  ];
  const present = member(member(detail, "about"), "present_content");
  const [before, after] = [textOf(present), file ? textOf(content) : undefined];
  const parts = [tool, file ? path : undefined, file && textOf(named) === file ? named : undefined];
  if (after !== undefined) parts.push(content, before === undefined ? undefined : present);
  return {
    view: (
      <>
        <p class="tool">
          <strong>
            <Untrusted text={name} />
          </strong>
          {file && (
            <code>
              <Untrusted text={file} />
            </code>
          )}
        </p>
        {after !== undefined && (
          <div>
            <h4 class="muted">{before === undefined ? "All of its new content" : "Change"}</h4>
            <Diff before={before} after={after} />
          </div>
        )}
      </>
    ),
    parts,
  };
}
