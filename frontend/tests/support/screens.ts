import { mkdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import axe from "axe-core";
import { expect } from "./fixtures";

const folder = resolve(import.meta.dirname, "../../test-results/screens");

export function keepScreenshot(name, image) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/${name}.png`, image);
}

/** Checks a screen with axe, light and dark, wide and narrow, and keeps a picture of each. */
export async function review(page, name) {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [
    ["dark", 360],
    ["light", 720],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 640 });
    const { violations } = await page.evaluate("axe.run()");
    expect(violations.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id} at ${nodes[0].html}`)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), `${name} fits`).toBeLessThanOrEqual(width);
    keepScreenshot(`${name}-${colorScheme}`, await page.screenshot({ fullPage: true }));
  }
}
