package hook

import (
	"cmp"
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/verdict"
)

// haltTimeout is the longest that a report can hold up an agent. It takes milliseconds unless the machine is stuck.
const haltTimeout = 2 * time.Second

// haltEvent is an event at which an agent halts or goes on. A hook only reports it, and decides nothing.
type haltEvent struct {
	name  string
	state verdict.HaltState
	// kinds are the notifications that count, at an event which has several.
	kinds []string
}

// Claude Code's idle_prompt is left out, since it only repeats Stop a minute later.
var claudeHalts = []haltEvent{
	{name: "Stop", state: verdict.Finished},
	{name: "Notification", state: verdict.Waiting, kinds: []string{"permission_prompt", "elicitation_dialog"}},
	{name: "UserPromptSubmit", state: verdict.Resumed},
}

// Codex has no event for a prompt of its own. Each hook is one more for its user to review, so it gets only this one.
var codexHalts = claudeHalts[:1:1]

var geminiHalts = []haltEvent{
	{name: "AfterAgent", state: verdict.Finished},
	{name: "Notification", state: verdict.Waiting, kinds: []string{"ToolPermission"}},
	{name: "BeforeAgent", state: verdict.Resumed},
}

func (a Dialect) haltAt(event string) (_ haltEvent, isHalt bool) {
	index := slices.IndexFunc(a.halts, func(each haltEvent) bool { return each.name == event })
	if index < 0 {
		return haltEvent{}, false
	}
	return a.halts[index], true
}

// haltHooks returns the hooks that go with a gate. A gate at an event that the user has chosen stays alone.
func (a Dialect) haltHooks(gate Installation) (hooks []Installation) {
	if !gate.Defer {
		return nil
	}
	for _, event := range a.halts {
		hooks = append(hooks, Installation{
			Program: gate.Program,
			Options: Options{Event: event.name, URL: gate.URL, ServerKey: gate.ServerKey, Timeout: haltTimeout},
		})
	}
	return hooks
}

// withoutHaltHooks leaves the hooks that gate.
func (a Dialect) withoutHaltHooks(hooks []Installation) []Installation {
	return slices.DeleteFunc(hooks, func(each Installation) bool {
		_, isHalt := a.haltAt(each.Event)
		return isHalt
	})
}

// reportHalt prints nothing and cannot fail: at these events, an agent would take either for an order.
func (r Run) reportHalt(event haltEvent) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { _ = recover() }() // a crash has the exit code that blocks
		_ = r.sendHalt(event)            // the owner is not told, and nothing else is lost
	}()
	select {
	case <-done:
	case <-time.After(haltTimeout):
	}
}

func (r Run) sendHalt(event haltEvent) error {
	var input struct {
		Session string `json:"session_id"`
		Cwd     string `json:"cwd"`
		Kind    string `json:"notification_type"`
	}
	if err := json.NewDecoder(io.LimitReader(r.Stdin, MaxBytes)).Decode(&input); err != nil {
		return err
	}
	if event.kinds != nil && !slices.Contains(event.kinds, input.Kind) {
		return nil
	}
	server := r.dial()
	if server.err != nil {
		return server.err
	}
	defer func() { _ = server.conn.Close() }()
	if server.pairing.serverKey == nil { // the first gated call pairs, and this never does
		return nil
	}
	body, err := json.Marshal(verdict.Halt{
		HostID: server.pairing.hostID, Agent: r.Agent.Title, Session: input.Session, State: event.state,
		Project: cmp.Or(gate.ProjectOf(input.Cwd), filepath.ToSlash(input.Cwd)),
	})
	if err != nil {
		return err
	}
	return server.send(verdict.HaltPath, server.proofHeader(server.proofFor(body)), body)
}
