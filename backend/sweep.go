package backend

import (
	"context"
	"errors"
	"time"

	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/store"
)

const (
	sweepEvery = time.Minute
	// After a leap ahead, which may be a wrong clock and not a long sleep, nothing is deleted until there has been time to correct it.
	suspectLeap, sweepsHeld = 24 * time.Hour, 60
)

// sweeper is the state of the sweeps.
type sweeper struct {
	last time.Time // by the wall clock
	held int
}

// recallTime tells the clock the latest time that the store has seen.
func (s *Server) recallTime() error {
	s.sweeper.last = s.Clock.Wall() // for a new store
	return s.DB.View(func(tx *store.Tx) error {
		sweptAt, _, sweptErr := store.SweptAt.Get(tx)
		newest, err := audit.Search(tx, audit.Query{Show: audit.Everything, Limit: 1})
		for _, entry := range newest.Entries {
			if s.sweeper.last = s.Clock.ToWall(entry.Time); sweptAt.After(s.sweeper.last) {
				s.sweeper.last = sweptAt
			}
		}
		s.Clock.Witness(s.sweeper.last)
		return errors.Join(sweptErr, err)
	})
}

// Sweep deletes the records whose retention has ended. Run calls it each minute, and nothing else may while that runs.
func (s *Server) Sweep() error {
	// The wall clock, since a dev server's moved one would forget proofs that are still fresh.
	now := s.Clock.Wall()
	if now.Sub(s.sweeper.last) > suspectLeap {
		s.sweeper.held = sweepsHeld
	}
	s.sweeper.last = now
	// Expiry comes first, since it reads the requests that a sweep may delete.
	if err := s.Consent.ExpireOverdue(); err != nil || s.sweeper.held > 0 || s.Clock.Check() != nil {
		s.sweeper.held = max(0, s.sweeper.held-1)
		return err
	}
	return s.DB.Sweep(now)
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
