import type { JSX } from "preact";
import type { Value } from "../lib/types";
import { Notice } from "../ui/Notice";
import type { Lead } from "./lead";
import { Fields, Text } from "./Shown";
import { firstMember, member, textOf, without } from "./value";

/** Members of `about` that say nothing of what is done. They are under "More about this request". */
const bookkeeping = ["session", "hook_event", "timeout", "timeout_ms", "yield_time_ms", "max_output_tokens"];

function ifText(value: Value | undefined): Value | undefined {
  return textOf(value) === undefined ? undefined : value;
}

/** Lifts the members of a gate's own wrappers, whose names mean nothing to the owner. */
function unwrapped(rest: Value): Value[] {
  return (rest.children ?? []).flatMap((field) => {
    if (field.kind === "object" && (field.name === "about" || field.name === "options")) return field.children ?? [];
    const words = field.name === "server" ? field.children?.map(textOf) : undefined;
    const isPlainCommand = words?.every((word) => word && !/\s/.test(word));
    if (isPlainCommand) return { name: "server", kind: "string", text: words?.join(" ") };
    return field.name === "cwd" ? { ...field, name: "folder" } : field;
  });
}

interface Props {
  detail: Value;
  lead: Lead;
  /** The card's byline has the folder and the subagent. */
  inByline: boolean;
}

/** What a command or a tool call has beyond its headline: its change or arguments, its reason and its circumstances. */
export function Call({ detail, lead, inByline }: Props): JSX.Element {
  const about = member(detail, "about");
  const reason = ifText(firstMember(about, "description", "justification"));
  const leaves = member(member(detail, "options"), "leaves_sandbox");
  const mayLeave = member(about, "may_leave_sandbox");
  const doesLeave = leaves?.text === "true";
  const rest = without(detail, [
    ...lead.parts,
    ...[member(detail, "type"), reason, mayLeave, doesLeave ? leaves : undefined],
    member(detail, "disk"), // whose facts show in the effects
    ...bookkeeping.map((name) => member(about, name)),
    ...(inByline ? [ifText(member(detail, "cwd")), ifText(member(about, "subagent"))] : []),
  ]);
  const input = member(rest, "input");
  const table = input?.kind === "object" ? input : undefined;
  const circumstances = unwrapped(without(rest, [table]));
  return (
    <>
      {(doesLeave || mayLeave) && (
        <Notice tone="warning">{doesLeave ? "Leaves the sandbox" : "May leave the sandbox"}</Notice>
      )}
      {lead.body}
      {table?.children && (
        <div class="table">
          <Fields of={table} />
        </div>
      )}
      {reason && (
        <blockquote>
          <span class="caption">Its reason</span>
          <Text text={reason.text ?? ""} />
        </blockquote>
      )}
      {circumstances.length > 0 && (
        <div class="circumstances">
          <Fields of={{ kind: "object", children: circumstances }} />
        </div>
      )}
    </>
  );
}
