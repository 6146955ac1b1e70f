// The examples that poll by hand, each against a dev server. The Go examples have Go tests.
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "./support/fixtures";

const examples = resolve(import.meta.dirname, "../../examples");
const tsc = resolve(import.meta.dirname, "../node_modules/.bin/tsc");
const question = `Pay "Zoë & Co" 5% + tax?`;

/** Each returns the command and the file that it runs. */
const programs = {
  async typescript(machine) {
    const compiler = machine.start(tsc, ["--project", join(examples, "typescript"), "--outDir", machine.folder]);
    expect(await compiler.exit, compiler.stdout).toBe(0);
    return [process.execPath, join(machine.folder, "ask.mjs")];
  },
  python: () => ["python3", join(examples, "python/ask.py")],
  curl: () => ["sh", join(examples, "curl/ask.sh")],
};

/** Only the very question gets the outcome, so one that arrives garbled ends as expired. */
function devAnswering(machine, outcome) {
  const script = join(machine.folder, "script.json");
  writeFileSync(script, JSON.stringify([{ match: { binding_message: question }, outcome }, { outcome: "expire" }]));
  return machine.dev("--script", script);
}

async function ended(child) {
  return { exit: await child.exit, stdout: child.stdout, stderr: child.stderr };
}

const pauses = (...seconds) => seconds.map((pause) => `Checking for an answer in ${pause} s\n`).join("");
const failure = (cause) => ({ exit: 2, stdout: "", stderr: expect.stringMatching(`error: .*${cause}`) });

for (const [name, prepare] of Object.entries(programs)) {
  test.describe(`the ${name} example`, () => {
    async function ask(machine, text = question) {
      const [command, file] = await prepare(machine);
      return machine.start(command, [file, text], { ASSENT_URL: machine.issuer });
    }

    for (const [title, outcome, expected] of [
      ["reports an approval", "approve", { exit: 0, stdout: "approved\n", stderr: pauses(1) }],
      ["reports a denial", "deny", { exit: 1, stdout: "denied\n", stderr: pauses(1) }],
      ["adds five seconds after slow_down", "slow_down", { exit: 0, stdout: "approved\n", stderr: pauses(1, 6) }],
      ["tells an expiry from a denial", "expire", failure("expired_token")],
    ]) {
      test(title, async ({ machine }) => {
        await devAnswering(machine, outcome);
        expect(await ended(await ask(machine))).toEqual(expected);
      });
    }

    test("keeps polling until the owner answers", async ({ machine }) => {
      const { issuer, control_token } = await machine.dev();
      const headers = { Authorization: `Bearer ${control_token}` };
      const asking = await ask(machine);
      await asking.printed(pauses(1, 1, 1));
      const [pending] = await (await fetch(`${issuer}/dev/requests`, { headers })).json();
      expect(pending.binding_message).toBe(question);
      await fetch(`${issuer}/dev/requests/${pending.id}/approve`, { method: "POST", headers });
      expect(await ended(asking)).toMatchObject({ exit: 0, stdout: "approved\n" });
    });

    test("gives the cause when the server refuses the question, or has stopped", async ({ machine }) => {
      await machine.dev("--decide", "approve");
      expect(await ended(await ask(machine, "Two\nlines"))).toEqual(failure("invalid_binding_message"));
      await machine.server.stop();
      expect(await ended(await ask(machine))).toEqual(failure("[Cc]onnect"));
    });

    test("needs ASSENT_URL", async ({ machine }) => {
      expect(await ended(await ask(machine))).toEqual(failure("set ASSENT_URL"));
    });
  });
}
