import type { Value } from "../lib/types";
import type { Lead } from "./lead";
import { Text } from "./Shown";
import { member, textOf } from "./value";

/** A command that is longer, or has more lines, would push its warnings out of sight if it were the heading. */
const headingLength = 160;
const headingLines = 3;

/** Writes a word as a POSIX shell would need it, so that where each argument ends is plain. */
export function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function commandLead(detail: Value): Lead | undefined {
  const [command, argv] = [member(detail, "command"), member(detail, "argv")];
  const words = argv?.kind === "array" ? argv.children?.map(textOf) : undefined;
  const line = words?.every((word) => word !== undefined) ? words.map(quote).join(" ") : textOf(command);
  if (!line || (command && argv)) return undefined;
  const parts = [command, argv];
  const lines = line.split("\n").length;
  if (line.length <= headingLength && lines <= headingLines)
    return { headline: { code: line }, isCommand: true, parts };
  return {
    headline: { words: lines > 1 ? `Run a command of ${lines.toLocaleString()} lines` : "Run a long command" },
    brief: { code: `${line.slice(0, headingLength)}…` },
    body: (
      <div class="command">
        <Text text={line} block />
      </div>
    ),
    parts,
  };
}
