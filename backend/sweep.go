package backend

import (
	"context"
	"errors"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

const (
	sweepEvery = time.Minute
	// After a leap ahead, which may be a wrong clock and not a long sleep, nothing
	// is deleted until there has been time to correct it.
	suspectLeap, sweepsHeld = 24 * time.Hour, 60
)

// sweeper is the state of the sweeps. It is stored, since a restart is the first thing tried about a wrong clock.
type sweeper struct {
	Last time.Time `json:"last"` // by the wall clock, and to the hour, so that an idle server seldom writes
	Held int       `json:"held,omitempty"`
}

var sweeperRecord = store.NewSingle[sweeper]("sweeper")

// recallTime tells the clock the latest time that the store has seen.
func (s *Server) recallTime() error {
	return s.DB.View(func(tx *store.Tx) error {
		latest, _, sweptErr := store.SweptAt.Get(tx)
		newest, logErr := audit.Search(tx, audit.Query{Show: audit.Everything, Limit: 1})
		for _, entry := range newest.Entries {
			if logged := s.Clock.ToWall(entry.Time); logged.After(latest) {
				latest = logged
			}
		}
		if latest.IsZero() { // a new store
			latest = s.Clock.Wall()
		}
		s.Clock.Witness(latest)
		stored, found, err := sweeperRecord.Get(tx)
		s.sweeper = stored
		if !found {
			s.sweeper.Last = latest
		}
		return errors.Join(sweptErr, logErr, err)
	})
}

// Sweep deletes the records whose retention has ended. Run calls it each minute, and nothing else may while that runs.
func (s *Server) Sweep() error {
	// The wall clock, since a dev server's moved one would forget proofs that are still fresh.
	now, held := s.Clock.Wall(), s.sweeper.Held
	if now.Sub(s.sweeper.Last) > suspectLeap {
		held = sweepsHeld
	}
	s.sweeper = sweeper{Last: now.Truncate(time.Hour), Held: max(0, held-1)}
	err := s.DB.Update(func(tx *store.Tx) error { return sweeperRecord.Put(tx, s.sweeper) })
	// Expiry comes first, since it reads the requests that a sweep may delete.
	if err := errors.Join(err, s.Consent.ExpireOverdue()); err != nil {
		return err
	}
	clearingErr := s.Control.FinishClearing()
	isClockInDoubt := held > 0 || s.Clock.Check() != nil
	if isClockInDoubt { // a wrong clock would delete what is still needed
		return clearingErr
	}
	return errors.Join(clearingErr, s.DB.Sweep(now))
}

func (s *Server) keepSweeping(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(sweepEvery):
		}
		if err := s.Sweep(); err != nil {
			s.logger.Error("cannot sweep the store", "cause", err)
		}
	}
}
