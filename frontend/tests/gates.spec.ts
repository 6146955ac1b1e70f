import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { binaries, button, card, expect, go, press, test } from "./support/fixtures";
import { review } from "./support/screens";

test.beforeEach(({ owner }) => expect(owner).toBeTruthy());

function hook(machine, agent, tool_name, tool_input, more = {}) {
  const cwd = join(machine.folder, "project");
  mkdirSync(cwd, { recursive: true });
  const input = join(machine.folder, "input.json");
  writeFileSync(input, JSON.stringify({ hook_event_name: "PreToolUse", cwd, tool_name, tool_input, ...more }));
  const env = { ASSENT_URL: machine.issuer, ASSENT_HOME: join(machine.folder, "home") };
  return machine.start("sh", ["-c", 'exec "$0" hook "$1" <"$2"', join(binaries, "assent"), agent, input], env);
}

test("a command is shown word for word, and runs once approved", async ({ machine, page }) => {
  const run = machine.assent("run", "--", "printf", "%s|", "two words", "", "it's");
  await expect(page.locator(".command")).toHaveText(`printf '%s|' 'two words' '' 'it'\\''s'`);
  await review(page, "gate-run");
  await press(button(page, "Approve"));
  expect(await run.exit).toBe(0);
  expect(run.stdout).toBe("two words||it's|");
});

test("a rule for the like of a command lets the like pass, and nothing that is joined to it", async ({
  machine,
  page,
}) => {
  const bash = (command) => hook(machine, "claude-code", "Bash", { command, description: "Check the code" });
  const first = bash("go test ./backend");
  await button(card(page, "go test ./backend"), "Allow next time…").click();
  await page.getByLabel("Calls that do the same").check();
  await expect(page.locator(".sentence")).toContainText('runs is "go test"');
  await review(page, "gate-rule");
  await press(button(page, "Save and approve"));
  expect(await first.exit).toBe(0);

  expect(await bash("go test ./sdk && go test ./app").exit).toBe(0);
  const joined = bash("go test ./sdk && rm -r sdk");
  await button(card(page, "rm -r sdk"), "Deny").click();
  expect(await joined.exit).toBe(2);

  await go(page, "Agents");
  await expect(page.getByText("Assent CLI").first()).toBeVisible();
  await expect(page.getByText("Claude Code")).toHaveCount(0);
});

test("the first card offers routine work in the project, and a risky call still asks", async ({ machine, page }) => {
  const bash = (command) => hook(machine, "claude-code", "Bash", { command });
  const first = bash("npm test 2>&1 | tail -20");
  await button(card(page, "npm test"), "Allow next time…").click();
  await page.getByLabel("Routine work in this project").check();
  await expect(page.locator(".coverage")).toContainText("Building, testing");
  await expect(page.locator(".coverage")).toContainText("Pushing, publishing");
  await expect(page.getByRole("article")).toContainText("no sandbox");
  await review(page, "gate-project");
  await press(button(page, "Save and approve"));
  expect(await first.exit).toBe(0);
  expect(await bash("cargo build && git add -A && git commit -m Build").exit).toBe(0);

  const removal = bash("rm src/a.go src/b.go 'src/<b>.go'");
  await expect(page.locator(".consequences")).toHaveText("Risky Deletes 3 files in src");
  await expect(page.getByRole("article")).toContainText("because it involves deleting");
  await review(page, "gate-risky");
  await button(page, "Deny").click();
  expect(await removal.exit).toBe(2);
});

test("a dangerous call needs a passkey, and offers no rule", async ({ machine, page }) => {
  const input = { command: "git push origin +main", description: "Replace the <b>history</b>" };
  const push = hook(machine, "claude-code", "Bash", input, { session_id: "5f2c", agent_id: "a1", agent_type: "Plan" });
  await expect(page.locator(".detail .fields")).toHaveText(
    /^Its reasonReplace the <b>history<\/b>Project\/.*\/projectSession5f2cSubagentPlan$/,
  );
  await expect(page.locator(".consequences")).toContainText("Dangerous Force-pushes main to origin");
  await expect(button(page, "Allow next time…")).toHaveCount(0);
  await review(page, "gate-dangerous");
  await press(button(page, "Approve with passkey"));
  expect(await push.exit).toBe(0);
});

test("edits are shown as differences, and a rule by folder keeps to its folder", async ({ machine, page }) => {
  const file_path = join(machine.folder, "project", "main.go");
  const edit = (path) =>
    hook(machine, "claude-code", "Edit", {
      file_path: path,
      old_string: "func total() int {\n\treturn 1\n}",
      new_string: "func total() int {\n\t// <b>two</b>\n\treturn 2\n}",
      replace_all: true,
    });
  const first = edit(file_path);
  await expect(page.locator("del")).toHaveText(["-\treturn 1"]);
  await expect(page.locator("ins")).toHaveText(["+\t// <b>two</b>", "+\treturn 2"]);
  await expect(page.getByRole("article")).toContainText("replace_all");
  await review(page, "gate-edit");
  await button(page, "Allow next time…").click();
  await page.getByLabel("This tool, on files in this folder and below").check();
  await expect(page.locator(".sentence")).toContainText("below");
  await press(button(page, "Save and approve"));
  expect(await first.exit).toBe(0);
  expect(await edit(join(machine.folder, "project", "deep", "other.go")).exit).toBe(0);
  const outside = edit(`${machine.folder}/project/../outside.go`);
  await button(card(page, "outside.go"), "Deny").click();
  expect(await outside.exit).toBe(2);

  const lines = Array.from({ length: 40 }, (_, index) => `line ${index}`);
  writeFileSync(file_path, lines.join("\n"));
  const write = hook(machine, "claude-code", "Write", { file_path, content: lines.with(20, "changed").join("\n") });
  await expect(page.locator("del")).toHaveText(["-line 20"]);
  await expect(page.locator("ins")).toHaveText(["+changed"]);
  await review(page, "gate-write");
  await button(page, "Show 14 unchanged lines").click();
  await expect(page.getByText("line 9", { exact: true })).toBeVisible();
  await button(page, "Deny").click();
  expect(await write.exit).toBe(2);

  const command = "*** Begin Patch\n*** Update File: main.go\n@@\n-old\n+new\n*** End Patch";
  hook(machine, "codex", "apply_patch", { command });
  await expect(page.locator("ins")).toHaveText(["+new"]);
  await expect(page.getByRole("article")).toContainText("*** Update File: main.go");
});

test("a file of over 1 MiB can be read to its end", async ({ machine, page }) => {
  const content = `${`${"x".repeat(199)}\n`.repeat(5500)}the last line`;
  const write = hook(machine, "claude-code", "Write", { file_path: "big.txt", content });
  await page.getByRole("button", { name: /^Show the other [\d,]+ lines$/ }).click();
  await expect(page.locator("ins").last()).toHaveText("+the last line");
  await expect(page.locator("ins")).toHaveCount(5501);
  await press(page.locator(".decide .primary"));
  expect(await write.exit).toBe(0);
});
