package consent

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

// DelegationSentence is the choice that a proposal's card offers.
const DelegationSentence = "It may hand parts of this to other agents, and they to others, without asking you. None can do more than it can."

// Nobody judges more than this at a glance, and evidence has to fit a request's header.
const maxConditionBytes = 2 << 10

// statement puts an operation into words.
type statement struct {
	settings *settings.Settings
	shown    *display.Document
	proposed *Proposal

	reading          *rego.Reading // nil without a policy
	accountIsHearsay bool
}

// needsPasskey reports whether the card leaves so much to trust that a click is too little.
func (s *statement) needsPasskey() bool {
	switch {
	case s.proposed.Levels.Token != wire.TokenRuntime: // a token that the owner issues can live for a year
		return true
	case s.accountIsHearsay: // the settings do not bear out whose account it acts on
		return true
	case s.reading == nil, s.shown.Operation.Delegated: // a delegation's policy can only narrow
		return false
	}
	return !s.reading.IsWhole() || s.isTooLong() // the card cannot say in words what the policy allows
}

func (s *statement) isTooLong() bool {
	size := 0
	for _, condition := range slices.Concat(s.reading.Ways...) {
		size += len(condition.Text) + 8
	}
	for _, fixed := range s.fixedValues() {
		size += len(fixed.Text)
	}
	return size > maxConditionBytes
}

// fixedValues spells out the parts of the agent's context that the policy reads, since a limit can hide there.
func (s *statement) fixedValues() (lines []display.Line) {
	for _, field := range s.reading.Fields {
		if len(field.Path) == 0 || field.Path[0] != "context" {
			continue
		}
		context, err := strictjson.Parse(s.proposed.Policy.Context)
		if value, found := context.At(field.Path[1:]...); err == nil && found {
			lines = append(lines, line(
				display.Warning, "The agent has set %s to %s.", field.Label, visible.Text(string(value.JSON())),
			))
		}
	}
	return lines
}

func line(kind display.LineKind, format string, args ...any) display.Line {
	return display.Line{Kind: kind, Text: fmt.Sprintf(format, args...)}
}

// quoted keeps another's text on one line, and from closing its own quotation.
func quoted(text string) string {
	return "“" + strings.NewReplacer("“", `"`, "”", `"`).Replace(visible.Text(text)) + "”"
}

func (s *statement) lines() []display.Line {
	return slices.Concat(s.terms(), s.warnings(), s.notes(), s.claims())
}

func (s *statement) terms() []display.Line {
	who, where, names := "Whoever holds this token", "any server that takes its token", s.proposed.Chain.Names()
	if len(names) > 0 && (s.proposed.Key != "" || s.proposed.Levels.Token == wire.TokenRuntime) {
		who = quoted(names[len(names)-1])
	}
	if s.shown.Resource != nil {
		where = visible.Text(s.shown.Resource.ID)
	}
	lead := fmt.Sprintf("%s may make any number of requests to %s for %s", who, where, span(s.proposed.Lifetime))
	if s.shown.Operation.Delegated {
		lead += fmt.Sprintf(" at most, within all that %s may do", quoted(names[len(names)-2]))
	}
	if s.reading == nil || s.isTooLong() {
		return []display.Line{line(display.Lead, "%s.", lead)}
	}
	lines := []display.Line{line(display.Lead, "%s, each only if:", lead)}
	for i, way := range s.reading.Ways {
		if i > 0 {
			lines = append(lines, line(display.Lead, "or if:"))
		}
		if len(way) == 0 {
			lines = append(lines, line(display.Condition, "always"))
		}
		for _, condition := range way {
			kind := display.Condition
			if condition.Source {
				kind = display.Source
			}
			lines = append(lines, display.Line{Kind: kind, Text: condition.Text})
		}
	}
	if len(s.reading.Ways) == 0 {
		lines = append(lines, line(display.Condition, "never: this policy allows nothing"))
	}
	return append(lines, s.fixedValues()...)
}

func (s *statement) warnings() (lines []display.Line) {
	switch {
	case s.reading == nil:
	case s.isTooLong():
		lines = append(lines, line(
			display.Warning, "Its policy is too long to put into words. Only its source says what it allows.",
		))
	case !s.reading.IsWhole():
		lines = append(lines, line(
			display.Warning, "Assent cannot put all of this policy into words. What is shown as code may allow anything.",
		))
	}
	if s.reading != nil && s.reading.Everything && !s.shown.Operation.Delegated {
		lines = append(lines, line(display.Warning, "This policy allows everything: it puts no limit on what is requested."))
	}
	if s.proposed.Levels.Token != wire.TokenRuntime {
		lines = append(lines, line(
			display.Warning, "If you revoke it, a resource that does not check with Assent still takes it until it expires.",
		))
	}
	if s.accountIsHearsay {
		lines = append(lines, line(display.Warning, "Only %s says that the account %s there is yours. Your settings do not trust it for that resource's accounts.",
			s.issuerName(s.proposed.Origin.Issuer), quoted(s.shown.Operation.Account)))
	}
	return lines
}

func (s *statement) notes() (lines []display.Line) {
	if actions := slices.Clone(s.proposed.Actions); len(actions) > 0 {
		for i, action := range actions {
			actions[i] = quoted(action)
		}
		lines = append(lines, line(display.Note, "In every case the action must be one of %s.", strings.Join(actions, ", ")))
	}
	if account := s.shown.Operation.Account; account != "" && !s.accountIsHearsay {
		lines = append(lines, line(display.Note, "It acts there as your account %s.", quoted(account)))
	}
	switch agent, _ := s.proposed.Chain.Last(); {
	case s.proposed.Levels.Token != wire.TokenRuntime && s.proposed.Key != "":
		lines = append(lines, line(display.Note, "It works only with the key %s.", s.proposed.Key))
	case s.proposed.Levels.Token != wire.TokenRuntime:
	case agent.VouchedBy != "":
		lines = append(lines, line(display.Note, "%s vouches for this agent.", s.issuerName(agent.VouchedBy)))
	case s.proposed.Enrolled:
		lines = append(lines, line(display.Note, "No issuer vouches for this agent. You have let it in before."))
	default:
		lines = append(lines, line(display.Note, "No issuer vouches for this agent, and you have not let it in before."))
	}
	return lines
}

func (s *statement) claims() (lines []display.Line) {
	whose := "The agent's own summary, which nothing has checked"
	if s.proposed.Levels.Token != wire.TokenRuntime {
		whose = "The token's name"
	}
	for _, claim := range [][2]string{
		{whose, s.shown.BindingMessage},
		{"The agent's own reference to your instruction", s.proposed.Prompt},
		{"How freely the agent says that it has read your instruction", s.proposed.Expansion},
	} {
		if claim[1] != "" {
			lines = append(lines, line(display.Claim, "%s: %s", claim[0], quoted(claim[1])))
		}
	}
	return lines
}

func (s *statement) issuerName(id string) string {
	for _, issuer := range s.settings.Document.TrustedIssuers {
		if issuer.ID == id {
			return visible.Text(issuer.Label())
		}
	}
	return visible.Text(id)
}

// span names a duration in the largest unit that divides it.
func span(length time.Duration) string {
	count, name := length/time.Second, "second"
	for _, unit := range []struct {
		size time.Duration
		name string
	}{{time.Minute, "minute"}, {time.Hour, "hour"}, {24 * time.Hour, "day"}} {
		if length%unit.size == 0 {
			count, name = length/unit.size, unit.name
		}
	}
	if count != 1 {
		name += "s"
	}
	return fmt.Sprintf("%d %s", count, name)
}
