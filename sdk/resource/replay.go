package resource

import (
	"maps"
	"sync"
	"time"

	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

const maxSeenProofs, forgetEvery = 1 << 20, 10 * time.Second

// seenProofs remembers, in this process, each proof until it is stale.
type seenProofs struct {
	mu       sync.Mutex
	staleAt  map[string]time.Time
	forgotAt time.Time
}

func (s *seenProofs) spend(proof dpop.Proof, now time.Time) *refusal {
	key := secret.Hash(proof.Thumbprint + proof.ID)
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
		return &refusal{wire.InvalidDPoPProof, "its jti was used before"}
	}
	if len(s.staleAt) >= maxSeenProofs {
		return &refusal{unavailable, "there are too many requests to remember their proofs"}
	}
	s.staleAt[key] = proof.StaleAt
	return nil
}
