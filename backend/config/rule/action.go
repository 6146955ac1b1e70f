package rule

import (
	"slices"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Action is one execution of one capability or, for a command or a tool, one of its
// effects. A request passes silently only if rules cover each of its actions.
type Action struct {
	Capability string
	Detail     strictjson.Node // an empty object when only a scope asks for the capability
	OwnScopes  []string        // those that ask for this capability
	// OtherScopes ask for no capability, and so ride along with every action.
	OtherScopes []string
	Resource    display.Resource
	Gated       *Gated           // nil unless it is an effect of a command or a tool
	Brokered    *brokered.Report // nil unless it is a use of a secret

	unjudged []string // members that exact terms need not name
}

// judged returns the members that exact terms have to name.
func (a Action) judged() strictjson.Node { return a.Detail.Without("type").Without(a.unjudged...) }

// ActionsOf splits a request: actions for each detail, and one for each capability that has none.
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
				actions = append(actions, action.byEffect()...)
			}
		}
		if len(actions) == before {
			actions = append(actions, action)
		}
	}
	return actions
}

// ActionsOfCall splits one run_command or tool_call.
func ActionsOfCall(detail strictjson.Node) []Action {
	return Action{Capability: capability.TypeOf(detail), Detail: detail}.byEffect()
}

// IsForGates reports whether a capability is one of the two that gates ask for.
func IsForGates(name string) bool {
	return slices.Contains([]string{capability.RunCommand, capability.ToolCall}, name)
}
