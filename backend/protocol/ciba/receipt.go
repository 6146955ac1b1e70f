package ciba

import (
	"errors"
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/receipt"
)

// ServeReceipt gives a client the receipt of its own request, whichever protocol made it.
func (e *Endpoints) ServeReceipt(w http.ResponseWriter, r *http.Request) (err error) {
	call, err := e.Callers.Identify(r, httpapi.MaxBodyBytes)
	if err != nil {
		return err
	}
	defer e.Callers.Finish(call, &err)

	delivery, err := store.Write(e.DB, func(tx *store.Tx) (delivery receipt.Delivery, err error) {
		request, _, err := e.Polls.FindAny(tx, call)
		if err != nil {
			return delivery, err
		}
		if request, err = consent.Whole(tx, request); err != nil {
			return delivery, err
		}
		if delivery.Receipt, err = request.Receipt(); err != nil {
			return delivery, err
		}
		delivery.Keys, err = e.OwnerKeys(tx)
		return delivery, errors.Join(err, call.Spend(tx))
	})
	if err != nil {
		return err
	}
	return httpapi.OK(w, delivery)
}
