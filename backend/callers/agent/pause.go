package agent

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

var paused = store.NewSingle[bool]("paused").Shared()

// IsPaused reports whether the owner has paused every agent.
func IsPaused(tx *store.Tx) (bool, error) {
	isPaused, _, err := paused.Get(tx)
	return isPaused, err
}

// RequireUnpaused refuses what may not happen during a pause.
func RequireUnpaused(tx *store.Tx) error {
	isPaused, err := IsPaused(tx)
	if isPaused {
		return httpapi.Forbidden("the owner has paused every agent")
	}
	return err
}

// SetPaused starts or ends a pause.
func (d *Directory) SetPaused(tx *store.Tx, pause bool) error {
	kind := map[bool]audit.Kind{true: audit.Paused, false: audit.Resumed}[pause]
	return errors.Join(paused.Put(tx, pause), d.Log.Append(tx, audit.Entry{Kind: kind}))
}
