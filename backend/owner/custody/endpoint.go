package custody

import (
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/sdk/wire"
)

// Endpoints serves assent secret and assent with.
type Endpoints struct {
	Tokens *token.Issuer
}

// ServeListing describes the secrets to a client that the owner has paired, which its bootstrap token shows.
func (e *Endpoints) ServeListing(w http.ResponseWriter, r *http.Request) error {
	presented, err := e.Tokens.Present(r, wire.ScopeSessionRegister)
	if err != nil {
		return err
	}
	var listing secretuse.Listing
	if err := presented.UseEvenIfPaused(func(tx *store.Tx, _ token.Active) (err error) {
		listing.Secrets, err = secrets.List(tx)
		return err
	}); err != nil {
		return err
	}
	return httpapi.OK(w, listing)
}
