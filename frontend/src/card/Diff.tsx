import { diffArrays } from "diff";
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Untrusted } from "../ui/Untrusted";

const contextLines = 3;
const foldLength = 12_000;
const searchMs = 200;

/** Lines in a row that fare the same, or the line of a patch that names a file. */
interface Run {
  fate: "kept" | "added" | "removed" | "file";
  lines: string[];
}

const signs = { kept: " ", added: "+", removed: "-" };

function compare(before: string | undefined, after: string): Run[] {
  const [was, is] = [before ? before.split("\n") : [], after ? after.split("\n") : []];
  const changes = diffArrays(was, is, { timeout: searchMs });
  if (!changes) {
    return [
      { fate: "removed", lines: was },
      { fate: "added", lines: is },
    ];
  }
  return changes.map(({ added, removed, value }) => ({
    fate: added ? "added" : removed ? "removed" : "kept",
    lines: value,
  }));
}

// The signs have a column of their own, so that no text can pass for one.
function Lines({ fate, lines }: Run): JSX.Element {
  if (fate === "file")
    return (
      <>
        {lines.map((line) => (
          <div key={line} class="diff-file">
            <Untrusted text={line} />
          </div>
        ))}
      </>
    );
  const Tag = ({ kept: "div", added: "ins", removed: "del" } as const)[fate];
  return (
    <>
      {lines.map((line, index) => (
        <Tag key={index} class="diff-line">
          <span class="sign">{signs[fate]}</span>
          <Untrusted text={line} />
        </Tag>
      ))}
    </>
  );
}

function Unchanged({ lines }: { lines: string[] }): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  const hidden = lines.length - 2 * contextLines;
  if (unfolded || hidden <= contextLines) return <Lines fate="kept" lines={lines} />;
  return (
    <>
      <Lines fate="kept" lines={lines.slice(0, contextLines)} />
      <button type="button" class="quiet" onClick={() => setUnfolded(true)}>
        Show {hidden.toLocaleString()} unchanged lines
      </button>
      <Lines fate="kept" lines={lines.slice(-contextLines)} />
    </>
  );
}

/** Takes as many whole lines as a first look has room for, and at least one. */
function firstLook(runs: Run[]): { shown: Run[]; hidden: number } {
  let room = foldLength;
  let hidden = 0;
  const shown = runs.map(({ fate, lines }) => {
    const fitting = lines.filter((line) => {
      const fits = room > 0;
      if (fate !== "kept") room -= line.length + 40;
      return fits;
    });
    hidden += lines.length - fitting.length;
    return { fate, lines: fitting };
  });
  return { shown, hidden };
}

function Runs({ runs }: { runs: Run[] }): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  const { shown, hidden } = unfolded ? { shown: runs, hidden: 0 } : firstLook(runs);
  return (
    <>
      <div class="block diff">
        {shown.map((run, index) =>
          run.fate === "kept" ? <Unchanged key={index} lines={run.lines} /> : <Lines key={index} {...run} />,
        )}
        {runs.every(({ fate }) => fate === "kept") && <em>Nothing changes.</em>}
      </div>
      {hidden > 0 && (
        <button type="button" class="small attention" onClick={() => setUnfolded(true)}>
          Show the other {hidden.toLocaleString()} lines
        </button>
      )}
    </>
  );
}

/** The difference between two texts. Every line of both can be brought into view. */
export function Diff({ before, after }: { before?: string; after: string }): JSX.Element {
  return <Runs runs={useMemo(() => compare(before, after), [before, after])} />;
}

export const patchOpening = "*** Begin Patch\n";

const fileHeader = /^\*\*\* (Add File|Update File|Delete File|Move to): (.+)$/;

/** Returns the files that the headers of a patch name, as they spell them. */
export function filesOfPatch(text: string): string[] {
  return text.split("\n").flatMap((line) => fileHeader.exec(line)?.[2] ?? []);
}

/** A patch in Codex's format. Each line is a run, so that none is folded as unchanged. */
export function Patch({ text, nameOf }: { text: string; nameOf?(path: string): string }): JSX.Element {
  const lines = text
    .slice(patchOpening.length)
    .replace(/\n\*\*\* End Patch\n?$/, "")
    .split("\n");
  const runs = lines.flatMap((line, index): Run | [] => {
    const [, change, path] = fileHeader.exec(line) ?? [];
    if (change && path) return { fate: "file", lines: [`${change.replace(" File", "")} ${nameOf?.(path) ?? path}`] };
    if (line === "@@" && fileHeader.test(lines[index - 1] ?? "")) return [];
    const fate = line.startsWith("+") ? "added" : line.startsWith("-") ? "removed" : "kept";
    return { fate, lines: [line.replace(/^[-+ ]/, "")] };
  });
  return <Runs runs={runs} />;
}
