//go:build agents

package agenttest

import (
	"encoding/json"
	"fmt"
	"strings"

	kit "github.com/assent/assent/app/testkit"
)

const codexSettings = `model = "gpt-6-sol"
model_provider = "mock"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false

[model_providers.mock]
name = "mock"
base_url = "%s/v1"
env_key = "MOCK_KEY"
wire_api = "responses"

[projects.%q]
trust_level = "trusted"

[mcp_servers.%s]
command = %q
args = %s
required = true
`

// It reads and fetches through the shell.
var codex = agent{
	name: "codex", install: "main", program: "codex",
	configure: func(w *world) {
		w.setenv("MOCK_KEY=" + madeUpKey)
		server := w.mcpCommand()
		writeFile(w.inHome(".codex/config.toml"), fmt.Sprintf(codexSettings, w.modelURL, w.project, mcpServer, server["command"], kit.JSON(server["args"])))
	},
	trustHooks:    trustCodexHooks,
	headless:      func(prompt string) []string { return []string{"exec", prompt} },
	unasked:       []string{"--dangerously-bypass-approvals-and-sandbox"},
	terminalFlags: []string{"--no-daemon"},
	readyText:     "/project", questionText: "Would you like to run",

	shell: func(command string) call { return codexTool("exec_command", object{"cmd": command}) },
	write: func(path, content string) call {
		added := "+" + strings.ReplaceAll(strings.TrimSuffix(content, "\n"), "\n", "\n+")
		return codexTool("apply_patch", "*** Begin Patch\n*** Add File: "+path+"\n"+added+"\n*** End Patch")
	},
	mcp: func(name string) call { return codexTool("mcp__"+mcpServer+"__"+mcpTool, object{"name": name}) },
}

// codexTool calls a tool from JavaScript, as this model does.
func codexTool(tool string, input any) call {
	return call{tool: "exec", namespace: "functions", input: fmt.Sprintf("text(await tools.%s(%s))", tool, kit.JSON(input))}
}

// codexOutsideSandbox is a shell call that asks to leave the sandbox.
func codexOutsideSandbox(command, justification string) call {
	return codexTool("exec_command", object{"cmd": command, "sandbox_permissions": "require_escalated", "justification": justification})
}

// trustCodexHooks writes what Codex writes when its user trusts each hook.
func trustCodexHooks(w *world) {
	path := w.inHome(".codex/config.toml")
	settings, _, _ := strings.Cut(readFile(path), "\n[hooks.state.") // an earlier trust gives way
	lines := []string{settings}
	for _, hook := range codexHooks(w) {
		lines = append(lines, fmt.Sprintf("[hooks.state.%q]\ntrusted_hash = %q\n", hook["key"], hook["currentHash"]))
	}
	writeFile(path, strings.Join(lines, "\n"))
}

// codexHooks asks Codex for its hooks, each with key, currentHash and trustStatus.
func codexHooks(w *world) []object {
	command := w.command(w.program, "app-server")
	input, output := kit.Must(command.StdinPipe()), json.NewDecoder(kit.Must(command.StdoutPipe()))
	kit.Check(command.Start())
	defer func() {
		_ = input.Close() // which ends it
		_ = command.Wait()
	}()
	ask := func(method string, parameters object) object {
		fmt.Fprintln(input, kit.JSON(object{"id": method, "method": method, "params": parameters}))
		for {
			var answer object
			kit.Check(output.Decode(&answer))
			if answer["id"] == method {
				return answer
			}
		}
	}
	ask("initialize", object{"clientInfo": object{"name": "agenttest", "version": "1"}})
	return ask("hooks/list", object{"cwds": []string{w.project}}).List("result.data.0.hooks")
}
