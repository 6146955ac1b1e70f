package hook

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/strictjson"
)

// Cursor's dialect follows its documentation. It could not be run, so its
// hooks do not defer: they ask about every call.
var cursor = Dialect{
	Name: "cursor", Title: "Cursor", Timeout: 50 * time.Second,
	Events:     []string{"beforeShellExecution", "beforeMCPExecution"},
	Installed:  []string{"beforeShellExecution", "beforeMCPExecution"},
	Afterwards: "Restart Cursor.", folder: ".cursor", file: "hooks.json", entry: cursorEntry,
	program: "cursor", versioned: true, failsClosed: true, AsksAboutAll: true,
	call: cursorCall, answer: cursorAnswer,
}

func cursorEntry(command, _ string, limit time.Duration) object {
	return object{"command": command, "timeout": int(limit / time.Second), "failClosed": true}
}

func cursorCall(input Input) (gate.Call, error) {
	if input.Tool == "" && input.Command != "" {
		return shellLine(input.Command, "", input.Cwd), nil
	}
	if err := input.checkTool(); err != nil {
		return gate.Call{}, err
	}
	var inner string
	if strictjson.Unmarshal(input.ToolInput, &inner) == nil && json.Valid([]byte(inner)) {
		input.ToolInput = json.RawMessage(inner)
	}
	call, err := gate.Tool(input.Tool, input.ToolInput)
	if server := cmp.Or(input.URL, input.Command); server != "" {
		call = call.With("server", strictjson.Text(server))
	}
	return call.In(input.Cwd), err
}

func cursorAnswer(_ Input, verdict Verdict) object {
	switch verdict.Decision {
	case Allow:
		return object{"permission": "allow"}
	case Deny:
		return object{"permission": "deny", "user_message": verdict.Reason, "agent_message": verdict.Reason}
	case NoOpinion, OwnPrompt:
	}
	return object{"permission": "ask"}
}
