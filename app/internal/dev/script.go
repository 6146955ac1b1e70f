package dev

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
)

// Outcome is what happens to a prompt.
type Outcome string

// The outcomes. Those from SlowDown on end in an approval.
const (
	Manual      Outcome = "manual"
	Approve     Outcome = "approve"
	Deny        Outcome = "deny"
	Expire      Outcome = "expire"
	SlowDown    Outcome = "slow_down"
	ServerError Outcome = "server_error"
	BadIDToken  Outcome = "bad_id_token"
	Delay       Outcome = "delay"
)

var (
	outcomes = []Outcome{Manual, Approve, Deny, Expire, SlowDown, ServerError, BadIDToken, Delay}
	flaws    = []string{"signature", "audience", "issuer", "expired"}
)

// Step gives an outcome to the prompts that it matches. The first step that matches decides.
type Step struct {
	Match    Match   `json:"match"`
	Outcome  Outcome `json:"outcome"`
	DelaySec float64 `json:"delay_sec,omitempty"` // before a Delay, an Approve or a Deny
	Times    int     `json:"times,omitempty"`     // how many token requests a SlowDown or ServerError answers; 1 by default
	Flaw     string  `json:"flaw,omitempty"`      // of a BadIDToken; its signature by default
}

// Match selects prompts. All that it names must hold.
type Match struct {
	ClientID       string `json:"client_id,omitempty"`
	BindingMessage string `json:"binding_message,omitempty"` // a part of it
	Capability     string `json:"capability,omitempty"`
	Scope          string `json:"scope,omitempty"`
}

// ParseDecide reads the value of --decide.
func ParseDecide(text string) (Outcome, error) {
	if !slices.Contains([]Outcome{Manual, Approve, Deny}, Outcome(text)) {
		return "", fmt.Errorf("--decide must be manual, approve or deny, not %q", text)
	}
	return Outcome(text), nil
}

// ParseScript reads a script, in any encoding that an editor saves.
func ParseScript(data []byte) (script []Step, err error) {
	if err := settings.Decode(data, &script); err != nil {
		return nil, err
	}
	for i, step := range script {
		if err := step.check(); err != nil {
			return nil, fmt.Errorf("[%d].%w", i, err)
		}
	}
	return script, nil
}

func (s Step) check() error {
	switch {
	case !slices.Contains(outcomes, s.Outcome):
		return fmt.Errorf("outcome: %.40q is not one of %v", s.Outcome, outcomes)
	case s.DelaySec < 0 || s.DelaySec > consent.MaxLifetime.Seconds() || s.Outcome == Delay && s.DelaySec == 0:
		return errors.New("delay_sec: must be above 0, and 600 at most")
	case s.DelaySec > 0 && !slices.Contains([]Outcome{Delay, Approve, Deny}, s.Outcome):
		return errors.New("delay_sec: goes with delay, approve and deny")
	case s.Times < 0 || s.Times > 0 && s.Outcome != SlowDown && s.Outcome != ServerError:
		return errors.New("times: is a positive number, and goes with slow_down and server_error")
	case s.Flaw != "" && (s.Outcome != BadIDToken || !slices.Contains(flaws, s.Flaw)):
		return fmt.Errorf("flaw: is one of %v, and goes with bad_id_token", flaws)
	case s.Match.Scope != "" && !capability.IsOneScope(s.Match.Scope):
		return fmt.Errorf(`match.scope: %.40q could never match; give one scope, such as "email"`, s.Match.Scope)
	}
	return nil
}

// checkCapabilities refuses a step that could never match.
func checkCapabilities(script []Step, known *capability.Registry) error {
	names := append(known.Names(), capability.ActionsOnServer()...)
	for i, step := range script {
		if named := step.Match.Capability; named != "" && !slices.Contains(names, named) {
			return fmt.Errorf("[%d].match.capability: %.40q is not one of %s", i, named, strings.Join(names, ", "))
		}
	}
	return nil
}

func (m Match) holds(request consent.Request) bool {
	shown := request.Document
	isClient := m.ClientID == "" || m.ClientID == shown.Client.ID
	isCapability := m.Capability == "" || m.Capability == shown.Purpose().Name
	hasScope := m.Scope == "" || slices.Contains(shown.ScopeNames(), m.Scope)
	hasMessage := strings.Contains(shown.BindingMessage, m.BindingMessage) ||
		strings.Contains(formerMessage(shown), m.BindingMessage)
	return isClient && isCapability && hasScope && hasMessage
}

func (s *Stage) setScript(w http.ResponseWriter, r *http.Request) error {
	text, err := httpapi.ReadAtMost(r, httpapi.MaxBodyBytes)
	if err != nil {
		return err
	}
	script, err := ParseScript(text)
	if err == nil {
		err = checkCapabilities(script, s.server.Settings.Get().Capabilities)
	}
	if err != nil {
		return httpapi.Invalid("the script: %v", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.script = script
	return httpapi.NoContent(w, nil)
}

// decide is the server's consent.Script.
func (s *Stage) decide(request consent.Request) consent.State {
	s.mu.Lock()
	defer s.mu.Unlock()
	step := Step{Outcome: s.options.Decide}
	if index := slices.IndexFunc(s.script, func(step Step) bool { return step.Match.holds(request) }); index >= 0 {
		step = s.script[index]
	}
	id := request.ID()
	switch {
	case step.DelaySec > 0:
		// By then the request may have been answered, or the server stopped; either way there is nothing to do.
		time.AfterFunc(time.Duration(step.DelaySec*float64(time.Second)), func() { _ = s.answer(id, step.Outcome != Deny) })
		return consent.Pending
	case step.Outcome == SlowDown && request.Document.Redirect != nil: // which has no polls to slow
		return consent.Approved
	case step.Outcome == SlowDown || step.Outcome == ServerError || step.Outcome == BadIDToken:
		s.faults[id] = &fault{Step: step, left: cmp.Or(step.Times, 1)}
		time.AfterFunc(consent.MaxLifetime, func() { s.forgetFault(id) })
	}
	switch step.Outcome {
	case Approve, ServerError, BadIDToken:
		return consent.Approved
	case Deny:
		return consent.Denied
	case Expire:
		return consent.Expired
	default:
		return consent.Pending
	}
}
