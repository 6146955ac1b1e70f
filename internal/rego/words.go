package rego

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
)

// wording turns atoms into text.
type wording struct {
	ambiguous map[string]bool // names that two fields would share, were they not quoted
	inItem    bool            // the text follows “every item of …:”
	quoted    bool            // each field of the request is, however plain its name
}

func newWording(ways []way, referred []path) wording {
	fields := slices.Clone(referred)
	for _, a := range everyAtom(ways...) {
		fields = append(fields, a.fields()...)
	}
	owners, ambiguous := map[string]path{}, map[string]bool{}
	for _, field := range fields {
		if owner, taken := owners[field.spaced()]; taken && !owner.equals(field) {
			ambiguous[field.spaced()] = true
		}
		owners[field.spaced()] = field
	}
	return wording{ambiguous: ambiguous}
}

func (w wording) conditions(ways []way) (conditions [][]Condition, fits bool) {
	size := 0
	for _, way := range ways {
		worded := []Condition{}
		for _, a := range way {
			text := w.atom(a)
			size += len(text)
			if size > maxReadingBytes {
				return nil, false
			}
			worded = append(worded, Condition{Text: text, Source: a.verb == sourceVerb, Line: a.line})
		}
		conditions = append(conditions, worded)
	}
	return conditions, true
}

func (w wording) atom(a atom) string {
	switch a.verb {
	case sourceVerb:
		return a.source
	case signedVerb:
		return a.subject.path.inReason() + " may be negative"
	case everyVerb:
		return "every item of " + w.symbol(a.subject) + ": " + w.ofItem(a.inner)
	case someVerb:
		return "at least one item of " + w.symbol(a.subject) + ": " + w.ofItem(a.inner)
	}
	// A field that no request has would meet this condition, so its exact name matters.
	if a.verb == setVerb && a.negated && strings.Contains(a.subject.path.key(), "_") {
		w.ambiguous = map[string]bool{a.subject.path.spaced(): true}
	}
	// Beside another field, a name such as fifty_dollars or mom would pass for a value.
	w.quoted = observes(a.object.fields())
	text := w.symbol(a.subject) + " " + relation(a)
	if instant, isInstant := instantOf(a.object); isInstant && a.subject.typ == "time" {
		return text + " " + strings.TrimSuffix(instant.Format("2006-01-02 15:04:05.999999999"), ":00") + " UTC"
	}
	if a.subject.typ == "span" {
		minutes, _ := minutesOf(a.object)
		return fmt.Sprintf("%s %d minutes", text, minutes)
	}
	if a.object.kind == unworded {
		return text
	}
	return text + " " + w.symbol(a.object)
}

func relation(a atom) string {
	form := a.verb
	switch {
	case a.subject.typ == "time" && a.verb != "equal", a.ordersText():
		form += " time"
	case a.verb == "equal" && a.object.kind != constantKind:
		form += " field"
	case a.verb != oneOfVerb && a.object.kind == constantKind && !ast.IsScalar(a.object.constant.Value):
		form += " list"
	}
	pair := map[string][2]string{
		"equal":           {"is", "is not"},
		"equal field":     {"is the same as", "is not the same as"},
		"lt":              {"is less than", "is at least"},
		"lte":             {"is at most", "is more than"},
		"lt time":         {"is before", "is at or after"},
		"lte time":        {"is at or before", "is after"},
		"startswith":      {"starts with", "does not start with"},
		"startswith list": {"starts with one of", "starts with none of"},
		"endswith":        {"ends with", "does not end with"},
		"endswith list":   {"ends with one of", "ends with none of"},
		"contains":        {"contains", "does not contain"},
		"contains list":   {"contains one of", "contains none of"},
		"is_number":       {"is a number", "is not a number"},
		"is_string":       {"is text", "is not text"},
		"is_boolean":      {"is true or false", "is neither true nor false"},
		"is_array":        {"is a list", "is not a list"},
		"is_object":       {"is an object", "is not an object"},
		"is_null":         {"is null", "is not null"},
		oneOfVerb:         {"is one of", "is none of"},
		includesVerb:      {"includes", "does not include"},
		setVerb:           {"is set (given and not false)", "is not set (missing or false)"},
		givenVerb:         {"is given (null counts)"},
	}[form]
	if a.negated {
		return pair[1]
	}
	return pair[0]
}

// ordersText reports whether the atom compares with a date or a time of day that is written as text.
func (a atom) ordersText() bool {
	return (a.verb == "lt" || a.verb == "lte") && a.object.kind == constantKind && !isNumber(a.object.constant)
}

func (w wording) ofItem(ways []way) string {
	w.inItem = true
	alternatives := make([]string, len(ways))
	for i, way := range ways {
		texts := make([]string, len(way))
		for j, a := range way {
			texts[j] = w.atom(a)
		}
		alternatives[i] = strings.Join(texts, " and ")
		if len(way) > 1 && len(ways) > 1 {
			alternatives[i] = "(" + alternatives[i] + ")"
		}
	}
	return strings.Join(alternatives, ", or ")
}

func (w wording) symbol(s symbol) string {
	switch s.kind {
	case constantKind:
		return say(s.constant)
	case fieldKind:
		return w.field(s.path)
	case columnKind:
		list := w.symbol(s.parts[0])
		w.inItem = true
		return "(" + w.symbol(s.parts[1]) + ") over the items of " + list
	}
	parts := make([]any, len(s.parts))
	for i, part := range s.parts {
		parts[i] = w.symbol(part)
	}
	return fmt.Sprintf(s.format, parts...)
}

func (w wording) field(field path) string {
	quote := w.ambiguous[field.spaced()] || w.quoted && !field.isContext()
	switch _, within, inList := field.cutAtItem(); {
	case inList && len(within) == 0:
		return "it"
	case inList:
		return within.bareName(quote)
	case w.inItem && !field.isContext():
		return "the request's " + strings.TrimPrefix(field.name(quote), "the ")
	}
	return field.name(quote)
}

func say(value *ast.Term) string {
	if text, ok := value.Value.(ast.String); ok {
		return "“" + string(text) + "”"
	}
	if ast.IsScalar(value.Value) {
		return value.String()
	}
	var items []string
	for _, item := range itemsOf(value.Value) {
		items = append(items, say(item))
	}
	return strings.Join(items, ", ")
}

// instantOf reads a constant as nanoseconds since 1970.
func instantOf(s symbol) (time.Time, bool) {
	if s.kind != constantKind || !isNumber(s.constant) {
		return time.Time{}, false
	}
	nanoseconds, ok := s.constant.Value.(ast.Number).Int64()
	return time.Unix(0, nanoseconds).UTC(), ok
}

// minutesOf reads a constant as nanoseconds that make whole minutes.
func minutesOf(s symbol) (int64, bool) {
	instant, ok := instantOf(s)
	return instant.Unix() / 60, ok && instant.UnixNano()%int64(time.Minute) == 0
}
