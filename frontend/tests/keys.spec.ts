import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, card, expect, go, press, test } from "./support/fixtures";
import { review } from "./support/screens";

test("the owner rotates the keys, approves a backup, and restores it", async ({ machine, page, owner: _ }) => {
  await go(page, "Settings");
  const keys = page.getByRole("region", { name: "Assent's own keys" });
  const before = await keys.locator("code").first().innerText();
  await button(keys, "Rotate the signing keys").click();
  await expect(keys).toContainText("earlier keys verify until");
  await expect(keys).not.toContainText(before);
  await review(page, "settings-keys");

  await go(page, "Inbox");
  const [file, passphrase] = [join(machine.folder, "backup.age"), join(machine.folder, "passphrase")];
  writeFileSync(passphrase, "correct horse battery staple\n");
  const backup = machine.assent("backup", file, "--passphrase-file", passphrase);
  const [recipient] = await backup.printed(/age1\w{58}/);
  await expect(card(page, "Back up Assent")).toContainText(recipient);
  await review(page, "card-backup");
  await press(button(card(page, "Back up Assent"), "Approve with passkey"));
  expect(await backup.exit).toBe(0);

  await machine.server.stop();
  const data = join(machine.folder, "data");
  expect(await machine.assent("restore", file, "--data", data, "--force", "--passphrase-file", passphrase).exit).toBe(
    0,
  );
  await machine.serve();
  await page.reload();
  await page.getByRole("button", { name: /^Sign in/ }).click();
  await expect(page.getByText("Every agent is paused")).toBeVisible();
  await go(page, "Activity");
  await expect(page.getByText(/^The backup of /)).toBeVisible();
  await review(page, "activity-restored");
});
