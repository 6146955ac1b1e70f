import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { button, card, expect, go, press, test } from "./support/fixtures";
import { review } from "./support/screens";

test.describe.configure({ timeout: 240_000 });

const asker = { project: "/src/shop", program: { argv: ["claude", "--resume"] } };

function call(line, type, body) {
  const [method, path, query] = line.split(/[ ?]/);
  const detail = { type: "secret_api_call", secret: "github", method, origin: "https://api.github.com", path, query };
  if (!type) return { ...detail, ...asker };
  const digest = createHash("sha256")
    .update(body ?? "")
    .digest("hex");
  const content = { body, body_sha256: digest, body_bytes: body?.length ?? 3_200_000 };
  return { ...detail, ...asker, ...content, headers: { "content-type": type, "x-github-api-version": "2022-11-28" } };
}

const signature = {
  type: "secret_ssh_signature",
  secret: "deploy",
  data_sha256: "ab",
  project: "/src/shop",
};
const login = {
  ...signature,
  purpose: "login",
  user: "git",
  host: "github.com",
  host_key: "SHA256:uM2AkGmV3e0VbXbUu1Yp9mPpVh0TzQ7s8cJ4nLw5RfE",
  program: { argv: ["ssh", "git@github.com", "git-receive-pack 'acme/shop.git'"], parents: ["git", "bash", "claude"] },
};
const commit = "tree 9a1f\nparent 77c0\nauthor Sam <sam@example.com> 1 +0000\n\nFix the basket's total\n";
const updates = [
  { ref: "refs/heads/main", old: "77c0aa1234", new: "9a1fbb5678" },
  { ref: "refs/heads/old", old: "77c0aa1234", new: "0000000000" },
];
const json = "application/json";
const messages = Array.from({ length: 200 }, (_, index) => ({ role: "user", content: `Line ${index}` }));

const cards = {
  read: [
    call("GET /search/issues?q=is%3Aopen+label%3Abug&per_page=5"),
    "GET https://api.github.com/search/issues?…",
    ["Reads from api.github.com", "is:open label:bug", "your key github", "shop", "claude --resume"],
  ],
  json: [
    call(
      "POST /repos/acme/shop/issues",
      json,
      '{"title":"<b>Basket</b>\\u202e","labels":["bug"],"id":12345678901234567890,"title":"Second","body":"a\\nb"}',
    ),
    "POST https://api.github.com/repos/acme/shop/issues",
    ["<b>Basket</b>U+202E", "Second", "12345678901234567890", "x-github-api-version: 2022-11-28"],
  ],
  form: [
    call("POST /v1/charges", "application/x-www-form-urlencoded", "amount=2000&metadata%5Border%5D=Blue+shirt"),
    "POST https://api.github.com/v1/charges",
    ["metadata[order]Blue shirt"],
  ],
  long: [
    call("POST /v1/messages", json, JSON.stringify({ messages })),
    "POST https://api.github.com/v1/messages",
    ['"content": "Line 1"', "Show the other"],
  ],
  binary: [
    call("PUT /assets/a.zip", "application/zip"),
    "PUT https://api.github.com/assets/a.zip",
    ["3.2 MB, not shown"],
  ],
  delete: [
    call("DELETE /repos/acme/shop"),
    "DELETE https://api.github.com/repos/acme/shop",
    ["Risky Deletes /repos/acme/shop at api.github.com"],
  ],
  push: [
    { ...call("POST /acme/shop.git/git-receive-pack", "application/x-git-receive-pack-request"), git: { updates } },
    "POST https://api.github.com/acme/shop.git/git-receive-pack",
    ["Risky Deletes the branch old", "Moves the branch main from 77c0aa1 to 9a1fbb5", "3.2 MB of git's data"],
  ],
  login: [
    login,
    "Log in as git at github.com",
    ["your key deploy", login.host_key, "ssh git@github.com", "git ← bash"],
  ],
  forwarded: [
    { ...login, host: undefined, host_key: undefined, forwarded: true },
    "Log in as git at an unknown host",
    ["Risky Comes from another machine"],
  ],
  commit: [
    { ...signature, purpose: "git_commit", namespace: "git", message: commit, program: { argv: ["ssh-keygen"] } },
    "Sign a git commit",
    ["Fix the basket's total", "author Sam", "ssh-keygen"],
  ],
};

const key = "planted-key-7Qx2mV9p";

/** Stores a secret on the Secrets page, once fill has filled in the form. */
async function addSecret(page, service, name, fill) {
  await go(page, "Secrets");
  await button(page, "Add a secret").click();
  const form = page.getByRole("form", { name: "New secret" });
  await form.getByRole("combobox").selectOption({ label: service });
  await form.getByLabel("Name", { exact: true }).fill(name);
  await fill(form);
  await button(form, "Add with passkey").click();
  await expect(button(page, `Remove ${name}…`)).toBeVisible();
  await go(page, "Inbox");
}

/** Stores a new SSH key as deploy, and returns its fingerprint. */
async function addDeployKey(machine, page) {
  const file = join(machine.folder, "id");
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", file]);
  await addSecret(page, "SSH", "deploy", (form) => form.locator("textarea").fill(readFileSync(file, "utf8")));
  return execFileSync("ssh-keygen", ["-l", "-f", file], { encoding: "utf8" }).split(" ")[1];
}

test("a card says what a key would be used for", async ({ machine, page, owner: _ }) => {
  await addSecret(page, "GitHub", "github", (form) => form.getByLabel("Key", { exact: true }).fill(key));
  const fingerprint = await addDeployKey(machine, page);
  const ask = (detail) => {
    const whole = detail.type === signature.type ? { ...detail, fingerprint } : detail;
    return machine.assent("ask", "Use a key", "--details", JSON.stringify(whole));
  };
  for (const [name, [detail, heading, texts]] of Object.entries(cards)) {
    await test.step(name, async () => {
      const asking = ask(detail);
      const shown = page.getByRole("article");
      await expect(shown.getByRole("heading", { level: 2 })).toHaveText(heading);
      for (const text of texts) await expect(shown).toContainText(text);
      await review(page, `secret-use-${name}`);
      await button(shown, "Deny").click();
      expect(await asking.exit).toBe(1);
    });
  }
  ask(cards.delete[0]);
  ask(login);
  const waiting = page.getByRole("region", { name: "Waiting requests" });
  await expect(waiting).toContainText("Risky:DELETE api.github.com/repos/acme/shop");
  await expect(waiting).toContainText("Log in as git at github.com");
  await review(page, "secret-use-queue");
  await go(page, "Activity");
  await expect(page.getByRole("link", { name: "Sign a git commit with the key deploy" })).toBeVisible();
  await review(page, "secret-use-activity");
});

/** Starts an API that notes what reaches it, and stores a key for it on the Secrets page. */
async function addApi(page) {
  const received = [];
  const server = createServer((request, response) => {
    request.resume().on("end", () => {
      received.push(`${request.method} ${request.url} ${request.headers.authorization}`);
      response.end("done");
    });
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  await addSecret(page, "Another API", "shop", async (form) => {
    await form.getByLabel("The API's URL", { exact: true }).fill(origin);
    await form.getByLabel("Key", { exact: true }).fill(key);
  });
  return { origin, received };
}

test("curl under assent with is ruled by method and path", async ({ machine, page, owner: _ }) => {
  const { origin, received } = await addApi(page);
  const curl = (method, path, ...flags) => {
    const line = `curl -s -w ' %{http_code}' -X ${method} -H "Authorization: Bearer $ASSENT_SHOP_KEY" "$ASSENT_SHOP_URL${path}" "$@"`;
    return machine.assent("with", "shop", "--", "sh", "-c", line, "sh", ...flags);
  };
  const statusOf = async (run) => {
    await run.exit;
    return run.stdout.slice(-3);
  };

  const first = curl("GET", "/orders/1");
  await expect(card(page, `GET ${origin}/orders/1`)).toContainText("your key shop");
  await button(page, "Allow next time…").click();
  await page.getByLabel("All reading from this API").check();
  await expect(page.locator(".sentence")).toContainText(`Read from ${origin} with the key shop without asking; until`);
  await review(page, "secret-use-allow");
  await press(button(page, "Save and approve"));
  expect(await statusOf(first)).toBe("200");
  expect(await statusOf(curl("GET", "/customers?page=2"))).toBe("200");

  const posting = curl("POST", "/orders", "--json", '{"item": "Blue shirt"}');
  await expect(card(page, `POST ${origin}/orders`)).toContainText("itemBlue shirt");
  await review(page, "secret-use-curl");
  await button(page, "Deny").click();
  expect(await statusOf(posting)).toBe("403");

  await go(page, "Rules");
  const write = async (effect, method, path, sentence) => {
    await button(page, "Write a rule").click();
    await page.getByLabel("What happens").selectOption(effect);
    await page.getByLabel("To this capability").selectOption("Call an API with your key");
    await page.getByRole("combobox", { name: "Method" }).selectOption(method);
    await page.getByRole("textbox", { name: "Path" }).fill(path);
    await expect(page.locator(".sentence")).toHaveText(sentence);
    await review(page, "secret-use-rule");
    await press(button(page, "Save the rule"));
  };
  await write(
    "Allow without asking",
    "POST",
    "orders/",
    `Send POST to anything under ${origin}/orders with the key shop without asking.`,
  );
  await write("Always deny", "Any", "/admin", "Never send any request to anything under /admin with any key.");
  await expect(page.getByRole("link", { name: /^Never send any request/ })).toBeVisible();
  await review(page, "secret-use-rules");
  expect(await statusOf(curl("POST", "/orders/1/notes", "-d", "a=b"))).toBe("200");
  expect(await statusOf(curl("GET", "/%41dmin/users"))).toBe("403");
  const hiding = join(machine.folder, "body");
  for (const filler of [Buffer.from([0xff]), Buffer.alloc(2 << 20, "a")]) {
    writeFileSync(hiding, Buffer.concat([filler, Buffer.from("&_method=DELETE")]));
    expect(await statusOf(curl("POST", "/orders/1", "--data-binary", `@${hiding}`))).toBe("403");
  }

  const deleting = curl("POST", "/orders/1", "-d", "_method=DELETE");
  await go(page, "Inbox");
  await expect(card(page, "Risky Asks the server to treat it as DELETE")).toBeVisible();
  await button(page, "Deny").click();
  expect(await statusOf(deleting)).toBe("403");
  expect(received).toEqual(
    ["GET /orders/1", "GET /customers?page=2", "POST /orders/1/notes"].map((line) => `${line} Bearer ${key}`),
  );
});
