package token

import (
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

// Presented is an access token that came to one of this server's own resources,
// with its signature, audience, scope and proof checked.
type Presented struct {
	issuer *Issuer
	scheme string
	claims wire.AccessToken
	proofs []replay.Mark
}

// Present checks the request's access token as far as is possible without the store.
func (i *Issuer) Present(r *http.Request, scope string) (*Presented, error) {
	scheme, text := httpapi.Authorization(r)
	presented := &Presented{issuer: i, scheme: map[string]string{"bearer": "Bearer", "dpop": dpop.Header}[scheme]}
	if presented.scheme == "" {
		return nil, httpapi.Refuse(wire.InvalidToken, "an access token is required in the Authorization header").
			WithStatus(http.StatusUnauthorized).
			WithHeader("WWW-Authenticate", `DPoP algs="`+strings.Join(jose.Algorithms(), " ")+`"`).
			WithHeader("WWW-Authenticate", `Bearer realm="Assent"`)
	}
	err := i.Clock.Check()
	if err != nil {
		return nil, err
	}
	if presented.claims, err = i.Verify(text); err != nil {
		return nil, presented.refuse(err)
	}
	if err := presented.checkBinding(r, text); err != nil {
		return nil, err
	}
	if audience := presented.claims.Audience[0]; audience != i.URL && audience != presented.claims.ClientID {
		return nil, presented.refuse("it is meant for " + audience)
	}
	if !slices.Contains(strings.Fields(presented.claims.Scope), scope) {
		return nil, httpapi.Refuse(wire.InsufficientScope, "the access token lacks the scope %s", scope).
			WithChallenge(presented.scheme).WithStatus(http.StatusForbidden)
	}
	return presented, nil
}

// ClientID returns the client that the token was issued to.
func (p *Presented) ClientID() string { return p.claims.ClientID }

func (p *Presented) refuse(cause any) error {
	return httpapi.Refuse(wire.InvalidToken, "access token: %v", cause).WithChallenge(p.scheme)
}

func (p *Presented) checkBinding(r *http.Request, text string) error {
	bound, sentAsBound := p.claims.Confirmation != nil, p.scheme == dpop.Header
	switch {
	case bound && !sentAsBound:
		return p.refuse("it is bound to a key; send it with the DPoP scheme and a proof")
	case !bound && sentAsBound:
		return p.refuse("it is not bound to a key; send it with the Bearer scheme")
	case !bound:
		return nil
	}
	refuse := func(cause any) error { return caller.RefuseProof(cause).WithChallenge(dpop.Header) }
	request := dpop.Request{Method: r.Method, URL: caller.ProofURL(r, p.issuer.URL+r.URL.Path), AccessToken: text}
	proof, err := dpop.Verify(r.Header.Values(dpop.Header), request, p.issuer.Clock.Wall())
	if err != nil {
		return refuse(err)
	}
	if proof.Thumbprint != p.claims.Confirmation.Thumbprint {
		return p.refuse("it is bound to another key than the proof's")
	}
	p.proofs = []replay.Mark{caller.ProofMark(proof, refuse("its jti was used before"))}
	return nil
}

// Use runs act in a transaction in which the token is good and its proof is spent.
func (p *Presented) Use(act func(*store.Tx, Active) error) error {
	return p.UseEvenIfPaused(func(tx *store.Tx, active Active) error {
		if err := agent.RequireUnpaused(tx); err != nil {
			return err
		}
		return act(tx, active)
	})
}

// SpendGrant uses up an approval that is good for one use, or returns the refusal if it has had that.
func (i *Issuer) SpendGrant(tx *store.Tx, grant Grant, refusal error) error {
	return replay.Spend(tx, replay.Mark{
		Kind: "grant", ID: grant.ID(), StaleAt: i.Clock.ToWall(grant.KeepUntil), Refusal: refusal,
	})
}

// UseEvenIfPaused is Use for what gives nobody access.
func (p *Presented) UseEvenIfPaused(act func(*store.Tx, Active) error) error {
	return p.issuer.DB.Update(func(tx *store.Tx) error {
		active, err := p.issuer.Find(tx, p.claims.ID)
		if err != nil {
			return OnInactive(err, p.refuse)
		}
		if err := replay.Spend(tx, p.proofs...); err != nil {
			return err
		}
		return act(tx, active)
	})
}
