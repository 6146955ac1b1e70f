package hook

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"

	"mvdan.cc/sh/v3/syntax"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/strictjson"
)

const clineFolder, clineFolderVariable = ".cline", "CLINE_DIR"

// Cline runs the call if a hook takes 120 s, which no setting changes. A hook can neither raise nor answer its prompt.
var cline = Dialect{
	Name: "cline", Title: "Cline", Timeout: 100 * time.Second, MaxTimeout: 100 * time.Second,
	Events: []string{PreToolUse}, Installed: []string{PreToolUse}, Afterwards: "Restart Cline.",
	folder: clineFolder, file: "hooks/PreToolUse.sh", folderVariable: clineFolderVariable, ownFiles: clineFiles,
	program: "cline", failsClosed: true, obstacle: clineObstacle,
	read: clineInput, call: clineCall, answer: clineAnswer,

	isSettled: clineCancelled,
}

// clineScript takes the hook's command, and the seconds after which it is stuck.
const clineScript = `# Cline ignores exit codes, and runs the call unless it reads an answer in time.
exec 3<&0
answer=$(
	%s <&3 &
	hook=$!
	deadline=$(($(date +%%s) + %d))
	{
		while [ "$(date +%%s)" -lt "$deadline" ]; do sleep 1; done
		kill -KILL "$hook"
	} >/dev/null 2>&1 &
	wait "$hook"
	kill "$!" 2>/dev/null
)
case $answer in
'{'*'}') printf '%%s\n' "$answer" ;;
*) echo '{"cancel": true, "errorMessage": "The hook of Assent gave no answer. Run assent doctor."}' ;;
esac
`

func clineFiles(path string, agent Dialect, installation Installation) []ownFile {
	command, _ := installation.command(agent) // Install has checked it
	body := fmt.Sprintf(clineScript, command, (installation.Timeout+stuckAfter)/time.Second)
	return []ownFile{{path: path, mode: 0o700, shebang: "#!/bin/sh", comment: "#", body: body}}
}

func clineObstacle(Surroundings) *Obstacle {
	if _, err := exec.LookPath("sh"); err != nil {
		return &Obstacle{
			Problem: "Cline runs the hook with sh, which is not on PATH", Mend: "Put the folder with Git's sh on PATH.",
		}
	}
	return nil
}

func clineInput(data []byte) (Input, error) {
	var sent struct {
		Task     string   `json:"taskId"`
		Roots    []string `json:"workspaceRoots"`
		Agent    string   `json:"agent_id"`
		Parent   string   `json:"parent_agent_id"`
		ToolCall struct {
			Name  string          `json:"name"`
			Input json.RawMessage `json:"input"`
		} `json:"tool_call"`
	}
	if err := strictjson.UnmarshalDeep(data, &sent); err != nil {
		return Input{}, err
	}
	input := Input{
		Tool: sent.ToolCall.Name, ToolInput: sent.ToolCall.Input, Session: sent.Task, Roots: sent.Roots,
		Transcript: clineLogPath(),
	}
	if sent.Parent != "" {
		input.SubagentID = sent.Agent
	}
	// The root is the repository's. Cline may work in a folder below it, and then starts its hooks there.
	if folder, err := os.Getwd(); err == nil && len(sent.Roots) > 0 {
		if below, err := filepath.Rel(gate.Resolve(sent.Roots[0]), gate.Resolve(folder)); err == nil && filepath.IsLocal(below) {
			input.Cwd = folder
		}
	}
	return input, nil
}

// clineLogPath stands in for a transcript, since Cline writes nothing to a session's files while a hook waits.
func clineLogPath() string {
	folder, err := Dialect{folder: clineFolder, folderVariable: clineFolderVariable}.settingsFolder()
	if err != nil {
		return ""
	}
	data := cmp.Or(os.Getenv("CLINE_DATA_DIR"), filepath.Join(folder, "data"))
	return cmp.Or(os.Getenv("CLINE_LOG_PATH"), filepath.Join(data, "logs", "cline.log"))
}

// clineCancelled finds a task that the user has cancelled, which leaves the hook running. All tasks share the log.
// With telemetry turned off, Cline logs nothing of this, and the card stays.
func clineCancelled(input Input, line []byte) bool {
	const cancelled = "task.cancelled"
	var entry struct {
		Event      string `json:"event"`
		Properties struct {
			Task string `json:"conversationId"`
		} `json:"properties"`
	}
	return bytes.Contains(line, []byte(cancelled)) && json.Unmarshal(line, &entry) == nil &&
		entry.Event == cancelled && entry.Properties.Task == input.Session
}

// clineAnswer always says something, so that the script can take silence for a failure. To cancel aborts the whole run,
// so a tool that is known to refuse an empty input is given that. Another tool might act on it.
func clineAnswer(input Input, verdict Verdict) object {
	switch {
	case verdict.Decision == Allow, verdict.Decision == NoOpinion:
		return object{}
	case slices.Contains([]string{"run_commands", "editor", "apply_patch", "read_files", "search_codebase", "fetch_web_content"}, input.Tool):
		return object{
			"overrideInput": object{},
			"context":       verdict.Reason + " The call's input was emptied to stop it, so ignore the error about that.",
		}
	}
	return object{"cancel": true, "errorMessage": verdict.Reason}
}

func clineCall(input Input) (gate.Call, error) {
	if err := input.checkTool(); err != nil {
		return gate.Call{}, err
	}
	members, err := strictjson.Parse(input.ToolInput)
	switch input.Tool {
	case "run_commands":
		commands, unreadable := clineCommands(members)
		line, unclear := oneLineOf(commands)
		return shellLine(line, input.Tool, input.Cwd), cmp.Or(err, unreadable, unclear)
	case "editor":
		replaced, _ := members.Member("old_text")
		insertAt, _ := members.Member("insert_line")
		return fileChange(input, "path", replaced.Text == "" && (insertAt.Kind == "" || insertAt.Kind == strictjson.Null))
	case "apply_patch":
		return patchCall(input, "input")
	}
	return toolCall(input)
}

var errNoCommands = errors.New(`the input of run_commands is not {"commands": [...]} with a command in each text`)

// clineCommands reads the many forms that Cline takes. It refuses a mixture, of which Cline would pick a part.
func clineCommands(given strictjson.Node) (commands []string, err error) {
	program, _ := given.Member("command")
	arguments, _ := given.Member("args")
	switch {
	case given.Kind == strictjson.String:
		return []string{given.Text}, nil
	case len(given.Children) == 2 && program.Kind == strictjson.String && arguments.Kind == strictjson.Array:
		line, err := quotedWords(slices.Concat([]strictjson.Node{program}, arguments.Children))
		return []string{line}, err
	case given.Kind == strictjson.Array, len(given.Children) == 1 && slices.Contains([]string{"commands", "command", "cmd"}, given.Children[0].Name):
		for _, child := range given.Children {
			more, err := clineCommands(child)
			commands = append(commands, more...)
			if err != nil {
				return nil, err
			}
		}
		return commands, nil
	}
	if listed, _ := given.Member("commands"); isListOfTexts(listed) { // which Cline prefers to all else
		return clineCommands(listed)
	}
	return nil, errNoCommands
}

func isListOfTexts(list strictjson.Node) bool {
	return list.Kind == strictjson.Array && len(list.Children) > 0 &&
		!slices.ContainsFunc(list.Children, func(item strictjson.Node) bool { return item.Kind != strictjson.String })
}

func quotedWords(words []strictjson.Node) (string, error) {
	var quoted []string
	for _, word := range words {
		text, err := syntax.Quote(word.Text, syntax.LangBash)
		if err != nil || word.Kind != strictjson.String {
			return "", errNoCommands
		}
		quoted = append(quoted, text)
	}
	return strings.Join(quoted, " "), nil
}

// oneLineOf puts each of several commands in a subshell, since Cline gives each a shell of its own.
func oneLineOf(commands []string) (string, error) {
	if len(commands) == 0 {
		return "", errNoCommands
	}
	if len(commands) == 1 || runtime.GOOS == "windows" {
		return strings.Join(commands, "\n"), nil
	}
	lines := slices.Clone(commands)
	for i, command := range commands {
		// An open quote or here-document would hide the commands after it.
		parsed, err := syntax.NewParser().Parse(strings.NewReader(command), "")
		switch {
		case err != nil || opensDocumentFor(command, commands[i+1:]):
			return "", fmt.Errorf(
				"command %d of run_commands cannot be read apart from the others; send it whole, in a call of its own", i+1,
			)
		case len(parsed.Stmts) == 0:
		case strings.ContainsAny(command, "#\n\\"):
			lines[i] = "( " + command + "\n\n)" // a backslash at its end takes one line break
		default:
			lines[i] = "( " + command + " )"
		}
	}
	return strings.Join(lines, "\n"), nil
}

// opensDocumentFor reports whether Cline may take some commands for the lines of one
// here-document, and join them. It looks for << even in quotes.
func opensDocumentFor(command string, later []string) bool {
	isAround := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("<-'\"\uFEFF", r) }
	for _, rest := range strings.Split(command, "<<")[1:] {
		isEnd := func(other string) bool {
			return strings.HasPrefix(strings.TrimLeftFunc(rest, isAround), strings.TrimFunc(other, isAround))
		}
		if slices.ContainsFunc(later, isEnd) {
			return true
		}
	}
	return false
}
