import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, card, expect, press, test } from "./support/fixtures";
import { makeCertificate } from "./support/phone";
import { serveApp } from "./support/spa";

test.use({ ignoreHTTPSErrors: true });

for (const scheme of ["http", "https"]) {
  test(`a browser signs in over ${scheme} at a server whose issuer is a container's name`, async ({
    machine,
    page,
  }) => {
    const config = join(machine.folder, "settings.json");
    const clients = [{ client_id: "spa", grant_types: ["authorization_code"], redirect_uris: ["http://localhost/"] }];
    writeFileSync(
      config,
      JSON.stringify({ clients, test_users: [{ login_hint: "one", claims: { name: "User One" } }] }),
    );
    const issuer = `${scheme}://assent:7467`; // which nothing calls
    const flags = [
      "--bind",
      `127.0.0.1:${machine.port}`,
      "--issuer",
      issuer,
      "--control-token",
      "known",
      "--config",
      config,
    ];
    if (scheme === "https") {
      const { cert, key } = makeCertificate(machine.folder, "localhost");
      flags.push("--tls-cert", cert, "--tls-key", key);
    }
    expect(await machine.dev(...flags)).toEqual({ issuer, control_token: "known", port: Number(machine.port) });

    const authority = `${scheme}://localhost:${machine.port}`;
    await page.goto(authority);
    await page.getByLabel("Control token").fill("known");
    await button(page, "Sign in").click();
    await expect(page.getByRole("navigation")).toBeVisible();

    await page.goto(await serveApp(page, { authority }));
    await button(page, "Sign in").click();
    await page.getByRole("link", { name: "one", exact: true }).click();
    await press(button(card(page, "as the test user one"), "Approve"));
    await expect(page.getByText("Hello, User One")).toBeVisible();
    const { id_token } = await page.evaluate("users.getUser()");
    expect(JSON.parse(Buffer.from(id_token.split(".")[1], "base64url")).iss).toBe(issuer);
  });
}
