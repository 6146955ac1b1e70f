package control

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/owner/backup"
)

// SettleRestore deals with a store that has just come from a backup or a repair, or whose file was replaced, and
// reports whether it has. Such a store has forgotten what was spent and revoked. A logout voids what could be
// spent twice, and a pause holds back the rest until the owner has looked it over. Run it before anything is served.
func (s *Service) SettleRestore(tx *store.Tx) (restored bool, _ error) {
	madeAt, restoreErr := backup.TakeRestored(tx)
	loss, lossErr := backup.TakeLoss(tx)
	wasReplaced, err := store.TakeReplaced(tx)
	if err := errors.Join(restoreErr, lossErr, err); err != nil {
		return false, err
	}
	entry := audit.Entry{Kind: audit.Restored}
	switch {
	case loss != nil:
		entry.Text = "A repair, which lost records in " + loss.Of
	case !madeAt.IsZero():
		entry.Text = "The backup of " + madeAt.UTC().Format("2 January 2006, 15:04 UTC")
	case wasReplaced:
		entry.Text = "A file that took the store's place while Assent ran"
	default:
		return false, nil
	}
	if loss != nil && loss.HasRestraints {
		err = s.revokeAllowingRules(tx)
	}
	return true, errors.Join(err, s.Log.Append(tx, entry), s.LogOut(tx), s.Pause(tx))
}

// revokeAllowingRules takes back what a lost restriction or a lost use of a limit may have held in check.
// That includes the default rules: they have limits too, and would take over from the others.
func (s *Service) revokeAllowingRules(tx *store.Tx) error {
	all, storedErr := s.Rules.Stored(tx)
	known, err := s.Clients.Known(tx)
	if err := errors.Join(storedErr, err); err != nil {
		return err
	}
	for _, each := range known {
		all = append(all, s.Rules.Defaults(tx, each.ID)...)
	}
	for _, each := range all {
		isRestriction := each.Effect != rule.Allow || each.Status == routing.Narrowing
		if !isRestriction {
			err = errors.Join(err, s.Rules.Revoke(tx, each))
		}
	}
	return err
}
