import { gzipSync } from "node:zlib";
import { button, card, expect, test } from "../support/fixtures";
import { ask, register } from "../support/pact";

const clock = () => performance.timeOrigin + performance.now();

test("from a request's sending to the frame that shows its card", async ({ machine, owner, page }) => {
  expect(owner).toBeTruthy();
  const config = await register(machine.issuer);
  const times = [];
  for (let turn = 0; turn < 300; turn++) {
    await page.evaluate(() => {
      window.painted = new Promise((resolve) => {
        const watcher = new MutationObserver(() => {
          if (!document.querySelector("article")) return;
          watcher.disconnect();
          // A task that is queued from a frame's callback runs once that frame is drawn.
          requestAnimationFrame(() => setTimeout(() => resolve(performance.timeOrigin + performance.now())));
        });
        watcher.observe(document.body, { childList: true, subtree: true });
      });
    });
    const sent = clock();
    await ask(config, { binding_message: `Request ${turn}` });
    times.push((await page.evaluate(() => window.painted)) - sent);
    await button(card(page, `Request ${turn}`), "Deny").dispatchEvent("click");
    await expect(page.getByRole("article")).toHaveCount(0);
    await page.waitForTimeout(50);
  }
  times.sort((a, b) => a - b);
  const at = (share) => times[Math.floor(times.length * share)].toFixed(1);
  console.log(`request to card: median ${at(0.5)} ms, p99 ${at(0.99)} ms`);
});

test("the UI's first load", async ({ machine, page }) => {
  const { setup_url } = await machine.serve();
  const bodies = [];
  page.on("response", (response) => response.url().includes("/owner/") || bodies.push(response.body()));
  await page.goto(setup_url);
  await expect(button(page, "Create a passkey")).toBeVisible();
  const sizes = (await Promise.all(bodies)).map((body) => [body.length, gzipSync(body).length]);
  const kib = (index) => (sizes.reduce((sum, size) => sum + size[index], 0) / 1024).toFixed(0);
  console.log(`first load: ${kib(0)} KiB as sent, ${kib(1)} KiB with gzip`);
});
