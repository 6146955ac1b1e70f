package settings

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
)

// ListKeys answers with the state of the server's keys.
func (h *Handlers) ListKeys(w http.ResponseWriter, _ *call.Call) error {
	return httpapi.OK(w, h.Control.Keys())
}

// RotateKeys checks the passkey in a transaction of its own, since making keys would hold up every other write.
func (h *Handlers) RotateKeys(w http.ResponseWriter, c *call.Call) error {
	if err := c.Decode(&struct{}{}); err != nil {
		return err
	}
	if err := h.DB.Update(c.RequireToWiden); err != nil {
		return err
	}
	return httpapi.NoContent(w, h.Control.RotateKeys())
}
