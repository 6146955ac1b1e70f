import { copyFileSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, go, test } from "./support/fixtures";
import { review } from "./support/screens";

test("a damaged store is named, with the way back", async ({ machine, page, owner: _ }) => {
  await machine.server.stop();
  const file = join(machine.folder, "data/assent.db");
  const content = readFileSync(file);
  // Just past its address is the link of the first entry of the history. Free pages have earlier copies.
  const address = "audit_history\u00000000000000000001";
  for (let at = content.indexOf(address); at >= 0; at = content.indexOf(address, at + 1)) {
    content[at + address.length + 30] ^= 1;
  }
  writeFileSync(file, content);
  await machine.serve();
  await expect(page.getByRole("alert")).toContainText("The store is damaged, in the history.");
  await expect(page.getByRole("alert")).toContainText("run assent repair");
  await review(page, "damaged-store");
});

test("a replaced store is named, with the way back", async ({ machine, page, owner: _ }) => {
  await go(page, "Rules");
  const file = join(machine.folder, "data/assent.db");
  copyFileSync(file, `${file}.synced`);
  renameSync(`${file}.synced`, file);
  await machine.assent("doctor").printed(/was replaced/);
  await expect(page.getByRole("alert")).toContainText("rename assent.db.rescued");
  await review(page, "replaced-store");
});
