package hook

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/gate"
)

var gemini = Agent{
	Name: "gemini", Title: "Gemini CLI", Timeout: 50 * time.Second,
	Events: []string{"BeforeTool"}, Installed: []string{"BeforeTool"},
	Tools: "^(run_shell_command|write_file|replace|save_memory|mcp_.*)$", Afterwards: "Restart Gemini CLI.",
	folder: ".gemini", file: "settings.json", entry: groupEntry(time.Millisecond),
	program: "gemini", formerEvent: "BeforeTool", obstacle: geminiObstacle,
	answer: geminiAnswer,

	wouldAsk:  geminiWouldAsk,
	canPrompt: func(Input) bool { return !wasStartedWith("-p", "--prompt") }, // without a terminal, "ask" hangs
	isSettled: geminiCancelled,
}

func geminiAnswer(_ Input, verdict Verdict) object {
	switch verdict.Decision {
	case Allow:
		return object{"decision": "allow"}
	case OwnPrompt:
		return object{"decision": "ask", "systemMessage": verdict.Reason}
	case Deny:
		return object{"decision": "deny", "reason": verdict.Reason}
	case NoOpinion:
	}
	return nil
}

// geminiWouldAsk follows Gemini's own policy. Its input does not tell the mode, so that comes from how it was started.
func geminiWouldAsk(input Input, call gate.Call) bool {
	switch {
	case input.Tool == "write_file" || input.Tool == "replace":
		return !wasStartedWith("-y", "--yolo", "yolo", "auto_edit")
	case input.Tool == "run_shell_command" && !onlyReads(call), input.Tool == "web_fetch", strings.HasPrefix(input.Tool, "mcp_"):
		return !wasStartedWith("-y", "--yolo", "yolo")
	}
	return false
}

// geminiCancelled finds a call that the user has cancelled with Esc, which leaves the hook running.
func geminiCancelled(input Input, line []byte) bool {
	type toolCall struct {
		Name   string          `json:"name"`
		Args   json.RawMessage `json:"args"`
		Status string          `json:"status"`
	}
	var message struct {
		ToolCalls []toolCall `json:"toolCalls"`
	}
	return bytes.Contains(line, []byte("cancelled")) && json.Unmarshal(line, &message) == nil && slices.ContainsFunc(message.ToolCalls, func(call toolCall) bool {
		return call.Status == "cancelled" && call.Name == input.Tool && isSameInput(call.Args, input.ToolInput)
	})
}

func geminiObstacle(around Surroundings) *Obstacle {
	if isSetTo(false, around.Settings, "hooksConfig", "enabled") {
		return &Obstacle{Problem: "all hooks are turned off", Mend: "Set hooksConfig.enabled to true in " + around.Settings + "."}
	}
	return nil
}
