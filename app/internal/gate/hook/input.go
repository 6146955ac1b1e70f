package hook

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/strictjson"
)

// MaxBytes bounds a hook's standard input: a tool's input, escaped once more, and what surrounds it.
const MaxBytes = 3 * gate.MaxInputBytes

// Input is what an agent tells a hook. The dialects' members do not clash.
type Input struct {
	Event     string          `json:"hook_event_name"`
	Cwd       string          `json:"cwd"`
	Model     string          `json:"model"`
	Tool      string          `json:"tool_name"`
	ToolInput json.RawMessage `json:"tool_input"`
	// These only describe the call.
	Session      string `json:"session_id"`
	Transcript   string `json:"transcript_path"`
	Mode         string `json:"permission_mode"`
	SubagentID   string `json:"agent_id"`
	SubagentType string `json:"agent_type"`
	// Gemini's: how an MCP tool's server is started.
	MCP struct {
		Command string   `json:"command"`
		Args    []string `json:"args"`
	} `json:"mcp_context"`
	// Cursor's: the shell line or, beside a tool, its MCP server.
	Command string   `json:"command"`
	URL     string   `json:"url"`
	Roots   []string `json:"workspace_roots"`
}

// Read decodes a hook's input. Its Event is set, if it can be told, even when there is an error.
func (a Dialect) Read(data []byte) (input Input, err error) {
	if len(data) > MaxBytes {
		return input, gate.ErrTooLarge
	}
	data = strictjson.FromEditor(data)
	if a.read != nil {
		input, err = a.read(data)
	} else {
		err = strictjson.UnmarshalDeep(data, &input)
	}
	if input.Event != "" && !slices.Contains(a.Events, input.Event) {
		return Input{}, fmt.Errorf("this hook does not answer the event %q", input.Event)
	}
	if err != nil {
		return input, fmt.Errorf("the hook's input is wrong: %w", err)
	}
	if len(input.Command) > gate.MaxInputBytes {
		return input, gate.ErrTooLarge
	}
	if input.Cwd == "" && len(input.Roots) > 0 {
		input.Cwd = input.Roots[0]
	}
	return input, nil
}

func (i Input) subagent() string {
	if i.SubagentID == "" { // the main agent may have a type too
		return ""
	}
	return cmp.Or(i.SubagentType, i.SubagentID)
}

func (i Input) checkTool() error {
	switch {
	case i.Tool == "" || i.ToolInput == nil || string(i.ToolInput) == "null":
		return errors.New("the hook's input names no tool with its input, and no command")
	case len(i.ToolInput) > gate.MaxInputBytes:
		return gate.ErrTooLarge
	}
	return nil
}
