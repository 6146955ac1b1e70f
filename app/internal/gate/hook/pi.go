package hook

import (
	"path/filepath"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/strictjson"
)

// pi has no prompt of its own.
var pi = Dialect{
	Name: "pi", Title: "pi", Timeout: 5 * time.Minute,
	Events: []string{PreToolUse}, Installed: []string{PreToolUse}, Afterwards: "Restart pi.",
	folder: ".pi/agent", file: "extensions/assent.js", folderVariable: "PI_CODING_AGENT_DIR",
	ownFiles: pluginFile(piExtension),
	program:  "pi", failsClosed: true,
	call: piCall, answer: pluginAnswer,
}

const piExtension = `
export default function (pi) {
  pi.on("tool_call", async ({ toolName, input }, context) => {
    const answer = await askAssent({
      hook_event_name: installedAt,
      session_id: context.sessionManager.getSessionId(),
      cwd: context.cwd,
      model: context.model?.id,
      tool_name: toolName,
      tool_input: input ?? {},
    }, context.signal)
    if (!goesOn(answer)) return { block: true, reason: answer.reason }
  })
}
`

func piCall(input Input) (gate.Call, error) {
	switch input.Tool {
	case "bash":
		input.Tool = "Bash" // which it is on Windows too
		return shellTool(input)
	case "write", "edit":
		return fileChange(withPiPath(input), "path", input.Tool == "write")
	case "read", "grep", "find", "ls":
		return toolCall(withPiPath(input))
	}
	return toolCall(input)
}

// withPiPath reads a path as pi does: it drops a leading @, and cleans a relative path before any link is followed.
func withPiPath(input Input) Input {
	members, _ := strictjson.Parse(input.ToolInput) // what cannot be read has no path, and is judged as unreadable
	if path, _ := members.Member("path"); path.Kind == strictjson.String && path.Text != "" {
		meant := strings.TrimPrefix(path.Text, "@")
		if !filepath.IsAbs(meant) && !strings.HasPrefix(meant, "~") {
			meant = filepath.Clean(meant)
		}
		input.ToolInput = members.With("path", strictjson.Text(meant)).JSON()
	}
	return input
}
