package control

import (
	"errors"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

// clearing is a clearing of the history that has begun. It is stored, so that a kill only delays it.
type clearing struct {
	At         time.Time `json:"at"`
	FirstEntry string    `json:"first_entry"` // of the log from then on
}

var unfinishedClearing = store.NewSingle[*clearing]("unfinished_clearing")

// ClearHistory begins to delete the log, and the requests that have ended. Call FinishClearing after the commit.
// Nothing that a decision rests on is history: rules, ledgers, revocations, spent proofs, prompts and grants stay.
func (s *Service) ClearHistory(tx *store.Tx) error {
	firstEntry, err := s.Log.Clear(tx)
	if err != nil {
		return err
	}
	return unfinishedClearing.Put(tx, &clearing{At: s.Log.Clock.Now(), FirstEntry: firstEntry})
}

// FinishClearing deletes what is left of a cleared history, if anything is, and overwrites its place in the file.
func (s *Service) FinishClearing() error {
	db := s.Tokens.DB
	begun, err := store.Read(db, func(tx *store.Tx) (*clearing, error) {
		begun, _, err := unfinishedClearing.Get(tx)
		return begun, err
	})
	if begun == nil {
		return err
	}
	if err := errors.Join(s.Consent.ForgetEnded(begun.At), audit.DeleteBefore(db, begun.FirstEntry)); err != nil {
		return err
	}
	if err := db.EraseFreePages(); err != nil {
		return err
	}
	return db.Update(func(tx *store.Tx) error {
		latest, _, err := unfinishedClearing.Get(tx)
		if latest == nil || latest.FirstEntry != begun.FirstEntry { // another has begun meanwhile
			return err
		}
		return unfinishedClearing.Put(tx, nil)
	})
}
