package routing

import (
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/memo"
)

// A host gathers hundreds of rules, and each call of its agents is tested against them. So they are
// decoded and prepared once, and kept under the store's edition, which changes with every rule.
// A sweep does not change it, since it removes only rules that have long stopped counting.
var edition = store.NewSingle[string]("rules_edition").Shared()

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
		table := &rt.held
		if holder.SessionID != "" {
			table = &rt.heldBySessions
		}
		held, err := table.Get(current+holder.prefix(), read)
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
	return append(applicable, rt.preparedDefaults(tx, asker.ClientID)...), nil
}

// defaultRules are those of one version of the settings.
type defaultRules struct {
	settings *settings.Settings
	byClient memo.Table[[]*prepared]
}

// preparedDefaults is Defaults, for rules that are about to be tested.
func (rt *Router) preparedDefaults(tx *store.Tx, clientID string) []*prepared {
	current, known := rt.Settings.Get(), rt.defaults.Load()
	if known == nil || known.settings != current {
		known = &defaultRules{settings: current}
		rt.defaults.Store(known)
	}
	all, _ := known.byClient.Get(clientID, func() ([]*prepared, error) { return prepare(defaultsOf(current, clientID)), nil })
	return slices.DeleteFunc(slices.Clone(all), func(r *prepared) bool { return revokedDefaults.Has(tx, r.ID) })
}

func defaultsOf(current *settings.Settings, clientID string) (defaults []Rule) {
	holder := Holder{ClientID: clientID}
	for _, each := range current.DefaultPolicies {
		defaults = append(defaults, Rule{
			ID: holder.prefix() + defaultMark + each.ID, Holder: holder, Effect: rule.Allow, Terms: each.Terms, Status: Active,
			Source: DefaultRule, ForBroker: each.ForBroker,
		})
	}
	return defaults
}

func rulesOf(ready []*prepared) []Rule {
	all := make([]Rule, len(ready))
	for i, r := range ready {
		all[i] = r.Rule
	}
	return all
}
