package settings

import (
	"errors"
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// ShowRetention answers with the days for which whole requests and the log are kept.
func (h *Handlers) ShowRetention(w http.ResponseWriter, _ *call.Call) error {
	const day = 24 * time.Hour
	current := h.Settings.Get()
	return httpapi.OK(w, map[string]int{
		"request_days": int(current.RequestRetention / day), "history_days": int(current.History / day),
	})
}

// ClearHistory destroys evidence, so it takes what widening access takes.
func (h *Handlers) ClearHistory(w http.ResponseWriter, c *call.Call) error {
	if err := c.Decode(&struct{}{}); err != nil {
		return err
	}
	err := h.DB.Update(func(tx *store.Tx) error {
		if err := c.RequireToWiden(tx); err != nil {
			return err
		}
		return h.Control.ClearHistory(tx)
	})
	if err == nil {
		err = h.Control.FinishClearing()
	}
	if errors.Is(err, store.ErrBusy) { // all is deleted, and a sweep overwrites it once the reader is done
		err = nil
	}
	return httpapi.NoContent(w, err)
}
