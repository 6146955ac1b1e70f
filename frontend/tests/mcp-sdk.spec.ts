// The official MCP TypeScript SDK, unmodified, as a client of examples/mcp.
import { join, resolve } from "node:path";
import { UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { expect, test } from "./support/fixtures";

// Never called: the provider reads the redirect to it.
const callback = "http://127.0.0.1/callback";
const listNotes = { name: "list_notes", arguments: {} };
const addNote = { name: "add_note", arguments: { text: "Buy milk" } };

/** The SDK's storage, and a stand-in for the browser. It needs a server that decides at once. */
class Provider {
  redirectUrl = callback;
  /** The query of each authorization request, and that of the last answer. */
  asked = [];
  answer;
  #saved = {};

  constructor(grant_types) {
    this.clientMetadata = {
      client_name: "TypeScript SDK",
      redirect_uris: [callback],
      token_endpoint_auth_method: "none",
      grant_types,
    };
  }

  clientInformation = () => this.#saved.client;
  saveClientInformation = (client) => Object.assign(this.#saved, { client });
  tokens = () => this.#saved.tokens;
  saveTokens = (tokens) => Object.assign(this.#saved, { tokens });
  codeVerifier = () => this.#saved.verifier;
  saveCodeVerifier = (verifier) => Object.assign(this.#saved, { verifier });

  async redirectToAuthorization(url) {
    this.asked.push(Object.fromEntries(url.searchParams));
    const location = (await fetch(url, { redirect: "manual" })).headers.get("Location");
    expect(location).toContain(`${callback}?code=`);
    this.answer = new URL(location).searchParams;
  }
}

async function serveNotes(machine) {
  const program = join(machine.folder, "notes");
  const build = machine.start("go", ["build", "-C", resolve(import.meta.dirname, "../../examples/mcp"), "-o", program]);
  expect(await build.exit, build.stderr).toBe(0);
  const { issuer } = await machine.dev("--decide", "approve");
  const server = machine.start(program, ["-issuer", issuer, "-address", "127.0.0.1:0"], { ASSENT_ALLOW_SCRIPTED: "1" });
  return (await server.printed(/served at (\S+)\n/))[1];
}

async function signIn(endpoint, authProvider) {
  const newTransport = () => new StreamableHTTPClientTransport(new URL(endpoint), { authProvider });
  const client = new Client({ name: "test", version: "1.0.0" });
  const refused = newTransport();
  await expect(client.connect(refused)).rejects.toThrow(UnauthorizedError);
  await refused.finishAuth(authProvider.answer.get("code"));
  await client.connect(newTransport());
  return client;
}

async function notes(client) {
  return (await client.callTool(listNotes)).structuredContent.notes;
}

test("signs in to read, and steps up to write", async ({ machine }) => {
  const endpoint = await serveNotes(machine);
  const provider = new Provider(["authorization_code", "refresh_token"]);
  const client = await signIn(endpoint, provider);
  expect(await notes(client)).toEqual([]);
  expect(provider.asked).toMatchObject([{ scope: "notes:read", resource: endpoint }]);

  await expect(client.callTool(addNote)).rejects.toThrow(UnauthorizedError);
  expect(await notes(client)).toEqual([]);
  await client.transport.finishAuth(provider.answer.get("code"));
  await client.callTool(addNote);

  expect(await notes(client)).toEqual(["Buy milk"]);
  expect(provider.asked).toMatchObject([
    { scope: "notes:read", resource: endpoint },
    { scope: "notes:read notes:write", resource: endpoint },
  ]);
  await client.close();
});
