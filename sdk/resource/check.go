package resource

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/internal/enforcement"
	"github.com/assent/assent/sdk/wire"
)

func (g *Guard) check(r *http.Request, scopes []string) (*Access, *refusal) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	sentAsBound := strings.EqualFold(scheme, dpop.Header)
	hasKnownScheme := sentAsBound || strings.EqualFold(scheme, "Bearer")
	hasOneHeader := len(r.Header.Values("Authorization")) == 1
	if !hasKnownScheme || !hasOneHeader {
		return nil, &refusal{cause: "an access token is required"}
	}
	var claims wire.AccessToken
	var keys jose.KeySet
	err := g.withKeys(r.Context(), func(trusted jose.KeySet) (err error) {
		keys = trusted
		claims, err = g.verify(token, keys, sentAsBound)
		return err
	})
	if errors.Is(err, errNoKeys) {
		return nil, &refusal{unavailable, err}
	}
	if err != nil {
		return nil, &refusal{wire.InvalidToken, err}
	}
	if verification := enforcement.VerificationOf(r); verification != nil {
		*verification = enforcement.Verification{
			Server: g.server, Keys: keys, Resource: g.config.Resource, MetadataURL: g.metadataURL(),
		}
	} else if claims.IsPolicyBound() {
		return nil, &refusal{wire.InvalidToken, "a policy binds it, and this route enforces none"}
	}
	access := accessOf(claims)
	if refused := cmp.Or(g.checkChain(claims.Actor), requireScopes(access, scopes)); refused != nil {
		return nil, refused
	}
	if sentAsBound {
		if refused := g.checkProof(r, token, claims.Confirmation.Thumbprint); refused != nil {
			return nil, refused
		}
	}
	if refused := g.introspect(r.Context(), token); refused != nil {
		return nil, refused
	}
	return access, g.authorizeActor(r, access)
}

func requireScopes(access *Access, scopes []string) *refusal {
	if !enforcement.HasScopes(access.Scopes, scopes) {
		return &refusal{wire.InsufficientScope, "the token must have the scopes " + strings.Join(scopes, " ")}
	}
	return nil
}

func (g *Guard) verify(token string, keys jose.KeySet, sentAsBound bool) (claims wire.AccessToken, err error) {
	if claims, err = g.server.VerifyAccessToken(token, keys); err != nil {
		return claims, err
	}
	switch bound := claims.Confirmation != nil; {
	case !slices.ContainsFunc(claims.Audience, g.isOurs):
		err = errors.New("it is for another audience")
	case claims.IsScripted() && !g.config.AllowScripted:
		err = errors.New("it is from a dev server")
	case bound && !sentAsBound:
		err = errors.New("it is bound to a key; send it with the DPoP scheme and a proof")
	case !bound && (sentAsBound || !g.config.AllowBearer):
		err = errors.New("it is not bound to a key")
	}
	return claims, err
}

func (g *Guard) isOurs(audience string) bool {
	return audience != "" && (audience == g.config.ClientID || wire.SameResource(audience, g.config.Resource))
}

func accessOf(claims wire.AccessToken) *Access {
	access := &Access{
		Client: claims.ClientID, Scopes: strings.Fields(claims.Scope), ApprovalID: claims.ApprovalID, Claims: claims,
	}
	if claims.TokenUse == "" {
		access.User = claims.Subject
	}
	if claims.Actor != nil {
		access.Actor, access.Chain = claims.Actor.Subject, claims.Actor.Chain()
	}
	_ = json.Unmarshal(claims.AuthorizationDetails, &access.Details) // absent, or an array that the issuer signed
	return access
}

// urlOf returns what the caller has asked for. It reads RequestURI, since a router may have cut a prefix off URL.
func (g *Guard) urlOf(r *http.Request) string {
	path, _, _ := strings.Cut(r.RequestURI, "?")
	if !strings.HasPrefix(path, "/") {
		path = r.URL.EscapedPath()
	}
	return g.origin() + path
}

func (g *Guard) checkProof(r *http.Request, token, thumbprint string) *refusal {
	now := time.Now()
	proof, err := dpop.Verify(
		r.Header.Values(dpop.Header), dpop.Request{Method: r.Method, URL: g.urlOf(r), AccessToken: token}, now,
	)
	if err != nil {
		return &refusal{wire.InvalidDPoPProof, err}
	}
	if proof.Thumbprint != thumbprint {
		return &refusal{wire.InvalidToken, "it is bound to another key than the proof's"}
	}
	return g.proofs.useOnce(proof.Thumbprint+proof.ID, proof.StaleAt, now, refusal{
		wire.InvalidDPoPProof, "its jti was used before",
	})
}
