package rule

import (
	"slices"
	"strings"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Action is one execution of one capability. A request passes silently only if
// rules cover each of its actions.
type Action struct {
	Capability string
	Detail     strictjson.Node // an empty object when only a scope asks for the capability
	OwnScopes  []string        // those that ask for this capability
	// OtherScopes ask for no capability, and so ride along with every action.
	OtherScopes []string
	Resource    display.Resource
	// Whole is the detail that this action is a part of, if it is one command of a shell line.
	Whole strictjson.Node
	// Obstacle names what it has that no rule can allow.
	Obstacle string
	partial  bool     // a field that seems absent may be there in a form that cannot be judged
	unjudged []string // members that exact terms need not name
}

// judged returns the members that exact terms have to name.
func (a Action) judged() strictjson.Node { return a.Detail.Without("type").Without(a.unjudged...) }

// Restricted tests an action, and the whole line that it is from, against a
// restriction. To leave a field out does not get past a list of what is allowed,
// and to ask by scope alone, for any details at all, does not get past any.
func (a Action) Restricted(constraints Constraints) Verdict {
	openEnded := len(a.Detail.Children) == 0 && slices.Contains(a.OwnScopes, a.Capability)
	verdict := Holds
	for _, constraint := range constraints {
		if _, found := lookUp(a.Detail, constraint.Field); found == Fails && (openEnded || a.partial || constraint.Operator == NotIn) {
			verdict = min(verdict, Doubtful)
		} else {
			verdict = min(verdict, constraint.Test(a.Detail))
		}
	}
	if a.Whole.Kind != "" {
		return max(verdict, constraints.Test(a.Whole))
	}
	return verdict
}

func (a Action) opaque(obstacle string) Action {
	a.Obstacle, a.partial = obstacle, true
	return a
}

// parts returns an action by itself or, for what a gate sends, its commands or files.
func (a Action) parts() []Action {
	if a.Capability != capability.RunCommand && a.Capability != capability.ToolCall {
		return []Action{a}
	}
	a.unjudged = []string{"about"} // what does not change what is done
	if slices.ContainsFunc(a.Detail.Children, func(member strictjson.Node) bool { return strings.HasSuffix(member.Name, "_as_json") }) {
		a = a.opaque("input that rules cannot read")
	}
	if a.Capability == capability.RunCommand {
		return commandsOf(a)
	}
	return filesOf(a)
}

// ActionsOf splits a request: an action for each detail, and one for each capability that has none.
func ActionsOf(shown display.Document, registry *capability.Registry) []Action {
	var actions []Action
	for _, needed := range shown.Capabilities {
		action := Action{Capability: needed.Name, Detail: strictjson.Node{Kind: strictjson.Object}}
		if shown.Resource != nil {
			action.Resource = *shown.Resource
		}
		for _, scope := range shown.ScopeNames() {
			switch asksFor := registry.OfScope(scope); {
			case asksFor == needed.Name:
				action.OwnScopes = append(action.OwnScopes, scope)
			case asksFor == "" && scope != wire.ScopeOpenID && scope != wire.ScopeOfflineAccess:
				action.OtherScopes = append(action.OtherScopes, scope)
			}
		}
		before := len(actions)
		for _, detail := range shown.Details {
			if capability.TypeOf(detail) == needed.Name {
				action.Detail = detail
				actions = append(actions, action.parts()...)
			}
		}
		if len(actions) == before {
			actions = append(actions, action)
		}
	}
	return actions
}
