package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
)

// Names of the Actor Profile and of the grants and tokens that it builds on.
const (
	GrantJWTBearer = "urn:ietf:params:oauth:grant-type:jwt-bearer"
	GrantJWTDPoP   = "urn:ietf:params:oauth:grant-type:jwt-dpop"

	TokenTypeIDToken      = "urn:ietf:params:oauth:token-type:id_token"
	TokenTypeRefreshToken = "urn:ietf:params:oauth:token-type:refresh_token"
	TokenTypeJWT          = "urn:ietf:params:oauth:token-type:jwt"
	TokenTypeIDJAG        = "urn:ietf:params:oauth:token-type:id-jag"
	TokenTypeTransaction  = "urn:ietf:params:oauth:token-type:txn_token"

	TypeIDJAG       = "oauth-id-jag+jwt"
	TypeTransaction = "txntoken+jwt"
	// TypeJWTGrant is the typ of a JWT grant that is no ID-JAG.
	TypeJWTGrant = "authorization-grant+jwt"

	TransactionHeader = "Txn-Token"

	ActorUnauthorized  = "actor_unauthorized"
	InteractionPending = "interaction_pending"
)

// Ways in which a workload authenticates as a client.
const (
	AuthAttestation     = "attest_jwt_client_auth"
	AuthAttestationDPoP = "attest_jwt_client_auth_dpop"
	AuthSPIFFEJWT       = "spiffe_jwt"
	AuthSPIFFEWIT       = "spiffe_wit"
	AuthSPIFFEX509      = "spiffe_x509"
	AssertionSPIFFE     = "urn:ietf:params:oauth:client-assertion-type:jwt-spiffe"
)

// Values of sub_profile.
const (
	ProfileUser    = "user"
	ProfileService = "service"
	ProfileAgent   = "ai_agent"
)

// MaxChainDepth is how many actors a token can name.
const MaxChainDepth = 5

// Actor is the claim act: the party that acts for the subject.
type Actor struct {
	Subject string
	Issuer  string // the authority over Subject's namespace
	Profile string
	// Prior is the actor that delegated to this one. It is history, and proves nothing.
	Prior *Actor
	// Extensions are the other members, which are passed on and never judged.
	Extensions map[string]json.RawMessage
}

// MarshalJSON implements json.Marshaler.
func (a Actor) MarshalJSON() ([]byte, error) {
	members := map[string]any{"sub": a.Subject, "iss": a.Issuer}
	for name, value := range a.Extensions {
		members[name] = value
	}
	if a.Profile != "" {
		members["sub_profile"] = a.Profile
	}
	if a.Prior != nil {
		members["act"] = a.Prior
	}
	return json.Marshal(members)
}

// UnmarshalJSON implements json.Unmarshaler. Check says whether the result is whole.
func (a *Actor) UnmarshalJSON(data []byte) error {
	var members map[string]json.RawMessage
	if json.Unmarshal(data, &members) != nil {
		return errors.New("must be an object")
	}
	*a = Actor{}
	known := map[string]any{"sub": &a.Subject, "iss": &a.Issuer, "sub_profile": &a.Profile, "act": &a.Prior}
	for name, target := range known {
		if value, found := members[name]; found && json.Unmarshal(value, target) != nil {
			return fmt.Errorf("its %s has the wrong type", name)
		}
	}
	maps.DeleteFunc(members, func(name string, _ json.RawMessage) bool { return known[name] != nil })
	if len(members) > 0 {
		a.Extensions = members
	}
	return nil
}

// Is reports whether two actors are the same party.
func (a Actor) Is(other Actor) bool { return a.Subject == other.Subject && a.Issuer == other.Issuer }

// Chain returns the actors, the first to be delegated to first, each without its Prior.
func (a *Actor) Chain() []Actor {
	if a == nil {
		return nil
	}
	alone := *a
	alone.Prior = nil
	return append(a.Prior.Chain(), alone)
}

var profileSyntax = regexp.MustCompile(`^([!#-\[\]-~]+( [!#-\[\]-~]+)*)?$`)

// CheckProfile says what is wrong with a sub_profile. A value that is merely unknown is not wrong.
func CheckProfile(profile string) error {
	const maxProfile = 1024
	if len(profile) > maxProfile || !profileSyntax.MatchString(profile) {
		return errors.New("sub_profile must be words of printable ASCII, with one space between them")
	}
	return nil
}

// Check says what is wrong with a chain's structure. No chain at all is right.
func (a *Actor) Check(maxDepth int) error {
	const maxIdentifier = 2048
	chain := a.Chain()
	if len(chain) > maxDepth {
		return fmt.Errorf("act is nested deeper than %d", maxDepth)
	}
	for _, actor := range chain {
		if actor.Subject == "" || actor.Issuer == "" || len(actor.Subject)+len(actor.Issuer) > maxIdentifier {
			return fmt.Errorf("each act needs a sub and an iss, of %d bytes at most", maxIdentifier)
		}
		if actor.Extensions["client_profile"] != nil {
			return errors.New("client_profile does not belong in act")
		}
		if err := CheckProfile(actor.Profile); err != nil {
			return err
		}
	}
	return nil
}

// Delegated holds the claims that JWT grants and transaction tokens share.
type Delegated struct {
	Claims
	Approval
	SubjectProfile string        `json:"sub_profile,omitempty"`
	Scope          string        `json:"scope,omitempty"`
	Confirmation   *Confirmation `json:"cnf,omitempty"`
	Actor          *Actor        `json:"act,omitempty"`
}

// JWTGrant holds the claims of an authorization grant for another server, such as an ID-JAG.
type JWTGrant struct {
	Delegated
	ClientID        string `json:"client_id,omitempty"`
	AuthorizedParty string `json:"azp,omitempty"`
	Resource        string `json:"resource,omitempty"`
}

// Transaction is what stays the same in all of one transaction's tokens.
type Transaction struct {
	TransactionID  string          `json:"txn,omitempty"`
	Context        json.RawMessage `json:"tctx,omitempty"`
	RequestContext json.RawMessage `json:"rctx,omitempty"`
}

// TransactionToken holds the claims of a transaction token.
type TransactionToken struct {
	Delegated
	Transaction
	Workload string `json:"req_wl"` // context only, and never the actor
}

// ActorMetadata is the part of a server's metadata that the Actor Profile and its companions define.
type ActorMetadata struct {
	ActorTokenTypes     []string            `json:"actor_profile_token_types_supported"`
	ActorMaxDepth       int                 `json:"actor_profile_max_chain_depth"`
	ActorExchange       map[string][]string `json:"actor_profile_token_exchange"`
	EntityProfiles      map[string][]string `json:"entity_profiles_supported"`
	GrantProfiles       []string            `json:"authorization_grant_profiles_supported"`
	ChainingTokenTypes  []string            `json:"identity_chaining_requested_token_types_supported"`
	TransactionTokens   bool                `json:"transaction_token_supported"`
	AttestationAlgs     []string            `json:"client_attestation_signing_alg_values_supported"`
	AttestationProofAlg []string            `json:"client_attestation_pop_signing_alg_values_supported"`
	MutualTLSEndpoints  map[string]string   `json:"mtls_endpoint_aliases,omitempty"`
}
