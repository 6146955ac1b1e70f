package gate

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/assent/assent/internal/visible"
)

// Message returns the call's binding message, such as "Run npm in shop". It goes into
// tokens and logs, so it names programs, tools and files, and no argument, which could hold a key.
func (c Call) Message() string {
	const longest = 200
	if c.summary != "" {
		return visible.Excerpt(visible.Text(c.summary), longest)
	}
	c = c.Surveyed()
	message := c.action()
	if c.report.Project != "" {
		message += " in " + path.Base(c.report.Project)
	}
	return visible.Excerpt(visible.Text(message), longest)
}

func (c Call) action() string {
	if c.IsCommand() {
		return "Run " + cmp.Or(c.programs(), "a command")
	}
	if file, found := c.detail.Member("path"); found {
		return "Change " + path.Base(file.Text)
	}
	if files, _ := c.detail.Member("paths"); len(files.Children) > 0 {
		var names []string
		for _, file := range files.Children {
			names = append(names, path.Base(file.Text))
		}
		return "Change " + firstFew(names)
	}
	tool, _ := c.detail.Member("tool")
	if ofServer, isMCP := strings.CutPrefix(tool.Text, "mcp__"); isMCP {
		return "Use " + strings.Replace(ofServer, "__", " › ", 1)
	}
	return "Use " + tool.Text
}

func (c Call) programs() string {
	var names []string
	for _, step := range c.report.Steps {
		if len(step.Words) == 0 {
			continue
		}
		if program := path.Base(step.Words[0].Text); !slices.Contains(names, program) {
			names = append(names, program)
		}
	}
	return firstFew(names)
}

func firstFew(names []string) string {
	const most = 3
	if len(names) > most {
		return strings.Join(names[:most], ", ") + " and more"
	}
	return strings.Join(names, ", ")
}
