package rule

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/internal/strictjson"
)

// What a draft starts from. The owner can change each before saving it.
const (
	draftLifetime     = 7 * 24 * time.Hour
	draftDailyCount   = 20
	draftDailyPayings = 3
)

// Draft returns the narrowest terms that cover an action: each field as it is
// now, and an amount no higher. It fails for an action that terms cannot hold.
func Draft(action Action, now time.Time) (Terms, bool) {
	terms := Terms{
		Capability: action.Capability, Exact: true, Resource: action.Resource.ID,
		Scopes: slices.Concat(action.OwnScopes, action.OtherScopes), Constraints: pin(capability.Inputs(action.Detail), ""),
		DailyCount: new(draftDailyCount), ExpiresAt: now.Add(draftLifetime).Truncate(time.Minute),
	}
	if money, found := AmountOf(action.Detail); found == Holds {
		terms.DailyCount = new(draftDailyPayings)
		terms.DailyAmount = money.Value.Mul(decimal.NewFromInt(draftDailyPayings)).String()
		for i, constraint := range terms.Constraints {
			if constraint.Field == money.field {
				terms.Constraints[i] = Constraint{Field: money.field, Operator: Max, Value: money.Value.String()}
			}
		}
	}
	return terms, terms.Constraints.Check() == nil && terms.Miss(action) == ""
}

// pin holds each member of an object to its present value.
func pin(object strictjson.Node, prefix string) (constraints Constraints) {
	for _, member := range object.Children {
		hidesMember := slices.ContainsFunc(member.Children, func(inner strictjson.Node) bool { return !isAddressable(inner) })
		if member.Kind == strictjson.Object && len(member.Children) > 0 && !hidesMember {
			constraints = append(constraints, pin(member, prefix+member.Name+".")...)
		} else {
			constraints = append(constraints, Constraint{Field: prefix + member.Name, Operator: Equal, Value: string(member.JSON())})
		}
	}
	return constraints
}
