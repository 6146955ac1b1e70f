// Walks through every screen. The pictures are left in test-results/screens.
import { join } from "node:path";
import { addAuthenticator, binaries, button, card, expect, press, purchase, test } from "./support/fixtures";
import { review } from "./support/screens";

test.describe.configure({ timeout: 240_000 });

function reviewer(page) {
  return async (name, text) => {
    await expect(page.getByText(text).first()).toBeVisible();
    await review(page, name);
  };
}

test("the screens of set-up and passkeys are accessible", async ({ machine, page }) => {
  const see = reviewer(page);
  const { setup_url } = await machine.serve();
  await page.goto(machine.issuer);
  await see("no-owner", "Assent has no owner yet");
  await page.goto(setup_url);
  await see("setup", "Welcome to Assent");
  await addAuthenticator(page);
  await page.getByLabel("Name of the passkey").fill("This laptop");
  await button(page, "Create a passkey").click();
  await see("recovery-code", "Save your recovery code");
  await button(page, "I have saved it").click();
  await see("inbox-empty", "Nothing is waiting for you");
  await page.getByRole("link", { name: "Settings" }).click();
  await see("passkeys", "This laptop");
  await page.goto(`${machine.issuer}/approve/unknown`);
  await see("request-unknown", "There is no such request");
  await button(page, "Sign out").click();
  await see("sign-in", "Only the owner can see");
  await page.getByRole("link", { name: "I lost my passkey" }).click();
  await page.getByLabel("Recovery code", { exact: true }).fill("wrong");
  await button(page, "Create a new passkey").click();
  await see("recover", "not the current recovery code");
});

test("the cards and the history are accessible", async ({ machine, page, owner: _ }) => {
  const see = reviewer(page);
  machine.assent("ask", "Buy the widget for the demo?", "--details", purchase);
  await see("card-purchase", "29.99 USD");
  await press(button(page, "Approve with passkey"));
  await expect(card(page, "29.99 USD")).toHaveCount(0);

  const details = {
    type: "tool_call",
    tool: "write_file",
    input: { path: "/srv/app/deploy\u202Ehs.yaml", content: "replicas: 3\nimage: app:1.4\n", force: true },
    tags: ["release", ""],
  };
  machine.assent("ask", "Update the deployment?", "--details", JSON.stringify(details));
  await card(page, "Update the deployment?").getByText("More about this request").click();
  await see("card-details", "write_file");
  await button(page, "Deny").click();

  await page.getByRole("link", { name: "Activity" }).click();
  await see("history", "Update the deployment?");
  await page.getByRole("link", { name: /Buy the widget/ }).click();
  await see("card-settled", "29.99 USD");
  await machine.server.stop();
  await see("offline", "Assent is not answering");
});

test("a dev server's link opens its inbox, and its screens are accessible", async ({ machine, page }) => {
  const see = reviewer(page);
  const server = machine.start(join(binaries, "assent"), ["dev", "--port", "0"]);
  const link = (await server.printed(/Inbox\s+(\S+)/))[1];
  const { origin } = new URL(link);
  await page.goto(link);
  await page.getByRole("link", { name: "Settings" }).click();
  await see("passkeys-none", "You have no passkey");
  await page.getByRole("link", { name: "Inbox" }).click();

  const registered = await page.request.post(`${origin}/api/auth/oauth2/register`, {
    data: {
      client_name: "Shopping helper",
      token_endpoint_auth_method: "none",
      grant_types: ["urn:openid:params:grant-type:ciba", "refresh_token"],
    },
  });
  const form = {
    client_id: (await registered.json()).client_id,
    scope: "openid email cart:write",
    resource: "http://localhost:3000",
    login_hint: "owner",
    acr_values: "urn:assent:acr:biometric",
  };
  await page.request.post(`${origin}/api/auth/oauth2/bc-authorize`, { form });
  await see("card-first-contact", "Only a passkey can approve");
});

test("a clock that has gone back is announced", async ({ machine, owner, page }) => {
  expect(owner).toBeTruthy();
  // A test cannot set the clock of a built server, so its status is made to say so.
  const status = await (await fetch(`${machine.issuer}/owner/status`)).json();
  const json = { ...status, signed_in: true, clock_was: "2036-01-02T03:04:00Z" };
  await page.route("**/owner/status", (route) => route.fulfill({ json }));
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("clock has gone back");
  await review(page, "clock-back");
  await button(page, "The clock is right").click();
  await expect(page.getByText("The clock has not gone back")).toBeVisible();
});
