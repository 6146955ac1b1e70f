package trust

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/replay"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// The names of OAuth attestation-based client authentication.
const (
	attestationHeader = "OAuth-Client-Attestation"
	proofHeader       = "OAuth-Client-Attestation-PoP"
	attestationType   = "oauth-client-attestation+jwt"
	proofType         = "oauth-client-attestation-pop+jwt"
)

const (
	attestationLifetime = 10 * 365 * 24 * time.Hour // the attester's to choose
	proofMaxAge         = 5 * time.Minute
)

// Attestation is a vendor's verified word for a key. The zero value means that none was offered.
type Attestation struct {
	Issuer string
	Proofs []replay.Mark // to spend in the transaction that relies on it
}

// Subject is what an attestation has to be about, and for.
type Subject struct {
	Server   string
	ClientID string
	Key      jose.PublicKey
}

func refuse(header string, cause any) error {
	return httpapi.Refuse("invalid_client_attestation", "%s: %v", header, cause)
}

// Attestation verifies a request's attestation headers. One that is offered and
// wrong is refused, not ignored. It may fetch keys, so call it outside a transaction.
func (i *Issuers) Attestation(r *http.Request, subject Subject) (Attestation, error) {
	attestations, proofs := r.Header.Values(attestationHeader), r.Header.Values(proofHeader)
	if len(attestations)+len(proofs) == 0 {
		return Attestation{}, nil
	}
	if len(attestations) != 1 || len(proofs) != 1 {
		return Attestation{}, refuse(attestationHeader, "exactly one is required, with exactly one "+proofHeader)
	}
	issuer, err := i.checkAttestation(r, attestations[0], subject)
	if err != nil {
		return Attestation{}, refuse(attestationHeader, err)
	}
	mark, err := i.checkProof(proofs[0], subject)
	if err != nil {
		return Attestation{}, refuse(proofHeader, err)
	}
	return Attestation{Issuer: issuer.ID, Proofs: []replay.Mark{mark}}, nil
}

func (i *Issuers) checkAttestation(r *http.Request, compact string, subject Subject) (settings.Issuer, error) {
	var claims struct {
		wire.Claims
		Confirmation struct {
			Key *jose.PublicKey `json:"jwk"`
		} `json:"cnf"`
	}
	token, err := jose.Parse(compact, &claims)
	switch {
	case err != nil:
	case !token.Header.HasType(attestationType):
		err = errors.New("typ must be " + attestationType)
	case claims.Subject != subject.ClientID:
		err = errors.New("sub must be the client id")
	case claims.Confirmation.Key == nil || claims.Confirmation.Key.Thumbprint() != subject.Key.Thumbprint():
		err = errors.New("cnf.jwk must be the host's key")
	default:
		err = jose.CheckLifetime(claims.Claims, i.Clock.Wall(), attestationLifetime)
	}
	if err != nil {
		return settings.Issuer{}, err
	}
	return i.Verify(r.Context(), settings.RoleAttestation, claims.Issuer, token)
}

func (i *Issuers) checkProof(compact string, subject Subject) (replay.Mark, error) {
	var claims wire.Claims
	token, err := jose.Parse(compact, &claims)
	if err != nil {
		return replay.Mark{}, err
	}
	staleAt := claims.IssuedAt.Time().Add(proofMaxAge)
	switch {
	case !token.Header.HasType(proofType):
		err = errors.New("typ must be " + proofType)
	case !slices.Equal(claims.Audience, wire.Audience{subject.Server}):
		err = errors.New("aud must be " + subject.Server)
	case !i.Clock.Wall().Before(staleAt):
		err = errors.New("iat is missing or more than five minutes old")
	default:
		claims.Expiry = cmp.Or(claims.Expiry, wire.At(staleAt)) // exp is optional here
		err = cmp.Or(subject.Key.Verify(token), jose.CheckID(claims.ID), jose.CheckLifetime(claims, i.Clock.Wall(), attestationLifetime))
	}
	return replay.Mark{
		Kind: proofType, Signer: subject.Key.Thumbprint(), ID: claims.ID, StaleAt: staleAt,
		Refusal: refuse(proofHeader, "its jti was used before"),
	}, err
}
