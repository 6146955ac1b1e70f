package rule

import (
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// Fields that the server derives from a gated call, and that rules can name.
const (
	fieldEffect  = "effect"
	fieldProject = "project"
	fieldRuns    = "runs"
)

// Call is a command or a tool call, with what it does.
type Call struct {
	Report effect.Report
	whole  Action // as it was sent, without the facts about the disk
}

// Gated is one effect of a call.
type Gated struct {
	Call   *Call
	Step   *effect.Step
	Effect effect.Effect
	// views are the forms in which a rule may name it: its own command or file,
	// each command that wraps that, and last the whole call.
	views []Action
	// isFirst marks the action at which restrictions look at the whole call.
	isFirst bool
}

// byEffect returns an action for each effect of a command or a tool call, and any other action as it is.
func (a Action) byEffect() (actions []Action) {
	if capability.UsesSecret(a.Capability) {
		return []Action{a.usingSecret()}
	}
	if !IsForGates(a.Capability) {
		return []Action{a}
	}
	a.unjudged = []string{"about"} // which does not change what is done
	if !effect.IsCall(a.Detail) {
		return []Action{a}
	}
	call := &Call{Report: effect.Judge(a.Detail), whole: a}
	call.whole.Detail = a.Detail.Without(effect.FactsMember)
	call.whole.unjudged = append(call.whole.unjudged, "enters")
	call.whole = call.whole.deriving(fieldProject, call.Report.Project)
	for _, step := range call.Report.Steps {
		var views []Action
		for _, done := range distinct(step) {
			if views == nil || !isCommand(step) {
				views = call.viewsOf(step, done)
			}
			action := call.whole
			action.Gated = &Gated{Call: call, Step: step, Effect: done, views: views, isFirst: len(actions) == 0}
			actions = append(actions, action)
		}
	}
	return actions
}

func isCommand(step *effect.Step) bool { return step.Source != "" }

// distinct leaves out the routine effects of a command that no rule could tell from an earlier one.
func distinct(step *effect.Step) []effect.Effect {
	seen := map[effect.Effect]bool{}
	return slices.DeleteFunc(slices.Clone(step.Effects), func(done effect.Effect) bool {
		key := effect.Effect{Kind: done.Kind, BeyondWords: done.BeyondWords}
		isRepeat := seen[key] && done.Class() == effect.Routine && isCommand(step)
		seen[key] = true
		return isRepeat
	})
}

// deriving sets a field that exact terms need not name. Without a value, it removes what the asker put there.
func (a Action) deriving(field, value string) Action {
	if value == "" {
		a.Detail = a.Detail.Without(field)
		return a
	}
	a.Detail, a.unjudged = a.Detail.With(field, strictjson.Text(value)), append(slices.Clip(a.unjudged), field)
	return a
}

func (c *Call) viewsOf(step *effect.Step, done effect.Effect) (views []Action) {
	if !isCommand(step) {
		return []Action{c.toolView(step, done.Path), c.whole}
	}
	for ; step != nil && isCommand(step); step = step.Wrapper {
		views = append(views, c.commandView(step))
	}
	return append(views, c.whole)
}

// commandView is a run_command for one command of a line, with its words as argv and its folder as cwd.
func (c *Call) commandView(step *effect.Step) Action {
	view := c.whole
	if view.Capability != capability.RunCommand {
		view.Capability = capability.RunCommand
		view.Detail = view.Detail.Without("tool", "input", "server", "other_parameters", "path", "paths")
	}
	argv := strictjson.Node{Kind: strictjson.Array}
	for _, word := range step.Words {
		item := strictjson.Text(word.Text)
		if word.Expands { // an object, so that it equals no quoted word
			item = strictjson.Node{Kind: strictjson.Object}.With("expands", item)
		}
		argv.Children = append(argv.Children, item)
	}
	view.Detail = view.Detail.With("argv", argv)
	if step.Folder != "" {
		view.Detail = view.Detail.With("cwd", strictjson.Text(step.Folder))
	} else if sent, _ := view.Detail.Member("cwd"); isPlainPath(sent.Text) {
		view.Detail = view.Detail.With("cwd", strictjson.Node{Kind: strictjson.Null})
	}
	return view.deriving("command", step.Source).deriving(fieldRuns, step.Runs)
}

// toolView is a tool_call with one of its files as path.
func (c *Call) toolView(step *effect.Step, file string) Action {
	view := c.whole.deriving(fieldRuns, step.Runs)
	_, hasOne := view.Detail.Member("path")
	_, hasSeveral := view.Detail.Member("paths")
	switch {
	case file == "":
	case hasOne || hasSeveral:
		view.Detail, view.unjudged = view.Detail.With("path", strictjson.Text(file)), append(slices.Clip(view.unjudged), "paths")
	default:
		view = view.deriving("path", file)
	}
	return view
}

// Calls returns the commands and tool calls that some actions are from.
func Calls(actions []Action) (calls []*Call) {
	for _, action := range actions {
		if action.Gated != nil && action.Gated.isFirst {
			calls = append(calls, action.Gated.Call)
		}
	}
	return calls
}

// Class returns the class of an effect, or of a use of a secret. Any other action counts as routine.
func (a Action) Class() effect.Class {
	switch {
	case a.Gated != nil:
		return a.Gated.Effect.Class()
	case a.Brokered != nil:
		return a.Brokered.Kind().Class()
	}
	return effect.Routine
}

// UseOf returns a key that is the same for the actions that count as one use of some
// terms, or nil if the action counts by itself. A rule about effects counts calls, and a rule
// about words counts commands.
func (t Terms) UseOf(action Action) any {
	switch {
	case action.Gated == nil:
		return nil
	case isCommand(action.Gated.Step) && t.has("argv"):
		return action.Gated.Step
	}
	return action.Gated.Call
}

func (t Terms) has(field string) bool {
	return slices.ContainsFunc(t.Constraints, func(c Constraint) bool { return c.Field == field })
}

// namesEffects reports whether the terms are about effects, and so about commands and tools alike.
func (t Terms) namesEffects() bool { return IsForGates(t.Capability) && t.has(fieldEffect) }

// Concerns reports whether terms could allow or restrict an action. A gated call
// is one thing to the owner, whichever of the two capabilities carries it.
func (t Terms) Concerns(action Action) bool {
	return t.Capability == action.Capability || action.Gated != nil && IsForGates(t.Capability)
}

// hasVariables reports whether the same words could mean something else in another line.
func hasVariables(step *effect.Step) bool {
	return slices.ContainsFunc(step.Words, func(word effect.Word) bool {
		return word.Expands && strings.ContainsAny(word.Text, "$`(")
	})
}
