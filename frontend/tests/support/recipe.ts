// docs/dev-mode.md quotes all that follows.

import { spawn } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { test as base } from "@playwright/test";

const settings = {
  clients: [
    { client_id: "spa", grant_types: ["authorization_code", "refresh_token"], redirect_uris: ["http://localhost/"] },
  ],
  test_users: [{ login_hint: "one", claims: { name: "User One", groups: ["admin"] } }, { login_hint: "two" }],
};

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads the pattern
  assent: async ({}, use, testInfo) => {
    const config = testInfo.outputPath("assent.json");
    await writeFile(config, JSON.stringify(settings));
    const flags = ["dev", "--port", "0", "--config", config, "--decide", "approve", "--json"];
    const server = spawn(process.env.ASSENT ?? "assent", flags, { stdio: ["ignore", "pipe", "inherit"] });
    const { value: greeting } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    await use(JSON.parse(greeting)); // { issuer, control_token }
    server.kill();
  },
});
