package rule

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const maxCooldownSec = 365 * 24 * 60 * 60

// Terms say what a rule covers, how often, and until when.
type Terms struct {
	Capability  string      `json:"capability"`
	Constraints Constraints `json:"constraints,omitempty"`
	Scopes      []string    `json:"scopes,omitempty"`   // that may come with the action
	Resource    string      `json:"resource,omitempty"` // empty for any that the owner has listed
	// Exact terms cover nothing that they do not name: no other field, scope or resource.
	Exact bool     `json:"exact,omitempty"`
	Free  []string `json:"free,omitempty"` // fields that exact terms let have any value

	DailyCount  *int      `json:"daily_limit_count,omitempty"`
	DailyAmount string    `json:"daily_limit_amount,omitempty"` // a decimal
	CooldownSec int       `json:"cooldown_sec,omitempty"`
	ExpiresAt   time.Time `json:"expires_at,omitzero"`
}

// Check says why terms cannot be saved. An error starts with the member at fault.
func (t Terms) Check(registry *capability.Registry) error {
	if _, found := registry.Find(t.Capability); !found {
		return fmt.Errorf("capability: %.80q is not one of %s", t.Capability, strings.Join(registry.Names(), ", "))
	}
	if err := t.Constraints.Check(); err != nil {
		return fmt.Errorf("constraints: %w", err)
	}
	if err := t.checkEffects(); err != nil {
		return fmt.Errorf("constraints: effect: %w", err)
	}
	for _, scope := range t.Scopes {
		if !capability.IsOneScope(scope) {
			return fmt.Errorf("scopes: %.80q must be one scope, in ASCII without spaces", scope)
		}
	}
	if _, err := wire.ResourceKey(t.Resource); t.Resource != "" && err != nil {
		return fmt.Errorf("resource: %w", err)
	}
	switch {
	case t.DailyCount != nil && *t.DailyCount < 0:
		return errors.New("daily_limit_count: must not be negative")
	case t.DailyAmount != "" && (!decimalSyntax.MatchString(t.DailyAmount) || t.DailyAmount[0] == '-'):
		return errors.New("daily_limit_amount: must be a plain decimal that is not negative, such as 12.50")
	case t.CooldownSec < 0 || t.CooldownSec > maxCooldownSec:
		return errors.New("cooldown_sec: must be from 0 to a year")
	}
	return nil
}

// checkEffects refuses a name that no effect has, since a restriction with it would never hold.
func (t Terms) checkEffects() error {
	for _, constraint := range t.Constraints {
		if constraint.Field != fieldEffect || !IsForGates(t.Capability) {
			continue
		}
		if constraint.Operator == NotIn {
			constraint.Operator = In
		}
		if len(constraint.texts()) == 0 {
			return errors.New(`takes eq, in or not_in with names such as "routine", "delete" or "fetch:example.com"`)
		}
		for _, name := range constraint.texts() {
			kind, _ := effect.SplitName(name)
			if _, isClass := effect.ParseClass(name); !isClass && !kind.Exists() {
				return fmt.Errorf("%.80q is neither a class nor a kind; assent explain shows those of a command", kind)
			}
		}
	}
	return nil
}

// HasLimits reports whether the terms can run out of room.
func (t Terms) HasLimits() bool {
	return t.DailyCount != nil || t.DailyAmount != "" || t.CooldownSec > 0
}

// MayOverlap reports whether some action might be covered by both terms. It errs towards yes.
func (t Terms) MayOverlap(other Terms) bool {
	switch {
	case t.namesEffects() && other.namesEffects() && !t.sharesKind(other):
		return false
	case t.Capability != other.Capability && (!IsForGates(t.Capability) || !IsForGates(other.Capability)):
		return false
	}
	return !t.excludes(other) && !other.excludes(t)
}

// sharesKind reports whether two terms that name effects may name the same one.
func (t Terms) sharesKind(other Terms) bool {
	for _, ours := range t.effectNames() {
		for _, theirs := range other.effectNames() {
			if mayNameTheSame(ours, theirs) || mayNameTheSame(theirs, ours) {
				return true
			}
		}
	}
	return false
}

func (t Terms) effectNames() (names []string) {
	for _, constraint := range t.Constraints {
		if constraint.Field == fieldEffect {
			names = append(names, constraint.texts()...)
		}
	}
	return names
}

func mayNameTheSame(wide, narrow string) bool {
	kind, target := effect.SplitName(narrow)
	return wide == narrow ||
		permits(wide, effect.Effect{Kind: kind, Target: target, Path: strings.TrimSuffix(target, allBelow)})
}

// excludes reports whether the terms fix a value, or leading words, that the other's do not take.
func (t Terms) excludes(other Terms) bool {
	for _, fixed := range t.Constraints {
		value, err := fixed.operand()
		if err != nil || fixed.Field == fieldEffect { // a call can have several effects
			continue
		}
		for _, demanded := range other.Constraints {
			leading, _ := demanded.operand()
			areBothLeading := fixed.Operator == StartsWith && demanded.Operator == StartsWith
			fixesEnough := fixed.Operator == Equal || areBothLeading && len(value.Children) >= len(leading.Children)
			if fixesEnough && demanded.Field == fixed.Field && demanded.testValue(value) == Fails {
				return true
			}
		}
	}
	return false
}

// HasExpired reports whether the terms have run out.
func (t Terms) HasExpired(now time.Time) bool {
	return !t.ExpiresAt.IsZero() && !now.Before(t.ExpiresAt)
}

// Miss says why the terms do not cover an action, limits and expiry aside. It
// is empty if they do. The text completes "the rule …".
func (t Terms) Miss(action Action) string {
	switch {
	case action.Gated != nil && IsForGates(t.Capability):
		return t.missEffect(action.Gated)
	case action.Brokered != nil:
		return t.missUse(action)
	case t.namesEffects() && t.Capability == action.Capability:
		return "is about effects, and this is neither a command nor a tool"
	}
	return t.missDetail(action)
}

func (t Terms) missDetail(action Action) string {
	if t.Capability != action.Capability {
		return "is for another capability"
	}
	for _, constraint := range t.Constraints {
		if constraint.Test(action.Detail) != Holds {
			return "needs that " + constraint.String()
		}
	}
	return cmp.Or(t.missAmount(action.Detail), t.missExtras(action))
}

// Resembles reports whether the terms would cover an action, but for the size of its amount.
func (t Terms) Resembles(action Action) bool {
	money, found := AmountOf(action.Detail)
	others := slices.DeleteFunc(slices.Clone(t.Constraints), func(c Constraint) bool { return c.Field == money.field })
	return found == Holds && t.Capability == action.Capability && others.Test(action.Detail) == Holds
}

// missAmount makes sure that money moves silently only under a bound.
func (t Terms) missAmount(detail strictjson.Node) string {
	money, found := AmountOf(detail)
	bounds := func(c Constraint) bool {
		isOnAmount := c.Field == money.field || c.Field == "amount"
		isUpperBound := c.Operator == Max || c.Operator == Equal || c.Operator == In
		return isOnAmount && isUpperBound
	}
	switch {
	case found == Doubtful:
		return "cannot read the amount"
	case found == Fails && t.DailyAmount != "":
		return "has a daily amount, and this request states no amount"
	case found == Holds && t.DailyAmount == "" && !slices.ContainsFunc(t.Constraints, bounds):
		return "puts no bound on the amount"
	}
	return ""
}

func (t Terms) missExtras(action Action) string {
	scopes := action.OtherScopes
	if t.Exact {
		scopes = slices.Concat(scopes, action.OwnScopes)
		if field := t.unnamedField(action.judged(), ""); field != "" {
			return "does not cover the field " + field
		}
	}
	for _, scope := range scopes {
		if !slices.Contains(t.Scopes, scope) {
			return "does not cover the scope " + scope
		}
	}
	if t.Resource != action.Resource.ID && (t.Resource != "" || t.Exact || action.Resource.New) {
		return "is not for this resource"
	}
	return ""
}

// unnamedField returns the path of a member that the terms do not speak of, if there is one.
func (t Terms) unnamedField(object strictjson.Node, prefix string) string {
	for _, member := range object.Children {
		path := prefix + member.Name
		switch {
		case !isAddressable(member):
			return fmt.Sprintf("%q", path)
		case slices.Contains(t.Free, path) || slices.ContainsFunc(t.Constraints, func(c Constraint) bool { return c.Field == path }):
		case member.Kind != strictjson.Object || len(member.Children) == 0:
			return path
		default:
			if inner := t.unnamedField(member, path+"."); inner != "" {
				return inner
			}
		}
	}
	return ""
}

// isAddressable reports whether a dotted path can name a member.
func isAddressable(member strictjson.Node) bool {
	return member.Name != "" && !strings.Contains(member.Name, ".")
}

// Use is what a rule's ledger holds for the last 24 hours.
type Use struct {
	Count    int             `json:"count"`
	Amount   decimal.Decimal `json:"amount"`
	Currency string          `json:"currency,omitempty"`
	Mixed    bool            `json:"mixed,omitempty"`  // in more than one currency, so that Amount means nothing
	LastAt   time.Time       `json:"last_at,omitzero"` // however long ago
}

// Plus returns the use after one more execution.
func (u Use) Plus(detail strictjson.Node, now time.Time) Use {
	u.Count, u.LastAt = u.Count+1, now
	if money, found := AmountOf(detail); found == Holds {
		u.Mixed = u.Mixed || u.Amount.IsPositive() && u.Currency != money.Currency
		u.Amount, u.Currency = u.Amount.Add(money.Value), money.Currency
	}
	return u
}

// NoRoom says which limit one more execution would pass (PACT section 5.5). It
// is empty if there is room. The text completes "the rule …".
func (t Terms) NoRoom(use Use, detail strictjson.Node, now time.Time) string {
	after := use.Plus(detail, now)
	if t.CooldownSec > 0 && now.Before(use.LastAt.Add(time.Duration(t.CooldownSec)*time.Second)) {
		return "waits " + span(t.CooldownSec) + " between uses"
	}
	if t.DailyCount != nil && after.Count > *t.DailyCount {
		return "allows " + plural(*t.DailyCount, "use") + " in 24 hours, and has no more left"
	}
	if t.DailyAmount == "" {
		return ""
	}
	if after.Mixed {
		return "counts one currency at a time, and has been used with another"
	}
	if limit, err := decimal.NewFromString(t.DailyAmount); err != nil || after.Amount.GreaterThan(limit) {
		return fmt.Sprintf("allows %s in 24 hours, and this would make it %s", t.DailyAmount, Money{
			Value: after.Amount, Currency: after.Currency,
		})
	}
	return ""
}
