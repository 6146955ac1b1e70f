import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkout, succeed } from "./support/checkout";
import { expect, test } from "./support/fixtures";

test.describe.configure({ timeout: 300_000 });

test("a separate module imports the SDK, and links OPA only for policies", async ({ machine }) => {
  const { folder } = machine;
  const [, assent] = readFileSync(join(checkout, "go.mod"), "utf8").match(/^module (.+)/);
  // The flags of make cli, so that what it compiled is used again.
  const go = (...args) => succeed(machine, folder, ["go", ...args], { CGO_ENABLED: "0", GOWORK: "off" });
  const linkedWith = async (...packages) => {
    const imports = packages.map((name) => `import _ "${assent}/sdk/${name}"\n`).join("");
    writeFileSync(join(folder, "main.go"), `package main\n${imports}func main() {}\n`);
    await go("build", "-mod=mod", "-trimpath", "-ldflags=-s -w", "-o", "program");
    await succeed(machine, folder, ["./program"]);
    return go("version", "-m", "program");
  };
  await go("mod", "init", "example.invalid/outsider");
  await go("mod", "edit", `-require=${assent}@v0.0.0`, `-replace=${assent}=${checkout}`);
  copyFileSync(join(checkout, "go.sum"), join(folder, "go.sum"));

  const light = await linkedWith("agent", "resource", "receipt", "dpop", "wire", "workload");
  expect(light).toContain(assent);
  expect(light).not.toMatch(/open-policy-agent|bbolt|wailsapp/);

  const withPolicies = await linkedWith("resource/policy");
  expect(withPolicies).toContain("open-policy-agent");
  expect(withPolicies).not.toMatch(/bbolt|wailsapp/);
});
