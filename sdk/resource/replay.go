package resource

import (
	"maps"
	"sync"
	"time"

	"github.com/assent/assent/internal/secret"
)

const maxSeenProofs, forgetEvery = 1 << 20, 10 * time.Second

// replayCache remembers, in this process, each proof or receipt until it is stale.
type replayCache struct {
	mu       sync.Mutex
	staleAt  map[string]time.Time
	forgotAt time.Time
}

// useOnce records an id until staleAt. It returns replayed if the id is recorded already.
func (s *replayCache) useOnce(id string, staleAt, now time.Time, replayed refusal) *refusal {
	key := secret.Hash(id)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.staleAt == nil {
		s.staleAt = map[string]time.Time{}
	}
	if now.Sub(s.forgotAt) > forgetEvery {
		// A little late, since a request may have verified its proof just before this moment.
		maps.DeleteFunc(s.staleAt, func(_ string, staleAt time.Time) bool { return now.Sub(staleAt) > forgetEvery })
		s.forgotAt = now
	}
	if _, seen := s.staleAt[key]; seen {
		return &replayed
	}
	if len(s.staleAt) >= maxSeenProofs {
		return &refusal{unavailable, "there are too many requests to remember their proofs"}
	}
	s.staleAt[key] = staleAt
	return nil
}
