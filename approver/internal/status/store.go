package status

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
)

// CheckStore reads the whole store. Damage is answered as it is for any call, with 503 and what to do.
func (h *Handlers) CheckStore(w http.ResponseWriter, _ *call.Call) error {
	if err := h.DB.Check(); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
