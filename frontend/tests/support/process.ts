import { spawn } from "node:child_process";
import { expect } from "@playwright/test";

/** Variables that would lead a server past its test's HOME, to the developer's own agents and keys. */
const settingsVariable = /^(ASSENT|CLAUDE|CLINE|CODEX|COPILOT|GEMINI|PI|QWEN|XDG_CONFIG)_(\w+_)?(HOME|DIR)$/;

/** A child process whose output is kept. */
export class Child {
  stdout = "";
  stderr = "";
  exit;
  #process;

  constructor(command, args, env = {}) {
    // No server that a test starts may reach the developer's keyring.
    const inherited = Object.entries(process.env).filter(([name]) => !settingsVariable.test(name));
    const environment = { ...Object.fromEntries(inherited), ASSENT_KEYRING: "off", ...env };
    this.#process = spawn(command, args, { env: environment, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of ["stdout", "stderr"]) {
      this.#process[stream].setEncoding("utf8").on("data", (text) => {
        this[stream] += text;
      });
    }
    this.exit = new Promise((resolve, reject) => {
      this.#process.on("error", reject);
      // Its output may still be on its way, or held open by a helper that it started.
      this.#process.on("close", (code, signal) => resolve(code ?? signal));
      this.#process.on("exit", (code, signal) => setTimeout(resolve, 500, code ?? signal));
    });
  }

  get running() {
    return this.#process.exitCode === null && this.#process.signalCode === null;
  }

  /** Waits until the output matches, and returns the match. */
  async printed(pattern) {
    await expect.poll(() => this.stdout + this.stderr, { intervals: [20] }).toMatch(pattern);
    return (this.stdout + this.stderr).match(pattern);
  }

  stop(signal = "SIGTERM") {
    this.#process.kill(signal);
    return this.exit;
  }
}
