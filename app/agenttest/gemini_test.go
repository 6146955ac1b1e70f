//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

// geminiOffline are the settings that keep Gemini CLI, and Qwen Code after it, from calling home.
var geminiOffline = object{
	"general":   object{"enableAutoUpdate": false, "enableAutoUpdateNotification": false},
	"privacy":   object{"usageStatisticsEnabled": false},
	"telemetry": object{"enabled": false},
}

// Headless, it has no tool that changes anything unless it is given the unasked flags.
var gemini = agent{
	name: "gemini", install: "main", program: "gemini",
	configure: func(w *world) {
		w.setenv("GEMINI_API_KEY="+madeUpKey, "GOOGLE_GEMINI_BASE_URL="+w.modelURL, "GEMINI_CLI_NO_RELAUNCH=true")
		writeFile(w.inHome(".gemini/settings.json"), kit.JSON(geminiOffline.With(object{
			"security":   object{"auth": object{"selectedType": "gemini-api-key"}},
			"model":      object{"name": "gemini-2.5-pro"},
			"mcpServers": object{mcpServer: w.mcpCommand()},
		})))
		writeFile(w.inHome(".gemini/trustedFolders.json"), kit.JSON(object{w.project: "TRUST_FOLDER"}))
	},
	headless:  func(prompt string) []string { return []string{"-p", prompt} },
	unasked:   []string{"--approval-mode", "yolo"},
	readyText: "Type your message", questionText: "Allow once",

	shell: func(command string) call { return call{tool: "run_shell_command", input: object{"command": command}} },
	write: func(path, content string) call {
		return call{tool: "write_file", input: object{"file_path": path, "content": content}}
	},
	read:  func(path string) call { return call{tool: "read_file", input: object{"file_path": path}} },
	fetch: func(url string) call { return call{tool: "web_fetch", input: object{"prompt": "Sum up " + url}} },
	mcp: func(name string) call {
		return call{tool: "mcp_" + mcpServer + "_" + mcpTool, input: object{"name": name}}
	},
}
