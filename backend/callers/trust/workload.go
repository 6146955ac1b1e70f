package trust

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"

	"github.com/spiffe/go-spiffe/v2/bundle/spiffebundle"
	"github.com/spiffe/go-spiffe/v2/spiffeid"
	"github.com/spiffe/go-spiffe/v2/svid/x509svid"

	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
	"github.com/assent/assent/sdk/workload"
)

// Credential holds the claims of a workload's credential, or of a client attestation.
type Credential struct {
	wire.Claims
	Profile      string `json:"sub_profile"`
	Confirmation struct {
		Key        *jose.PublicKey `json:"jwk"`
		Thumbprint string          `json:"jkt"`
	} `json:"cnf"`
}

// BoundKey returns the thumbprint of the key that the credential is bound to, if it is.
func (c Credential) BoundKey() string {
	if c.Confirmation.Key != nil {
		return c.Confirmation.Key.Thumbprint()
	}
	return c.Confirmation.Thumbprint
}

// IsBound reports whether the credential counts only with proof of a key.
func (c Credential) IsBound() bool { return c.BoundKey() != "" }

// Workload returns the issuer that signed a live workload credential, and that is an authority over its subject.
func (i *Issuers) Workload(ctx context.Context, token *jose.Token, claims Credential) (settings.Issuer, error) {
	if token.Header.HasType(workload.TypeIdentity) && claims.Confirmation.Key == nil {
		return settings.Issuer{}, errors.New("a WIT needs cnf.jwk")
	}
	if err := jose.CheckLifetime(claims.Claims, i.Clock.Wall(), jose.AnyLifetime); err != nil || claims.Subject == "" {
		return settings.Issuer{}, cmp.Or(err, errors.New("sub is required"))
	}
	current := i.Settings.Get()
	return i.firstToVerify(ctx, settings.RoleWorkload, token, func(issuer settings.Issuer) bool {
		return cmp.Or(claims.Issuer, issuer.ID) == issuer.ID && current.Governs(issuer, claims.Subject)
	})
}

// X509SVID returns the SPIFFE ID of a certificate chain that its trust domain's bundle validates.
func (i *Issuers) X509SVID(ctx context.Context, chain []*x509.Certificate) (string, error) {
	id, err := x509svid.IDFromCert(chain[0])
	if err != nil {
		return "", err
	}
	issuer, found := i.Settings.Get().IssuerCovering(id.String())
	if !found || chain[0].KeyUsage&x509.KeyUsageDigitalSignature == 0 {
		return "", errors.New("the owner trusts no issuer for its trust domain, or it is not for signatures")
	}
	return id.String(), i.withKeys(ctx, issuer, func(jwks []byte) error {
		bundle, err := spiffebundle.Parse(id.TrustDomain(), jwks)
		if err == nil {
			_, _, err = x509svid.Verify(chain, bundle, x509svid.WithTime(i.Clock.Wall()))
		}
		return err
	})
}

// keysFor returns an issuer's plain signature keys and, for a workload's
// token, those that its SPIFFE bundle has for that kind.
func keysFor(role string, token *jose.Token, issuer settings.Issuer, jwks []byte) (jose.KeySet, error) {
	keys, err := jose.ParseKeySet(jwks)
	domain, notSPIFFE := spiffeid.TrustDomainFromString(issuer.Domain())
	if err != nil || role != settings.RoleWorkload || notSPIFFE != nil {
		return keys, err
	}
	bundle, err := spiffebundle.Parse(domain, jwks)
	if err != nil {
		return nil, err
	}
	authorities := bundle.JWTAuthorities()
	if token.Header.HasType(workload.TypeIdentity) {
		authorities = bundle.WITAuthorities()
	}
	for id, authority := range authorities {
		key, err := jose.NewPublicKey(authority)
		if err != nil {
			return nil, fmt.Errorf("the key %s: %w", id, err)
		}
		key.ID = id
		keys = append(slices.Clip(keys), key)
	}
	return keys, nil
}
