package ciba

import (
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// ServeWithdrawal lets a client take back its request, so that the owner is not
// left with a prompt that nobody waits for. CIBA itself has no such endpoint.
func (e *Endpoints) ServeWithdrawal(w http.ResponseWriter, r *http.Request) (err error) {
	call, err := e.Callers.Identify(r, httpapi.MaxBodyBytes)
	if err != nil {
		return err
	}
	defer e.Callers.Finish(call, &err)

	return httpapi.NoContent(w, e.DB.Update(func(tx *store.Tx) error {
		if err := call.Spend(tx); err != nil {
			return err
		}
		request, err := e.Polls.Find(tx, call)
		if err != nil {
			return err
		}
		return e.Consent.Withdraw(tx, request)
	}))
}
