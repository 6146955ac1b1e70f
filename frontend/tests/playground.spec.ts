import { button, expect, press, test } from "./support/fixtures";
import { keepScreenshot, review } from "./support/screens";

test.beforeEach(async ({ machine, page }) => {
  const { control_token } = await machine.dev();
  await page.goto(`${machine.issuer}/playground`);
  await page.getByLabel("Control token").fill("wrong");
  await button(page, "Sign in").click();
  await expect(page.getByRole("alert")).toContainText("control token");
  await page.getByLabel("Control token").fill(control_token);
  await button(page, "Sign in").click();
});

test("the playground shows the card, the exchange, the tokens and the routing", async ({ page }) => {
  await button(page, "Send").click();
  await expect(page.getByRole("article")).toContainText("go test ./...");
  await expect(page.getByText("So it needs a click.")).toBeVisible();
  await expect(page.getByText("Agent-Assertion: ey")).toBeVisible();
  await button(page, "Allow next time…").click();
  await press(button(page, "Save and approve"));
  await expect(page.getByText('"assent_dev": true').first()).toBeVisible();

  await button(page, "Send").click();
  await expect(page.getByText("A rule covers it")).toBeVisible();
  await expect(page.getByText('"act": {').first()).toBeVisible();
  await review(page, "playground");

  await page.setViewportSize({ width: 1400, height: 900 });
  await page.getByLabel("Ask as").selectOption("An attested PACT agent");
  await page.getByLabel("Start from").selectOption("A purchase");
  await button(page, "Send").click();
  await expect(page.getByText("on an attested host")).toBeVisible();
  await expect(page.getByText("whose approval strength is biometric")).toBeVisible();
  keepScreenshot("playground-wide", await page.screenshot({ fullPage: true }));
  await button(page, "Approve as a script").click();
  await expect(page.getByText('"merchant": "Acme"').first()).toBeVisible();
});

test("the playground shows refusals and denials as the client gets them", async ({ page }) => {
  await page.getByLabel("Ask as").selectOption("A plain CIBA client");
  await page.getByLabel("authorization_details").fill('[{"type": "teleport"}]');
  await button(page, "Send").click();
  await expect(page.getByRole("alert")).toContainText("invalid_authorization_details");

  await page.getByLabel("Start from").selectOption("Access to an API");
  await button(page, "Send").click();
  await expect(page.getByText("No agent session signed it")).toBeVisible();
  await button(page, "Deny").click();
  await expect(page.getByRole("alert")).toContainText("access_denied");
});
