import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { resolve } from "node:path";
import { listen } from "./port";

const library = resolve(import.meta.dirname, "../../node_modules/oidc-client-ts/dist/browser/oidc-client-ts.min.js");

const pageFor = (settings) => `<!doctype html>
<button id="redirect">Sign in</button> <button id="popup">Use a popup</button> <output></output>
<script src="/oidc.js"></script>
<script>
  const users = new oidc.UserManager({
    client_id: "spa", redirect_uri: location.origin + "/", scope: "openid profile", loadUserInfo: true, ...${JSON.stringify(settings)},
  });
  const show = (text) => { document.querySelector("output").textContent = text; };
  const greet = (signIn) => signIn.then((user) => user && show("Hello, " + user.profile.name), (error) => show(String(error)));
  redirect.onclick = () => greet(users.signinRedirect());
  popup.onclick = () => greet(users.signinPopup());
  if (location.search) greet(users.signinCallback());
</script>`;

/** Serves a single-page app that signs in with oidc-client-ts, until the page closes. Returns its address. */
export async function serveApp(page, settings) {
  const server = createServer((request, response) => {
    const isLibrary = request.url === "/oidc.js";
    response.setHeader("Content-Type", isLibrary ? "text/javascript" : "text/html");
    response.end(isLibrary ? readFileSync(library) : pageFor(settings));
  });
  page.on("close", () => server.close().closeAllConnections());
  return `http://localhost:${await listen(server)}/`;
}
