// The rows of the threat model that need a real browser. The others are in approver/ and sdk/agent/.
import { createServer } from "node:http";
import { addAuthenticator, button, card, expect, press, purchase, test } from "./support/fixtures";
import { listen } from "./support/port";

/** Another web server on localhost, which keeps the requests that it gets. */
const withNeighbour = test.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads the pattern
  neighbour: async ({}, use) => {
    const seen = [];
    const server = createServer((request, response) => {
      seen.push(request.headers);
      response.setHeader("Content-Type", "text/html").end("<!doctype html><title>Neighbour</title>");
    });
    const port = await listen(server);
    await use({ url: `http://localhost:${port}/`, seen });
    server.close().closeAllConnections();
  },
});

withNeighbour("a web page can neither call nor frame the server", async ({ machine, page, neighbour, owner: _ }) => {
  const statuses = [];
  const cdp = await page.context().newCDPSession(page);
  await page.goto(neighbour.url);
  await cdp.send("Network.enable");
  cdp.on("Network.responseReceivedExtraInfo", ({ statusCode, headers }) => {
    if (headers["X-Frame-Options"] === "DENY") statuses.push(statusCode);
  });

  const readable = await page.evaluate(async (issuer) => {
    const read = (path, init) =>
      fetch(issuer + path, init).then(
        (response) => response.type !== "opaque",
        () => false,
      );
    const frame = document.body.appendChild(document.createElement("iframe"));
    await new Promise((onload) => Object.assign(frame, { onload, src: issuer }));
    return [
      await read("/owner/status"),
      await read("/.well-known/openid-configuration", { mode: "no-cors" }),
      await read("/api/auth/oauth2/bc-authorize", {
        method: "POST",
        mode: "no-cors",
        body: new URLSearchParams("a=b"),
      }),
    ];
  }, machine.issuer);
  expect(readable).toEqual([false, false, false]);
  await expect.poll(() => statuses).toEqual([403, 403, 403, 403]);
  expect(page.frames()[1].url()).not.toContain(machine.issuer);
});

withNeighbour(
  "another localhost server borrows no session or passkey",
  async ({ machine, page, neighbour, owner: _ }) => {
    // The neighbour, being a local program too, fetches a real challenge and has the owner's passkey sign it.
    const signIn = (headers) =>
      fetch(`${machine.issuer}/owner/sign-in`, {
        method: "POST",
        body: "{}",
        headers: { Origin: machine.issuer, "Content-Type": "application/json", ...headers },
      });
    const { options } = await (await signIn()).json();
    await page.goto(neighbour.url);
    const assertion = await page.evaluate(async (json) => {
      const publicKey = PublicKeyCredential.parseRequestOptionsFromJSON(json);
      return JSON.stringify(await navigator.credentials.get({ publicKey }));
    }, options);
    const answer = await signIn({ "Passkey-Assertion": Buffer.from(assertion).toString("base64url") });
    expect(answer.status).toBe(403);
    expect((await answer.json()).error_description).toMatch(/origin/i);

    expect(await page.evaluate(() => localStorage.length)).toBe(0);
    expect(await page.context().cookies()).toEqual([]);
    expect(neighbour.seen.filter((headers) => headers.cookie || headers.authorization)).toEqual([]);
  },
);

test("an agent's own browser gets nowhere with the approval link", async ({ machine, browser, page, owner: _ }) => {
  const ask = machine.assent("ask", "Buy the widget?", "--details", purchase);
  const link = (await ask.printed(/http\S+\/approve\/\S+/))[0];
  const agent = await browser.newPage();
  await addAuthenticator(agent);

  await agent.goto(link);
  await button(agent, "Sign in with a passkey").click();
  await expect(agent.getByRole("alert")).toBeVisible();
  await expect(agent.getByRole("main")).not.toContainText("Buy the widget?");

  await agent.goto(`${machine.issuer}/setup#guess`);
  await button(agent, "Create a passkey").click();
  await expect(agent.getByRole("alert")).toContainText("Set-up is over");
  await agent.close();

  await expect(card(page, "Buy the widget?")).toBeVisible();
  expect(ask.running).toBe(true);
});

test("an agent that drives the owner's browser cannot buy or enrol", async ({ machine, page, owner }) => {
  await owner.authenticator.replace(); // the agent's own, in place of the owner's
  const ask = machine.assent("ask", "Buy the widget?", "--details", purchase);
  await press(button(page, "Approve with passkey"));
  await expect(page.getByRole("alert")).toContainText("Nothing has changed");

  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByText("Add another passkey").click();
  await button(page, "Add a passkey").click();
  await expect(page.getByRole("alert")).toContainText("Nothing has changed");
  await expect(page.locator("section", { hasText: /^Your passkeys/ }).getByRole("listitem")).toHaveCount(1);
  expect(ask.running).toBe(true);
});

test("a set-up link at 127.0.0.1 moves to localhost, where passkeys work", async ({ machine, page }) => {
  const { setup_url } = await machine.serve();
  await addAuthenticator(page);
  await page.goto(setup_url.replace("localhost", "127.0.0.1"));
  await expect(page).toHaveURL(`${machine.issuer}/setup`);
  await button(page, "Create a passkey").click();
  await expect(page.getByRole("heading", { name: "Save your recovery code" })).toBeVisible();
});
