package rule

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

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
				actions = append(actions, action)
			}
		}
		if len(actions) == before {
			actions = append(actions, action)
		}
	}
	return actions
}

// Money is an exact amount that is not negative.
type Money struct {
	Value    decimal.Decimal
	Currency string // empty if the detail names none
	field    string // where the value stands
}

func (m Money) String() string { return strings.TrimSpace(m.Value.String() + " " + m.Currency) }

// AmountOf reads a detail's amount: {"amount": {"value", "currency"}}, or a bare
// "amount" beside "currency". Fails means that there is none.
func AmountOf(detail strictjson.Node) (Money, Verdict) {
	amount, found := lookUp(detail, "amount")
	if found != Holds {
		return Money{}, found
	}
	money, currencyField := Money{field: "amount"}, "currency"
	if amount.Kind == strictjson.Object {
		money.field, currencyField = "amount.value", "amount.currency"
	}
	value, hasValue := lookUp(detail, money.field)
	number, isNumber := numberOf(value)
	currency, hasCurrency := lookUp(detail, currencyField)
	if hasValue != Holds || !isNumber || number.IsNegative() ||
		hasCurrency == Doubtful || hasCurrency == Holds && currency.Kind != strictjson.String {
		return Money{}, Doubtful
	}
	if money.Value = number; hasCurrency == Holds {
		money.Currency = currency.Text
	}
	return money, Holds
}

// HasAmount reports whether any of the details carries an amount, in whatever form.
func HasAmount(details capability.Details) bool {
	return slices.ContainsFunc(details, func(detail strictjson.Node) bool {
		_, found := AmountOf(detail)
		return found != Fails
	})
}
