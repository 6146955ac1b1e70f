package rule

import (
	"path"
	"slices"
	"strings"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/internal/strictjson"
)

const maxFiles = 64

// A write to one of these changes what runs later, or turns a gate off.
var controllingNames = strings.Fields(`.git .gitconfig .husky .claude .claude.json .codex .gemini .cursor .vscode .mcp.json .assent assent.db
	.envrc .ssh .profile .bashrc .bash_profile .zshrc .zshenv .zprofile`)

// filesOf splits a tool_call that lists its paths into an action for each, with that one as its path.
func filesOf(whole Action) (actions []Action) {
	paths, listed := lookUp(whole.Detail, "paths")
	if listed == Fails {
		return []Action{whole}
	}
	if _, single := lookUp(whole.Detail, "path"); listed != Holds || single != Fails ||
		paths.Kind != strictjson.Array || len(paths.Children) == 0 || len(paths.Children) > maxFiles {
		return []Action{whole.opaque("too many files, or an unclear list of them")}
	}
	for _, file := range paths.Children {
		action := whole
		action.Detail, action.unjudged = whole.Detail.With("path", file), append(slices.Clone(whole.unjudged), "paths")
		actions = append(actions, action)
	}
	return actions
}

// missControlling keeps a rule off a controlling file, unless its path names that file or a folder of its kind.
func (t Terms) missControlling(action Action) string {
	if action.Capability != capability.ToolCall {
		return ""
	}
	file, _ := action.Detail.Member("path")
	for at := file.Text; path.Dir(at) != at; at = path.Dir(at) {
		name := strings.ToLower(path.Base(at))
		if slices.Contains(controllingNames, name) && !slices.ContainsFunc(t.Constraints, func(c Constraint) bool {
			operand, _ := strictjson.Parse([]byte(c.Value))
			return c.Field == "path" && (c.Operator == Equal || c.Operator == In || c.Operator == Under && under(operand, at) == Holds)
		}) {
			return "does not name " + name + ", which controls what runs later"
		}
	}
	return ""
}
