package hook

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"time"
)

var claudeCode = Dialect{
	Name: "claude-code", Title: "Claude Code", Timeout: 5 * time.Minute,
	Events: []string{PreToolUse, PermissionRequest}, Installed: []string{PreToolUse, PermissionRequest},
	Tools: "^(Bash|PowerShell|Edit|MultiEdit|Write|NotebookEdit|mcp__.*)$", Afterwards: "Restart Claude Code.",
	folder: ".claude", file: "settings.json", folderVariable: "CLAUDE_CONFIG_DIR", entry: groupEntry(time.Second),
	program: "claude", formerEvent: PermissionRequest, obstacle: claudeObstacle, unreadable: comments | lastComma,
	answer: claudeAnswer, halts: claudeHalts,

	order:     []string{PreToolUse, PermissionRequest},
	canPrompt: func(Input) bool { return true }, // in every mode; without a terminal, the call is denied
	isSettled: claudeStarted,
	converses: true,
}

func claudeAnswer(input Input, verdict Verdict) object {
	decision := map[Decision]string{Allow: "allow", Deny: "deny", OwnPrompt: "ask"}[verdict.Decision]
	output := object{"hookEventName": input.Event}
	switch {
	case decision == "":
		return nil
	case input.Event != PermissionRequest:
		output["permissionDecision"], output["permissionDecisionReason"] = decision, verdict.Reason
	case verdict.answered != "":
		output["decision"] = object{"behavior": decision, "updatedInput": json.RawMessage(verdict.answered)}
	case verdict.Decision == Allow:
		output["decision"] = object{"behavior": decision}
	default:
		output["decision"] = object{"behavior": "deny", "message": verdict.Reason}
	}
	return object{"hookSpecificOutput": output}
}

// claudeStarted finds a call that the user has allowed in the terminal, which leaves the hook running.
func claudeStarted(input Input, line []byte) bool {
	if input.isConversation() {
		return claudeConversed(input, line)
	}
	var started struct {
		Type  string          `json:"type"`
		Name  string          `json:"name"`
		Input json.RawMessage `json:"input"`
	}
	mayBeStart := input.Event == PermissionRequest && bytes.Contains(line, []byte("call-started"))
	if !mayBeStart || json.Unmarshal(line, &started) != nil {
		return false
	}
	return started.Type == "call-started" && started.Name == input.Tool && isSameInput(started.Input, input.ToolInput)
}

func claudeObstacle(around Surroundings) *Obstacle {
	for _, managed := range []string{
		"/etc/claude-code", "/Library/Application Support/ClaudeCode", `C:\Program Files\ClaudeCode`,
	} {
		file := filepath.Join(managed, "managed-settings.json")
		if isSetTo(true, file, "disableAllHooks") || isSetTo(true, file, "allowManagedHooksOnly") {
			return &Obstacle{
				Problem: file + " keeps your own hooks from running",
				Mend:    "Ask this machine's administrator to add the hook there.",
			}
		}
	}
	if off := allHooksOff(around); off != nil {
		return off
	}
	for _, name := range []string{"settings.json", "settings.local.json"} {
		if off := allHooksOff(Surroundings{Settings: filepath.Join(around.Folder, ".claude", name)}); off != nil {
			off.OnlyHere = true
			return off
		}
	}
	return nil
}
