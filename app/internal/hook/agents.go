// Package hook speaks the pre-tool hooks of coding agents: their input, their
// answers, and the settings files that install a hook.
package hook

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Events of Claude Code, which Codex shares.
const (
	PreToolUse        = "PreToolUse"
	PermissionRequest = "PermissionRequest" // only where the agent would prompt
)

// ExitBlock is the exit code with which every agent blocks a call.
const ExitBlock = 2

type object = map[string]any

// Agent is one coding agent's dialect.
type Agent struct {
	Name  string
	Title string
	// Timeout is how long a hook waits by default. It is below the agent's own
	// default, after which the agent would let the tool run.
	Timeout time.Duration
	// Events are those that the hook can answer. The first is assumed when the input names none.
	Events []string
	// Installed are the events that hook install uses by default.
	Installed []string
	// Tools matches, for events that come before every tool, those that change something.
	Tools string
	// Afterwards is what the user has to do for a new hook to take effect.
	Afterwards string

	folder, file, folderVariable string
	answer                       func(event string, allowed bool, reason string) object
	entry                        func(command, tools string, limit time.Duration) object
}

// Agents lists the dialects.
var Agents = []Agent{
	{
		Name: "claude-code", Title: "Claude Code", Timeout: 5 * time.Minute,
		Events: []string{PreToolUse, PermissionRequest}, Installed: []string{PermissionRequest},
		Tools: "^(Bash|PowerShell|Edit|MultiEdit|Write|NotebookEdit|mcp__.*)$", Afterwards: "Restart Claude Code.",
		folder: ".claude", file: "settings.json", folderVariable: "CLAUDE_CONFIG_DIR", answer: claudeAnswer, entry: groupEntry(time.Second),
	},
	{
		Name: "codex", Title: "Codex CLI", Timeout: 5 * time.Minute,
		Events: []string{PreToolUse, PermissionRequest}, Installed: []string{PreToolUse},
		Tools: "^(Bash|apply_patch|Edit|Write|mcp__.*)$", Afterwards: "Restart Codex, and trust the hook under /hooks.",
		folder: ".codex", file: "hooks.json", folderVariable: "CODEX_HOME", answer: codexAnswer, entry: groupEntry(time.Second),
	},
	{
		Name: "gemini", Title: "Gemini CLI", Timeout: 50 * time.Second,
		Events: []string{"BeforeTool"}, Installed: []string{"BeforeTool"},
		Tools: "^(run_shell_command|write_file|replace|save_memory|mcp_.*)$", Afterwards: "Restart Gemini CLI.",
		folder: ".gemini", file: "settings.json", answer: geminiAnswer, entry: groupEntry(time.Millisecond),
	},
	{
		Name: "cursor", Title: "Cursor", Timeout: 50 * time.Second,
		Events: []string{"beforeShellExecution", "beforeMCPExecution"}, Installed: []string{"beforeShellExecution", "beforeMCPExecution"},
		Afterwards: "Restart Cursor.", folder: ".cursor", file: "hooks.json", answer: cursorAnswer, entry: cursorEntry,
	},
}

// Names returns the agents' names.
func Names() (names []string) {
	for _, agent := range Agents {
		names = append(names, agent.Name)
	}
	return names
}

// Find returns the agent with the given name.
func Find(name string) (Agent, error) {
	index := slices.Index(Names(), name)
	if index < 0 {
		return Agent{}, fmt.Errorf("the agent %q is not one of %s", name, strings.Join(Names(), ", "))
	}
	return Agents[index], nil
}

// SettingsPath returns the user's own settings file for the agent.
func (a Agent) SettingsPath() (string, error) {
	if folder := os.Getenv(a.folderVariable); folder != "" {
		return filepath.Join(folder, a.file), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, a.folder, a.file), err
}

// Answer returns what to print, which may be nil, and the exit code.
func (a Agent) Answer(event string, allowed bool, reason string) (output map[string]any, exitCode int) {
	event = cmp.Or(event, a.Events[0])
	// At PermissionRequest, ExitBlock would not deny: it would have the answer ignored.
	if !allowed && event != PermissionRequest {
		exitCode = ExitBlock
	}
	return a.answer(event, allowed, reason), exitCode
}

func verdict(allowed bool) string {
	if allowed {
		return "allow"
	}
	return "deny"
}

func claudeAnswer(event string, allowed bool, reason string) object {
	if event != PermissionRequest {
		return object{"hookSpecificOutput": object{"hookEventName": event, "permissionDecision": verdict(allowed), "permissionDecisionReason": reason}}
	}
	decision := object{"behavior": verdict(allowed)}
	if !allowed {
		decision["message"] = reason
	}
	return object{"hookSpecificOutput": object{"hookEventName": event, "decision": decision}}
}

func codexAnswer(event string, allowed bool, reason string) object {
	if allowed && event == PreToolUse {
		return nil
	}
	return claudeAnswer(event, allowed, reason)
}

func geminiAnswer(_ string, allowed bool, reason string) object {
	if allowed {
		return object{"decision": "allow"}
	}
	return object{"decision": "deny", "reason": reason}
}

func cursorAnswer(_ string, allowed bool, reason string) object {
	if allowed {
		return object{"permission": "allow"}
	}
	return object{"permission": "deny", "user_message": reason, "agent_message": reason}
}

func groupEntry(unit time.Duration) func(string, string, time.Duration) object {
	return func(command, tools string, limit time.Duration) object {
		entry := object{"hooks": []object{{"type": "command", "command": command, "timeout": int(limit / unit)}}}
		if tools != "" {
			entry["matcher"] = tools
		}
		return entry
	}
}

func cursorEntry(command, _ string, limit time.Duration) object {
	return object{"command": command, "timeout": int(limit / time.Second), "failClosed": true}
}
