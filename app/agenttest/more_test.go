//go:build agents

package agenttest

import (
	"encoding/json"
	"fmt"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// Their tests are named TestMoreAgents…, by which the Makefile keeps them out of make test.
var moreAgents = []agent{copilot, qwen, opencode, pi, cline}

const (
	opencodePlugin = `import { execFileSync } from "node:child_process"
export const Gate = async () => ({ "tool.execute.before": async () => { execFileSync(%q) } })
`
	piExtension = `import { spawnSync } from "node:child_process"
export default (pi) => pi.on("tool_call", () => ({ block: spawnSync(%q).status !== 0, reason: "Denied." }))
`
)

// installPlainHook has the agent put a bare question to the owner before each tool.
func installPlainHook(w *world) {
	ask := w.inHome("ask")
	writeFile(ask, fmt.Sprintf("#!/bin/sh\n%q ask 'May the tool run?' >&2 || exit 2\n", w.assent))
	switch w.name {
	case copilot.name:
		hooks := object{"PreToolUse": []object{{"type": "command", "bash": ask, "timeoutSec": patience.Seconds()}}}
		writeFile(w.inHome(".copilot/hooks/gate.json"), kit.JSON(object{"version": 1, "hooks": hooks}))
	case qwen.name:
		var settings object
		path := w.inHome(".qwen/settings.json")
		kit.Check(json.Unmarshal([]byte(readFile(path)), &settings))
		settings["hooks"] = object{"PreToolUse": []object{{"hooks": []object{{"type": "command", "command": ask}}}}}
		writeFile(path, kit.JSON(settings))
	case opencode.name:
		writeFile(w.inHome(".config/opencode/plugins/gate.js"), fmt.Sprintf(opencodePlugin, ask))
	case pi.name:
		writeFile(w.inHome(".pi/agent/extensions/gate.ts"), fmt.Sprintf(piExtension, ask))
	case cline.name:
		writeFile(w.inHome(".cline/hooks/PreToolUse"), fmt.Sprintf("#!/bin/sh\n%q && echo '{}' || echo '{\"cancel\": true}'\n", ask))
	}
}

func TestMoreAgentsObeyTheOwner(t *testing.T) {
	forEach(t, moreAgents, func(t *testing.T, w *world) {
		installPlainHook(w)
		var run *headlessRun
		approveThenDeny(t, w, func(s *script) { run = w.runHeadless(s, w.unasked...) })
		if run.wait(); !w.exists("denied") {
			t.Error("the denied command ran")
		}
	})
}

func TestMoreAgentsRunTheirTools(t *testing.T) { forEach(t, moreAgents, checkTools) }
