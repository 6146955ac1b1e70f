package caller

import (
	"errors"
	"slices"

	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// checkWorkload authenticates a client by what an issuer has signed for it, and not by a credential of its own.
func (i *Identifier) checkWorkload(call *Call, offered credentials) error {
	method := call.Client.Metadata.AuthMethod
	if offered.method != wire.AuthNone && offered.method != method {
		return errors.New("this client must authenticate with " + method)
	}
	var id string
	var err error
	switch method {
	case wire.AuthSPIFFEJWT:
		id, err = i.checkJWTSVID(call, offered)
	case wire.AuthSPIFFEX509:
		if call.HTTP.TLS == nil || len(call.HTTP.TLS.PeerCertificates) == 0 {
			return errors.New("this client must show its X509-SVID, at one of mtls_endpoint_aliases")
		}
		id, err = i.Trust.X509SVID(call.HTTP.Context(), call.HTTP.TLS.PeerCertificates)
		covering, _ := i.Trust.Settings.Get().IssuerCovering(id)
		call.VouchedBy = covering.ID
	default:
		id, err = i.checkAttested(call, method)
	}
	if err == nil && !call.Client.IsWorkload(id) {
		err = errors.New("the credential is for another client")
	}
	call.Workload = id
	return err
}

func (i *Identifier) checkJWTSVID(call *Call, offered credentials) (string, error) {
	switch {
	case offered.assertion == nil:
		return "", errors.New("a JWT-SVID is required as client_assertion")
	case offered.assertion.Header.Type != "" && !offered.assertion.Header.HasType("JWT") && !offered.assertion.Header.HasType("JOSE"):
		return "", errors.New("its typ is that of another kind of token")
	case !slices.Equal(offered.claims.Audience, wire.Audience{i.Issuer}):
		return "", errors.New("aud must be " + i.Issuer + " alone")
	}
	offered.claims.Issuer = "" // the trust domain picks the keys
	issuer, err := i.Trust.Workload(call.HTTP.Context(), offered.assertion, trust.Credential{Claims: offered.claims})
	call.VouchedBy = issuer.ID
	return offered.claims.Subject, err
}

// checkAttested covers the two attestation methods, and spiffe_wit, which shares their headers.
func (i *Identifier) checkAttested(call *Call, method string) (string, error) {
	want := trust.Subject{Server: i.Issuer, IsWIT: method == wire.AuthSPIFFEWIT}
	if method == wire.AuthAttestationDPoP {
		want.ProvenKey = call.Key
		if call.Key == "" {
			return "", errors.New("a DPoP proof with the attested key is required")
		}
	}
	attestation, err := i.Trust.Attestation(call.HTTP, want)
	if err == nil && attestation.Issuer == "" {
		err = errors.New("the header " + trust.AttestationHeader + " is required")
	}
	call.VouchedBy, call.Instance, call.Proofs = attestation.Issuer, attestation.Key, append(call.Proofs, attestation.Proofs...)
	return attestation.Subject, err
}

// attestedID returns the client that an attestation claims to be for, unverified.
func attestedID(call *Call) string {
	attestation := call.HTTP.Header.Get(trust.AttestationHeader)
	if attestation == "" {
		return ""
	}
	var claims wire.Claims
	if _, err := jose.Parse(attestation, &claims); err != nil {
		return ""
	}
	return claims.Subject
}
