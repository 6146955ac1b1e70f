package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
)

// Policy is a default policy as it is written.
type Policy struct {
	Capability  string          `json:"capability"`
	Constraints json.RawMessage `json:"constraints,omitempty"`
	Scopes      []string        `json:"scopes,omitempty"`
	DailyCount  *int            `json:"daily_limit_count,omitempty"`
	DailyAmount json.RawMessage `json:"daily_limit_amount,omitempty"` // a number, or a string with one
	CooldownSec int             `json:"cooldown_sec,omitempty"`
	ExpiresAt   string          `json:"expires_at,omitempty"`
}

// DefaultPolicy is what every host may do without asking.
type DefaultPolicy struct {
	// ID depends on what the policy is about and not on its bounds or limits, so
	// that changing one of those neither empties its meter nor undoes its revocation.
	ID    string
	Terms rule.Terms
	// ForBroker means that it is about the use of a secret, and not about the owner's own capability of that name.
	ForBroker bool
	builtIn   bool
}

// The floor of PACT section 4.4. Naming one of these in the settings replaces it.
var builtInPolicies = []string{capability.CheckCompliance, capability.RequestApproval}

func (s *Settings) checkPolicies() error {
	written := slices.Clone(s.Document.DefaultPolicies)
	for _, name := range builtInPolicies {
		// If the owner lets rules answer plain questions, that must not switch on one that answers them all.
		known, _ := s.Capabilities.Find(name)
		tooWide := name == capability.RequestApproval && known.Strength == capability.None
		if !tooWide && !slices.ContainsFunc(written, func(p Policy) bool { return p.Capability == name }) {
			written = append(written, Policy{Capability: name})
		}
	}
	for i, policy := range written {
		checked, err := policy.check(s.Capabilities)
		checked.ForBroker = capability.UsesSecret(policy.Capability) && !s.describes(policy.Capability)
		if err == nil && checked.ForBroker {
			err = checked.Terms.CheckForSecrets(rule.Allow)
		}
		if err != nil {
			return fmt.Errorf("default_policies[%d].%w", i, err)
		}
		for _, earlier := range s.DefaultPolicies {
			if earlier.ID != checked.ID {
				continue
			}
			if slices.Equal(earlier.Terms.Constraints, checked.Terms.Constraints) {
				return fmt.Errorf("default_policies[%d]: an earlier policy covers the same, so this one would never apply", i)
			}
			checked.ID = secret.Hash(checked.ID) // the next tier of the same thing
		}
		checked.builtIn = i >= len(s.Document.DefaultPolicies)
		s.DefaultPolicies = append(s.DefaultPolicies, checked)
	}
	return nil
}

// describes reports whether the owner has described a capability, as they had to before its name was built in.
func (s *Settings) describes(name string) bool {
	return slices.ContainsFunc(s.Document.Capabilities, func(own capability.Capability) bool {
		return own.Name == name && own.Description != ""
	})
}

func (p Policy) check(registry *capability.Registry) (_ DefaultPolicy, err error) {
	terms := rule.Terms{Capability: p.Capability, Scopes: p.Scopes, DailyCount: p.DailyCount, CooldownSec: p.CooldownSec}
	if terms.Constraints, err = rule.ParseConstraints(p.Constraints); err != nil {
		return DefaultPolicy{}, fmt.Errorf("constraints: %w", err)
	}
	if p.DailyAmount != nil && string(p.DailyAmount) != "null" {
		if strictjson.Unmarshal(p.DailyAmount, &terms.DailyAmount) != nil || terms.DailyAmount == "" {
			terms.DailyAmount = string(p.DailyAmount)
		}
	}
	if p.ExpiresAt != "" {
		if terms.ExpiresAt, err = time.Parse(time.RFC3339, strings.Replace(p.ExpiresAt, " ", "T", 1)); err != nil {
			return DefaultPolicy{}, errors.New("expires_at: must be a time such as 2030-01-31T18:00:00Z")
		}
		if terms.ExpiresAt.IsZero() { // the year 1 is long past, but in Terms it would mean no end
			terms.ExpiresAt = time.Unix(0, 0).UTC()
		}
	}
	covered := slices.Concat([]string{terms.Capability}, terms.Scopes)
	for _, constraint := range terms.Constraints {
		if constraint.Operator == rule.Equal || constraint.Operator == rule.StartsWith {
			covered = append(covered, constraint.Field+" "+constraint.Value)
		}
	}
	slices.Sort(covered)
	return DefaultPolicy{ID: secret.Hash(fmt.Sprintf("%q", covered)), Terms: terms}, terms.Check(registry)
}
