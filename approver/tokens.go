package approver

import (
	"encoding/json"
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/owner/control"
)

func (a *Approver) serveTokens(w http.ResponseWriter, c *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (control.OperationPage, error) {
		return a.server.Control.Operations(tx, c.URL.Query().Get("after"))
	})
}

// proposeToken gives nothing by itself: it answers with a card that takes a passkey.
func (a *Approver) proposeToken(w http.ResponseWriter, c *call) error {
	var wanted control.NewToken
	if err := c.decode(&wanted); err != nil {
		return err
	}
	request, err := a.server.Control.ProposeToken(wanted)
	if err != nil {
		return err
	}
	return httpapi.OK(w, cardOf(request))
}

func (a *Approver) collectToken(w http.ResponseWriter, c *call) error {
	issued, err := a.server.Control.CollectToken(c.PathValue("id"))
	if err != nil {
		return err
	}
	return httpapi.OK(w, issued)
}

func (a *Approver) tryPolicy(w http.ResponseWriter, c *call) error {
	var body struct {
		Input json.RawMessage `json:"input"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	request, err := store.Read(a.server.DB, func(tx *store.Tx) (request consent.Request, err error) {
		request, _, err = a.server.Consent.Get(tx, c.PathValue("id"))
		return request, err
	})
	if err != nil {
		return err
	}
	verdict, err := a.server.Consent.TryPolicy(c.Context(), request, body.Input)
	if err != nil {
		return err
	}
	return httpapi.OK(w, verdict)
}
