package hook

import (
	"bytes"
	"encoding/json"
	"time"

	"github.com/assent/assent/app/internal/gate"
)

// Qwen stops waiting for a hook after 60 s, whatever the hook's own limit, and then runs the call.
// It reads a limit of 1000 or more as milliseconds, and its older releases read every limit so.
var qwen = Dialect{
	Name: "qwen", Title: "Qwen Code", Timeout: 45 * time.Second, MaxTimeout: 45 * time.Second,
	Events: []string{PreToolUse, PermissionRequest}, Installed: []string{PreToolUse, PermissionRequest},
	Tools:      "^(run_shell_command|monitor|write_file|edit|notebook_edit|save_memory|mcp__.*)$",
	Afterwards: "Restart Qwen Code.",
	folder:     ".qwen", file: "settings.json", folderVariable: "QWEN_HOME", entry: groupEntry(time.Millisecond),
	program: "qwen", obstacle: allHooksOff, unreadable: lastComma,
	call: qwenCall, answer: claudeAnswer,

	order:     []string{PermissionRequest, PreToolUse},
	canPrompt: func(Input) bool { return true }, // in every mode; without a terminal, the call is denied
	isSettled: qwenCancelled,
}

func qwenCall(input Input) (gate.Call, error) {
	switch input.Tool {
	case "monitor":
		return shellTool(input, "max_events", "idle_timeout_ms")
	case "edit":
		return fileChange(input, "file_path", false)
	case "notebook_edit":
		return fileChange(input, "notebook_path", false)
	}
	return toolCall(input)
}

// qwenCancelled finds a call that the user has cancelled, which ends a hook at PermissionRequest but not at PreToolUse.
func qwenCancelled(input Input, line []byte) bool {
	var record struct {
		Payload struct {
			Call struct {
				Name   string          `json:"function_name"`
				Args   json.RawMessage `json:"function_args"`
				Status string          `json:"status"`
			} `json:"uiEvent"`
		} `json:"systemPayload"`
	}
	call := &record.Payload.Call
	mayBeCancellation := input.Event == PreToolUse && bytes.Contains(line, []byte("cancelled"))
	if !mayBeCancellation || json.Unmarshal(line, &record) != nil {
		return false
	}
	return call.Status == "cancelled" && call.Name == input.Tool && isSameInput(call.Args, input.ToolInput)
}
