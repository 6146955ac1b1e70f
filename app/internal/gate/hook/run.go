package hook

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/stack"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
	"github.com/assent/assent/internal/visible"
)

// Options are a hook's flags.
type Options struct {
	Event     string // to answer if the input cannot be read
	URL       string
	ServerKey string
	Timeout   time.Duration
	Biometric bool
	// Defer leaves a call to the agent unless it is risky, is restricted, or is one that the agent would ask about.
	// Without it, the hook asks about every call that no rule covers, and denies when it cannot.
	Defer bool
}

// Decision is what a hook tells the agent.
type Decision int

// The decisions. The zero value denies.
const (
	Deny      Decision = iota
	Allow              // the owner or a rule has approved
	NoOpinion          // the agent goes on as it would without the hook
	OwnPrompt          // the agent must ask its user itself
)

// Verdict is a decision with its reason, which the agent may hand to its model.
type Verdict struct {
	Decision Decision
	Reason   string
	// Unreachable marks a denial for want of a server.
	Unreachable bool
	// Reply is set if the owner decided in person.
	Reply *Reply

	answered string // the tool's input as JSON, with the reply in it
	outage   string // why a server that is running counts as unreachable
	// isRestricted marks a call that is not decided yet, and that the server has found a restriction for.
	isRestricted bool
}

// Approval is the verdict for a call that may go ahead.
var Approval = Verdict{Decision: Allow, Reason: "The owner approved this in Assent."}

// Failure is the verdict for a call that could not be put to the owner.
func Failure(cause error) Verdict {
	return Verdict{
		Reason: "Assent could not put this to the owner, so it was not done: " + visible.Text(cause.Error()) + ".",
	}
}

// Outage is the verdict for a call that a running server cannot decide, for a cause that it has stated.
func Outage(cause string) Verdict {
	return Verdict{
		Reason: Failure(errors.New(cause)).Reason + " Tell the user.", Unreachable: true, outage: visible.Text(cause),
	}
}

// Question is a call that rules have not decided.
type Question struct {
	Input Input
	Raw   []byte // the hook's standard input
	Call  gate.Call
}

// Run is one run of a hook.
type Run struct {
	Agent Dialect
	Options
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// AskOwner raises a card and waits for its answer. It withdraws the card when ctx ends.
	AskOwner func(ctx context.Context, question Question) Verdict
	// Restrict tests a call against the copy of the restrictions, and returns a denial if one holds or may.
	Restrict func(question Question, restrictions json.RawMessage) (denial Verdict, holds bool)
}

// Main answers the call on standard input, and returns the exit code. Every agent takes
// a crash or a silence that lasts too long for a yes, so neither is allowed to happen.
func (r Run) Main(ctx context.Context) (exitCode int) {
	if event, isHalt := r.Agent.haltAt(r.Event); isHalt {
		r.reportHalt(event)
		return 0
	}
	const graceToWithdraw = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, r.Agent.Capped(r.Timeout))
	defer cancel()
	inputs, verdicts := make(chan Input, 1), make(chan Verdict, 1)
	go func() {
		defer func() {
			if crash := recover(); crash != nil {
				verdicts <- Failure(fmt.Errorf("the hook failed: %v", crash))
			}
		}()
		stack.Reserve()
		verdicts <- r.decide(ctx, inputs)
	}()
	var input Input
	for ended, stuck := ctx.Done(), (<-chan time.Time)(nil); ; {
		select {
		case input = <-inputs:
			inputs = nil
		case decided := <-verdicts:
			if len(inputs) > 0 {
				input = <-inputs
			}
			return r.Answer(input, decided)
		case <-ended:
			if inputs != nil && len(inputs) == 0 {
				return r.Answer(input, Failure(errors.New("the hook's input did not end")))
			}
			ended, stuck = nil, time.After(graceToWithdraw)
		case <-stuck:
			return r.Answer(input, Failure(errors.New("the hook did not finish in time")))
		}
	}
}

// Answer prints a verdict in the agent's dialect, and returns the exit code.
func (r Run) Answer(input Input, decided Verdict) (exitCode int) {
	if _, isHalt := r.Agent.haltAt(r.Event); isHalt { // where a denial would keep the agent from stopping
		return 0
	}
	input.Event = r.Agent.eventOf(input, r.Event)
	if decided.Decision == Deny {
		fmt.Fprintln(r.Stderr, decided.Reason) // some agents hand this to the model, so nothing else goes there
		// At PermissionRequest, ExitBlock would have the answer ignored. Elsewhere, some agents
		// would drop the reason or report a failure, so a hook that defers lets the answer speak.
		if input.Event != PermissionRequest && !r.Defer && !r.Agent.dropsAnswerOnBlock {
			exitCode = ExitBlock
		}
	}
	if output := r.Agent.answer(input, decided); output != nil {
		encoder := json.NewEncoder(r.Stdout)
		encoder.SetEscapeHTML(false)
		if encoder.Encode(output) != nil {
			return ExitBlock
		}
	}
	return exitCode
}

// decide sends the input as soon as it is read, so that a failure can be answered at the right event.
func (r Run) decide(ctx context.Context, inputs chan<- Input) Verdict {
	server := r.dial()
	raw, err := io.ReadAll(io.LimitReader(r.Stdin, MaxBytes+1))
	if err != nil {
		return Failure(err)
	}
	input, err := r.Agent.Read(raw)
	input.Event = r.Agent.eventOf(input, r.Event)
	inputs <- input
	if err != nil {
		return Failure(err)
	}
	if input.isConversation() && (r.Defer || input.Event == PermissionRequest) {
		return r.converse(ctx, input, raw)
	}
	watched := watchFrom(input.Transcript)
	call, err := r.Agent.Call(input)
	if err != nil {
		return Failure(err)
	}
	question := Question{Input: input, Raw: raw, Call: r.described(call, input)}
	decided, isDecided := r.askRules(ctx, server, question)
	isRestricted := decided.isRestricted
	if !isDecided {
		if r.Defer && r.Agent.amendForOwner != nil {
			question.Call = r.Agent.amendForOwner(question.Call, input).Surveyed()
		}
		decided = r.askOwner(ctx, question, watched)
	}
	if decided.Unreachable && r.Defer && !isRestricted {
		return r.withoutServer(question, decided)
	}
	return decided
}

// described adds to a call what the input says about it, and the facts about the disk.
func (r Run) described(call gate.Call, input Input) gate.Call {
	call = inSession(call, input)
	if r.Defer && slices.Index(r.Agent.order, input.Event) == 0 {
		call = call.About(verdict.AboutEvent, strictjson.Text(input.Event))
	}
	if r.Defer && r.Agent.amend != nil {
		call = r.Agent.amend(call, input)
	}
	return call.Surveyed()
}

// inSession adds which of the agent's sessions and subagents makes a call.
func inSession(call gate.Call, input Input) gate.Call {
	for _, about := range [][2]string{{verdict.AboutSession, input.Session}, {"subagent", input.subagent()}} {
		if about[1] != "" {
			call = call.About(about[0], strictjson.Text(about[1]))
		}
	}
	return call
}

// need says how much the hook has to learn from the server.
func (r Run) need(question Question) verdict.Need {
	input, call := question.Input, question.Call
	switch {
	case r.Defer && !r.Biometric && r.Agent.goesToProxy != nil && r.Agent.goesToProxy(input, r.ServerKey): // which raises the card
		return verdict.Restrictions
	case !r.Defer, input.Event == PermissionRequest, call.Report().Class() >= effect.Risky:
		return verdict.Decision
	case r.Biometric: // so no rule's approval would count
		return verdict.Restrictions
	case input.Mode == "plan": // which an approval would get past
		return verdict.Restrictions
	case !call.IsCommand() && onlyReads(call): // which is not worth a record
		return verdict.Restrictions
	}
	return verdict.Opinion
}

func onlyReads(call gate.Call) bool {
	return !slices.ContainsFunc(call.Report().Effects(), func(done effect.Effect) bool {
		return done.Kind != effect.Inspect && done.Kind != effect.Read
	})
}

// askRules makes the quick check. What that cannot settle, for whatever reason, goes to the owner.
func (r Run) askRules(ctx context.Context, server *server, question Question) (_ Verdict, isDecided bool) {
	input, call := question.Input, question.Call
	query := verdict.Query{
		Need: r.need(question), Agent: r.Agent.Title, Model: input.Model, Message: call.Message(), Details: call.Details(),
	}
	if query.Need == verdict.Decision && r.Biometric { // only a receipt will do, and a quick check has none
		return Verdict{}, false
	}
	if r.Defer && slices.Index(r.Agent.order, input.Event) == 1 {
		query.Follows = r.Agent.order[0]
	}
	answer, err := server.check(ctx, query)
	r.refreshCopy(ctx, server, answer)
	down, isDown := errors.AsType[outage](err)
	switch {
	case isDown && r.Defer:
		return Outage(down.Cause), true
	case errors.Is(err, errStopped) && r.Defer:
		return Verdict{
			Reason: "This was not done: " + err.Error() + ". Ask the user to start Assent, and then retry.", Unreachable: true,
		}, true
	case err != nil:
	case answer.Outcome == verdict.Approved, answer.Outcome == verdict.Continued:
		return Approval, true
	case answer.Outcome == verdict.Denied:
		return Verdict{Reason: gate.Denial(answer.Reason)}, true
	case answer.Outcome == verdict.Unrestricted && query.Need != verdict.Decision:
		return Verdict{Decision: NoOpinion}, r.Agent.wouldAsk == nil || !r.Agent.wouldAsk(input, call)
	case answer.IsRestricted:
		return Verdict{isRestricted: true}, false
	}
	return Verdict{}, false
}

// askOwner takes the card away if the call is settled in the terminal, or the agent has gone.
func (r Run) askOwner(ctx context.Context, question Question, watched transcript) Verdict {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go watched.until(ctx, cancel, func(line []byte) bool {
		return r.Agent.isSettled != nil && r.Agent.isSettled(question.Input, line)
	})
	decided := r.AskOwner(ctx, question)
	if decided.Decision == Deny && errors.Is(context.Cause(ctx), errSettled) && question.Input.Event == PermissionRequest {
		return Verdict{Decision: NoOpinion}
	}
	return decided
}

// withoutServer lets the agent go on as it would without Assent, except that
// restrictions hold and nothing risky runs unasked.
func (r Run) withoutServer(question Question, denial Verdict) Verdict {
	if restrictions := r.copiedRestrictions(); len(restrictions) > 0 {
		if restricted, holds := r.Restrict(question, restrictions); holds {
			return restricted
		}
	}
	input, worst := question.Input, question.Call.Report().Sentences()[0]
	switch {
	case input.Event == PermissionRequest, worst.Class < effect.Risky:
		return Verdict{Decision: NoOpinion}
	case r.Agent.canPrompt != nil && r.Agent.canPrompt(input):
		state := "Assent is not running"
		if denial.outage != "" {
			state = "Assent cannot decide (" + denial.outage + ")"
		}
		return Verdict{
			Decision: OwnPrompt, Reason: state + ", and this is " + worst.Class.String() + ": " + visible.Text(worst.Says) + ".",
		}
	}
	return denial
}
