package control

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
)

// SettleRestore deals with a store that has just come from a backup, and reports whether it has. Such a store
// has forgotten what was spent and revoked since. A logout voids what could be spent twice, and a
// pause holds back the rest until the owner has looked it over. Run it before anything is served.
func (s *Service) SettleRestore(tx *store.Tx) (restored bool, _ error) {
	madeAt, err := backup.TakeRestored(tx)
	if err != nil || madeAt.IsZero() {
		return false, err
	}
	entry := audit.Entry{Kind: audit.Restored, Text: "The backup of " + madeAt.UTC().Format("2 January 2006, 15:04 UTC")}
	return true, errors.Join(s.Log.Append(tx, entry), s.LogOut(tx), s.Pause(tx))
}
