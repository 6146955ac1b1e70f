package policy

import (
	"context"
	"encoding/json"
	"time"

	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxCompiled  = 256
	fetchTimeout = 5 * time.Second
)

// terms compiles each policy once. A reference pins its policy, so an entry never goes stale.
func (e *enforcer) terms(ctx context.Context, server *remote.Server, ref wire.PolicyRef) (*rego.Terms, error) {
	key, err := json.Marshal(ref)
	if err != nil {
		return nil, err
	}
	return e.compiled.Get(string(key), func() (*rego.Terms, error) {
		ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
		defer cancel()
		var served wire.Policy
		if err := server.Get(ctx, ref.Endpoint, &served); err != nil {
			return nil, err
		}
		return rego.NewTerms(ref, served)
	})
}
