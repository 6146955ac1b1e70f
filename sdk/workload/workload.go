// Package workload checks WIMSE's Workload Proof Tokens (WPT), by which a workload shows that
// a Workload Identity Token (WIT) is its own.
//
//	proof, err := workload.VerifyProof(r.Header, workload.Expected{Credential: wit, URL: url}, time.Now())
//
// The caller must verify the WIT's own signature and expiry, and refuse a [Proof] that it has
// seen before. ProtectTransaction, in the package resource, does all of this for you.
package workload

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// The headers and types of the identity token (WIT) and the proof token (WPT).
const (
	IdentityHeader = "Workload-Identity-Token"
	ProofHeader    = "Workload-Proof-Token"
	TypeIdentity   = "wit+jwt"
	TypeProof      = "wpt+jwt"
)

const proofLifetime = 10 * time.Minute

// Expected is what a proof has to be for.
type Expected struct {
	Credential string // a WIT, whose own signature is the caller's to check
	URL        string
	// The tokens that travel with it, which a proof that names such a token has to name.
	AccessToken, TransactionToken string
	// MustNameTransaction refuses a proof that leaves TransactionToken out.
	MustNameTransaction bool
}

// Proof is a verified WPT. Refuse its ID, for its Thumbprint, until StaleAt.
type Proof struct {
	Thumbprint string
	ID         string
	StaleAt    time.Time
}

// VerifyProof checks a request's one WPT.
func VerifyProof(header http.Header, want Expected, now time.Time) (Proof, error) {
	var credential struct {
		Confirmation struct {
			Key *jose.PublicKey `json:"jwk"`
		} `json:"cnf"`
	}
	if _, err := jose.Parse(want.Credential, &credential); err != nil || credential.Confirmation.Key == nil {
		return Proof{}, errors.New("the credential has no cnf.jwk")
	}
	if len(header.Values(ProofHeader)) != 1 {
		return Proof{}, fmt.Errorf("exactly one %s is required", ProofHeader)
	}
	var claims struct {
		wire.Claims
		Credential  string            `json:"wth"`
		Access      string            `json:"ath"`
		Transaction string            `json:"tth"`
		Others      map[string]string `json:"oth"`
	}
	key := credential.Confirmation.Key
	token, err := jose.Parse(header.Get(ProofHeader), &claims)
	namesAnotherToken := namesAnother(claims.Access, want.AccessToken) ||
		namesAnother(claims.Transaction, want.TransactionToken)
	omitsTransaction := want.MustNameTransaction && claims.Transaction == ""
	switch {
	case err != nil:
	case !token.Header.HasType(TypeProof):
		err = errors.New("typ must be " + TypeProof)
	case !slices.Equal(claims.Audience, wire.Audience{want.URL}):
		err = errors.New("aud must be " + want.URL)
	case claims.Credential != secret.Hash(want.Credential):
		err = errors.New("wth must be the hash of the credential")
	case namesAnotherToken || omitsTransaction:
		err = errors.New("ath and tth must be the hashes of the tokens that come with it")
	case len(claims.Others) > 0:
		err = errors.New("oth is not understood")
	default:
		err = cmp.Or(key.Verify(token), jose.CheckID(claims.ID), jose.CheckLifetime(claims.Claims, now, proofLifetime))
	}
	if err != nil {
		return Proof{}, fmt.Errorf("%s: %w", ProofHeader, err)
	}
	return Proof{Thumbprint: key.Thumbprint(), ID: claims.ID, StaleAt: claims.Expiry.Time()}, nil
}

// namesAnother reports whether a proof has a hash, and it is not that of the token that came with it.
func namesAnother(hash, token string) bool {
	return hash != "" && (token == "" || hash != secret.Hash(token))
}
