import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as oidc from "openid-client";
import { button, card, expect, go, press, saveRecoveryCode, test } from "./support/fixtures";
import { ask, register } from "./support/pact";
import { review } from "./support/screens";

const name = "Test Owner";

async function fillProfile(page) {
  await go(page, "Settings");
  await button(page, "Fill in your profile").click();
  await page.getByLabel("Full name").fill(name);
  await page.getByLabel("Date of birth").fill("1990-01-31");
}

async function seal(page) {
  await button(page, "Seal and save").click();
  await expect(button(page, "Unlock and edit")).toBeVisible();
}

/** Has a client ask for the name, and presses Approve. The result reads userinfo once that is through. */
async function requestName(machine, page) {
  const config = await register(machine.issuer, { token_endpoint_auth_method: "none" }, oidc.None());
  const tokens = oidc.pollBackchannelAuthenticationGrant(
    config,
    await ask(config, { scope: "openid identity.name proof:age" }),
  );
  await go(page, "Inbox");
  await press(button(card(page, "See your full name"), "Approve with passkey"));
  return async () => oidc.fetchUserInfo(config, (await tokens).access_token, oidc.skipSubjectCheck);
}

test("a passkey's PRF unlocks the profile for one read", async ({ machine, page, owner }) => {
  await fillProfile(page);
  await review(page, "profile");
  await seal(page);
  await machine.server.stop();
  expect(readFileSync(join(machine.folder, "data/assent.db"), "latin1")).not.toMatch(/Test Owner|1990-01-31/);
  await machine.serve();

  const read = await requestName(machine, page);
  const first = await read();
  expect(first).toEqual({ sub: first.sub, name, age_over_18: true, self_asserted: true });
  expect(await read()).toEqual({ sub: first.sub, age_over_18: true, self_asserted: true });

  // The recovery code hands the profile on to a replacement.
  await owner.authenticator.replace();
  await page.goto(`${machine.issuer}/recover`);
  await page.getByLabel("Recovery code", { exact: true }).fill(owner.recoveryCode);
  await button(page, "Create a new passkey").click();
  await saveRecoveryCode(page);
  await button(page, "Unlock and edit").click();
  await expect(page.getByLabel("Full name")).toHaveValue(name);
});

test.describe("without PRF", () => {
  test.use({ hasPrf: false });

  test("a passphrase beside the passkey unlocks the profile", async ({ machine, page, owner: _ }) => {
    await fillProfile(page);
    await page.getByLabel("Passphrase", { exact: true }).fill("correct horse battery");
    await seal(page);

    const read = await requestName(machine, page);
    const passphrase = page.getByLabel("Passphrase, or recovery code");
    await passphrase.fill("a wrong guess");
    await review(page, "passphrase");
    await button(page, "Unlock").click();
    await expect(page.getByRole("alert")).toContainText("neither the profile's passphrase nor the recovery code");

    await press(button(page, "Approve with passkey"));
    await passphrase.fill("correct horse battery");
    await button(page, "Unlock").click();
    expect(await read()).toMatchObject({ name });
  });
});
