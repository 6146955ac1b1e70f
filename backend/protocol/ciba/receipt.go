package ciba

import (
	"errors"
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/sdk/receipt"
)

// Receipts returns the endpoint at which a client fetches the receipt of its own request, from either flow.
func (e *Endpoints) Receipts(ownerKeys func(*store.Tx) (receipt.Keys, error)) func(http.ResponseWriter, *caller.Call) error {
	return func(w http.ResponseWriter, call *caller.Call) error {
		delivery, err := store.Write(e.DB, func(tx *store.Tx) (delivery receipt.Delivery, err error) {
			request, _, _, err := e.own(tx, call)
			if err != nil {
				return delivery, err
			}
			if delivery.Receipt, err = request.Receipt(); err != nil {
				return delivery, err
			}
			delivery.Keys, err = ownerKeys(tx)
			return delivery, errors.Join(err, call.Spend(tx))
		})
		if err != nil {
			return err
		}
		return httpapi.OK(w, delivery)
	}
}
