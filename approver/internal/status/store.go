package status

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/owner/backup"
)

// CheckStore reads the whole store. Damage is answered as it is for any call, with 503 and what to do.
// The answer has a body only if the data folder holds earlier stores that are not sealed.
func (h *Handlers) CheckStore(w http.ResponseWriter, _ *call.Call) error {
	if err := h.checks.run(h.DB.Check); err != nil {
		return err
	}
	if names := backup.Unsealed(h.DB.Folder()); len(names) > 0 {
		return httpapi.OK(w, map[string][]string{"unsealed": names})
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
