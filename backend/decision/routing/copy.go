package routing

import (
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/strictjson"
)

// Copy is the restrictions on a client's commands and tools, as a hook keeps them for when the server is stopped.
type Copy []Restriction

// Restriction is a rule that denies or needs a passkey.
type Restriction struct {
	Effect rule.Effect `json:"effect"`
	Terms  rule.Terms  `json:"terms"`
}

// Edition returns a random text that changes whenever a rule does.
func Edition(tx *store.Tx) (string, error) {
	current, _, err := edition.Get(tx)
	return current, err
}

// CopyFor returns the restrictions that bear on a client's gates.
func (rt *Router) CopyFor(tx *store.Tx, clientID string) (copied Copy, err error) {
	applicable, err := rt.storedFor(tx, Holder{ClientID: clientID})
	for _, r := range applicable {
		if r.Effect != rule.Allow && rule.IsForGates(r.Terms.Capability) {
			copied = append(copied, Restriction{Effect: r.Effect, Terms: r.Terms})
		}
	}
	return copied, err
}

// Restrict is [Router.Restrictions] for one run_command or tool_call, with no store.
func (c Copy) Restrict(call strictjson.Node, now time.Time) Ruling {
	at := snapshot{now: now}
	for _, r := range c {
		at.rules = append(at.rules, &prepared{Rule: Rule{Effect: r.Effect, Terms: r.Terms}})
	}
	return at.restrict(Question{Actions: rule.ActionsOfCall(call)})
}
