package rule

import (
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// A restriction reads a call widely: it holds for any spelling, wrapper and tool.

// FollowLinks returns where a path leads on this machine, or the path itself.
type FollowLinks func(path string) string

// Restricts tests an action against terms that deny or need a passkey.
func (t Terms) Restricts(action Action, follow FollowLinks) Verdict {
	switch {
	case action.Brokered != nil:
		return t.restrictsUse(action)
	case action.Gated == nil:
		return t.restrictsDetail(action)
	case !action.Gated.isFirst:
		return Fails
	}
	call, verdict := action.Gated.Call, Fails
	if t.Capability == call.whole.Capability {
		verdict = t.Constraints.Test(call.whole.Detail)
	}
	for _, step := range call.Report.Steps {
		verdict = max(verdict, t.restrictsStep(call, step, follow))
	}
	return verdict
}

func (t Terms) restrictsDetail(action Action) Verdict {
	// To ask by scope alone, for any details at all, does not get past a restriction.
	isOpenEnded := len(action.Detail.Children) == 0 && slices.Contains(action.OwnScopes, action.Capability)
	verdict := Holds
	for _, constraint := range t.Constraints {
		verdict = min(verdict, constraint.restricts(action.Detail, isOpenEnded))
	}
	return verdict
}

// restricts is Test, except that a field which is absent does not get past a list of what is
// allowed, or past anything if the detail may have it in a form that cannot be judged.
func (c Constraint) restricts(detail strictjson.Node, isPartial bool) Verdict {
	if _, found := lookUp(detail, c.Field); found == Fails && (isPartial || c.Operator == NotIn) {
		return Doubtful
	}
	return c.Test(detail)
}

func (t Terms) restrictsStep(call *Call, step *effect.Step, follow FollowLinks) Verdict {
	view := call.toolView(step, "")
	if isCommand(step) {
		view = call.commandView(step)
	}
	mayRunCommands := step.Unread && call.whole.Capability == capability.RunCommand
	isAboutAnyCall := t.has(fieldEffect) || slices.ContainsFunc(t.Constraints, Constraint.namesPlace)
	if t.Capability != view.Capability && !isAboutAnyCall {
		return Fails
	}
	verdict := Holds
	for _, constraint := range t.Constraints {
		switch {
		case constraint.Field == fieldEffect:
			verdict = min(verdict, constraint.restrictsEffects(step))
		case constraint.namesPlace():
			verdict = min(verdict, constraint.restrictsFiles(step, follow))
		case constraint.Field == "path" && !step.Unread:
			verdict = min(verdict, constraint.restrictsEachFile(call, step))
		case constraint.Field == "argv" && (isCommand(step) || mayRunCommands):
			verdict = min(verdict, constraint.restrictsWords(step, view))
		default:
			verdict = min(verdict, constraint.restricts(view.Detail, step.Unread))
		}
	}
	return verdict
}

func (c Constraint) namesPlace() bool {
	return c.Field == "path" && (c.Operator == Under || c.Operator == Equal || c.Operator == In)
}

func verdictOfLikeness(likeness effect.Likeness) Verdict {
	return map[effect.Likeness]Verdict{effect.Unlike: Fails, effect.MayBeAlike: Doubtful, effect.Alike: Holds}[likeness]
}

func (c Constraint) restrictsFiles(step *effect.Step, follow FollowLinks) Verdict {
	if step.Unread {
		return Doubtful
	}
	places := c.texts()
	if c.Operator == Under {
		folder, _ := c.operand()
		places = []string{folder.Text}
	}
	verdict := Fails
	for _, place := range places {
		followed := follow(place)
		for _, touch := range step.Touches {
			verdict = max(verdict, verdictOfLikeness(max(touch.Reaches(place), touch.Reaches(followed))))
		}
	}
	return verdict
}

func (c Constraint) restrictsEachFile(call *Call, step *effect.Step) Verdict {
	verdict := Fails
	for _, done := range step.Effects {
		verdict = max(verdict, c.restricts(call.toolView(step, done.Path).Detail, false))
	}
	return verdict
}

func (c Constraint) restrictsWords(step *effect.Step, view Action) Verdict {
	operand, _ := c.operand()
	commands, compare := []strictjson.Node{operand}, effect.Command.Equals
	switch {
	case c.Operator == StartsWith:
		compare = effect.Command.Includes
	case c.Operator == In:
		commands = operand.Children
	case c.Operator == Equal:
	case len(step.Words) == 0 && !step.Unread:
		return Fails
	default:
		return c.restricts(view.Detail, step.Unread)
	}
	verdict := Fails
	if c.Test(view.Detail) == Holds {
		return Holds
	}
	for _, command := range commands {
		var words []string
		for _, word := range command.Children {
			words = append(words, word.Text)
		}
		verdict = max(verdict, verdictOfLikeness(compare(effect.ParseCommand(words), step)))
	}
	return verdict
}

func (c Constraint) restrictsEffects(step *effect.Step) Verdict {
	verdict := Fails
	if step.Unread {
		verdict = Doubtful
	}
	allowed := c
	allowed.Operator = In
	for _, done := range step.Effects {
		if c.Operator == NotIn {
			verdict = max(verdict, verdictOf(!slices.ContainsFunc(allowed.texts(), func(name string) bool {
				return permits(name, done)
			})))
		}
		for _, name := range c.texts() {
			verdict = max(verdict, forbids(name, done))
		}
	}
	return verdict
}

// forbids tests an effect against a name in a restriction. A class stands for the greater ones too.
func forbids(name string, done effect.Effect) Verdict {
	if class, isClass := effect.ParseClass(name); isClass {
		return verdictOf(done.Class() >= class)
	}
	kind, target := effect.SplitName(name)
	switch {
	case !done.Kind.IsA(kind):
		return Fails
	case target == "":
		return Holds
	case done.Vague:
		return Doubtful
	case done.Path != "":
		return verdictOfLikeness(effect.Touch{Names: []string{done.Path}}.Reaches(strings.TrimSuffix(target, allBelow)))
	}
	return verdictOf(strings.EqualFold(done.Target, target))
}
