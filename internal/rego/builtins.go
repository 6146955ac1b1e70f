package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
)

// builtin is a function that a policy may call.
type builtin struct {
	// call gets operands that are paid for and not in doubt.
	call    func(r *run, name string, args []*ast.Term) *ast.Term
	demand  string // of an operand that is missing
	shallow bool   // it does not look into its operands
}

// builtinNamed is the allow-list. Operators go by the names that OPA gives them.
func builtinNamed(name string) (builtin, bool) {
	switch name {
	case "equal", "neq":
		return builtin{call: (*run).equality, demand: mustBeGiven}, true
	case "lt", "lte", "gt", "gte":
		return builtin{call: (*run).ordering, demand: mustBeAmount}, true
	case "internal.member_2":
		return builtin{call: (*run).membership, demand: mustBeGiven, shallow: true}, true
	case "plus", "minus", "mul", "div", "rem", "abs", "round", "ceil", "floor":
		return builtin{call: (*run).arithmetic, demand: mustBeAmount}, true
	case "sum", "min", "max":
		return builtin{call: (*run).aggregate, demand: mustBeGiven}, true
	case "to_number":
		return builtin{call: (*run).toNumber, demand: mustBeAmount}, true
	case "and", "or":
		return builtin{call: (*run).setOperation, demand: mustBeGiven}, true
	case "count", "is_number", "is_string", "is_boolean", "is_array", "is_set", "is_object", "is_null":
		return builtin{call: (*run).delegate, demand: mustBeGiven, shallow: true}, true
	case "object.get":
		return builtin{call: (*run).objectGet, demand: mustBeGiven, shallow: true}, true
	case "object.keys":
		return builtin{call: (*run).objectKeys, demand: mustBeGiven, shallow: true}, true
	case "startswith", "endswith", "contains", "lower", "upper", "trim_space", "trim_prefix", "trim_suffix", "split":
		return builtin{call: (*run).text, demand: mustBeGiven}, true
	case "sprintf", "concat":
		return builtin{call: (*run).compose, demand: mustBeGiven}, true
	case "regex.match":
		return builtin{call: (*run).regexMatch, demand: mustBeGiven}, true
	case "time.now_ns":
		return builtin{call: (*run).timeNow}, true
	case "time.clock", "time.date", "time.weekday", "time.add_date", "time.diff",
		"time.parse_rfc3339_ns", "time.parse_ns", "time.parse_duration_ns":
		return builtin{call: (*run).calendar, demand: mustBeGiven}, true
	}
	return builtin{}, false
}

func isTypeTest(name string) bool {
	return slices.Contains(
		[]string{"is_number", "is_string", "is_boolean", "is_array", "is_set", "is_object", "is_null"}, name,
	)
}

func (r *run) apply(name string, args []*ast.Term) *ast.Term {
	builtin, _ := builtinNamed(name)
	if isTypeTest(name) && doubtOf(args[0]) == negative {
		return boolean(name == "is_number")
	}
	for _, arg := range args {
		if doubtOf(arg) != sure {
			return r.blame(arg, builtin.demand)
		}
		if builtin.shallow {
			continue
		}
		if doubtful := r.weigh(arg); doubtful != nil {
			return r.blame(doubtful, builtin.demand)
		}
	}
	if r.err != nil {
		return nil
	}
	return builtin.call(r, name, args)
}

// delegate calls OPA's own built-in. Where that fails or is undefined, the result is unknown.
func (r *run) delegate(name string, args []*ast.Term) *ast.Term {
	var result *ast.Term
	err := topdown.GetBuiltin(name)(topdown.BuiltinContext{Context: r.ctx}, args, func(term *ast.Term) error {
		result = term
		return nil
	})
	if err != nil || result == nil {
		return r.blame(r.culprit(args...), mustBeFit)
	}
	return result
}

// culprit returns the first of the values that is from the request, or else the first.
func (r *run) culprit(values ...*ast.Term) *ast.Term {
	return values[max(slices.IndexFunc(values, r.isFromInput), 0)]
}

// objectGet takes the default for a field that is missing, but not for one in a place of the wrong type.
func (r *run) objectGet(_ string, args []*ast.Term) *ast.Term {
	current, keys := args[0], args[1:2]
	if _, ok := current.Value.(ast.Object); !ok {
		return r.blame(current, "must be an object")
	}
	if array, ok := args[1].Value.(*ast.Array); ok {
		keys = itemsOf(array)
	}
	for _, key := range keys {
		current = r.get(current, key)
		if doubtOf(current) == missing || doubtOf(current) == undefined {
			return args[2]
		}
	}
	return current
}

func (r *run) objectKeys(_ string, args []*ast.Term) *ast.Term {
	object, ok := args[0].Value.(ast.Object)
	if !ok {
		return r.blame(args[0], "must be an object")
	}
	return r.set(ast.ArrayTerm(object.Keys()...))
}

// setOperation takes sets whose items are all of one type, so that no item escapes by having another.
func (r *run) setOperation(name string, args []*ast.Term) *ast.Term {
	items := slices.Concat(itemsOf(args[0].Value), itemsOf(args[1].Value))
	for _, item := range items {
		if !sameType(item, items[0]) {
			return r.blame(r.culprit(item, items[0]), mustBeFit)
		}
	}
	r.weighHashing(items)
	if r.err != nil {
		return nil
	}
	return r.delegate(name, args)
}
