package rego

import (
	"encoding/json"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// owner decides a request from the text of a reading alone, as a careful person would.
type owner struct {
	t       *testing.T
	request map[string]any
	signed  []string // the fields of which the text shows a negative bound
}

var (
	negativeBound = regexp.MustCompile(`(\w+) (?:is|is at most|is at least|is less than|is more than) -\d`)
	quotedField   = regexp.MustCompile(`(?:the )?field “(\w+)”`)
	sentence      = regexp.MustCompile(`^(the request's )?(\w+) (is (?:not set|set|given|at most|at least|less than|more than|one of|none of|` +
		`not the same as|the same as|not)|is|starts with|does not start with|may be negative) ?(.*)$`)
)

func sentencesAllow(t *testing.T, reading Reading, input string) bool {
	t.Helper()
	o := owner{t: t}
	decoder := json.NewDecoder(strings.NewReader(input))
	decoder.UseNumber()
	if err := decoder.Decode(&o.request); err != nil {
		t.Fatal(err)
	}
	for _, match := range negativeBound.FindAllStringSubmatch(told(reading), -1) {
		o.signed = append(o.signed, match[1])
	}
	return slices.ContainsFunc(reading.Ways, func(way []Condition) bool {
		return !slices.ContainsFunc(way, func(condition Condition) bool { return !o.meets(condition.Text) })
	})
}

func (o owner) meets(text string) bool {
	quantifier, demand, isOfItems := strings.Cut(text, " item of items: ")
	if !isOfItems {
		return strings.HasSuffix(text, " may be negative") || o.holds(text, o.request)
	}
	items, isList := o.request["items"].([]any)
	met := 0
	for _, item := range items {
		if slices.ContainsFunc(strings.Split(demand, ", or "), func(way string) bool { return o.allHold(way, item.(map[string]any)) }) {
			met++
		}
	}
	return isList && (quantifier == "every" && met == len(items) || quantifier == "at least one" && met > 0)
}

func (o owner) allHold(way string, item map[string]any) bool {
	if strings.HasPrefix(way, "(") {
		way = way[1 : len(way)-1]
	}
	parts := strings.Split(strings.ReplaceAll(way, " (given and not false)", ""), " and ")
	return !slices.ContainsFunc(parts, func(part string) bool { return !o.holds(part, item) })
}

func (o owner) holds(text string, object map[string]any) bool {
	match := sentence.FindStringSubmatch(quotedField.ReplaceAllString(text, "$1"))
	if match == nil {
		o.t.Fatalf("cannot understand %q", text)
	}
	name, relation, operand := match[1]+match[2], match[3], match[4]
	raw, isGiven := o.lookUp(name, object)
	switch relation {
	case "is given":
		return isGiven
	case "is set":
		return isGiven && raw != false && raw != nil
	case "is not set":
		return !isGiven || raw == false
	}
	value := o.value(name, object)
	if strings.Contains(relation, "start") {
		text, isText := value.(string)
		return isText && strings.HasPrefix(text, o.value(operand, object).(string)) == (relation == "starts with")
	}
	var orders []int
	for other := range strings.SplitSeq(operand, ", ") {
		order, sameType := order(value, o.value(other, object))
		if _, isNumber := value.(*big.Rat); !sameType || !isNumber && (strings.Contains(relation, " at ") || strings.Contains(relation, " than")) {
			return false
		}
		orders = append(orders, order)
	}
	equal := slices.Contains(orders, 0)
	return map[string]bool{
		"is": equal, "is one of": equal, "is the same as": equal, "is not": !equal, "is none of": !equal, "is not the same as": !equal,
		"is at most": orders[0] <= 0, "is less than": orders[0] < 0, "is at least": orders[0] >= 0, "is more than": orders[0] > 0,
	}[relation]
}

func (o owner) lookUp(name string, object map[string]any) (any, bool) {
	if field, ofRequest := strings.CutPrefix(name, "the request's "); ofRequest {
		name, object = field, o.request
	}
	value, found := object[name]
	return value, found
}

// value returns what words stand for, or nil for a field that is unfit for comparing.
func (o owner) value(words string, object map[string]any) any {
	if number, ok := new(big.Rat).SetString(words); ok {
		return number
	}
	if strings.HasPrefix(words, "“") {
		return strings.Trim(words, "“”")
	}
	if words == "true" {
		return true
	}
	value, _ := o.lookUp(words, object)
	if written, isNumber := value.(json.Number); isNumber {
		number, _ := new(big.Rat).SetString(string(written))
		if number.Sign() < 0 && !slices.Contains(o.signed, strings.TrimPrefix(words, "the request's ")) {
			return nil
		}
		return number
	}
	return value
}

func order(a, b any) (order int, sameType bool) {
	switch a := a.(type) {
	case *big.Rat:
		if b, ok := b.(*big.Rat); ok {
			return a.Cmp(b), true
		}
	case string:
		b, ok := b.(string)
		return strings.Compare(a, b), ok
	case bool:
		if a != b {
			order = 1
		}
		_, ok := b.(bool)
		return order, ok
	case []any:
		_, ok := b.([]any)
		return 0, ok // only empty lists are generated
	}
	return 0, false
}
