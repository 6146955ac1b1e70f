package hook

import (
	"bytes"
	"encoding/json"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

var (
	shellTools = []string{"Bash", "PowerShell", "Monitor", "shell", "shell_command", "exec_command", "run_shell_command"}
	// fileTools says of each whether its input leaves out what the file holds now.
	fileTools = map[string]bool{
		"Write": true, "write_file": true, "Edit": false, "MultiEdit": false, "NotebookEdit": false, "replace": false,
	}
	// A shell tool's members that do not change what is run.
	incidental = []string{
		"description", "justification", "timeout", "timeout_ms", "persistent", "yield_time_ms", "max_output_tokens",
	}
	offByDefault = []string{"run_in_background", "is_background", "dangerouslyDisableSandbox"}
)

// Call returns what the agent is about to do.
func (a Dialect) Call(input Input) (gate.Call, error) {
	if a.call != nil {
		return a.call(input)
	}
	return toolCall(input)
}

// toolCall reads an input in Claude Code's form.
func toolCall(input Input) (gate.Call, error) {
	if err := input.checkTool(); err != nil {
		return gate.Call{}, err
	}
	if isShellCall(input) {
		return shellTool(input)
	}
	call, err := gate.Tool(input.Tool, input.ToolInput)
	var named struct {
		File     string `json:"file_path"`
		Notebook string `json:"notebook_path"`
		Patch    string `json:"command"`
	}
	overwrites, changesFile := fileTools[input.Tool]
	switch unreadable := strictjson.UnmarshalDeep(input.ToolInput, &named); {
	case input.Tool == "apply_patch":
		call = call.OnEach(patchedFiles(named.Patch, input.Cwd)) // with none, no rule allows it
	case changesFile && (unreadable != nil || (named.File == "") == (named.Notebook == "")):
		return call, fmt.Errorf("the input of %s does not name one file", input.Tool)
	case changesFile:
		call = call.On(gate.Within(input.Cwd, named.File+named.Notebook), overwrites)
	}
	return call.In(input.Cwd), err
}

// fileChange reads the call of a tool that changes the file which one member names.
func fileChange(input Input, member string, overwrites bool) (gate.Call, error) {
	if err := input.checkTool(); err != nil {
		return gate.Call{}, err
	}
	file := textIn(input.ToolInput, member)
	if file == "" {
		return gate.Call{}, fmt.Errorf("the input of %s does not name one file", input.Tool)
	}
	call, err := gate.Tool(input.Tool, input.ToolInput)
	return call.On(gate.Within(input.Cwd, file), overwrites).In(input.Cwd), err
}

// patchCall reads the call of a tool whose input is a patch in Codex's format, or has one in some members.
func patchCall(input Input, members ...string) (gate.Call, error) {
	if err := input.checkTool(); err != nil {
		return gate.Call{}, err
	}
	var patch string
	if strictjson.UnmarshalDeep(input.ToolInput, &patch) != nil {
		for _, member := range members {
			patch += textIn(input.ToolInput, member) + "\n"
		}
	}
	files := patchedFiles(patch, input.Cwd)
	if len(files) == 0 {
		return gate.Call{}, fmt.Errorf("the input of %s names no file", input.Tool)
	}
	call, err := gate.Tool("apply_patch", input.ToolInput)
	return call.OnEach(files).In(input.Cwd), err
}

// textIn returns nothing for a member that is missing or is no text.
func textIn(toolInput json.RawMessage, member string) (text string) {
	var members map[string]json.RawMessage
	if strictjson.UnmarshalDeep(toolInput, &members) != nil || strictjson.UnmarshalDeep(members[member], &text) != nil {
		return ""
	}
	return text
}

// isShellCall leaves out a Monitor that watches something other than a command.
func isShellCall(input Input) bool {
	return slices.Contains(shellTools, input.Tool) &&
		(input.Tool != "Monitor" || bytes.Contains(input.ToolInput, []byte(`"command"`)))
}

var patchHeader = memo.MustCompile(`(?m)^[\s\pZ\x{85}\v]*\*\*\* (?:Add File|Update File|Delete File|Move to):(.*)$`)

// patchedFiles returns the files that a patch in Codex's format names.
func patchedFiles(patch, folder string) (files []string) {
	for _, header := range patchHeader().FindAllStringSubmatch(patch, -1) {
		files = append(files, gate.Within(folder, strings.TrimSpace(header[1])))
	}
	return files
}

func shellLine(line, tool, folder string) gate.Call {
	if tool == "PowerShell" || runtime.GOOS == "windows" && tool != "Bash" && tool != "Monitor" {
		return gate.Line(line, folder).With("shell", strictjson.Text("powershell"))
	}
	return gate.Line(line, folder)
}

// shellTool takes the names of any further members that do not change what is run.
func shellTool(input Input, alsoIncidental ...string) (call gate.Call, err error) {
	members, err := strictjson.Parse(input.ToolInput)
	if err != nil {
		return call, fmt.Errorf("the input of %s is wrong: %w", input.Tool, err)
	}
	if line, isCodex := members.Member("cmd"); isCodex && input.Tool == "exec_command" {
		members = members.Without("cmd").With("command", line)
	}
	var about []strictjson.Node
	folder, options := input.Cwd, strictjson.Node{Kind: strictjson.Object}
	for _, member := range members.Children {
		switch {
		case member.Name == "command" || slices.Contains(offByDefault, member.Name) && string(member.JSON()) == "false":
		case slices.Contains(incidental, member.Name), slices.Contains(alsoIncidental, member.Name):
			about = append(about, member)
		case slices.Contains([]string{"dir_path", "directory", "workdir"}, member.Name) && member.Text != "" && folder == input.Cwd:
			folder = gate.Within(input.Cwd, member.Text)
		default:
			options = options.With(member.Name, member)
		}
	}
	var argv []string
	switch command, _ := members.Member("command"); {
	case command.Kind == strictjson.String && command.Text != "":
		call = shellLine(command.Text, input.Tool, folder)
	case command.Kind == strictjson.Array && strictjson.Unmarshal(command.JSON(), &argv) == nil && len(argv) > 0 && command.Equal(strictjson.Texts(argv)):
		call = gate.Argv(argv).In(folder)
	default:
		return call, fmt.Errorf("the input of %s has no command", input.Tool)
	}
	for _, member := range about {
		call = call.About(member.Name, member)
	}
	if len(options.Children) > 0 {
		return call.WithJSON("options", options.JSON())
	}
	return call, nil
}
