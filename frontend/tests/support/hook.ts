import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { binaries } from "./fixtures";

let inputs = 0;

/** Makes a repository in the machine's folder, and returns its path. */
export function project(machine, name = "project") {
  const folder = join(machine.folder, name);
  mkdirSync(join(folder, ".git"), { recursive: true });
  return folder;
}

/** Gives a coding agent's hook one call. Nothing runs the call. */
export function hook(machine, agent, tool_name, tool_input, more = {}) {
  const input = join(machine.folder, `input-${inputs++}.json`);
  const call = { hook_event_name: "PreToolUse", cwd: project(machine), tool_name, tool_input, ...more };
  writeFileSync(input, JSON.stringify(call));
  const env = { ASSENT_URL: machine.issuer, ASSENT_HOME: join(machine.folder, "home"), HOME: "/home/nobody" };
  return machine.start("sh", ["-c", 'exec "$0" hook "$1" <"$2"', join(binaries, "assent"), agent, input], env);
}
