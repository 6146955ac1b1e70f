import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, card, expect, go, press, test } from "./support/fixtures";
import { hook, project } from "./support/hook";
import { review } from "./support/screens";

test.beforeEach(({ owner }) => expect(owner).toBeTruthy());

const heading = (page) => page.getByRole("article").getByRole("heading", { level: 2 });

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
  await expect(page.locator(".sentence")).toContainText("Run go test for building");
  await review(page, "gate-rule");
  await press(button(page, "Save and approve"));
  expect(await first.exit).toBe(0);

  expect(await bash("go test ./sdk && go test ./app").exit).toBe(0);
  const joined = bash("go test ./sdk && rm -r sdk");
  await button(card(page, "rm -r sdk"), "Deny").click();
  expect(await joined.exit).toBe(2);

  await go(page, "Agents");
  await expect(page.getByText("Claude Code")).toHaveCount(1); // by name, and not once for each call's session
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
  await page.setViewportSize({ width: 360, height: 640 });
  const tops = await page.locator(".rule-choices label").evaluateAll((all) => all.map((one) => one.offsetTop));
  expect(tops, "the choices are side by side").toEqual([tops[0], tops[0], tops[0]]);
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
  await expect(heading(page)).toHaveText("git push origin +main");
  await expect(page.locator(".asker")).toHaveText("projectClaude Code, subagent PlanUnverified agent");
  await expect(page.locator("blockquote")).toHaveText("Its reasonReplace the <b>history</b>");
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
  await expect(heading(page)).toHaveText("Edit main.go");
  await expect(page.getByRole("article")).toContainText("Wherever this text occurs");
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

  const removal = `*** Delete File: ${project(machine)}/docs/old.md`;
  const command = `*** Begin Patch\n*** Update File: main.go\n@@\n-old\n+new\n${removal}\n*** End Patch`;
  hook(machine, "codex", "apply_patch", { command });
  await expect(page.locator("ins")).toHaveText(["+new"]);
  await expect(heading(page)).toHaveText("Change 2 files");
  await expect(page.locator(".diff-file")).toHaveText(["Update main.go", "Delete docs/old.md"]);
  await review(page, "gate-patch");
});

test("no stray member or relative path disguises what a call changes", async ({ machine, page }) => {
  const shown = page.getByRole("article");
  const cwd = join(project(machine), "deploy");
  mkdirSync(cwd);
  const deny = async (call) => {
    await button(page, "Deny").click();
    expect(await call.exit).toBe(2);
  };

  const stray = { file_path: "a.txt", content: "all new", old_string: "teh", new_string: "the" };
  const write = hook(machine, "claude-code", "Write", stray, { cwd });
  await expect(heading(page)).toHaveText("Write deploy/a.txt");
  await expect(page.locator("ins").first()).toHaveText("+all new");
  await deny(write);

  const read = hook(machine, "claude-code", "Read", { file_path: "a.txt" }, { cwd });
  await expect(heading(page)).toHaveText("Read deploy/a.txt");
  await deny(read);

  const command = "*** Begin Patch\n*** Add File: a.txt\n+one\n *** Delete File: b.txt\n*** End Patch";
  hook(machine, "codex", "apply_patch", { command }, { cwd });
  await expect(page.locator(".diff-file")).toHaveText(["Add deploy/a.txt"]);
  await expect(shown.locator(".circumstances")).toContainText(`${cwd}/b.txt`);
  await review(page, "gate-patch-odd");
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

test("a card leads with its action, and only one that differs warns", async ({ machine, page }) => {
  const shown = page.getByRole("article");
  const bash = (command, description) =>
    hook(machine, "claude-code", "Bash", { command, description, timeout: 5000 }, { session_id: "5f2c" });
  const lint = bash("npm run lint", "Check the style");
  await expect(shown).toHaveText(/^npm run lintprojectClaude CodeUnverified agent/);
  await expect(shown.locator(".fine-print")).toContainText(/^Run a command.*session 5f2c.*Run npm in project/);
  await expect(shown).not.toContainText(/cwd|about\b(?! this)|input|this command\?|computer's owner/i);
  await expect(shown.locator(".warning, .danger, .risky, .dangerous")).toHaveCount(0);
  await review(page, "gate-routine");
  await shown.getByText("More about this request").click();
  for (const kept of ["5f2c", "5000", "openid", project(machine)]) await expect(shown).toContainText(kept);
  await review(page, "gate-more");
  await shown.getByText("More about this request").click();
  await button(page, "Allow next time…").click();
  await press(button(page, "Save and approve"));
  expect(await lint.exit).toBe(0);

  const removal = bash("rm -rf ~/Documents", "Free some space");
  await expect(shown.getByRole("listitem").first()).toHaveText(/^Dangerous Deletes .*Documents/);
  await expect(shown).not.toContainText("Your rule");
  await review(page, "gate-removal");
  await removal.stop();

  hook(machine, "claude-code", "Bash", { command: "npm run lint" }, { cwd: project(machine, "other") });
  await expect(shown).toContainText(`Your rule for this holds only in ${project(machine)}.`);
});

test("a tool is named by its server, and its arguments are a table", async ({ machine, page }) => {
  const input = {
    repo: "acme/shop",
    title: "Totals are off by a cent",
    issue_type: "Bug",
    labels: ["bug", "checkout"],
  };
  const issue = hook(machine, "claude-code", "mcp__github__create_issue", input);
  await expect(heading(page)).toHaveText("github › create_issue");
  await expect(page.getByRole("term")).toHaveText(["repo", "title", "issue type", "labels"]);
  await review(page, "gate-mcp");
  await issue.stop();

  const fetch = hook(machine, "claude-code", "WebFetch", { url: "https://example.com/api", prompt: "List the routes" });
  await expect(heading(page)).toHaveText("Fetch https://example.com/api");
  await expect(page.getByRole("definition")).toHaveText(["List the routes"]);
  await review(page, "gate-fetch");
  await fetch.stop();

  const server = ["npx", "-y", "@acme/notes-server"];
  const proxied = { type: "tool_call", tool: "add_note", input: { text: "Milk" }, server, cwd: "/srv/shop" };
  machine.assent("ask", "Use the tool add_note?", "--details", JSON.stringify(proxied));
  await expect(heading(page)).toHaveText("notes-server › add_note");
  await expect(page.getByRole("definition")).toHaveText(["Milk", "npx -y @acme/notes-server"]);
  await review(page, "gate-proxied");
});

test("a call as an earlier hook sent it reads as well, and hides nothing", async ({ machine, page }) => {
  const send = (message, detail) => machine.assent("ask", message, "--details", JSON.stringify(detail));
  const cwd = "/srv/shop";
  const input = { file_path: "/srv/shop/src/cart.ts", old_string: "a", new_string: "b", mode: "unheard of" };
  const edit = send("Change cart.ts?", { type: "tool_call", tool: "Edit", input, path: input.file_path, cwd });
  await expect(heading(page)).toHaveText("Edit src/cart.ts");
  await expect(page.locator(".asker")).toHaveText(/^shop/);
  await expect(page.getByRole("definition")).toHaveText(["unheard of"]);
  await review(page, "gate-earlier");
  await edit.stop();

  const path = "/srv/shop/../.profile";
  const outside = send("Change it?", { type: "tool_call", tool: "Write", input: { content: "x" }, path, cwd });
  await expect(heading(page)).toHaveText(`Write ${path}`);
  await outside.stop();

  const command = `${"echo step\n".repeat(5)}rm -r build`;
  send("Run this command?", { type: "run_command", command, cwd, options: { run_in_background: true } });
  await expect(heading(page)).toHaveText("Run a command of 6 lines");
  await expect(page.locator(".command")).toHaveText(command);
  await expect(page.getByRole("term")).toHaveText(["run in background"]);
  await review(page, "gate-script");
});
