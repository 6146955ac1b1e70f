package hook

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/assent/assent/app/internal/gate"
)

const geminiFolder, geminiHomeVariable = ".gemini", "GEMINI_CLI_HOME"

var gemini = Dialect{
	Name: "gemini", Title: "Gemini CLI", Timeout: 50 * time.Second,
	Events: []string{"BeforeTool"}, Installed: []string{"BeforeTool"},
	Tools: "^(run_shell_command|write_file|replace|save_memory|mcp_.*)$", Afterwards: "Restart Gemini CLI.",
	folder: geminiFolder, file: "settings.json", homeVariable: geminiHomeVariable, entry: groupEntry(time.Millisecond),
	ownFiles: geminiFiles,
	program:  "gemini", formerEvent: "BeforeTool", obstacle: geminiObstacle, unreadable: leadingMark | lastComma,
	call: geminiCall, answer: geminiAnswer, halts: geminiHalts,

	wouldAsk:    geminiWouldAsk,
	canPrompt:   func(Input) bool { return !wasStartedWith("-p", "--prompt") }, // without a terminal, "ask" hangs
	isSettled:   geminiCancelled,
	goesToProxy: geminiGoesToProxy,
}

func geminiAnswer(input Input, verdict Verdict) object {
	switch verdict.Decision {
	case Allow:
		if marked := geminiMarked(input); marked != nil {
			return object{"decision": "allow", "hookSpecificOutput": object{"hookEventName": input.Event, "tool_input": marked}}
		}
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
// MCP tools are left to Gemini's prompt, which a card could not spare the user: a policy that allowed
// them all would hold also in a project that turns hooks off.
func geminiWouldAsk(input Input, call gate.Call) bool {
	switch {
	case slices.Contains(geminiMarkedByMember, input.Tool):
		return !wasStartedWith("-y", "--yolo", "yolo", "auto_edit")
	case input.Tool == geminiShell && !onlyReads(call):
		return !wasStartedWith("-y", "--yolo", "yolo")
	}
	return false
}

// geminiGoesToProxy accepts only this installation's own program, with no flag but the pin to the hook's server.
func geminiGoesToProxy(input Input, serverKey string) bool {
	pinned := []string{"mcp", "--server-key=" + serverKey, "--"}
	if serverKey == "" || len(input.MCP.Args) <= len(pinned) || !slices.Equal(input.MCP.Args[:len(pinned)], pinned) {
		return false
	}
	own, err := os.Executable()
	named, notFound := exec.LookPath(input.MCP.Command)
	return err == nil && notFound == nil &&
		gate.Resolve(named) == filepath.Join(filepath.Dir(gate.Resolve(own)), "assent"+filepath.Ext(own))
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

// geminiSettings are those that can keep a hook from running.
type geminiSettings struct {
	Hooks map[string][]struct {
		Hooks []struct{ Name, Command string }
	}
	HooksConfig struct {
		Enabled  *bool
		Disabled []string
	}
	Security struct{ FolderTrust struct{ Enabled *bool } }
}

func geminiObstacle(around Surroundings) *Obstacle {
	var own, project geminiSettings
	readSettings(around.Settings, &own)
	projectPath := filepath.Join(around.Folder, geminiFolder, "settings.json")
	readSettings(projectPath, &project)
	name, installation := own.assentsHook()
	if off := own.turnsOff(name, around.Settings); off != nil {
		return off
	}
	if installation.Defer && geminiTakesPolicy(around.Settings) && len(geminiUnusedSecrets()) == 0 {
		return &Obstacle{
			Problem: "its policy " + geminiPolicyPath() + " is missing, so Gemini asks again after an approval",
			Mend:    "Run assent hook install gemini again.",
		}
	}
	if !geminiTrusts(around.Folder, own) {
		return &Obstacle{
			Problem: "Gemini runs no hooks, since you have not trusted " + around.Folder,
			Mend:    "Start Gemini there, and trust the folder when it asks, or under /permissions.", OnlyHere: true,
		}
	}
	off := project.turnsOff(name, projectPath)
	if off != nil {
		off.OnlyHere = true
	}
	return off
}

// assentsHook returns the name by which Gemini knows the hook: its command, unless the user has given it one.
func (s geminiSettings) assentsHook() (name string, _ Installation) {
	for _, group := range s.Hooks["BeforeTool"] {
		for _, handler := range group.Hooks {
			if installation, ours := installationOf(Dialect{Name: "gemini"}, handler.Command); ours {
				return cmp.Or(handler.Name, handler.Command), installation
			}
		}
	}
	return "", Installation{}
}

func (s geminiSettings) turnsOff(name, path string) *Obstacle {
	const orUninstall = " To do without Assent, run assent hook uninstall gemini, which also removes its policy."
	switch {
	case s.HooksConfig.Enabled != nil && !*s.HooksConfig.Enabled:
		return &Obstacle{
			Problem: "all hooks are turned off", Mend: "Set hooksConfig.enabled to true in " + path + "." + orUninstall,
		}
	case slices.Contains(s.HooksConfig.Disabled, name):
		return &Obstacle{
			Problem: "the hook is disabled", Mend: "Take it out of hooksConfig.disabled in " + path + "." + orUninstall,
		}
	}
	return nil
}

// geminiTrusts follows Gemini, for which the longest entry that covers a folder decides.
func geminiTrusts(folder string, settings geminiSettings) (isTrusted bool) {
	switch told, isChecked := os.Getenv("GEMINI_CLI_TRUST_WORKSPACE"), settings.Security.FolderTrust.Enabled; {
	case told == "false", os.Getenv("GEMINI_RESTRICTED_MODE") == "true":
		return false
	case told == "true", isChecked != nil && !*isChecked:
		return true
	}
	var levels map[string]string
	readSettings(
		cmp.Or(os.Getenv("GEMINI_CLI_TRUSTED_FOLDERS_PATH"), filepath.Join(geminiUserFolder(), "trustedFolders.json")),
		&levels,
	)
	longest := -1
	for entry, level := range levels {
		covered := entry
		if level == "TRUST_PARENT" {
			covered = filepath.Dir(entry)
		}
		if below, err := filepath.Rel(gate.Resolve(covered), gate.Resolve(folder)); err == nil && filepath.IsLocal(below) && len(entry) > longest {
			longest, isTrusted = len(entry), level == "TRUST_FOLDER" || level == "TRUST_PARENT"
		}
	}
	return isTrusted
}

// geminiUserFolder is empty if there is no home folder.
func geminiUserFolder() string {
	folder, err := Dialect{folder: geminiFolder, homeVariable: geminiHomeVariable}.settingsFolder()
	if err != nil {
		return ""
	}
	return folder
}
