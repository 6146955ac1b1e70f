import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { binaries, button, card, expect, go, press, test } from "./support/fixtures";
import { review } from "./support/screens";

test.beforeEach(({ owner }) => expect(owner).toBeTruthy());

function hook(machine, event, input, project = "shop") {
  const cwd = join(machine.folder, project);
  mkdirSync(join(cwd, ".git"), { recursive: true });
  const file = join(cwd, "input.json");
  writeFileSync(file, JSON.stringify({ hook_event_name: event, session_id: project, cwd, ...input }));
  const env = { ASSENT_URL: machine.issuer, ASSENT_HOME: join(machine.folder, "home") };
  const line = 'exec "$0" hook claude-code --defer --event "$1" <"$2"';
  return machine.start("sh", ["-c", line, join(binaries, "assent-hook"), event, file], env);
}

async function decisionOf(child) {
  expect(await child.exit).toBe(0);
  return JSON.parse(child.stdout).hookSpecificOutput.decision;
}

const questions = [
  {
    question: "Which database should the tests use?",
    header: "Database",
    multiSelect: false,
    options: [
      { label: "SQLite", description: "Quick, and needs no server." },
      { label: "Postgres", description: "The same as in production.", preview: "DATABASE_URL=postgres:///shop" },
    ],
  },
  {
    question: "Which checks should run on each push?",
    header: "Checks",
    multiSelect: true,
    options: [{ label: "Lint" }, { label: "Types" }],
  },
];

test("questions are answered on their card", async ({ machine, page }) => {
  const asked = hook(machine, "PermissionRequest", { tool_name: "AskUserQuestion", tool_input: { questions } });
  const [database, checks] = questions.map(({ question }) => page.getByRole("group", { name: question }));
  await database.getByLabel("Your own answer").fill("MySQL");
  await database.getByLabel("Postgres").check();
  await expect(database.getByLabel("Your own answer")).toHaveValue("");
  await expect(button(page, "Answer")).toBeDisabled();
  await checks.getByLabel("Lint").check();
  await checks.getByLabel("Your own answer").fill("Spelling");
  await review(page, "questions");
  await press(button(page, "Answer"));
  expect((await decisionOf(asked)).updatedInput.answers).toEqual({
    [questions[0].question]: "Postgres",
    [questions[1].question]: "Lint, Spelling",
  });
});

const plan = `# Move orders to Postgres

The **orders** table has outgrown \`orders.db\`.

## Steps

1. Add a migration
   - keep the ids
2. Follow [the guide](https://example.com/guide) <img src=x onerror=alert(1)>

\`\`\`sh
npm run migrate
\`\`\`

<!-- Also drop the backups. -->
`;

test("a plan is read as text, sent back with a note, and then approved", async ({ machine, page }) => {
  const present = () => hook(machine, "PermissionRequest", { tool_name: "ExitPlanMode", tool_input: { plan } });
  const first = present();
  const shown = card(page, "Review a plan").locator(".plan");
  await expect(shown.getByRole("heading", { name: "Steps" })).toBeVisible();
  for (const text of ["https://example.com/guide", "<img src=x", "Also drop the backups."])
    await expect(shown).toContainText(text);
  await expect(shown.locator("a, img")).toHaveCount(0);
  await review(page, "plan");
  await button(page, "Ask for changes…").click();
  await page.getByLabel("A note for the agent").fill("バックアップは残して");
  await button(page, "Send back").click();
  expect((await decisionOf(first)).message).toContain("バックアップは残して");

  await expect(page.getByRole("article")).toHaveCount(0);
  const second = present();
  await press(button(page, "Approve"));
  expect(await decisionOf(second)).toEqual({ behavior: "allow", updatedInput: { plan } });
});

test("a settled card keeps its note", async ({ machine, page }) => {
  const ask = machine.assent("ask", "Drop the table?");
  await expect.poll(() => ask.stderr).toContain("/approve/");
  await page.goto(/http\S+/.exec(ask.stderr)?.[0] ?? "");
  await button(page, "No, with a note…").click();
  await page.getByLabel("A note for the agent").fill("Use the staging database");
  await button(page, "Deny").click();
  await expect(page.getByRole("article").locator(".owners-words")).toHaveText("Use the staging database");
  await review(page, "denied-with-note");
});

test("the owner chooses to see which agents have finished or are waiting", async ({ machine, page }) => {
  await go(page, "Settings");
  const choice = page.getByRole("switch", { name: "Tell me when an agent has finished" });
  await expect(choice).not.toBeChecked();
  await choice.click();
  await expect(choice).toBeChecked();
  await go(page, "Inbox");
  const lines = page.getByRole("region", { name: "Agents that need you" }).getByRole("listitem");
  hook(machine, "Stop", {});
  await expect(lines).toHaveText([/Claude Code has finished in shop/]);
  hook(machine, "Notification", { notification_type: "permission_prompt" }, "blog");
  await expect(lines).toHaveText([/is waiting in blog/, /has finished in shop/]);
  await expect(page.getByRole("heading", { name: "No requests to answer here" })).toBeVisible();
  await review(page, "halts");
  hook(machine, "UserPromptSubmit", {});
  await expect(lines).toHaveText([/is waiting in blog/]);
  await button(page, "Clear").click();
  await expect(lines).toHaveCount(0);
});
