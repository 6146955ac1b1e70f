package policy

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxCompiled  = 256
	fetchTimeout = 5 * time.Second
)

// registry keeps compiled policies. A reference pins its policy, so an entry never goes stale.
type registry struct {
	mu       sync.Mutex
	compiled map[string]*rego.Terms
}

func (r *registry) terms(ctx context.Context, server *remote.Server, ref wire.PolicyRef) (*rego.Terms, error) {
	key, err := json.Marshal(ref)
	r.mu.Lock()
	terms := r.compiled[string(key)]
	r.mu.Unlock()
	if terms != nil || err != nil {
		return terms, err
	}
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	var served wire.Policy
	if err := server.Get(ctx, ref.Endpoint, &served); err != nil {
		return nil, err
	}
	if terms, err = rego.NewTerms(ref, served); err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.compiled) == 0 || len(r.compiled) >= maxCompiled {
		r.compiled = map[string]*rego.Terms{}
	}
	r.compiled[string(key)] = terms
	return terms, nil
}
