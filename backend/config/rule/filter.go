package rule

import (
	"slices"

	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// Filter tells quickly that terms do not cover an effect, which holds for most of a host's rules.
// What it lets through still has to be tested with [Terms.Miss].
type Filter struct {
	effects []string          // one of which has to name the effect, if there are any
	words   []string          // that its command, or a wrapper of it, has to start with
	texts   []strictjson.Node // members that one of its views has to have
}

// Filter returns the filter for the terms.
func (t Terms) Filter() (f Filter) {
	for _, constraint := range t.Constraints {
		operand, _ := constraint.operand()
		switch {
		case constraint.Field == fieldEffect:
			f.effects = constraint.texts()
		case constraint.Field == "argv" && (constraint.Operator == StartsWith || constraint.Operator == Equal):
			f.words = leadingTexts(operand)
		case constraint.Operator == Equal && operand.Kind == strictjson.String && slices.Contains(plainFields, constraint.Field):
			operand.Name = constraint.Field
			f.texts = append(f.texts, operand)
		}
	}
	return f
}

var plainFields = []string{fieldProject, fieldRuns, "command", "cwd", "tool", "path"}

func leadingTexts(words strictjson.Node) (texts []string) {
	for _, word := range words.Children {
		if word.Kind != strictjson.String {
			break
		}
		texts = append(texts, word.Text)
	}
	return texts
}

// Excludes reports whether the terms are sure not to cover an action.
func (f *Filter) Excludes(action *Action) bool {
	gated := action.Gated
	switch {
	case gated == nil:
		return false
	case f.effects != nil && !slices.ContainsFunc(f.effects, func(name string) bool { return permits(name, gated.Effect) }):
		return true
	case f.words != nil && isCommand(gated.Step) && !f.startsCommand(gated.Step):
		return true
	}
	return slices.ContainsFunc(f.texts, func(wanted strictjson.Node) bool {
		return !gated.hasText(wanted.Name, wanted.Text)
	})
}

func (f *Filter) startsCommand(step *effect.Step) bool {
	isSame := func(word effect.Word, text string) bool { return word.Text == text }
	for ; step != nil; step = step.Wrapper {
		if len(step.Words) >= len(f.words) && slices.EqualFunc(step.Words[:len(f.words)], f.words, isSame) {
			return true
		}
	}
	return false
}

func (g *Gated) hasText(field, text string) bool {
	for i := range g.views {
		if member, _ := g.views[i].Detail.Member(field); member.Text == text {
			return true
		}
	}
	return false
}
