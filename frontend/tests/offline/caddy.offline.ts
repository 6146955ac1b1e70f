import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { binaries, button, card, expect, go, press, test } from "../support/fixtures";
import { launchPhone, makeCertificate, scanAndConfirm } from "../support/phone";
import { listen } from "../support/port";

const name = "assent.example.com";

/** The arguments of the manual's two commands. */
function recipe() {
  const manual = readFileSync(join(binaries, "../../docs/phone.md"), "utf8");
  const [, caddy, assent] = manual.match(/^caddy (reverse-proxy .*)\nassent serve (.*)$/m);
  return { caddy: caddy.split(" "), assent: assent.split(" ") };
}

/** Puts a certificate where Caddy keeps those of Let's Encrypt, so that it asks no authority for one. */
function storeCertificate(dataHome, { cert, key }) {
  const folder = join(dataHome, "caddy/certificates/acme-v02.api.letsencrypt.org-directory", name);
  mkdirSync(folder, { recursive: true });
  copyFileSync(cert, join(folder, `${name}.crt`));
  copyFileSync(key, join(folder, `${name}.key`));
  writeFileSync(join(folder, `${name}.json`), JSON.stringify({ sans: [name] }));
}

test("the manual's Caddy recipe pairs a phone, which then approves", async ({
  machine,
  owner: _,
  page,
  launchOptions,
}) => {
  const { folder } = machine;
  const certificate = makeCertificate(folder, name);
  storeCertificate(folder, certificate);
  const strays = [];
  const internet = createServer().on("connect", (request, socket) => {
    strays.push(request.url);
    socket.destroy();
  });
  const caddy = machine.start(join(binaries, "../tools/caddy"), recipe().caddy, {
    HOME: folder,
    XDG_DATA_HOME: folder,
    XDG_CONFIG_HOME: folder,
    HTTPS_PROXY: `http://127.0.0.1:${await listen(internet.unref())}`,
  });
  await caddy.printed(/admin endpoint disabled/);
  await caddy.printed(/Caddy proxying/);
  await machine.server.stop();
  await machine.serve(...recipe().assent);

  const direct = [`--host-resolver-rules=MAP ${name} 127.0.0.1`, "--no-proxy-server", "--disable-quic"];
  const phone = await launchPhone(folder, launchOptions, certificate.pin, ...direct);
  await go(page, "Settings");
  await button(page, "Pair a phone").click();
  await expect(button(page, "Set up with Tailscale")).toBeHidden();
  await scanAndConfirm(page, phone);
  await expect(phone.page.getByRole("navigation")).toBeVisible();

  // The card arrives with no reload, so Caddy passes the stream of events on as it comes.
  const ask = machine.assent("ask", "Deploy through Caddy?", "--biometric");
  await press(card(phone.page, "Deploy through Caddy?").getByRole("button", { name: /^Approve/ }));
  expect(await ask.exit).toBe(0);
  expect((await phone.page.goto(`https://${name}/.well-known/openid-configuration`)).status()).toBe(404);
  expect(strays).toEqual([]);
  await phone.context.close();
});
