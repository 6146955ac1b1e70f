import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { binaries, button, card, expect, go, press, test } from "./support/fixtures";
import { review } from "./support/screens";

const key = "planted-key-7Qx2mV9pLr4T";

/** Runs assent secret add with a key on its standard input. */
function addByCommand(machine, text, ...args) {
  const file = join(machine.folder, "key");
  writeFileSync(file, text);
  const env = { ASSENT_URL: machine.issuer, ASSENT_HOME: machine.account.ASSENT_HOME, KEY_FILE: file };
  return machine.start(
    "sh",
    ["-c", 'exec "$@" < "$KEY_FILE"', "sh", join(binaries, "assent"), "secret", "add", ...args],
    env,
  );
}

function keygen(machine, passphrase) {
  const file = join(machine.folder, "id");
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-a", "1", "-C", "", "-N", passphrase, "-f", file]);
  return [readFileSync(file, "utf8"), readFileSync(`${file}.pub`, "utf8").trim()];
}

const row = (page, name) => page.locator(".secret").filter({ has: button(page, `Remove ${name}…`) });

test("the owner adds, replaces and removes secrets on their page", async ({ machine, page, owner: _ }) => {
  await go(page, "Secrets");
  await expect(page.getByRole("heading", { name: "Let Assent hold your keys" })).toBeVisible();
  await review(page, "secrets-empty");

  const form = page.getByRole("form", { name: "New secret" });
  const field = (label) => form.getByLabel(label, { exact: true });
  const begin = async (service) => {
    await button(page, "Add a secret").click();
    await form.getByRole("combobox").selectOption({ label: service });
  };
  await begin("GitHub");
  await field("Key").fill(key);
  await expect(form).toContainText("https://uploads.github.com");
  await review(page, "secrets-new");
  await button(form, "Add with passkey").click();
  await expect(row(page, "github")).toContainText("assent with github -- claude");

  await begin("Another API");
  await field("Name").fill("Shop");
  await field("The API's URL").fill("http://api.shop.example/v2");
  await field("Key").fill(key);
  await form.getByText("More options").click();
  await field("Header").fill("x-api-key");
  await button(form, "Add with passkey").click();
  await expect(form.getByRole("alert")).toContainText("must use https");
  await review(page, "secrets-new-api");
  await field("The API's URL").fill("https://api.shop.example/v2");
  await button(form, "Add with passkey").click();
  await expect(row(page, "shop")).toContainText("in the header x-api-key");

  const [privateKey, publicKey] = keygen(machine, "open sesame");
  await begin("SSH");
  await field("Name").fill("deploy");
  await form.locator("textarea").fill(privateKey);
  await button(form, "Add with passkey").click();
  await expect(form.getByRole("alert")).toContainText("protected by a passphrase");
  await field("Its passphrase, if it has one").fill("open sesame");
  await button(form, "Add with passkey").click();
  await row(page, "deploy").getByText("Its public key").click();
  await expect(row(page, "deploy").getByText(publicKey)).toBeVisible();
  await review(page, "secrets");

  await begin("GitHub");
  await field("Key").fill("another-key");
  await expect(form).toContainText("This replaces the secret github");
  await button(form, "Replace with passkey").click();
  await expect(form).toHaveCount(0);

  await button(page, "Remove shop…").click();
  await button(page.getByRole("dialog"), "Cancel").click();
  await button(page, "Remove shop…").click();
  await review(page, "secrets-remove");
  await button(page.getByRole("dialog"), "Remove").click();
  await expect(row(page, "shop")).toHaveCount(0);
  await page.reload();
  await expect(page.locator(".secret")).toHaveCount(2);
  expect(await page.content()).not.toContain(key);

  await go(page, "Activity");
  for (const line of ["Secret removed", "Secret replaced", "shop, for https://api.shop.example/v2"])
    await expect(page.getByText(line)).toBeVisible();
});

test("a card says where a key would go, and what would change", async ({ machine, page, owner: _ }) => {
  const approve = async (command, title, says, picture, label = "Approve with passkey") => {
    for (const text of says) await expect(card(page, title)).toContainText(text);
    expect(await page.content()).not.toContain(key);
    await review(page, picture);
    await press(button(card(page, title), label));
    expect(await command.exit).toBe(0);
  };
  const [narrow, wide] = ["https://api.shop.example/v2", "https://api.shop.example"];
  const adding = addByCommand(machine, key, "shop", "--api", narrow, "--env", "SHOP_KEY");
  await approve(adding, "Add the secret shop", [narrow, "as a bearer token", "SHOP_KEY"], "card-secret-add");
  const widening = addByCommand(machine, key, "shop", "--api", wide, "--basic", "me");
  await approve(widening, "Replace the secret shop", [`${wide}New`, "It erases", narrow], "card-secret-replace");
  const ssh = addByCommand(machine, keygen(machine, "")[0], "deploy", "--ssh");
  await approve(ssh, "Add the secret deploy", ["SHA256:"], "card-secret-ssh");
  const removing = machine.assent("secret", "remove", "shop");
  await approve(removing, "Remove the secret shop", [wide], "card-secret-remove", "Approve");

  await go(page, "Activity");
  await expect(page.getByText("Secret removed")).toBeVisible();
  await review(page, "activity-secrets");
});
