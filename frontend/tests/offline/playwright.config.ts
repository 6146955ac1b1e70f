import { networkInterfaces } from "node:os";
import { defineConfig } from "@playwright/test";
import tests from "../../playwright.config";

// Tailscale and Caddy call out by themselves, so these tests run where nothing can answer, or not at all.
if (Object.values(networkInterfaces()).some((addresses) => addresses?.some(({ internal }) => !internal))) {
  throw new Error("A network is within reach. Run make test-phone.");
}
for (const name of Object.keys(process.env)) {
  if (/_proxy$|^TS_/i.test(name)) delete process.env[name];
}

export default defineConfig({
  ...tests,
  testDir: ".",
  testMatch: "*.offline.ts",
  outputDir: "../../test-results/offline",
  timeout: 300_000,
  expect: { timeout: 60_000 },
});
