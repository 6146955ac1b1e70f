//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

var qwen = agent{
	name: "qwen", install: "more", program: "qwen",
	configure: func(w *world) {
		w.setenv("OPENAI_BASE_URL="+w.modelURL+"/v1", "OPENAI_API_KEY="+madeUpKey, "OPENAI_MODEL=mock")
		writeFile(w.inHome(".qwen/settings.json"), kit.JSON(geminiOffline.With(object{
			"security":   object{"auth": object{"selectedType": "openai"}},
			"tools":      object{"shell": object{"enableInteractiveShell": false}}, // under load, it loses a quick command's output
			"mcpServers": object{mcpServer: w.mcpCommand()},
			"memory":     object{"enableManagedAutoMemory": false, "enableManagedAutoDream": false}, // these would hold up its exit
		})))
	},
	headless: func(prompt string) []string { return []string{"-p", prompt} },
	unasked:  []string{"--yolo"},

	readyText: "Type your message",

	shell: gemini.shell, write: gemini.write, read: gemini.read,
	fetch: func(url string) call {
		return call{tool: "web_fetch", input: object{"url": url, "prompt": "Sum it up."}}
	},
	mcp: func(name string) call {
		return call{tool: "mcp__" + mcpServer + "__" + mcpTool, input: object{"name": name}}
	},
}
