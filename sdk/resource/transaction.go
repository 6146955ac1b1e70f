package resource

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/wire"
	"github.com/assent/assent/sdk/workload"
)

// ProtectTransaction is Protect for a service inside a trust domain. It takes a
// Txn-Token for Config.TrustDomain, from a workload that proves itself with a WIT and a WPT.
func (g *Guard) ProtectTransaction(next http.Handler, scopes ...string) http.Handler {
	return g.protect(g.checkTransaction, next, scopes)
}

func (g *Guard) checkTransaction(r *http.Request, scopes []string) (*Access, *refusal) {
	var claims wire.TransactionToken
	err := g.withKeys(r.Context(), func(keys jose.KeySet) (err error) {
		claims, err = g.verifyTransaction(r.Header.Values(wire.TransactionHeader), keys)
		return err
	})
	if errors.Is(err, errNoKeys) || g.config.TrustDomain == "" || len(g.workloadKeys) == 0 {
		return nil, &refusal{unavailable, "the issuer's keys, the trust domain or its workload keys are missing"}
	}
	if err != nil {
		return nil, &refusal{wire.InvalidToken, wire.TransactionHeader + ": " + err.Error()}
	}
	access := &Access{
		User: claims.Subject, Scopes: strings.Fields(claims.Scope), Chain: claims.Actor.Chain(), Transaction: &claims,
	}
	if claims.Actor != nil {
		access.Actor = claims.Actor.Subject
	}
	if refused := cmp.Or(g.checkChain(claims.Actor), requireScopes(access, scopes)); refused != nil {
		return nil, refused
	}
	if refused := g.checkWorkload(r, claims.Confirmation); refused != nil {
		return nil, refused
	}
	return access, g.authorizeActor(r, access)
}

func (g *Guard) verifyTransaction(values []string, keys jose.KeySet) (claims wire.TransactionToken, err error) {
	if len(values) != 1 {
		return claims, errors.New("exactly one is required")
	}
	token, err := jose.Parse(values[0], &claims)
	switch {
	case err != nil:
	case !token.Header.HasType(wire.TypeTransaction) || claims.Issuer != g.server.Issuer || claims.TransactionID == "":
		err = errors.New("it is not a transaction token of this issuer")
	case !slices.Equal(claims.Audience, wire.Audience{g.config.TrustDomain}):
		err = errors.New("it is for another trust domain")
	case claims.IsScripted() && !g.config.AllowScripted:
		err = errors.New("it is from a dev server")
	case keys.Verify(token) != nil:
		err = remote.ErrUnknownKey
	default:
		err = jose.CheckLifetime(claims.Claims, time.Now(), jose.AnyLifetime)
	}
	return claims, err
}

// verifyWorkload checks the caller's identity token, and its proof that it holds that token's key.
func (g *Guard) verifyWorkload(r *http.Request, now time.Time) (workload.Proof, error) {
	var claims wire.Claims
	credential := r.Header.Get(workload.IdentityHeader)
	token, err := jose.Parse(credential, &claims)
	isIdentityToken := err == nil && token.Header.HasType(workload.TypeIdentity)
	isTheOnlyOne := len(r.Header.Values(workload.IdentityHeader)) == 1
	if !isIdentityToken || !isTheOnlyOne {
		return workload.Proof{}, errors.New("exactly one " + workload.IdentityHeader + " is required")
	}
	if err := cmp.Or(g.workloadKeys.Verify(token), jose.CheckLifetime(claims, now, jose.AnyLifetime)); err != nil {
		return workload.Proof{}, err
	}
	return workload.VerifyProof(r.Header, workload.Expected{
		Credential: credential, URL: g.urlOf(r),
		TransactionToken: r.Header.Get(wire.TransactionHeader), MustNameTransaction: true,
	}, now)
}

func (g *Guard) checkWorkload(r *http.Request, bound *wire.Confirmation) *refusal {
	now := time.Now()
	proof, err := g.verifyWorkload(r, now)
	switch {
	case err != nil:
		return &refusal{wire.InvalidRequest, err}
	case bound != nil && bound.Thumbprint != proof.Thumbprint:
		return &refusal{wire.InvalidToken, "the transaction token is bound to another workload's key"}
	}
	replayed := refusal{wire.InvalidRequest, "the workload proof's jti was used before"}
	return g.proofs.useOnce(workload.TypeProof+proof.Thumbprint+proof.ID, proof.StaleAt, now, replayed)
}
