import { readFileSync } from "node:fs";
import { defineConfig } from "vite";

export default defineConfig({
  build: {
    // The content security policy allows no data: URL and no inline script.
    assetsInlineLimit: 0,
    modulePreload: false,
    rolldownOptions: {
      input: { index: "index.html", sw: "worker/sw.ts" },
      // A service worker's scope is the folder that it is served from.
      output: { entryFileNames: ({ name }) => (name === "sw" ? "sw.js" : "assets/[name]-[hash].js") },
    },
  },
  plugins: [
    {
      name: "icon",
      generateBundle() {
        this.emitFile({ type: "asset", fileName: "icon.png", source: readFileSync("../build/appicon.png") });
      },
    },
  ],
});
