package transcript

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/assent/assent/app/internal/gate/hook"
)

// entry is one line of a session file. The members of the formats do not clash.
type entry struct {
	// Claude Code has the folder on each line, and its calls among a message's content.
	Cwd     string `json:"cwd"`
	Message struct {
		Content json.RawMessage `json:"content"`
	} `json:"message"`

	// Codex has the folder where a session or a turn starts, and a call as a payload.
	Payload item `json:"payload"`

	// A list of calls, with one on each line.
	Tool  string          `json:"tool"`
	Input json.RawMessage `json:"input"`
}

type item struct {
	Type      string          `json:"type"`
	ID        string          `json:"id"`
	Cwd       string          `json:"cwd"`
	Name      string          `json:"name"`
	Input     json.RawMessage `json:"input"`
	Arguments json.RawMessage `json:"arguments"` // JSON inside a string
	Action    struct {
		Command []string `json:"command"`
		Folder  string   `json:"working_directory"`
	} `json:"action"`
}

// session is what earlier lines have said.
type session struct {
	cwd  string
	seen map[string]bool // the ids of calls, since a resumed session repeats lines
}

// Tools that only talk to the user or to the model's own helpers, whose calls are recorded in turn.
var conversation = []string{
	"AskUserQuestion", "ExitPlanMode", "Task", "Agent", "Skill", "request_user_input", "spawn_agent", "wait",
}

func (s *session) read(line []byte) (calls []hook.Input, err error) {
	if len(line) == 0 {
		return nil, nil
	}
	var e entry
	if err := json.Unmarshal(line, &e); err != nil {
		return nil, err
	}
	s.cwd = cmp.Or(e.Cwd, e.Payload.Cwd, s.cwd)
	var content []item
	_ = json.Unmarshal(e.Message.Content, &content) // a user's message is a plain string
	if e.Tool != "" {
		content = append(content, item{Type: "tool_use", Name: e.Tool, Input: e.Input})
	}
	for _, part := range append(content, e.Payload) {
		if found := part.calls(); len(found) > 0 && s.isNew(part.ID) {
			calls = append(calls, found...)
		}
	}
	calls = slices.DeleteFunc(calls, func(call hook.Input) bool { return slices.Contains(conversation, call.Tool) })
	for i := range calls {
		calls[i].Cwd = s.cwd
	}
	return calls, nil
}

func (s *session) isNew(id string) bool {
	if s.seen == nil {
		s.seen = map[string]bool{}
	}
	isNew := id == "" || !s.seen[id]
	s.seen[id] = true
	return isNew
}

func (i item) calls() []hook.Input {
	call := hook.Input{Tool: i.Name}
	switch i.Type {
	case "tool_use":
		call.ToolInput = i.Input
	case "function_call":
		var arguments string
		_ = json.Unmarshal(i.Arguments, &arguments) // if it is none, the call is reported as unreadable
		call.ToolInput = json.RawMessage(arguments)
	case "custom_tool_call":
		var script string
		if i.Name == "exec" && json.Unmarshal(i.Input, &script) == nil {
			return callsInScript(script)
		}
		call.ToolInput, _ = json.Marshal(map[string]json.RawMessage{"command": i.Input})
	case "local_shell_call":
		call.Tool = "shell"
		call.ToolInput, _ = json.Marshal(map[string]any{"command": i.Action.Command, "workdir": cmp.Or(i.Action.Folder, ".")})
	default:
		return nil
	}
	return []hook.Input{call}
}
