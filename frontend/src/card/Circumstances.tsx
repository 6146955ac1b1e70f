import type { Value } from "../lib/types";
import { Facts } from "./Facts";
import type { Lead } from "./Gated";
import { member, textOf } from "./value";

function folderIn(project: string | undefined, folder: string | undefined): string | undefined {
  if (!project || !folder) return folder;
  if (folder === project) return undefined;
  return folder.startsWith(`${project}/`) ? folder.slice(project.length + 1) : folder;
}

/** Where and why a command or a tool is used, in words. It stands for the members that it returns as parts. */
export function circumstancesOf(detail: Value, project?: string): Lead {
  const about = member(detail, "about");
  const text = (of: Value | undefined, name: string): Value | undefined => {
    const found = member(of, name);
    return textOf(found) === undefined ? undefined : found;
  };
  const [cwd, session, subagent] = [text(detail, "cwd"), text(about, "session"), text(about, "subagent")];
  const reason = text(about, "description") ?? text(about, "justification");
  const [leaves, mayLeave] = [member(member(detail, "options"), "leaves_sandbox"), member(about, "may_leave_sandbox")];
  const facts = {
    "Its reason": reason?.text,
    Sandbox: leaves?.text === "true" ? "Leaves the sandbox" : mayLeave && "May leave the sandbox",
    Project: project,
    Folder: folderIn(project, cwd?.text),
    Session: session?.text,
    Subagent: subagent?.text,
  };
  return {
    view: <Facts of={facts} />,
    // The facts about the disk show in the effects, and the hook's event is only bookkeeping.
    parts: [
      ...[cwd, session, subagent, reason, mayLeave, leaves?.text === "true" ? leaves : undefined],
      ...[member(detail, "disk"), text(about, "hook_event")],
    ],
  };
}
