package transcript

import (
	"encoding/json"
	"strings"

	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/internal/memo"
)

// Codex's newer models call tools from JavaScript, as in tools.exec_command({cmd: "ls"}). The script is
// not run, so a call whose argument is computed counts as one that cannot be read.
const stringLiteral = `("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`(?:[^`\\\\]|\\\\[\\s\\S])*`)"

var (
	toolCall       = memo.MustCompile(`\btools\.(\w+)\(`)
	commandMember  = memo.MustCompile(`\bcmd["']?\s*:\s*` + stringLiteral)
	folderMember   = memo.MustCompile(`\bworkdir["']?\s*:\s*` + stringLiteral)
	firstLiteral   = memo.MustCompile(`^\s*` + stringLiteral)
	patchLiteral   = memo.MustCompile(`(?s)(["'` + "`" + `]\*\*\* Begin Patch.*?\*\*\* End Patch.)`)
	literalEscapes = strings.NewReplacer(`\\`, `\`, `\n`, "\n", `\t`, "\t", `\"`, `"`, `\'`, `'`, "\\`", "`", `\$`, `$`)
)

func callsInScript(script string) (calls []hook.Input) {
	found := toolCall().FindAllStringSubmatchIndex(script, -1)
	for i, at := range found {
		name, arguments := script[at[2]:at[3]], script[at[1]:]
		if i+1 < len(found) {
			arguments = script[at[1]:found[i+1][0]]
		}
		input := map[string]string{}
		switch name {
		case "exec_command":
			input["cmd"] = literalIn(commandMember, arguments)
			if folder := literalIn(folderMember, arguments); folder != "" {
				input["workdir"] = folder
			}
		case "apply_patch":
			if input["command"] = literalIn(firstLiteral, arguments); input["command"] == "" {
				input["command"] = literalIn(patchLiteral, script)
			}
		}
		encoded, _ := json.Marshal(input) // which cannot fail for strings
		calls = append(calls, hook.Input{Tool: name, ToolInput: encoded})
	}
	return calls
}

func literalIn(pattern memo.Pattern, text string) string {
	found := pattern().FindStringSubmatch(text)
	if found == nil {
		return ""
	}
	return literalEscapes.Replace(found[1][1 : len(found[1])-1])
}
