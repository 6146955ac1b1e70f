package hook

import (
	"time"

	"github.com/assent/assent/app/internal/gate"
)

// Its plugin puts both events to the hook, and itself remembers an approval from the first to the second.
var opencode = Dialect{
	Name: "opencode", Title: "opencode", Timeout: 5 * time.Minute,
	Events: []string{PreToolUse, PermissionRequest}, Installed: []string{PreToolUse}, Afterwards: "Restart opencode.",
	folder: ".config", subfolder: "opencode", file: "plugins/assent.js", folderVariable: "XDG_CONFIG_HOME",
	ownFiles: pluginFile(opencodePlugin),
	program:  "opencode", failsClosed: true,
	call: opencodeCall, answer: pluginAnswer,
}

// opencode never calls a plugin's "permission.ask", so the plugin answers its prompts as an interface would.
const opencodePlugin = `
export const Assent = async ({ client, directory }) => {
  const calls = new Map() // that have not ended, by session and id
  const prompts = new Map() // that the hook is answering, by id

  async function answerPrompt({ id, sessionID, permission, tool }) {
    const call = calls.get(sessionID + " " + tool?.callID)
    if (!call || permission === "doom_loop") return // which asks about the run, and not the call
    let answer = call.answer
    if (answer?.decision !== "allow") {
      const prompt = new AbortController()
      prompts.set(id, prompt)
      answer = call.answer = await askAssent({ ...call.input, hook_event_name: "PermissionRequest" }, AbortSignal.any([prompt.signal, call.abort.signal]))
      prompts.delete(id)
    }
    // The client has no method for the reply that takes a message, and a bare rejection would stop the run.
    const reply = (body) => client._client.post({ url: "/permission/" + id + "/reply", body })
    if (answer.decision === "allow") await reply({ reply: "once" })
    if (answer.decision === "deny") await reply({ reply: "reject", message: answer.reason })
  }

  function endCalls(sessionID) {
    for (const [key, call] of calls) {
      if (call.input.session_id !== sessionID) continue
      call.abort.abort()
      calls.delete(key)
    }
  }

  return {
    "tool.execute.before": async ({ tool, sessionID, callID }, { args }) => {
      const input = { hook_event_name: "PreToolUse", session_id: sessionID, cwd: directory, tool_name: tool, tool_input: args ?? {} }
      const call = { input, abort: new AbortController() }
      calls.set(sessionID + " " + callID, call)
      if (installedAt === "PermissionRequest") return
      call.answer = await askAssent(input, call.abort.signal)
      if (!goesOn(call.answer)) throw new Error(call.answer.reason)
    },
    "tool.execute.after": async ({ sessionID, callID }) => void calls.delete(sessionID + " " + callID),
    event: async ({ event: { type, properties } }) => {
      if (type === "permission.asked") answerPrompt(properties).catch(() => {}) // the prompt stays for the user
      if (type === "permission.replied") prompts.get(properties.requestID)?.abort()
      if (type === "session.idle") endCalls(properties.sessionID)
    },
  }
}
`

func opencodeCall(input Input) (gate.Call, error) {
	switch input.Tool {
	case "bash":
		return shellTool(input)
	case "write", "edit", "multiedit":
		return fileChange(input, "filePath", input.Tool == "write")
	case "apply_patch", "patch":
		return patchCall(input, "patchText")
	}
	return toolCall(input)
}
