package consent

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/mask"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// loggedCall is what the log keeps of one detail. It never has the contents of a file that an agent's own tool writes.
type loggedCall struct{ action, tool, server string }

// The members in which tools name their files.
var fileMembers = []string{"path", "paths", "file_path", "filePath", "notebook_path", "absolute_path", "dir_path"}

func callOf(detail strictjson.Node, project string) loggedCall {
	if capability.UsesSecret(capability.TypeOf(detail)) {
		return loggedCall{action: brokered.Summary(detail)}
	}
	name := detail.TextAt("tool")
	if name == "" {
		return loggedCall{action: actionWithoutTool(detail, project)}
	}
	server, tool := rule.SplitToolName(name)
	if started, found := detail.Member("server"); found {
		server = rule.CommandLine(started)
	}
	input, _ := detail.Member("input")
	subject := filesOf(detail, project)
	if server == "" && subject == "" {
		subject = strings.TrimSpace(
			cmp.Or(commandOf(input), input.TextAt("url"), input.TextAt("pattern")) + " " + filesOf(input, project),
		)
	}
	if subject == "" && (server != "" || !effect.IsFileOrShellTool(name)) {
		subject = argumentsOf(input, project)
	}
	return loggedCall{action: strings.TrimSpace(tool + " " + subject), tool: name, server: server}
}

func actionWithoutTool(detail strictjson.Node, project string) string {
	action := cmp.Or(commandOf(detail), detail.TextAt("url"), filesOf(detail, project))
	if action == "" && rule.IsForGates(capability.TypeOf(detail)) {
		return argumentsOf(detail.Without("type", "cwd", "about", effect.FactsMember), project)
	}
	return action
}

func commandOf(object strictjson.Node) string {
	var lines []string // a request may have both, and the card shows both
	for _, name := range []string{"command", "argv"} {
		if command, found := object.Member(name); found {
			lines = append(lines, rule.CommandLine(command))
		}
	}
	return strings.Join(lines, "\n")
}

func filesOf(object strictjson.Node, project string) string {
	var files []string
	for _, name := range fileMembers {
		member, _ := object.Member(name)
		for _, file := range append([]strictjson.Node{member}, member.Children...) {
			if file.Text != "" {
				files = append(files, fromProject(file.Text, project))
			}
		}
	}
	return strings.Join(slices.Compact(files), ", ")
}

func fromProject(file, project string) string {
	switch {
	case project == "":
		return file
	case file == project:
		return "."
	}
	return strings.TrimPrefix(file, project+"/")
}

// argumentsOf writes a tool's input as name=value. Of a value that is no
// command, query or URL, it keeps only the start.
func argumentsOf(input strictjson.Node, project string) string {
	const longestValue = 120
	var arguments strictjson.Node
	for _, member := range mask.Value(input).Children { // masked before it is cut or quoted, which could hide a secret's marks
		value := fromProject(member.Text, project)
		if member.Kind == strictjson.Object || member.Kind == strictjson.Array {
			value = string(member.JSON())
		}
		if !slices.Contains([]string{"command", "cmd", "args", "script", "query", "sql", "url"}, member.Name) {
			value = visible.Excerpt(value, longestValue)
		}
		arguments.Children = append(arguments.Children, strictjson.Text(member.Name+"="+value))
	}
	arguments.Kind = strictjson.Array
	return rule.CommandLine(arguments)
}
