import type { Value } from "../lib/types";
import type { Lead } from "./lead";
import { lastName, relativeTo, within } from "./place";
import { member, textOf } from "./value";

const subjectLength = 300;

/** Coding agents' own tools whose call reads as a verb and one member of the input. */
const verbs = [
  { tool: /^web_?fetch$/i, words: "Fetch", subject: "url" },
  { tool: /^(google_)?web_?search$/i, words: "Search the web for", subject: "query" },
  { tool: /^read(_file)?$/i, words: "Read", subject: "file_path" },
];

/** Words of a server's command that start it, and say nothing of what it is. */
const launcher =
  /^(-.*|\w+=.*|[A-Z_]+|env|npx|bunx?|pnpm|dlx|uvx?|pipx|node|deno|python[\d.]*|docker|podman|run|exec)$/;

/** Returns a short name for an MCP server that is known by its address or its command. The card shows those whole. */
function serverName(server: Value): string | undefined {
  const words = server.children?.map((word) => word.text ?? "") ?? server.text?.split(" ") ?? [];
  const name = words.find((word) => !launcher.test(lastName(word))) ?? words[0];
  if (!name) return undefined;
  return /^https?:\/\/(?:[^/?#]*@)?([^/?#]+)/.exec(name)?.[1] ?? lastName(name);
}

/** The call of any tool. One of an MCP server is named as "server › tool". */
export function toolLead(detail: Value, place?: string): Lead | undefined {
  const [tool, server] = [member(detail, "tool"), member(detail, "server")];
  const name = textOf(tool);
  if (!name || name.length > subjectLength) return undefined;
  if (server) return { headline: { code: `${serverName(server) ?? "MCP"} › ${name}` }, parts: [tool] };
  const [, itsServer, itsName] = /^mcp__(.+?)__(.+)$/s.exec(name) ?? [];
  if (itsServer) return { headline: { code: `${itsServer} › ${itsName}` }, parts: [tool] };

  const verb = verbs.find((known) => known.tool.test(name));
  const subject = verb && member(member(detail, "input"), verb.subject);
  const text = textOf(subject);
  if (!verb || !text || text.length > subjectLength) return { headline: { words: "Use", code: name }, parts: [tool] };
  const code = verb.subject === "file_path" ? relativeTo(place, within(detail, text)) : text;
  return { headline: { words: verb.words, code }, parts: [tool, subject] };
}
