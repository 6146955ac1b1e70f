package approver

import (
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

func (a *Approver) serveKeys(w http.ResponseWriter, _ *call) error {
	return httpapi.OK(w, a.server.Control.Keys())
}

// rotateKeys checks the passkey in a transaction of its own, since making keys would hold up every other write.
func (a *Approver) rotateKeys(w http.ResponseWriter, c *call) error {
	if err := c.decode(&struct{}{}); err != nil {
		return err
	}
	if err := a.server.DB.Update(func(tx *store.Tx) error { return a.requireToWiden(tx, c) }); err != nil {
		return err
	}
	return httpapi.NoContent(w, a.server.Control.RotateKeys())
}
