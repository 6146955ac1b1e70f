import { button, card, expect, press, purchase, saveRecoveryCode, test } from "./support/fixtures";

test("a passkey still approves once its password manager has begun to sync it", async ({ machine, owner, page }) => {
  await owner.authenticator.startSyncing();
  const ask = machine.assent("ask", "Buy the widget?", "--details", purchase);
  await press(button(card(page, "Buy the widget?"), "Approve with passkey"));
  expect(await ask.exit).toBe(0);
});

test("recovery works on the device that holds the old passkey", async ({ machine, owner, page }) => {
  await page.goto(`${machine.issuer}/recover`);
  await page.getByLabel("Recovery code", { exact: true }).fill(owner.recoveryCode);
  await button(page, "Create a new passkey").click();
  expect(await saveRecoveryCode(page)).not.toBe(owner.recoveryCode);
});
