package audit

import (
	"errors"

	"github.com/assent/assent/backend/base/store"
)

// Clear drops the tallies, and appends the entry at which the chain begins from then on. It returns
// that entry's id. Give that to DeleteBefore: the entries before it may be too many for one transaction.
func (l *Log) Clear(tx *store.Tx) (firstID string, _ error) {
	counted, err := tallies.List(tx, store.Range{Descending: true})
	for i := 0; i < len(counted) && err == nil; i++ {
		err = tallies.Delete(tx, counted[i].Key)
	}
	if err := errors.Join(err, l.Append(tx, Entry{Kind: HistoryCleared})); err != nil {
		return "", err
	}
	first, _, err := head.Get(tx)
	return first.ID, err
}

// DeleteBefore deletes the entries that Clear has cut off from the chain.
func DeleteBefore(db *store.DB, firstID string) error {
	return errors.Join(
		asked.Walk(db, firstID, asked.Delete), history.Walk(db, firstID, history.Delete),
		entries.Walk(db, firstID, entries.Delete),
	)
}
