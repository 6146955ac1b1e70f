// Package routing keeps the rules in force and their ledger, and routes requests
// by them (PACT sections 5 and 6.2).
//
// Consent calls Router.Route for each request, and Charge for each approval.
// The owner's side changes rules with Add and Revoke.
//
// A session does not get copies of its host's rules. It is judged by the rules
// themselves, so that saving or revoking one reaches live sessions at once.
package routing

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secret"
)

const (
	maxRulesPerHolder = 500
	// An expired rule is kept this long, so that a card can say that it has expired.
	expiredRetention = 7 * 24 * time.Hour
)

// Status says whether a rule is in force.
type Status string

// The statuses. A revoked rule is deleted, and stays only in the log.
const (
	Active  Status = "active"
	Pending Status = "pending" // an elevation that waits for the owner
	// Narrowing holds what a session proposed for a capability that it already
	// had. It allows nothing, and keeps older rules within that proposal.
	Narrowing Status = "narrowing"
)

// Source is where a rule came from.
type Source string

// The sources of PACT section 5.2.
const (
	DefaultRule      Source = "host_policy" // a default rule from the settings; the name is PACT's
	SessionElevation Source = "session_elevation"
	UserGrant        Source = "user_grant"
)

// Holder is whom a rule is for: a session, a host, a client, or, when it is zero, everyone.
type Holder struct {
	ClientID  string `json:"client_id,omitempty"`
	HostID    string `json:"host_id,omitempty"`
	SessionID string `json:"session_id,omitempty"`
}

// prefix starts the id of each rule of this holder.
func (h Holder) prefix() string {
	switch {
	case h.SessionID != "":
		return h.SessionID + "."
	case h.HostID != "":
		return h.HostID + "."
	case h.ClientID != "":
		return "client_" + secret.Hash(h.ClientID) + "."
	}
	return "all."
}

// outwards returns the holder and each wider one that it belongs to.
func (h Holder) outwards() []Holder {
	return slices.Compact([]Holder{h, {ClientID: h.ClientID, HostID: h.HostID}, {ClientID: h.ClientID}, {}})
}

// Includes reports whether other is this holder, or belongs to it.
func (h Holder) Includes(other Holder) bool { return slices.Contains(other.outwards(), h) }

// Rule is a grant, a default rule, or one of the owner's restrictions.
type Rule struct {
	ID        string      `json:"id"`
	Holder    Holder      `json:"holder"`
	Effect    rule.Effect `json:"effect"`
	Terms     rule.Terms  `json:"terms"`
	Status    Status      `json:"status"`
	Source    Source      `json:"source"`
	CreatedAt time.Time   `json:"created_at,omitzero"`
	// SessionEnd is when its session ends at the latest, if it has one.
	SessionEnd time.Time `json:"session_end,omitzero"`
	// ForBroker is set on a rule that the owner wrote for the use of a secret. No other allows one: neither an
	// elevation, nor a rule from a time when the capability's name was free for the owner to define.
	ForBroker bool `json:"for_broker,omitempty"`
}

var (
	rules           = store.NewOrdered[Rule]("rules")
	revokedDefaults = store.NewBucket[struct{}]("rules_revoked_defaults")
)

func (r Rule) save(tx *store.Tx) error {
	keepUntil := r.SessionEnd
	if keepUntil.IsZero() && !r.Terms.ExpiresAt.IsZero() {
		keepUntil = r.Terms.ExpiresAt.Add(expiredRetention)
	}
	return putRule(tx, r, keepUntil)
}

// Router holds the rules of one server.
type Router struct {
	Clock    *clock.Clock
	Log      *audit.Log
	Settings *settings.Current
	// IsClickOnly reports whether the owner has no passkey to approve with. Nil means that they have one.
	IsClickOnly func(*store.Tx) bool

	// These go by edition and holder. Sessions come and go, and must not push out a host's many rules.
	held, heldBySessions memo.Table[[]*prepared]
	defaults             atomic.Pointer[defaultRules]
}

// Sentence says what a rule does.
func (rt *Router) Sentence(r Rule) string {
	return r.Terms.Sentence(r.Effect, rt.Settings.Get().Capabilities)
}

// IsDormant reports whether a rule allows what asks in spite of it, and so does nothing.
func (rt *Router) IsDormant(r Rule) bool {
	known, _ := rt.Settings.Get().Capabilities.Find(r.Terms.Capability)
	return r.Effect == rule.Allow && (known.Strength != capability.None || r.predatesBroker())
}

// Defaults returns a client's default rules that the owner has not revoked.
// They belong to the client and not to a host, so that a new host key gets
// neither fresh limits nor a revoked rule back.
func (rt *Router) Defaults(tx *store.Tx, clientID string) []Rule {
	return rulesOf(rt.preparedDefaults(tx, clientID))
}

const defaultMark = "default_"

// For returns the rules that bear on an asker, in the order in which they are
// tried: the narrowest holder's first, the newest first, and defaults last.
func (rt *Router) For(tx *store.Tx, asker Holder) ([]Rule, error) {
	ready, err := rt.preparedFor(tx, asker)
	return rulesOf(ready), err
}

// Stored returns every rule but the defaults.
func (rt *Router) Stored(tx *store.Tx) ([]Rule, error) { return rules.Records(tx, store.Range{}) }

// OfSessions returns the rules that are for single sessions.
func (rt *Router) OfSessions(tx *store.Tx) ([]Rule, error) {
	return rules.Records(tx, store.Range{Prefix: agent.SessionPrefix})
}

// Use returns how much of a rule's limits is used.
func (rt *Router) Use(tx *store.Tx, r Rule) (rule.Use, error) { return useOf(tx, r.ID, rt.Clock.Now()) }

// Find returns a rule of the given client, or of everyone, or the refusal that there is none.
func (rt *Router) Find(tx *store.Tx, id, clientID string) (Rule, error) {
	if strings.Contains(id, "."+defaultMark) {
		for _, each := range rt.preparedDefaults(tx, clientID) {
			if each.ID == id {
				return each.Rule, nil
			}
		}
	}
	found, exists, err := rules.Get(tx, id)
	if err == nil && !exists {
		err = httpapi.NotFound("there is no such rule")
	}
	return found, err
}

// Stands reports whether none of a client's rules with the given ids has been revoked.
func (rt *Router) Stands(tx *store.Tx, clientID string, ids []string) bool {
	return !slices.ContainsFunc(ids, func(id string) bool {
		_, err := rt.Find(tx, id, clientID)
		return err != nil
	})
}

// Check says, as a refusal, why the owner cannot save a rule.
func (rt *Router) Check(effect rule.Effect, terms rule.Terms) error {
	if err := cmp.Or(terms.Check(rt.Settings.Get().Capabilities), terms.CheckForSecrets(effect)); err != nil {
		return httpapi.Invalid("%v", err)
	}
	hasMore := terms.Exact || terms.Resource != "" || len(terms.Scopes)+len(terms.Free) > 0 || terms.HasLimits()
	switch {
	case !slices.Contains([]rule.Effect{rule.Allow, rule.Deny, rule.Passkey}, effect):
		return httpapi.Invalid("the effect must be allow, deny or passkey")
	case terms.HasExpired(rt.Clock.Now()):
		return httpapi.Invalid("the end date has passed")
	case effect != rule.Allow && hasMore:
		return httpapi.Invalid("a rule that denies or needs a passkey has only constraints and an end date")
	}
	return nil
}

// Add puts one of the owner's rules in force.
func (rt *Router) Add(tx *store.Tx, holder Holder, effect rule.Effect, terms rule.Terms) error {
	if err := rt.Check(effect, terms); err != nil {
		return err
	}
	// A restriction that was tied to a host would end with a new host key.
	if (effect == rule.Allow) != (holder.HostID != "") {
		return httpapi.Invalid("a rule that allows is for one host; any other is for a client or for everyone")
	}
	added, err := rt.insert(tx, Rule{
		Holder: holder, Effect: effect, Terms: terms, Status: Active, Source: UserGrant,
		ForBroker: capability.UsesSecret(terms.Capability),
	})
	if err != nil {
		return err
	}
	return rt.note(tx, audit.RuleAdded, added)
}

func (rt *Router) insert(tx *store.Tx, r Rule) (Rule, error) {
	held, err := rules.List(tx, store.Range{Prefix: r.Holder.prefix()})
	if err != nil {
		return Rule{}, err
	}
	if len(held) >= maxRulesPerHolder {
		return Rule{}, httpapi.Conflict(
			"too_many_rules", "there are already %d such rules; revoke some first", maxRulesPerHolder,
		)
	}
	serial, err := rules.NextKey(tx)
	r.ID, r.CreatedAt = r.Holder.prefix()+serial, rt.Clock.Now()
	return r, errors.Join(err, r.save(tx))
}

// Restrains reports whether revoking a rule could let more pass: it is a
// restriction, or its limits hold back a rule that is tried after it.
func (rt *Router) Restrains(tx *store.Tx, r Rule) (bool, error) {
	if r.Effect != rule.Allow || r.Status == Narrowing {
		return true, nil
	}
	tried, err := rt.For(tx, r.Holder)
	if r.Holder.SessionID == "" {
		tried = append(tried, rt.Defaults(tx, r.Holder.ClientID)...)
	}
	later := tried[slices.IndexFunc(tried, func(other Rule) bool { return other.ID == r.ID })+1:]
	now := rt.Clock.Now()
	hasLimits := r.allowsAt(now) && r.Terms.HasLimits() // a rule that is out of room asks, and no later one is tried
	wouldTakeOver := func(other Rule) bool { return other.allowsAt(now) && r.Terms.MayOverlap(other.Terms) }
	return hasLimits && slices.ContainsFunc(later, wouldTakeOver), err
}

// Revoke ends a rule for good.
func (rt *Router) Revoke(tx *store.Tx, r Rule) error {
	if r.Source == DefaultRule {
		return errors.Join(revokedDefaults.Put(tx, r.ID, struct{}{}, store.Forever), rt.note(tx, audit.RuleRevoked, r))
	}
	return errors.Join(deleteRule(tx, r.ID), rt.note(tx, audit.RuleRevoked, r))
}

// Forget deletes the rules of a holder that has ended.
func (rt *Router) Forget(tx *store.Tx, holder Holder) error {
	held, err := rules.List(tx, store.Range{Prefix: holder.prefix()})
	for _, entry := range held {
		err = errors.Join(err, deleteRule(tx, entry.Key))
	}
	return err
}
