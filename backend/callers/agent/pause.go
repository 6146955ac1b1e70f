package agent

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

var paused = store.NewSingle[bool]("paused").Shared()

// PauseReason is what an agent is told during a pause.
const PauseReason = "the owner has paused every agent"

// IsPaused reports whether the owner has paused every agent.
func IsPaused(tx *store.Tx) (bool, error) {
	isPaused, _, err := paused.Get(tx)
	return isPaused, err
}

// RequireUnpaused refuses what may not happen during a pause.
func RequireUnpaused(tx *store.Tx) error {
	isPaused, err := IsPaused(tx)
	if isPaused {
		return httpapi.Forbidden(PauseReason)
	}
	return err
}

// SetPaused starts or ends a pause.
func (d *Directory) SetPaused(tx *store.Tx, pause bool) error {
	kind := map[bool]audit.Kind{true: audit.Paused, false: audit.Resumed}[pause]
	tx.Install(func() { d.wasPaused.Store(pause) })
	return errors.Join(paused.Put(tx, pause), d.Log.Append(tx, audit.Entry{Kind: kind}))
}

// RecallPause reads the pause for WasPaused. Call it once, at the start.
func (d *Directory) RecallPause(tx *store.Tx) error {
	isPaused, err := IsPaused(tx)
	d.wasPaused.Store(isPaused)
	return err
}

// WasPaused is IsPaused as of the last commit. It needs no store, so it also answers during a quarantine.
func (d *Directory) WasPaused() bool { return d.wasPaused.Load() }
