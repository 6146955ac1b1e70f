import { defineConfig } from "vite";

export default defineConfig({
  build: {
    // The content security policy allows no data: URL and no inline script.
    assetsInlineLimit: 0,
    modulePreload: false,
  },
});
