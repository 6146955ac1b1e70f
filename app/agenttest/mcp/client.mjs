// Calls a tool that runs as a task, through the assent binary that is named, and prints how the call ended.
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";

const [assent, ...flags] = process.argv.slice(2);
const server = [process.execPath, "node_modules/.bin/mcp-server-everything", "stdio"];
const client = new Client({ name: "researcher", title: "Research Desk", version: "4.5" }, { capabilities: { tasks: {} } });
await client.connect(new StdioClientTransport({ command: assent, args: ["mcp", ...flags, "--", ...server], env: process.env }));
await client.listTools(); // which tells the client that the tool needs a task

for await (const message of client.experimental.tasks.callToolStream({ name: "simulate-research-query", arguments: { topic: "owls" } })) {
  console.log(message.type, message.error?.message ?? "");
}
await client.close();
