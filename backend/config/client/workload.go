package client

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spiffe/go-spiffe/v2/spiffeid"

	"github.com/assent/assent/sdk/wire"
)

var workloadMethods = []string{
	wire.AuthAttestation, wire.AuthAttestationDPoP, wire.AuthSPIFFEJWT, wire.AuthSPIFFEWIT, wire.AuthSPIFFEX509,
}

func usesSPIFFE(metadata wire.ClientMetadata) bool {
	return strings.HasPrefix(metadata.AuthMethod, "spiffe_")
}

// IsVouchedFor reports whether the client authenticates with what a trusted issuer has signed.
func (c Client) IsVouchedFor() bool { return slices.Contains(workloadMethods, c.Metadata.AuthMethod) }

// IsWorkload reports whether a credential with this subject is the client's.
func (c Client) IsWorkload(subject string) bool {
	if !usesSPIFFE(c.Metadata) {
		return subject == c.ID
	}
	pattern := cmp.Or(c.Metadata.SPIFFEID, c.ID)
	_, err := spiffeid.FromString(subject)
	return err == nil &&
		(subject == pattern || strings.HasSuffix(pattern, "/*") && strings.HasPrefix(subject, strings.TrimSuffix(pattern, "*")))
}

func checkWorkload(id string, metadata wire.ClientMetadata) error {
	if !usesSPIFFE(metadata) && metadata.SPIFFEID == "" {
		return nil
	}
	if _, err := spiffeid.FromString(strings.TrimSuffix(cmp.Or(metadata.SPIFFEID, id), "/*")); err != nil {
		return fmt.Errorf("spiffe_id: %w", err)
	}
	return nil
}
