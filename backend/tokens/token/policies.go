package token

import (
	"errors"
	"net/http"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/sdk/wire"
)

type registered struct {
	Policy    wire.Policy `json:"policy"`
	KeepUntil time.Time   `json:"keep_until"`
}

// policies holds each approved policy by its id, and its source alone by its hash.
var policies = store.NewBucket[registered]("policies")

func registerPolicy(tx *store.Tx, approved *display.Policy, keepUntil time.Time) error {
	if approved == nil {
		return nil
	}
	ref := approved.Ref
	source := wire.Policy{Type: wire.PolicyRego, Content: approved.Source, Hash: ref.Hash}
	whole := source
	whole.ID, whole.EntryPoint, whole.Context = ref.ID, ref.EntryPoint, approved.Context
	earlier, _, err := policies.Get(tx, ref.Hash)
	if err == nil && keepUntil.After(earlier.KeepUntil) {
		err = policies.Put(tx, ref.Hash, registered{source, keepUntil}, keepUntil)
	}
	return errors.Join(err, policies.Put(tx, ref.ID, registered{whole, keepUntil}, keepUntil))
}

// ServePolicy serves a policy to whoever can name it: an id cannot be guessed, and a hash takes the source to make.
func (i *Issuer) ServePolicy(w http.ResponseWriter, r *http.Request) error {
	found, err := store.Read(i.DB, func(tx *store.Tx) (registered, error) {
		found, isKnown, err := policies.Get(tx, r.PathValue("id"))
		if err == nil && !isKnown {
			err = httpapi.NotFound("there is no policy with that id or hash")
		}
		return found, err
	})
	if err != nil {
		return err
	}
	return httpapi.OK(w, found.Policy)
}
