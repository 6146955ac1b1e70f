package hook

import (
	"cmp"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/gate"
)

// Gemini checks its policy after the hook, whatever the hook has said, and a policy holds also where no hook runs.
// So the hook adds a secret mark to a call that is approved, and the policy allows only calls with such a mark.
//
// A command has the mark in its folder, as FOLDER/MARK/.., since Gemini checks each part of a line again with
// no other argument. MCP tools get no mark: it would reach the server, and a strict schema would fail the call.
const (
	geminiShell      = "run_shell_command"
	geminiMarkPrefix = "assent-approved-"
	geminiMarkMember = "assent_approval"
)

var geminiMarkedByMember = []string{"write_file", "replace", "web_fetch"}

// Gemini puts a NUL on each side of an argument, so the text of another cannot match.
const geminiPolicy = `# Lets a call that you have approved in Assent run with no second prompt. Keep this file to yourself.
# Your own rules come first. Plan mode and runs without a terminal stay as they are.

[[rule]]
toolName = "run_shell_command"
argsPattern = '\x00"dir_path":"[^\x00]*/%[1]s/\.\."\x00'
decision = "allow"
priority = 0
modes = ["default", "autoEdit"]
interactive = true
allowRedirection = true
allowCommandSubstitution = true

[[rule]]
toolName = ["write_file", "replace", "web_fetch"]
argsPattern = '\x00"assent_approval":"%[1]s"\x00'
decision = "allow"
priority = 0
modes = ["default", "autoEdit"]
interactive = true
`

func geminiPolicyPath() string { return filepath.Join(geminiUserFolder(), "policies", "assent.toml") }

// geminiTakesPolicy is false for a project's settings: Gemini reads no policy beside them, and they may be shared.
func geminiTakesPolicy(settingsPath string) bool {
	folder := geminiUserFolder()
	return folder != "" && gate.Resolve(filepath.Dir(settingsPath)) == gate.Resolve(folder)
}

func geminiFiles(settingsPath string, _ Dialect, installation Installation) []ownFile {
	if !geminiTakesPolicy(settingsPath) {
		return nil
	}
	policy := ownFile{path: geminiPolicyPath()}
	if installation.Defer { // a Gemini that is running has read the present secrets, so they are kept
		policy = geminiPolicyWith(geminiUnusedSecrets())
	}
	return []ownFile{policy}
}

// geminiArguments keeps each value as it was written, and tells names apart by case, as Gemini does.
func geminiArguments(input Input) (arguments map[string]json.RawMessage, folder string) {
	_ = json.Unmarshal(input.ToolInput, &arguments)    // toolCall refuses what is no object
	_ = json.Unmarshal(arguments["dir_path"], &folder) // which may be missing
	return arguments, folder
}

// geminiCall refuses a call that comes with a mark, which the policy would allow if the hook had no opinion.
// Any mark counts, since Gemini may have read an earlier policy.
func geminiCall(input Input) (gate.Call, error) {
	switch arguments, folder := geminiArguments(input); {
	case strings.Contains(folder, "/"+geminiMarkPrefix) && strings.HasSuffix(folder, "/.."):
		return gate.Call{}, errors.New("its dir_path has a mark that only Assent may add; name the folder plainly")
	case arguments[geminiMarkMember] != nil:
		return gate.Call{}, errors.New("only Assent may add " + geminiMarkMember + "; leave it out")
	}
	return toolCall(input)
}

// geminiMarked returns an approved call's input with the mark, or nil if it gets none.
func geminiMarked(input Input) object {
	if input.Tool != geminiShell && !slices.Contains(geminiMarkedByMember, input.Tool) {
		return nil
	}
	mark := geminiMarkFor(input.Session)
	if mark == "" {
		return nil
	}
	arguments, folder := geminiArguments(input)
	marked := object{}
	for name, value := range arguments {
		marked[name] = value
	}
	if input.Tool == geminiShell {
		marked["dir_path"] = strings.TrimSuffix(cmp.Or(folder, "."), "/") + "/" + mark + "/.."
	} else {
		marked[geminiMarkMember] = mark
	}
	return marked
}
