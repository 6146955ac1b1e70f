import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { addAuthenticator, button, card, expect, go, press, saveRecoveryCode, test } from "./support/fixtures";
import { review } from "./support/screens";

const claudeSettings = ".claude/settings.json";

function put(machine, name, content) {
  const path = join(machine.account.HOME, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

const read = (machine, name) => readFileSync(join(machine.account.HOME, name), "utf8");

function putAgents(machine) {
  put(machine, claudeSettings, "{}\n");
  put(machine, ".codex/config.toml", "");
  put(machine, ".gemini/settings.json", "{}\n");
}

function row(page, name) {
  return page.locator(".coding-agent").filter({ hasText: name });
}

/** Runs the hook that an agent's settings name, as the agent would, and resolves to what it prints. */
function callHook(machine, settings, project, command) {
  const cwd = join(machine.account.HOME, "code", project);
  mkdirSync(join(cwd, ".git"), { recursive: true });
  const line = JSON.parse(read(machine, settings)).hooks.PreToolUse[0].hooks[0].command;
  const input = { hook_event_name: "PreToolUse", session_id: "s", cwd, tool_name: "Bash", tool_input: { command } };
  return new Promise((resolve) => {
    execFile("/bin/sh", ["-c", line], { env: machine.account, cwd }, (_, out) => resolve(out)).stdin.end(
      JSON.stringify(input),
    );
  });
}

async function setUpClickOnly(machine, page) {
  await page.goto((await machine.serve()).setup_url);
  await button(page, "Continue without a passkey").click();
  await expect(page.getByRole("heading", { name: "Your coding agents" })).toBeVisible();
}

async function setUpWithPasskey(machine, page) {
  await addAuthenticator(page);
  await page.goto((await machine.serve()).setup_url);
  await expect(button(page, "Create a passkey")).toBeVisible();
  await review(page, "first-welcome");
  await button(page, "Create a passkey").click();
  await saveRecoveryCode(page);
}

test("a newcomer connects agents from the empty inbox, and their first card is no pairing", async ({
  machine,
  page,
}) => {
  putAgents(machine);
  await setUpClickOnly(machine, page);
  await expect(page.locator(".coding-agent")).toHaveText([/Claude Code.*Not connected/, /Codex/, /Gemini/]);
  await review(page, "first-inbox");

  await page.evaluate(() => {
    const note = () => {
      window.sawCard ||= document.querySelector("article") !== null;
    };
    new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
  });
  await press(button(page, "Connect Claude Code"));
  await expect(row(page, "Claude Code")).toContainText("Restart Claude Code.");
  await press(button(page, "Connect Codex CLI"));
  await expect(row(page, "Codex")).toContainText("trust and enable Assent's hooks");
  expect(await page.evaluate("window.sawCard")).toBe(false);

  await button(page, "Hide this note").click();
  await page.reload();
  await expect(row(page, "Claude Code")).toBeVisible();
  await expect(page.getByText("Click-only mode:")).toBeHidden();
  await review(page, "first-connected");

  const answer = callHook(machine, claudeSettings, "shop", "git push origin feature");
  await expect(page.getByRole("article")).toHaveText([/git push origin feature/]);
  await press(button(card(page, "git push"), "Approve"));
  expect(await answer).toContain('"allow"');
  await expect(row(page, "Claude Code")).toContainText("Last active today");
  await expect(row(page, "Claude Code")).not.toContainText("Restart");
});

test("the Agents page has each agent's projects, and disconnects one", async ({ machine, page }) => {
  putAgents(machine);
  await setUpWithPasskey(machine, page);
  await go(page, "Agents");
  for (const name of ["Claude Code", "Codex CLI"]) {
    await press(button(page, `Connect ${name}`));
    await expect(button(page, `Disconnect ${name}`)).toBeVisible();
    await expect(button(page, `Pair ${name}`)).toBeHidden();
  }
  for (const project of ["shop", "billing-api"]) await callHook(machine, claudeSettings, project, "ls");
  await callHook(machine, ".codex/hooks.json", "website", "ls");
  await expect(row(page, "Claude Code").getByRole("listitem")).toHaveText(["billing-api", "shop"]);
  await expect(row(page, "Codex").getByRole("listitem")).toHaveText(["website"]);
  await expect(page.getByText("Assent CLI")).toBeHidden();
  await review(page, "first-agents");
  await page.getByText("Clients, hosts and tokens").click();
  await expect(button(page, "Revoke Assent CLI")).toBeVisible();
  await review(page, "first-agents-unfolded");

  await button(page, "Disconnect Claude Code").click();
  await expect(row(page, "Claude Code")).toContainText("Not connected");
  expect(read(machine, claudeSettings)).toBe("{}\n");
  await go(page, "Activity");
  await expect(page.getByText("Agent disconnected")).toBeVisible();

  await go(page, "Settings");
  const engineers = page.getByRole("region", { name: "For identity engineers" });
  await expect(engineers.getByRole("heading", { name: "Trusted issuers" })).toBeVisible();
  await expect(page.getByRole("heading", { name: "Your passkeys" })).toBeVisible();
  await expect(engineers.getByRole("heading", { name: "Your passkeys" })).toHaveCount(0);
  await review(page, "first-settings");
});

test("an older hook is upgraded, and a failure shows the command with the reason", async ({ machine, page }) => {
  putAgents(machine);
  put(machine, ".gemini/settings.json", '{"hooks": 7}');
  await setUpClickOnly(machine, page);
  await press(button(page, "Connect Claude Code"));
  await expect(row(page, "Claude Code")).toContainText("Restart");
  const { PermissionRequest } = JSON.parse(read(machine, claudeSettings)).hooks;
  put(machine, claudeSettings, JSON.stringify({ hooks: { PermissionRequest } }).replace(" --defer", ""));
  await go(page, "Agents");
  await press(button(page, "Connect Gemini CLI"));
  await expect(row(page, "Gemini")).toContainText("its hooks are not an object");
  await expect(row(page, "Gemini").locator("code")).toHaveText(/^ASSENT_URL=\S+ \S*assent hook install gemini$/);
  await review(page, "first-trouble");
  await press(button(page, "Upgrade Claude Code"));
  await expect(row(page, "Claude Code")).toContainText("Restart");
  expect(read(machine, claudeSettings)).toContain("--defer");
});

test("a server that finds no agent, or is a dev server, shows the command to copy", async ({ machine, page }) => {
  await setUpClickOnly(machine, page);
  const agents = page.getByRole("region", { name: "Your coding agents" });
  await expect(agents).toContainText("None was found in the account that Assent runs under");
  await review(page, "first-none");
  await machine.server.stop();

  putAgents(machine);
  const { issuer, control_token } = await machine.dev();
  const headers = { Authorization: `Bearer ${control_token}` };
  const { link } = await (await page.request.post(`${issuer}/dev/session`, { headers })).json();
  await page.goto("about:blank");
  await page.goto(link);
  await expect(agents).toContainText("a server for tests leaves your agents' settings alone");
  await expect(agents.locator("code")).toHaveText(`ASSENT_URL=${issuer} ASSENT_ALLOW_SCRIPTED=1 assent hook install`);
  await expect(page.locator(".coding-agent")).toHaveCount(0);
  expect(existsSync(join(machine.account.HOME, ".codex/hooks.json"))).toBe(false);
});

test("signing out leaves agents' requests waiting, and ending sessions does not", async ({
  machine,
  page,
  owner: _,
}) => {
  const asking = machine.assent("ask", "Still there?");
  await expect(card(page, "Still there?")).toBeVisible();
  await button(page, "Sign out").click();
  await page.getByRole("button", { name: /^Sign in/ }).click();
  await expect(card(page, "Still there?")).toBeVisible();
  await go(page, "Agents");
  await button(page, "End every session").click();
  expect(await asking.exit).toBe(1);
});

test("the editor warns of a rule that would miss its calls, or leave them with no answer", async ({
  machine,
  page,
}) => {
  await setUpClickOnly(machine, page);
  await go(page, "Rules");
  await button(page, "Write a rule").click();
  await page.getByLabel("What happens").selectOption("passkey");
  await expect(page.getByText("you could approve nothing that this rule covers")).toBeVisible();
  await button(page, "Add a condition").click();
  await page.getByLabel("Field").fill("args");
  await page.getByLabel("Value of args").fill("rm");
  await expect(page.getByText("have no field “args”")).toBeVisible();
  await review(page, "rule-warnings");
  await page.getByLabel("Field").fill("input.url");
  await expect(page.getByText("have no field")).toBeHidden();
});
