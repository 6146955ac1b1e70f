package client

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxNameLength   = 100
	maxRedirectURIs = 16
)

var errRedirectURI = errors.New("redirect_uris")

// AuthMethods lists the ways in which a client can authenticate.
func AuthMethods() []string {
	return append(
		[]string{wire.AuthNone, wire.AuthSecretBasic, wire.AuthSecretPost, wire.AuthPrivateKeyJWT}, workloadMethods...,
	)
}

// UsesSecret reports whether the client authenticates with a shared secret.
func (c Client) UsesSecret() bool {
	return c.Metadata.AuthMethod == wire.AuthSecretBasic || c.Metadata.AuthMethod == wire.AuthSecretPost
}

// New checks metadata and fills in its defaults. An error starts with the member at fault.
func New(id string, metadata wire.ClientMetadata) (Client, error) {
	applyDefaults(&metadata)
	for _, check := range []func(wire.ClientMetadata) error{checkChoices, checkText, checkKeys, checkDelivery} {
		if err := check(metadata); err != nil {
			return Client{}, err
		}
	}
	if err := checkWorkload(id, metadata); err != nil {
		return Client{}, err
	}
	sector, err := sectorOf(id, metadata)
	return Client{ID: id, Metadata: metadata, Sector: sector}, err
}

func applyDefaults(metadata *wire.ClientMetadata) {
	metadata.AuthMethod = cmp.Or(metadata.AuthMethod, wire.AuthSecretBasic)
	metadata.SubjectType = cmp.Or(metadata.SubjectType, PairwiseSubject)
	metadata.IDTokenAlgorithm = cmp.Or(metadata.IDTokenAlgorithm, jose.RS256)
	if len(metadata.GrantTypes) == 0 {
		metadata.GrantTypes = []string{wire.GrantAuthorizationCode}
		if metadata.DeliveryMode != "" {
			metadata.GrantTypes = []string{wire.GrantCIBA}
		}
	}
	if slices.Contains(metadata.GrantTypes, wire.GrantCIBA) {
		metadata.DeliveryMode = cmp.Or(metadata.DeliveryMode, Poll)
	}
}

func checkChoices(metadata wire.ClientMetadata) error {
	if index := slices.IndexFunc(metadata.ResponseTypes, func(name string) bool { return name != "code" }); index >= 0 {
		return notOneOf("response_types", metadata.ResponseTypes[index], []string{"code"})
	}
	for _, grantType := range metadata.GrantTypes {
		known := []string{
			wire.GrantCIBA, wire.GrantDeviceCode, wire.GrantRefreshToken, wire.GrantTokenExchange,
			wire.GrantAuthorizationCode, wire.GrantClientCredentials, wire.GrantJWTBearer, wire.GrantJWTDPoP,
		}
		if !slices.Contains(known, grantType) {
			return notOneOf("grant_types", grantType, known)
		}
	}
	for _, choice := range []struct {
		member, value string
		allowed       []string
	}{
		{"token_endpoint_auth_method", metadata.AuthMethod, AuthMethods()},
		{"token_endpoint_auth_signing_alg", metadata.AuthAlgorithm, jose.Algorithms()},
		{"request_object_signing_alg", metadata.RequestObjectAlgorithm, jose.Algorithms()},
		{"subject_type", metadata.SubjectType, []string{PairwiseSubject, PublicSubject}},
		{"agent_subject_type", metadata.AgentSubjectType, []string{PairwiseSubject, PublicSubject}},
		{"evidence_format", metadata.EvidenceFormat, []string{wire.EvidenceAsCredential}},
		{"id_token_signed_response_alg", metadata.IDTokenAlgorithm, keys.Algorithms()},
		{"backchannel_token_delivery_mode", metadata.DeliveryMode, []string{Poll, Ping}},
		{"backchannel_authentication_request_signing_alg", metadata.RequestAlgorithm, jose.Algorithms()},
	} {
		if choice.value != "" && !slices.Contains(choice.allowed, choice.value) {
			return notOneOf(choice.member, choice.value, choice.allowed)
		}
	}
	return nil
}

func notOneOf(member, value string, allowed []string) error {
	return fmt.Errorf("%s: %.80q is not one of %s", member, value, strings.Join(allowed, ", "))
}

// CheckLabel accepts a short, single line of text that names something on a card.
func CheckLabel(label string) error {
	if utf8.RuneCountInString(label) > maxNameLength || strings.ContainsFunc(label, unicode.IsControl) {
		return fmt.Errorf("must be one line of at most %d characters", maxNameLength)
	}
	return nil
}

func checkText(metadata wire.ClientMetadata) error {
	if err := CheckLabel(metadata.Name); err != nil {
		return fmt.Errorf("client_name: %w", err)
	}
	if _, err := capability.ParseScopes(metadata.Scope); err != nil {
		return fmt.Errorf("scope: %w", err)
	}
	return nil
}

func checkKeys(metadata wire.ClientMetadata) error {
	if metadata.JWKSURI != "" {
		return errors.New("jwks_uri: Assent works offline and fetches no client keys; send them in jwks")
	}
	var set jose.KeySet
	if metadata.JWKS != nil {
		var err error
		if set, err = jose.ParseKeySet(metadata.JWKS); err != nil {
			return fmt.Errorf("jwks: %w", err)
		}
	}
	if len(set) == 0 && (metadata.AuthMethod == wire.AuthPrivateKeyJWT || metadata.RequestAlgorithm != "" || metadata.RequireSignedRequest) {
		return errors.New("jwks: a signing key is required for private_key_jwt and for signed requests")
	}
	return nil
}

func checkDelivery(metadata wire.ClientMetadata) error {
	if _, err := outbound.ParseURL(metadata.LogoutURI); metadata.LogoutURI != "" && err != nil {
		return fmt.Errorf("backchannel_logout_uri: %w", err)
	}
	if metadata.DeliveryMode != Ping && metadata.NotificationEndpoint == "" {
		return nil
	}
	if _, err := outbound.ParseURL(metadata.NotificationEndpoint); err != nil {
		return fmt.Errorf("backchannel_client_notification_endpoint: %w", err)
	}
	return nil
}

const ownSectorPrefix = "client:"

// SharedSector returns the web host whose identifiers the client gets, if it has no sector of its own.
func (c Client) SharedSector() string {
	if strings.HasPrefix(c.Sector, ownSectorPrefix) {
		return ""
	}
	return c.Sector
}

// sectorOf returns the one web host of a client's redirects. A client with none has a sector of its own, since all
// loopback clients share a host. So has one with several, or it could take one host's identifiers to another.
func sectorOf(id string, metadata wire.ClientMetadata) (string, error) {
	if metadata.SectorIdentifierURI != "" {
		return "", errors.New("sector_identifier_uri: is not supported; leave it out")
	}
	if len(metadata.RedirectURIs) > maxRedirectURIs {
		return "", fmt.Errorf("%w: at most %d are allowed", errRedirectURI, maxRedirectURIs)
	}
	var hosts []string
	for i, redirect := range metadata.RedirectURIs {
		host, err := webHost(redirect)
		if err != nil {
			return "", fmt.Errorf("%w[%d]: %w", errRedirectURI, i, err)
		}
		if host != "" && !slices.Contains(hosts, host) {
			hosts = append(hosts, host)
		}
	}
	// A client with public subjects keeps its first host, from which its agents' identifiers have always been derived.
	if len(hosts) == 1 || len(hosts) > 1 && metadata.SubjectType == PublicSubject {
		return hosts[0], nil
	}
	return ownSectorPrefix + id, nil
}

// webHost checks a redirect URI. Its host is empty for loopback and for an app's own scheme.
func webHost(redirect string) (string, error) {
	address, err := url.Parse(redirect)
	if err != nil || address.Scheme == "" || strings.Contains(redirect, "#") {
		return "", errors.New("must be an absolute URI without a fragment")
	}
	switch address.Scheme {
	case "http", "https":
		if _, err := outbound.ParseURL(redirect); err != nil || outbound.IsLoopback(address) {
			return "", err
		}
		return strings.ToLower(address.Hostname()), nil
	case "javascript", "data", "vbscript", "blob", "file", "about":
		return "", fmt.Errorf("must not use the scheme %s", address.Scheme)
	}
	return "", nil
}

// VerifySignature succeeds if one of the client's keys signed the token, with
// the algorithm that the client registered for the purpose, if it did.
func (c Client) VerifySignature(token *jose.Token, registeredAlgorithm string) error {
	canonical := strings.NewReplacer(jose.Ed25519, jose.EdDSA).Replace
	if registeredAlgorithm != "" && canonical(token.Header.Algorithm) != canonical(registeredAlgorithm) {
		return fmt.Errorf("alg must be %s, as the client registered", registeredAlgorithm)
	}
	if c.Metadata.JWKS == nil {
		return errors.New("the client registered no jwks")
	}
	set, err := jose.ParseKeySet(c.Metadata.JWKS)
	if err != nil {
		return err
	}
	return set.Verify(token)
}
