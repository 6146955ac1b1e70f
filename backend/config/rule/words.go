package rule

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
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
	Equal: "is", Max: "is at most", Min: "is at least", In: "is", NotIn: "is not",
	StartsWith: "starts with", FlagsIn: "has no flags beyond", Under: "is in or below",
}

// fieldNames are the owner's words for the fields that Assent defines.
var fieldNames = map[string]string{
	"argv": "the command", "command": "the line", "cwd": "the folder", "path": "the file", "paths": "the list of files", "tool": "the tool",
	"server": "the MCP server", "program": "the program's file", "shell": "the shell", "input": "the input", "enters": "the folder that it enters",
	fieldProject: "the project", fieldRuns: "the program", fieldEffect: "the effect", "amount.value": "the amount", "amount.currency": "the currency",
}

// fieldInWords takes a field's name from own before it looks among fieldNames.
func fieldInWords(field string, own map[string]string) Wording {
	if name := cmp.Or(own[field], fieldNames[field]); name != "" {
		return words(name)
	}
	if member, isInput := strings.CutPrefix(field, "input."); isInput {
		return words("its ").then("", literal(member))
	}
	return literal(field)
}

func (c Constraint) String() string { return c.wording(nil, valueInWords).String() }

func (c Constraint) wording(names map[string]string, say func(strictjson.Node) Wording) Wording {
	phrase := fieldInWords(c.Field, names)
	operand, err := c.operand()
	sayOne := func(value strictjson.Node) Wording {
		if value.Kind == strictjson.Array && (c.Field == "argv" || c.Field == "server" || c.Field == "paths" || c.Operator == StartsWith) {
			return literal(CommandLine(value))
		}
		return say(value)
	}
	switch {
	case err != nil:
		return phrase.then(" "+relations[c.Operator]+" ", literal(c.Value))
	case c.Operator == FlagsIn:
		return phrase.then(" has ", flagsInWords(operand))
	case c.Operator == In, c.Operator == NotIn:
		var values []Wording
		for _, value := range operand.Children {
			values = append(values, sayOne(value))
		}
		return phrase.then(" "+relations[c.Operator]+" ", listOf(values, "or"))
	}
	return phrase.then(" "+relations[c.Operator]+" ", sayOne(operand))
}

// Sentence says all that a rule does, for the owner to approve. Values in it may be an agent's text.
func (t Terms) Sentence(does Effect, registry *capability.Registry) string {
	w := writer{left: t}
	sentence := w.rule(does, registry).String()
	if limits := t.limits(); len(limits) > 0 {
		sentence += "; " + strings.Join(limits, ", ")
	}
	if !t.ExpiresAt.IsZero() {
		sentence += "; until " + t.ExpiresAt.Local().Format("2 Jan 2006, 15:04")
	}
	return sentence + "."
}

// Title names a rule in a list or in the log, as in "Run npm run lint in shop". It leaves out limits, the end date
// and secrets, and cuts long values. A folder inside the project, if one is given, is named from there.
func (t Terms) Title(does Effect, registry *capability.Registry, project string) Wording {
	w := writer{left: t.Masked(), isBrief: true, project: project}
	return w.rule(does, registry)
}

// writer puts terms into words. Each phrase takes the constraints that it has
// said, and those that are left become conditions.
type writer struct {
	left       Terms
	isBrief    bool
	project    string
	place      string
	namesFile  bool
	fieldNames map[string]string // where the capability has its own
}

func (w *writer) rule(does Effect, registry *capability.Registry) Wording {
	phrase, isNoun, isCall := words(w.left.Capability), true, true
	switch known, found := registry.Find(w.left.Capability); {
	case IsForGates(w.left.Capability):
		phrase, isNoun = w.call(does)
	case capability.UsesSecret(w.left.Capability):
		phrase, isNoun = w.use(does), false
	case found:
		phrase, isCall = words("“"+known.Description+"”"), false
	default:
		isCall = false
	}
	switch {
	case isNoun:
		phrase = words(nounOpenings[does]).then("", phrase)
	case does == Allow:
		phrase[0].Text = strings.ToUpper(phrase[0].Text[:1]) + phrase[0].Text[1:]
	default:
		phrase = words(verbOpenings[does]).then("", phrase)
	}
	if does == Allow && !w.isBrief {
		phrase = phrase.then(" without asking")
	}
	conditions := w.conditions()
	if w.left.Exact && !isCall && !w.isBrief { // a call's own words say as much
		conditions = append(conditions, words("it asks for nothing else"))
	}
	switch {
	case len(conditions) > 0:
		phrase = phrase.then(" when ", listOf(conditions, "and"))
	case does == Allow && !isCall && !w.left.Exact:
		phrase = phrase.then(", whatever the details")
	}
	return slices.DeleteFunc(phrase, func(part Part) bool { return part == Part{} })
}

var (
	nounOpenings = map[Effect]string{Allow: "Allow ", Deny: "Always deny ", Passkey: "Always need a passkey for "}
	verbOpenings = map[Effect]string{Deny: "Never ", Passkey: "Always need a passkey to "}
)

func (w *writer) conditions() (conditions []Wording) {
	for _, constraint := range w.left.Constraints {
		conditions = append(conditions, constraint.wording(w.fieldNames, func(value strictjson.Node) Wording {
			return w.cut(valueInWords(value))
		}))
	}
	for _, field := range w.left.Free {
		conditions = append(conditions, fieldInWords(field, w.fieldNames).then(" is anything"))
	}
	if len(w.left.Scopes) > 0 {
		conditions = append(conditions, words("the scopes are among ").then("", literal(strings.Join(w.left.Scopes, " "))))
	}
	if w.left.Resource != "" {
		conditions = append(conditions, words("it is for ").then("", literal(w.left.Resource)))
	}
	return conditions
}

func (w *writer) cut(value Wording) Wording {
	const longest = 120
	if w.isBrief {
		value[0].Text = visible.Excerpt(value[0].Text, longest)
	}
	return value
}

// takeIf takes the first constraint that is wanted, and returns its value.
func (w *writer) takeIf(isWanted func(Constraint, strictjson.Node) bool) (strictjson.Node, bool) {
	for i, constraint := range w.left.Constraints {
		if value, err := constraint.operand(); err == nil && isWanted(constraint, value) {
			w.left.Constraints = slices.Concat(w.left.Constraints[:i], w.left.Constraints[i+1:])
			return value, true
		}
	}
	return strictjson.Node{}, false
}

func (w *writer) take(field, operator string) (strictjson.Node, bool) {
	return w.takeIf(func(c Constraint, _ strictjson.Node) bool { return c.Field == field && c.Operator == operator })
}

func (w *writer) takeText(field, operator string) (string, bool) {
	value, found := w.takeIf(func(c Constraint, value strictjson.Node) bool {
		return c.Field == field && c.Operator == operator && value.Kind == strictjson.String && value.Text != ""
	})
	return value.Text, found
}

// takeTexts takes a field's eq or in, and returns the texts that it names.
func (w *writer) takeTexts(field string) (texts []string) {
	w.takeIf(func(c Constraint, _ strictjson.Node) bool {
		if c.Field == field {
			texts = c.texts()
		}
		return len(texts) > 0
	})
	return texts
}

func (w *writer) takeFree(field string) (found bool) {
	found = slices.Contains(w.left.Free, field)
	w.left.Free = slices.DeleteFunc(slices.Clone(w.left.Free), func(other string) bool { return other == field })
	return found
}

func (t Terms) limits() (limits []string) {
	if t.DailyCount != nil {
		times := plural(*t.DailyCount, "time")
		if *t.DailyCount == 1 {
			times = "once"
		}
		limits = append(limits, "at most "+times+" in 24 hours")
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
