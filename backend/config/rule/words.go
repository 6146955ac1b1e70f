package rule

import (
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
)

// Effect is what a rule does to the requests that it covers.
type Effect string

// The effects.
const (
	Allow   Effect = "allow"   // approve without asking
	Deny    Effect = "deny"    // refuse without asking
	Passkey Effect = "passkey" // ask, and take only a passkey
)

var relations = map[string]string{
	Equal: "is", Max: "is at most", Min: "is at least", In: "is one of", NotIn: "is none of",
	StartsWith: "starts with", FlagsIn: "has no flags beyond", Under: "is in or below",
}

func (c Constraint) String() string {
	return fieldName(c.Field) + " " + relations[c.Operator] + " " + c.Value
}

// fieldName quotes a name that could pass for the sentence's own words.
func fieldName(field string) string {
	if strings.ContainsAny(field, ` ,;"`) {
		return fmt.Sprintf("%q", field)
	}
	return field
}

// Sentence says all that a rule does. Values in it may be an agent's text.
func (t Terms) Sentence(does Effect, registry *capability.Registry) string {
	action := t.Capability
	if known, found := registry.Find(t.Capability); found {
		action = "“" + known.Description + "”"
	}
	if names := t.effectNames(); t.namesEffects() && len(names) > 0 && len(t.withoutEffects().Constraints) == len(t.Constraints)-1 {
		action, t = effectsInWords(names), t.withoutEffects()
		if len(t.Constraints) == 0 {
			action += " in any project"
		}
	}
	opening := map[Effect]string{Allow: "Allow %s without asking", Deny: "Always deny %s", Passkey: "Always need a passkey for %s"}[does]
	sentence := fmt.Sprintf(opening, action) + t.conditions(does)
	if limits := t.limits(); len(limits) > 0 {
		sentence += "; " + strings.Join(limits, ", ")
	}
	if !t.ExpiresAt.IsZero() {
		sentence += "; until " + t.ExpiresAt.Local().Format("2 Jan 2006, 15:04")
	}
	return sentence + "."
}

func (t Terms) withoutEffects() Terms {
	t.Constraints = slices.DeleteFunc(slices.Clone(t.Constraints), func(c Constraint) bool { return c.Field == fieldEffect })
	return t
}

func effectsInWords(names []string) string {
	var all []string
	for _, name := range names {
		kind, target := effect.SplitName(name)
		folder, isFolder := strings.CutSuffix(target, allBelow)
		switch _, isClass := effect.ParseClass(name); {
		case isClass:
			all = append(all, name+" work")
		case target == "":
			all = append(all, kind.Doing())
		case isFolder:
			all = append(all, fmt.Sprintf("%s (all in %q)", kind.Doing(), folder))
		default:
			all = append(all, fmt.Sprintf("%s (%q)", kind.Doing(), target))
		}
	}
	if last := len(all) - 1; last > 0 {
		return strings.Join(all[:last], ", ") + " and " + all[last]
	}
	return all[0]
}

func (t Terms) conditions(does Effect) string {
	var conditions []string
	for _, constraint := range t.Constraints {
		conditions = append(conditions, constraint.String())
	}
	for _, field := range t.Free {
		conditions = append(conditions, fieldName(field)+" is anything")
	}
	if len(t.Scopes) > 0 {
		conditions = append(conditions, "the scopes are among "+strings.Join(t.Scopes, " "))
	}
	if t.Resource != "" {
		conditions = append(conditions, "it is for "+t.Resource)
	}
	switch {
	case t.Exact:
		conditions = append(conditions, "it asks for nothing else")
	case len(conditions) == 0 && does == Allow:
		return ", whatever the details"
	case len(conditions) == 0:
		return ""
	}
	last := len(conditions) - 1
	if last > 0 {
		conditions[last] = "and " + conditions[last]
	}
	return " when " + strings.Join(conditions, ", ")
}

func (t Terms) limits() (limits []string) {
	if t.DailyCount != nil {
		limits = append(limits, "at most "+plural(*t.DailyCount, "time")+" in 24 hours")
	}
	if t.DailyAmount != "" {
		limits = append(limits, "for at most "+t.DailyAmount+" in 24 hours")
	}
	if t.CooldownSec > 0 {
		limits = append(limits, "at least "+span(t.CooldownSec)+" apart")
	}
	return limits
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

func span(seconds int) string {
	switch {
	case seconds%3600 == 0:
		return plural(seconds/3600, "hour")
	case seconds%60 == 0:
		return plural(seconds/60, "minute")
	}
	return plural(seconds, "second")
}
