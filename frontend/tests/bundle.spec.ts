import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { checkout } from "./support/checkout";
import { binaries, expect, test } from "./support/fixtures";

test("the macOS bundle has an identifier, and its script starts the program inside it", async ({ machine }) => {
  const { folder } = machine;
  const program = join(folder, "assent-desktop");
  copyFileSync(join(binaries, "assent-desktop"), program);
  execFileSync("build/bundle.sh", ["1.2.3", folder], { cwd: checkout });

  const read = "import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], 'rb'))))";
  const info = execFileSync("python3", ["-c", read, join(folder, "Assent.app/Contents/Info.plist")]);
  expect(JSON.parse(info.toString())).toMatchObject({
    CFBundleIdentifier: expect.stringMatching(/^[a-z\d.-]+$/),
    CFBundleExecutable: "assent-desktop",
    CFBundleVersion: "1.2.3",
  });
  await machine.start(program, ["--help"]).printed(/Usage of .*Assent\.app\/Contents\/MacOS\/assent-desktop/);
});
