import { join } from "node:path";
import { binaries, button, expect } from "./support/fixtures";
import { test } from "./support/recipe";
import { review } from "./support/screens";
import { serveApp } from "./support/spa";

process.env.ASSENT = join(binaries, "assent");

// docs/dev-mode.md quotes this test.
test("an admin signs in", async ({ assent, page }) => {
  await page.goto(await serveApp(page, { authority: assent.issuer }));
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByRole("link", { name: "one", exact: true }).click();
  await expect(page.getByText("Hello, User One")).toBeVisible();
});

test("oidc-client-ts picks a user in a popup, refreshes and revokes", async ({ assent, page }) => {
  await page.goto(await serveApp(page, { authority: assent.issuer }));
  const [popup] = await Promise.all([page.waitForEvent("popup"), button(page, "Use a popup").click()]);
  await expect(popup.getByRole("link")).toHaveText(["one", "two", "owner"]);
  await review(popup, "dev-picker");
  await popup.getByRole("link", { name: "one", exact: true }).click({ noWaitAfter: true });
  await expect(page.getByText("Hello, User One")).toBeVisible();

  const first = await page.evaluate("users.getUser()");
  const renewed = await page.evaluate("users.signinSilent()");
  expect(renewed.access_token).not.toBe(first.access_token);
  expect(renewed.profile).toMatchObject({ sub: first.profile.sub, groups: ["admin"] });

  await page.evaluate("users.revokeTokens()");
  const challenge = await page.evaluate(
    async ([issuer, token]) => {
      const refusal = await fetch(`${issuer}/api/auth/oauth2/userinfo`, {
        headers: { Authorization: `Bearer ${token}` },
      });
      return refusal.headers.get("WWW-Authenticate");
    },
    [assent.issuer, renewed.access_token],
  );
  expect(challenge).toContain("invalid_token");
  for (const path of ["/owner/status", "/dev/requests"]) {
    await expect(page.evaluate((address) => fetch(address), assent.issuer + path)).rejects.toThrow("Failed to fetch");
  }
});
