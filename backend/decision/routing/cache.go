package routing

import (
	"crypto/rand"
	"errors"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
)

// A host gathers hundreds of rules, and each call of its agents is tested against them. So they are
// decoded and prepared once, and kept under the store's edition, which changes with every rule.
// A sweep does not change it, since it removes only rules that have long stopped counting.
var edition = store.NewSingle[string]("rules_edition")

func putRule(tx *store.Tx, r Rule, keepUntil time.Time) error {
	return errors.Join(rules.Put(tx, r.ID, r, keepUntil), edition.Put(tx, rand.Text()))
}

func deleteRule(tx *store.Tx, id string) error {
	return errors.Join(rules.Delete(tx, id), edition.Put(tx, rand.Text()))
}

// prepared is a rule that is ready to be tested. Requests share it, so none may change it.
type prepared struct {
	Rule
	flaw   error // why its constraints cannot be evaluated
	filter rule.Filter
}

func prepare(all []Rule) []*prepared {
	ready := make([]*prepared, len(all))
	for i, r := range all {
		ready[i] = &prepared{Rule: r, flaw: r.Terms.Constraints.Check(), filter: r.Terms.Filter()}
	}
	return ready
}

// storedFor returns the stored rules that bear on an asker: the narrowest holder's first, and the newest first.
func (rt *Router) storedFor(tx *store.Tx, asker Holder) (applicable []*prepared, err error) {
	current, err := Edition(tx)
	if err != nil {
		return nil, err
	}
	for _, holder := range asker.outwards() {
		read := func() ([]*prepared, error) {
			held, err := rules.Records(tx, store.Range{Prefix: holder.prefix(), Descending: true})
			return prepare(held), err
		}
		var held []*prepared
		if holder.SessionID != "" { // sessions come and go, and have few rules
			held, err = read()
		} else {
			held, err = rt.held.Get(current+holder.prefix(), read)
		}
		if err != nil {
			return nil, err
		}
		applicable = append(applicable, held...)
	}
	return applicable, nil
}

// preparedFor is For, for rules that are about to be tested.
func (rt *Router) preparedFor(tx *store.Tx, asker Holder) ([]*prepared, error) {
	applicable, err := rt.storedFor(tx, asker)
	if err != nil || asker.SessionID == "" {
		return applicable, err
	}
	return append(applicable, prepare(rt.Defaults(tx, asker.ClientID))...), nil
}
