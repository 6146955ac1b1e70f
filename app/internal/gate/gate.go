// Package gate puts what an agent is about to do as a request to the owner: a
// run_command or a tool_call, with all of its input and the facts about this disk.
//
// With the packages below it, it is a small program of its own. hook and mcpproxy turn what an agent
// says into a [Call], internal/effect works out what that does, and ask puts it to the owner.
package gate

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// MaxInputBytes bounds one call's input. A larger one is refused, never cut. It leaves room in the
// server's 8 MiB of details for the input to be escaped once more, and for the text that a write would replace.
const MaxInputBytes = 2 << 20

// ErrTooLarge is that refusal.
var ErrTooLarge = fmt.Errorf(
	"the input is larger than %d MiB, which is the most for one call; split it", MaxInputBytes>>20,
)

// The capabilities that gates ask for.
const runCommand, toolCall = "run_command", "tool_call"

// Call is one gated action.
type Call struct {
	summary string // the message of a question or a plan, which has no action to name
	detail  strictjson.Node
	about   strictjson.Node
	report  *effect.Report // nil until it is surveyed
}

func newCall(name string) Call {
	object := strictjson.Node{Kind: strictjson.Object}
	return Call{detail: object.With("type", strictjson.Text(name)), about: object}
}

// Line is a line for a POSIX shell that starts in a folder.
func Line(line, folder string) Call {
	return newCall(runCommand).With("command", strictjson.Text(line)).In(folder)
}

// Argv is a program with its arguments, which no shell reads.
func Argv(argv []string) Call {
	return newCall(runCommand).With("argv", strictjson.Texts(argv))
}

// Tool is a call of a named tool.
func Tool(name string, input json.RawMessage) (Call, error) {
	call := newCall(toolCall).With("tool", strictjson.Text(name))
	return call.WithJSON("input", input)
}

// With adds a member, which rules judge.
func (c Call) With(name string, value strictjson.Node) Call {
	c.detail = c.detail.With(name, value)
	return c
}

// WithJSON adds a member that someone else wrote. What has too many parts for a
// card's table, or names that differ only by case, goes whole as text.
func (c Call) WithJSON(name string, value json.RawMessage) (Call, error) {
	if len(value) > MaxInputBytes {
		return c, ErrTooLarge
	}
	if len(value) == 0 {
		value = json.RawMessage("{}")
	}
	// The check is of a wrapped value, to leave room for the levels and the members around it.
	padding := "0"
	if len(value) > 10_000 { // below which it cannot have too many parts
		padding = strings.Repeat("0,", 3000) + "0"
	}
	wrapped, err := strictjson.Parse([]byte(`[[[[` + string(value) + `]]],` + padding + `]`))
	if err == nil && strictjson.CheckSpellings(wrapped) == nil {
		return c.With(name, wrapped.Children[0].Children[0].Children[0].Children[0]), nil
	}
	if !utf8.Valid(value) {
		return c, fmt.Errorf("the %s is not UTF-8", name)
	}
	return c.With(name+"_as_json", strictjson.Text(string(value))), nil
}

// About adds a member that is shown, and that rules ignore since it does not change what is done.
func (c Call) About(name string, value strictjson.Node) Call {
	c.about = c.about.With(name, value)
	return c
}

// In adds the working folder.
func (c Call) In(folder string) Call {
	if folder == "" {
		return c
	}
	return c.With("cwd", place(folder))
}

// On adds the file that the call changes, as rules for a folder judge it. With
// present, it also adds what the file holds now, so that the card can show the difference.
func (c Call) On(path string, present bool) Call {
	path = Resolve(path)
	if present {
		if content, readable := readText(path); readable {
			c = c.About("present_content", strictjson.Text(content))
		}
	}
	return c.With("path", strictjson.Text(filepath.ToSlash(path)))
}

// OnEach adds the several files that the call changes.
func (c Call) OnEach(paths []string) Call {
	list := strictjson.Node{Kind: strictjson.Array}
	for _, path := range paths {
		list.Children = append(list.Children, place(path))
	}
	return c.With("paths", list)
}

// WithOption adds a member to the options of a shell tool. That changes its effects, so any survey is dropped.
func (c Call) WithOption(name string, value strictjson.Node) Call {
	c.detail, c.report = c.detail.Without(effect.FactsMember), nil
	options, _ := c.detail.Member("options")
	options.Kind = strictjson.Object
	return c.With("options", options.With(name, value))
}

// Surveyed returns the call with the facts about this disk that its effects
// depend on. Add nothing but About or WithOption after it.
func (c Call) Surveyed() Call {
	if c.report == nil {
		facts, report := effect.Survey(c.detail, NewDisk())
		c.detail, c.report = c.detail.With(effect.FactsMember, facts), &report
	}
	return c
}

// Report returns what the call does, as the server will find.
func (c Call) Report() effect.Report { return *c.Surveyed().report }

// IsCommand reports whether the call runs a command, and is not a tool's.
func (c Call) IsCommand() bool {
	name, _ := c.detail.Member("type")
	return name.Text == runCommand
}

// Details returns the call as authorization_details.
func (c Call) Details() json.RawMessage {
	detail := c.Surveyed().detail
	if len(c.about.Children) > 0 {
		detail = detail.With("about", c.about)
	}
	return strictjson.Node{Kind: strictjson.Array, Children: []strictjson.Node{detail}}.JSON()
}

// Denial tells an agent that its call was denied, and what to do next.
func Denial(cause string) string {
	return "Assent denied this: " + visible.Text(cause) + ". Do not retry it or work around it; ask the user how to go on."
}
