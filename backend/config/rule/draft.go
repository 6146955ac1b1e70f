package rule

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// What a draft starts from. The owner can change each before saving it.
const (
	draftLifetime     = 7 * 24 * time.Hour
	draftDailyCount   = 200 // an agent makes hundreds of calls a day
	draftDailyPayings = 3
)

// ChoiceKind says how wide a choice is.
type ChoiceKind string

// The kinds, from the narrowest. All but the first are for commands, tools and uses of a secret.
const (
	ExactChoice   ChoiceKind = "exact"
	SimilarChoice ChoiceKind = "similar"
	FolderChoice  ChoiceKind = "folder"
	ToolChoice    ChoiceKind = "tool"
	ProjectChoice ChoiceKind = "project"
)

const exactLabel = "Exactly this"

// Choice is one way to let the like of a request pass.
type Choice struct {
	Kind  ChoiceKind `json:"kind"`
	Label string     `json:"label"`
	Rules []Terms    `json:"rules"`
	// For a wide choice, these say in plain words what passes, what still asks, and what to bear in mind.
	Covers   []string `json:"covers,omitempty"`
	Excludes []string `json:"excludes,omitempty"`
	Caution  string   `json:"caution,omitempty"`
}

// covers reports whether the choice can be saved, and would let some actions pass.
func (c Choice) covers(actions []Action) bool {
	isMalformed := func(terms Terms) bool { return terms.Constraints.Check() != nil }
	isUncovered := func(action Action) bool {
		return !slices.ContainsFunc(c.Rules, func(terms Terms) bool { return terms.Miss(action) == "" })
	}
	return !slices.ContainsFunc(c.Rules, isMalformed) && !slices.ContainsFunc(actions, isUncovered)
}

// Drafts returns the ways to let the like of a request pass, the narrowest first.
// isTrusted says that a rule covers routine work in the request's project already.
func Drafts(actions []Action, isTrusted bool, now time.Time) []Choice {
	if calls := Calls(actions); len(calls) == 1 && !slices.ContainsFunc(actions, func(action Action) bool { return action.Gated == nil }) {
		return draftsForCall(actions, isTrusted, now)
	}
	if len(actions) == 1 && actions[0].Brokered != nil {
		return draftsForUse(actions[0], now)
	}
	choice := Choice{Kind: ExactChoice, Label: exactLabel}
	for _, action := range actions {
		if action.Class() == effect.Dangerous || action.Brokered != nil { // the broker takes a use only by itself
			return nil
		}
		terms := exactly(action, now)
		if !slices.ContainsFunc(choice.Rules, func(other Terms) bool { return reflect.DeepEqual(other, terms) }) {
			choice.Rules = append(choice.Rules, terms)
		}
	}
	if !choice.covers(actions) {
		return nil
	}
	return []Choice{choice}
}

// exactly holds each field to its present value, and an amount to no higher.
func exactly(action Action, now time.Time) Terms {
	terms := Terms{
		Capability: action.Capability, Exact: true, Resource: action.Resource.ID,
		Scopes: slices.Concat(action.OwnScopes, action.OtherScopes), Constraints: pin(action.judged(), ""),
		DailyCount: new(draftDailyCount), ExpiresAt: now.Add(draftLifetime).Truncate(time.Minute),
	}
	if money, found := AmountOf(action.Detail); found == Holds {
		terms.DailyCount = new(draftDailyPayings)
		terms.DailyAmount = money.Value.Mul(decimal.NewFromInt(draftDailyPayings)).String()
		terms.replace(Constraint{Field: money.field, Operator: Max, Value: money.Value.String()})
	}
	return terms
}

func pin(object strictjson.Node, prefix string) (constraints Constraints) {
	for _, member := range object.Children {
		hidesMember := slices.ContainsFunc(member.Children, func(inner strictjson.Node) bool { return !isAddressable(inner) })
		if member.Kind == strictjson.Object && len(member.Children) > 0 && !hidesMember {
			constraints = append(constraints, pin(member, prefix+member.Name+".")...)
		} else {
			constraints = append(constraints, Constraint{
				Field: prefix + member.Name, Operator: Equal, Value: string(member.JSON()),
			})
		}
	}
	return constraints
}

func (t *Terms) replace(constraint Constraint) {
	for i, pinned := range t.Constraints {
		if pinned.Field == constraint.Field {
			t.Constraints[i] = constraint
		}
	}
}

func (t *Terms) free(field string) {
	t.Constraints = slices.DeleteFunc(t.Constraints, func(c Constraint) bool {
		return c.Field == field || strings.HasPrefix(c.Field, field+".")
	})
	t.Free = append(t.Free, field)
}
