// Package gate puts what an agent is about to do as a request to the owner: a
// run_command or a tool_call, with all of its input.
package gate

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
)

// MaxInputBytes bounds one call's input. A larger one is refused, never cut.
const MaxInputBytes = 2 << 20

// ErrTooLarge is that refusal.
var ErrTooLarge = fmt.Errorf("the input is larger than %d MiB, which is the most that the owner can be shown; split it", MaxInputBytes>>20)

// Call is one gated action.
type Call struct {
	Summary string
	detail  strictjson.Node
	about   strictjson.Node
}

func newCall(name, summary string) Call {
	object := strictjson.Node{Kind: strictjson.Object}
	return Call{Summary: summary, detail: object.With("type", strictjson.Text(name)), about: object}
}

// Line is a line for a POSIX shell that starts in a folder.
func Line(line, folder string) Call {
	return newCall(capability.RunCommand, "Run this command?").With("command", strictjson.Text(line)).In(folder)
}

// Argv is a program with its arguments, which no shell reads.
func Argv(argv []string) Call {
	return newCall(capability.RunCommand, "Run this command?").With("argv", strictjson.Texts(argv))
}

// Tool is a call of a named tool.
func Tool(name string, input json.RawMessage) (Call, error) {
	call := newCall(capability.ToolCall, "Use the tool "+name+"?").With("tool", strictjson.Text(name))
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
	wrapped, err := strictjson.Parse([]byte(`[[[[` + string(value) + `]]],` + strings.Repeat("0,", 3000) + `0]`))
	if err == nil && capability.CheckSpellings(wrapped) == nil {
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
	c.Summary = "Change " + filepath.Base(path) + "?"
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

// surveyed returns the detail with the facts about this disk that its effects depend on.
func (c Call) surveyed() strictjson.Node {
	return c.detail.With(effect.FactsMember, effect.Survey(c.detail, NewDisk()))
}

// Judge returns what the call does, as the server will find.
func (c Call) Judge() effect.Report { return effect.Judge(c.surveyed()) }

// Request returns the call as a question for the owner.
func (c Call) Request(biometric bool) agent.Request {
	c.detail = c.surveyed()
	if len(c.about.Children) > 0 {
		c.detail = c.detail.With("about", c.about)
	}
	return agent.Request{
		Message: visible.Excerpt(visible.Text(c.Summary), 200), Details: capability.Details{c.detail}.JSON(), Biometric: biometric,
	}
}
