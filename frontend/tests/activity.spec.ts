import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { binaries, button, expect, go, press, test } from "./support/fixtures";
import { review } from "./support/screens";

test.describe.configure({ timeout: 240_000 });

/** Three agents in three projects, through the real hook, with an owner who answers through the API. */
async function workday(machine, page) {
  const { control_token } = await machine.dev();
  const call = async (token, path, body) => {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json", origin: machine.issuer };
    const method = body ? "POST" : "GET";
    const response = await fetch(machine.issuer + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    expect(response.ok, `${path}: ${text}`).toBe(true);
    return text && JSON.parse(text);
  };
  const { link } = await call(control_token, "/dev/session", {});
  const session = new URL(link).hash.slice("#dev=".length).split(".")[0];
  const owner = (path, body) => call(session, `/owner/${path}`, body);
  const nextCard = async () => {
    await expect.poll(async () => (await owner("inbox")).total, { intervals: [50] }).toBe(1);
    return (await owner("inbox")).cards[0];
  };
  const answer = async (how) => {
    const { document, digest } = await nextCard();
    const path = `requests/${document.request_id}`;
    if (how === "approve") return owner(`${path}/approve`, { digest });
    if (how === "deny") return owner(`${path}/deny`, { note: "Use the staging workspace" });
    const { rules } = (await owner(`${path}/rules`)).find(({ kind }) => kind === how);
    return owner(`${path}/rules`, { digest, rules });
  };
  const act = async (agent, project, tool_name, tool_input, ...answers) => {
    const cwd = join(machine.folder, project);
    mkdirSync(join(cwd, ".git"), { recursive: true });
    const input = join(machine.folder, "input.json");
    const hook_event_name = agent === "gemini" ? "BeforeTool" : "PreToolUse";
    writeFileSync(input, JSON.stringify({ hook_event_name, cwd, tool_name, tool_input }));
    const env = { ASSENT_URL: machine.issuer, ASSENT_HOME: join(machine.folder, "home"), ASSENT_ALLOW_SCRIPTED: "1" };
    const hook = machine.start("sh", ["-c", 'exec "$0" hook "$1" <"$2"', join(binaries, "assent"), agent, input], env);
    for (const how of answers) await answer(how);
    await hook.exit;
  };
  const shop = (command, ...answers) => act("claude-code", "shop", "Bash", { command }, ...answers);
  const api = (command, ...answers) => act("codex", "api", "Bash", { command }, ...answers);
  const infra = (command, ...answers) => act("gemini", "infra", "run_shell_command", { command }, ...answers);

  await shop("npm run lint", "approve", "exact");
  await api("go test ./...", "project");
  for (const command of ["go vet ./...", "git commit -am 'Page the orders'"]) await api(command);
  await shop("npm run lint");
  await shop("npm test", "approve");
  await shop("npm test", "approve");
  await act("claude-code", "shop", "mcp__github__get_issue", { number: 7, token: "hunter2" }, "approve");
  await infra("TF_TOKEN=hunter2 terraform destroy", "deny");
  const constraints = [{ field: "argv", op: "starts_with", value: '["git","push","--force"]' }];
  await owner("rules", { effect: "deny", terms: { capability: "run_command", constraints } });
  await api("git push --force origin main");
  await page.goto(link);
}

test("a day's work can be read, searched, traced to its rules and learned from", async ({ machine, page }) => {
  await workday(machine, page);
  const lines = page.locator(".entry:has(time)");

  await test.step("rules are sentences under their projects", async () => {
    await go(page, "Rules");
    await expect(page.getByRole("region", { name: /^shop/ })).toContainText("Run npm run lint in shop");
    await expect(page.getByRole("region", { name: /^api/ })).toContainText("Allow routine work in api");
    await expect(page.getByRole("main")).not.toContainText("argv");
    await review(page, "rules-by-project");
  });

  await test.step("a line names the call, the project, the agent and the decider", async () => {
    await go(page, "Activity");
    await expect(lines.first()).toHaveText(/git push --force.*api.*Codex.*Denied by a restriction: Never run/);
    await expect(page.getByRole("region", { name: "Today so far" })).toContainText(
      /3 passed silently.*7 asked you.*own permissions are not counted/,
    );
    await review(page, "activity-day");
    await page.getByLabel("Search the log").fill("terraform");
    await expect(lines).toHaveText([/TF_TOKEN=••• terraform destroy.*infra.*Gemini.*Denied by you.*staging/]);
    await page.getByLabel("Search the log").fill("hunter2");
    await expect(page.getByText("Nothing matches.")).toBeVisible();
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export all as CSV").click()]);
    const exported = readFileSync(await download.path(), "utf8");
    expect(exported).toContain("get_issue number=7 token=•••");
    expect(exported).not.toContain("hunter2");
  });

  await test.step("a line leads to its rule and back, also once the rule is revoked", async () => {
    await page.getByLabel("Search the log").fill("claude lint rule");
    await expect(lines).toHaveCount(1);
    await lines.getByRole("link", { name: "Run npm run lint in shop" }).click();
    await page.reload();
    await expect(lines).toHaveText([/npm run lint.*Approved by a rule/, /Rule saved/]);
    await review(page, "rule-page");
    await page.getByRole("button", { name: /^Revoke/ }).click();
    await expect(page.getByRole("region", { name: "Rule", exact: true })).toContainText(/lint in shop.*was revoked/);
    await page.goBack();
    await expect(page.getByLabel("Search the log")).toHaveValue("claude lint rule");
  });

  await test.step("the suggested rule is reviewed and saved", async () => {
    await expect(page.locator(".suggestion")).toContainText(/saved 3 prompts.*routine work in shop/);
    await button(page, "Review the rule").click();
    await expect(page.locator(".sentence")).toContainText("Allow routine work in shop");
    await review(page, "activity-suggestion");
    await press(button(page, "Save the rule"));
    await expect(page.locator(".sentence, .suggestion")).toHaveCount(0);
    await go(page, "Rules");
    await expect(page.getByRole("region", { name: /^shop/ })).toContainText("Allow routine work in shop");
  });
});
