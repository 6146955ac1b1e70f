package rule

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// A permission reads a gated call narrowly: it covers an effect only if it says enough about it.

// missEffect is Miss for one effect of a call.
func (t Terms) missEffect(gated *Gated) string {
	done := gated.Effect
	if gated.Step.Unread || done.Vague && done.Class() >= effect.Risky {
		return "covers nothing that cannot be told from the call"
	}
	if t.namesEffects() {
		return t.missNamed(gated)
	}
	var first string
	step := gated.Step
	for i, view := range gated.views {
		miss := t.missDetail(view)
		switch isWhole := i == len(gated.views)-1; {
		case miss != "":
		case isWhole && t.pinsCall(view), !isWhole && t.reaches(gated, step, view):
			return ""
		default:
			miss = "does not cover " + done.Kind.Doing()
		}
		first = cmp.Or(first, miss)
		if step != nil {
			step = step.Wrapper
		}
	}
	return first
}

// missNamed tests terms that name effects. Their other constraints are about the effect's own command or file.
func (t Terms) missNamed(gated *Gated) string {
	view := gated.views[0]
	view.Capability = t.Capability
	others := t
	others.Constraints = nil
	for _, constraint := range t.Constraints {
		switch {
		case constraint.Field != fieldEffect:
			others.Constraints = append(others.Constraints, constraint)
		case !slices.ContainsFunc(constraint.texts(), func(name string) bool { return permits(name, gated.Effect) }):
			return "does not cover " + gated.Effect.Kind.Doing()
		}
	}
	return others.missDetail(view)
}

// texts returns the strings that an eq or an in takes.
func (c Constraint) texts() (texts []string) {
	operand, _ := c.operand()
	switch {
	case c.Operator == Equal && operand.Kind == strictjson.String:
		return []string{operand.Text}
	case c.Operator == In:
		for _, item := range operand.Children {
			texts = append(texts, item.Text)
		}
	}
	return texts
}

// allBelow ends a target that stands for a folder and everything in it.
const allBelow = "/**"

// permits reports whether a name in a permission covers an effect. A kind by itself
// covers any target of a routine or notable effect. A greater one needs its target named.
func permits(name string, done effect.Effect) bool {
	kind, target := effect.SplitName(name)
	folder, isFolder := strings.CutSuffix(target, allBelow)
	switch {
	case done.Vague:
		return false
	case name == done.Name():
		return true
	case kind != done.Kind:
		return false
	case target == "":
		return done.Class() <= effect.Notable
	}
	return isFolder && done.Path != "" && under(strictjson.Text(done.Path), cmp.Or(folder, "/")) == Holds
}

// reaches reports whether terms that fit a command's words, or a tool and its file, say enough about an effect.
func (t Terms) reaches(gated *Gated, step *effect.Step, view Action) bool {
	done := gated.Effect
	if !isCommand(step) {
		return t.reachesWithoutCommand(done, view)
	}
	isPinned := (t.fixes("argv") || t.fixes("command")) && !hasVariables(step)
	switch {
	case done.Vague, done.BeyondWords && step == gated.Step:
		return false
	case isPinned:
		return true
	case done.BeyondWords:
		return false
	}
	return done.Class() <= effect.Notable || done.Class() == effect.Risky && t.spellsOut(step)
}

func (t Terms) reachesWithoutCommand(done effect.Effect, view Action) bool {
	switch {
	case done.Vague: // no terms say enough about what cannot be told
		return false
	case done.Class() <= effect.Notable: // it is not risky, so terms that fit are enough
		return true
	case t.pinsCall(view), t.namesFile(done): // the owner has named this very call, or its file
		return true
	}
	return done.ByName && t.fixes("tool") // the effect is known from the tool's name, and the terms fix that name
}

// fixes reports whether the terms hold a field to certain values.
func (t Terms) fixes(field string) bool {
	return slices.ContainsFunc(t.Constraints, func(c Constraint) bool {
		return c.Field == field && (c.Operator == Equal || c.Operator == In)
	})
}

// spellsOut reports whether leading words are all of a command's words.
func (t Terms) spellsOut(step *effect.Step) bool {
	return slices.ContainsFunc(t.Constraints, func(c Constraint) bool {
		leading, _ := c.operand()
		return c.Field == "argv" && c.Operator == StartsWith && len(leading.Children) == len(step.Words)
	})
}

// pinsCall reports whether the terms leave nothing open about a whole line or a tool's input.
func (t Terms) pinsCall(view Action) bool {
	input, isTool := view.Detail.Member("input")
	if !isTool {
		return t.fixes("command") || t.fixes("argv")
	}
	pinned := Terms{
		Constraints: slices.DeleteFunc(slices.Clone(t.Constraints), func(c Constraint) bool {
			return c.Operator != Equal && c.Operator != In
		}),
	}
	return t.fixes("tool") && pinned.unnamedField(strictjson.Node{Kind: strictjson.Object}.With("input", input), "") == ""
}

// namesFile reports whether the terms name a tool's file, or a folder that is itself secret or protected.
func (t Terms) namesFile(done effect.Effect) bool {
	if done.Path == "" || done.Class() == effect.Dangerous {
		return false
	}
	isGuarded := done.Kind == effect.Configure || done.Kind == effect.Secret
	return t.fixes("path") || isGuarded && slices.ContainsFunc(t.Constraints, func(c Constraint) bool {
		folder, _ := c.operand()
		return c.Field == "path" && c.Operator == Under && effect.IsGuarded(folder.Text)
	})
}

// TrustsProject reports whether the terms cover all routine work in an action's project.
func (t Terms) TrustsProject(action Action) bool {
	if action.Gated == nil || !t.namesEffects() {
		return false
	}
	return !slices.ContainsFunc(t.Constraints, func(c Constraint) bool {
		if c.Field == fieldEffect {
			return !slices.Contains(c.texts(), effect.Routine.String())
		}
		return c.Field != fieldProject || c.Test(action.Detail) != Holds
	})
}

// Fit reports whether an action is within constraints that an agent proposed for itself.
func (cs Constraints) Fit(action Action) bool {
	if action.Gated == nil {
		return cs.Test(action.Detail) == Holds
	}
	return slices.ContainsFunc(action.Gated.views, func(view Action) bool { return cs.Test(view.Detail) == Holds })
}
