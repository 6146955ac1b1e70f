package hook

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

const copilotFolder, copilotFolderVariable = ".copilot", "COPILOT_HOME"

// Copilot's event permissionRequest comes before its own rules, so it does not tell that it would ask.
var copilot = Dialect{
	Name: "copilot", Title: "GitHub Copilot CLI", Timeout: 20 * time.Second,
	Events: []string{PreToolUse}, Installed: []string{PreToolUse}, Afterwards: "Restart GitHub Copilot CLI.",
	folder: copilotFolder, file: "hooks/assent.json", folderVariable: copilotFolderVariable, entry: copilotEntry,
	program: "copilot", versioned: true, dropsAnswerOnBlock: true, unreadable: anyLiberty,
	read: copilotInput, call: copilotCall, answer: claudeAnswer,

	wouldAsk:  copilotWouldAsk,
	canPrompt: func(Input) bool { return true }, // without a terminal, the call is denied
	isSettled: copilotAborted,
}

func copilotEntry(command, _ string, limit time.Duration) object {
	entry := object{"type": "command", "bash": command, "timeoutSec": int(limit / time.Second)}
	if runtime.GOOS == "windows" {
		entry["powershell"] = command
	}
	return entry
}

// copilotInput adds the session's record of events, which Copilot's input does not name.
func copilotInput(data []byte) (input Input, err error) {
	err = strictjson.UnmarshalDeep(data, &input)
	folder, noHome := Dialect{folder: copilotFolder, folderVariable: copilotFolderVariable}.settingsFolder()
	if noHome == nil && filepath.IsLocal(input.Session) {
		input.Transcript = filepath.Join(folder, "session-state", input.Session, "events.jsonl")
	}
	return input, err
}

// copilotAborted finds a turn that the user has cancelled with Ctrl+C, which leaves the hook running.
// Esc gives no sign until the hook has answered, but the call does not run then, whatever the answer.
func copilotAborted(_ Input, line []byte) bool {
	var event struct {
		Type string `json:"type"`
	}
	return bytes.Contains(line, []byte("abort")) && json.Unmarshal(line, &event) == nil && event.Type == "abort"
}

// copilotCall reads Copilot's own inputs, which come under the names of Claude Code's tools.
func copilotCall(input Input) (gate.Call, error) {
	members, _ := strictjson.Parse(input.ToolInput) // what cannot be read is refused further on
	_, namesFile := members.Member("path")
	_, hasWholeText := members.Member("file_text")
	switch input.Tool {
	case "Bash":
		if runtime.GOOS == "windows" {
			input.Tool = "PowerShell"
		}
		return shellTool(input, "initial_wait", "mode", "shellId", "detach")
	case "Write", "Edit":
		if !namesFile { // some models are given a tool for patches, which comes under these names too
			return patchCall(input, "input", "patch")
		}
		if hasWholeText {
			input.Tool = "Write"
		}
		return fileChange(input, "path", input.Tool == "Write")
	case "sql": // its list of things to do, which the bare name would make a real database
		input.Tool = "session_sql"
	}
	return toolCall(input)
}

// copilotWouldAsk follows Copilot's defaults. Its input does not tell what the user has allowed, so that comes from how
// it was started. Where that names single tools or places, Copilot's own prompt is left to decide.
func copilotWouldAsk(input Input, call gate.Call) bool {
	does := func(kinds ...effect.Kind) bool {
		return slices.ContainsFunc(call.Report().Effects(), func(done effect.Effect) bool {
			return slices.Contains(kinds, done.Kind)
		})
	}
	switch isMCP := strings.Contains(input.Tool, "-") && !strings.HasPrefix(input.Tool, "github-mcp-server-"); {
	case input.Tool == "WebFetch":
		return !copilotAllows("--allow-all-urls", "--allow-url")
	case !call.IsCommand() && does(effect.ReadElsewhere):
		return !copilotAllows("--allow-all-paths", "--add-dir")
	case call.IsCommand() && !onlyReads(call), input.Tool == "Write", input.Tool == "Edit", isMCP:
		return !copilotAllows("--allow-all-tools", "--allow-tool")
	}
	return false
}

func copilotAllows(flags ...string) bool {
	return os.Getenv("COPILOT_ALLOW_ALL") == "true" || wasStartedWith(append(flags, "--allow-all", "--yolo")...)
}
