package consent

import (
	"context"
	"log/slog"
	"time"

	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
)

// Timers stand still while a laptop sleeps, so none is trusted for longer than this.
const longestSleep = 30 * time.Second

// ExpireOverdue records the expiry of each pending request whose time has run out.
func (s *Service) ExpireOverdue() error { return s.DB.Update(s.expireOverdue) }

func (s *Service) expireOverdue(tx *store.Tx) error {
	now := s.Clock.Now()
	return s.settleAll(tx, Expired, func(candidate prompt) bool { return !now.Before(candidate.ExpiresAt) })
}

// RunExpiry expires requests on time until ctx ends. Raise recheck after moving the clock.
func (s *Service) RunExpiry(ctx context.Context, log *slog.Logger, recheck event.Signal) {
	defer s.Changed.Listen(func(request Request) {
		if request.State == Pending {
			recheck.Raise()
		}
	})()
	for {
		pause, err := store.Read(s.DB, s.untilNextExpiry)
		if err == nil && pause <= 0 {
			err = s.ExpireOverdue()
		}
		if err != nil {
			log.Error("cannot expire requests", "cause", err)
			pause = longestSleep
		}
		select {
		case <-ctx.Done():
			return
		case <-recheck:
		case <-time.After(pause):
		}
	}
}

func (s *Service) untilNextExpiry(tx *store.Tx) (time.Duration, error) {
	all, err := prompts.Records(tx, store.Range{})
	pause, now := longestSleep, s.Clock.Now()
	for _, candidate := range all {
		pause = min(pause, candidate.ExpiresAt.Sub(now))
	}
	return pause, err
}
