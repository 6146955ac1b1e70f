package agents

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/decide"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/control"
)

// ListTokens answers with one page of the operations that tokens have been issued for.
func (h *Handlers) ListTokens(w http.ResponseWriter, c *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (control.OperationPage, error) {
		return h.Control.Operations(tx, c.URL.Query().Get("after"))
	})
}

// ProposeToken gives nothing by itself: it answers with a card that takes a passkey.
func (h *Handlers) ProposeToken(w http.ResponseWriter, c *call.Call) error {
	var wanted control.NewToken
	if err := c.Decode(&wanted); err != nil {
		return err
	}
	request, err := h.Control.ProposeToken(wanted)
	if err != nil {
		return err
	}
	return httpapi.OK(w, decide.CardOf(request))
}

// CollectToken answers, once, with the token of a proposal that the owner has approved.
func (h *Handlers) CollectToken(w http.ResponseWriter, c *call.Call) error {
	issued, err := h.Control.CollectToken(c.PathValue("id"))
	if err != nil {
		return err
	}
	return httpapi.OK(w, issued)
}
