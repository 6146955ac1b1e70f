//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

// Its terminal starts in auto mode, and asks only with --permission-mode manual. Headless, it starts in manual mode.
var claudeCode = agent{
	name: "claude-code", install: "main", program: "claude",
	configure: func(w *world) {
		w.setenv("ANTHROPIC_BASE_URL="+w.modelURL, "ANTHROPIC_API_KEY="+madeUpKey, "DISABLE_AUTOUPDATER=1",
			"DISABLE_TELEMETRY=1", "DISABLE_ERROR_REPORTING=1", "CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC=1",
			"CLAUDE_CODE_DISABLE_OFFICIAL_MARKETPLACE_AUTOINSTALL=1")
		writeFile(w.inHome(".claude.json"), kit.JSON(object{
			"hasCompletedOnboarding": true,
			"customApiKeyResponses":  object{"approved": []string{madeUpKey[len(madeUpKey)-20:]}},
			"projects":               object{w.project: object{"hasTrustDialogAccepted": true}},
			"mcpServers":             object{mcpServer: w.mcpCommand()},
		}))
		writeFile(w.inHome(".claude/settings.json"), kit.JSON(object{"skipWebFetchPreflight": true, "skipDangerousModePermissionPrompt": true}))
	},
	headless:  func(prompt string) []string { return []string{"-p", prompt} },
	unasked:   []string{"--permission-mode", "bypassPermissions"},
	readyText: "❯", questionText: "Do you want to proceed?",

	shell: func(command string) call { return call{tool: "Bash", input: object{"command": command}} },
	write: func(path, content string) call {
		return call{tool: "Write", input: object{"file_path": path, "content": content}}
	},
	read:  func(path string) call { return call{tool: "Read", input: object{"file_path": path}} },
	fetch: func(url string) call { return claudeDeferred("WebFetch", object{"url": url, "prompt": "Sum it up."}) },
	mcp:   func(name string) call { return claudeDeferred("mcp__"+mcpServer+"__"+mcpTool, object{"name": name}) },
}

func claudeDeferred(tool string, input object) call {
	return call{tool: tool, input: input, lookUp: &call{tool: "ToolSearch", input: object{"query": "select:" + tool}}}
}
