package trust

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
	"github.com/assent/assent/sdk/workload"
)

// The names of OAuth attestation-based client authentication.
const (
	AttestationHeader = "OAuth-Client-Attestation"
	proofHeader       = "OAuth-Client-Attestation-PoP"
	attestationType   = "oauth-client-attestation+jwt"
	proofType         = "oauth-client-attestation-pop+jwt"
)

const proofMaxAge = 5 * time.Minute

// Attestation is an issuer's verified word for a key. The zero value means that none was offered.
type Attestation struct {
	Issuer  string
	Subject string
	Key     string        // its thumbprint
	Proofs  []replay.Mark // to spend in the transaction that relies on it
}

// Subject is what an attestation has to be about, and for.
type Subject struct {
	Server   string
	ClientID string          // empty if the caller compares it
	HostKey  *jose.PublicKey // nil for any key
	// ProvenKey is the thumbprint of a DPoP proof that stands in for the attestation's own proof.
	ProvenKey string
	IsWIT     bool
}

func refuse(header string, cause any) error {
	return httpapi.Refuse("invalid_client_attestation", "%s: %v", header, cause)
}

// Attestation verifies a request's attestation headers. One that is offered and
// wrong is refused, not ignored. It may fetch keys, so call it outside a transaction.
func (i *Issuers) Attestation(r *http.Request, subject Subject) (Attestation, error) {
	attestations, proofs := r.Header.Values(AttestationHeader), r.Header.Values(proofHeader)
	if len(attestations)+len(proofs) == 0 {
		return Attestation{}, nil
	}
	if len(attestations) != 1 || len(proofs) != 1 && subject.ProvenKey == "" {
		return Attestation{}, refuse(AttestationHeader, "exactly one is required, with exactly one "+proofHeader)
	}
	var claims Credential
	issuer, err := i.checkAttestation(r, attestations[0], subject, &claims)
	if err != nil {
		return Attestation{}, refuse(AttestationHeader, err)
	}
	key := *claims.Confirmation.Key
	verified := Attestation{Issuer: issuer.ID, Subject: claims.Subject, Key: key.Thumbprint()}
	if subject.ProvenKey != "" {
		return verified, nil
	}
	mark, err := i.checkProof(proofs[0], subject.Server, key)
	if err != nil {
		return Attestation{}, refuse(proofHeader, err)
	}
	verified.Proofs = []replay.Mark{mark}
	return verified, nil
}

func (i *Issuers) checkAttestation(
	r *http.Request, compact string, subject Subject, claims *Credential,
) (settings.Issuer, error) {
	wantedType := attestationType
	if subject.IsWIT {
		wantedType = workload.TypeIdentity
	}
	token, err := jose.Parse(compact, claims)
	switch key := claims.Confirmation.Key; {
	case err != nil:
	case !token.Header.HasType(wantedType):
		err = errors.New("typ must be " + wantedType)
	case claims.Subject != cmp.Or(subject.ClientID, claims.Subject):
		err = errors.New("sub must be the client id")
	case key == nil || subject.HostKey != nil && key.Thumbprint() != subject.HostKey.Thumbprint():
		err = errors.New("cnf.jwk must be the host's key, or the instance's")
	case key.Thumbprint() != cmp.Or(subject.ProvenKey, key.Thumbprint()):
		err = errors.New("cnf.jwk must be the DPoP key")
	case subject.IsWIT:
		claims.Issuer = "" // the trust domain picks the keys
		return i.Workload(r.Context(), token, *claims)
	default:
		err = jose.CheckLifetime(claims.Claims, i.Clock.Wall(), jose.AnyLifetime)
	}
	if err != nil {
		return settings.Issuer{}, err
	}
	return i.Verify(r.Context(), settings.RoleAttestation, claims.Issuer, token)
}

func (i *Issuers) checkProof(compact, server string, key jose.PublicKey) (replay.Mark, error) {
	var claims wire.Claims
	token, err := jose.Parse(compact, &claims)
	if err != nil {
		return replay.Mark{}, err
	}
	staleAt := claims.IssuedAt.Time().Add(proofMaxAge)
	switch {
	case !token.Header.HasType(proofType):
		err = errors.New("typ must be " + proofType)
	case !slices.Equal(claims.Audience, wire.Audience{server}):
		err = errors.New("aud must be " + server)
	case !i.Clock.Wall().Before(staleAt):
		err = errors.New("iat is missing or more than five minutes old")
	default:
		claims.Expiry = cmp.Or(claims.Expiry, wire.At(staleAt)) // exp is optional here
		err = cmp.Or(key.Verify(token), jose.CheckID(claims.ID), jose.CheckLifetime(claims, i.Clock.Wall(), jose.AnyLifetime))
	}
	return replay.Mark{
		Kind: proofType, Signer: key.Thumbprint(), ID: claims.ID, StaleAt: staleAt,
		Refusal: refuse(proofHeader, "its jti was used before"),
	}, err
}
