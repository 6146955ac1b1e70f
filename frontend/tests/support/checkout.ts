import { resolve } from "node:path";
import { expect } from "./fixtures";

export const checkout = resolve(import.meta.dirname, "../../..");

/** Runs a command in a folder, expects it to succeed, and returns what it printed. */
export async function succeed(machine, folder, command, env = {}) {
  const child = machine.start("env", ["-C", folder, ...command], env);
  expect(await child.exit, `${command.join(" ")}\n${child.stdout}${child.stderr}`).toBe(0);
  return child.stdout;
}
