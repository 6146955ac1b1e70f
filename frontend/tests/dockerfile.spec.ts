import { cpSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { checkout, succeed } from "./support/checkout";
import { expect, test } from "./support/fixtures";

const linesOf = (file) => readFileSync(join(checkout, file), "utf8").match(/^[^#\n].*/gm);

function copy(sources, target, isFromCheckout) {
  const ignored = isFromCheckout ? linesOf(".dockerignore") : [];
  const filter = (path) => !ignored.includes(relative(checkout, path)) && !ignored.includes(`**/${basename(path)}`);
  for (const source of sources) {
    cpSync(source, statSync(source).isFile() ? join(target, basename(source)) : target, { recursive: true, filter });
  }
}

/** Follows the Dockerfile with this machine's tools, and a folder for each stage. Returns the last stage. */
async function followDockerfile(machine) {
  let stage = {};
  for (const line of linesOf("Dockerfile")) {
    const [instruction, ...words] = line.split(" ");
    const inStage = (path) => join(stage.root, resolve(stage.folder, path));
    if (instruction === "FROM") {
      stage = { root: join(machine.folder, words[2] ?? "image"), folder: "/" };
    } else if (instruction === "WORKDIR") {
      stage.folder = words[0];
      mkdirSync(inStage("."), { recursive: true });
    } else if (instruction === "COPY") {
      const earlier = /^--from=(.+)/.exec(words[0])?.[1];
      const sources = words
        .slice(earlier ? 1 : 0, -1)
        .map((path) => join(earlier ? join(machine.folder, earlier) : checkout, path));
      copy(sources, inStage(words.at(-1)), !earlier);
    } else if (instruction === "RUN") {
      await succeed(machine, inStage("."), ["sh", "-c", words.join(" ")], { npm_config_prefer_offline: "true" });
    } else {
      stage[instruction] = words.join(" ");
    }
  }
  return stage;
}

// This builds no image, so it says nothing of the base images.
test("the Dockerfile's steps give a static program that serves and is healthy", async ({ machine, page }) => {
  test.setTimeout(600_000);
  const image = await followDockerfile(machine);
  const [name, ...flags] = JSON.parse(image.ENTRYPOINT);
  const program = join(image.root, "usr/local/bin", name);
  expect(await succeed(machine, image.root, ["go", "version", "-m", program])).toContain("CGO_ENABLED=0");

  const onLoopback = flags.map((flag) => flag.replace("0.0.0.0", "127.0.0.1")); // a test opens no port to the network
  const server = machine.start("env", ["-i", "-C", image.root, program, ...onLoopback, "--port", machine.port]);
  await server.printed(/Listening on/);
  const health = JSON.parse(image.HEALTHCHECK.split(" CMD ")[1]).at(-1).replace(image.EXPOSE, machine.port);
  expect(await (await fetch(health)).json()).toEqual({ status: "ok" });
  await page.goto(`http://localhost:${machine.port}`);
  await expect(page.getByRole("heading", { name: "Sign in to this dev server" })).toBeVisible();
});
