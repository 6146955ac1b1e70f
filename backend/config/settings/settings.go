// Package settings reads the owner's settings document, and gives the server a
// checked, unchanging view of it.
//
// Parse checks a document. A server calls Load once, and then Current.Get each time that it needs a
// setting, since Current.Replace can change them while it runs.
package settings

import (
	"errors"
	"fmt"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// MaxBytes bounds a settings document.
const MaxBytes = 1 << 20

// Document is the settings as they are written. Every key is optional.
type Document struct {
	Owner              Owner                   `json:"owner,omitzero"`
	Capabilities       []capability.Capability `json:"capabilities,omitempty"`
	DefaultPolicies    []Policy                `json:"default_policies,omitempty"`
	Clients            []Client                `json:"clients,omitempty"`
	Resources          []Resource              `json:"resources,omitempty"`
	TrustedIssuers     []Issuer                `json:"trusted_issuers,omitempty"`
	Actors             []Actor                 `json:"actors,omitempty"`
	Session            Session                 `json:"session,omitzero"`
	Limits             Limits                  `json:"limits,omitzero"`
	MaxDelegationDepth *int                    `json:"max_delegation_depth,omitempty"`
	ClientDocuments    bool                    `json:"client_id_metadata_documents,omitempty"`
	SelfIssuedGrants   bool                    `json:"self_issued_grants,omitempty"`
	TestUsers          []TestUser              `json:"test_users,omitempty"` // only for a dev server
}

// Owner is what the settings say about the one person that the server serves.
type Owner struct {
	Name  string `json:"name,omitempty"`
	Email string `json:"email,omitempty"`
	// UserCode, when set, is what clients that registered CIBA's user_code must send.
	UserCode string `json:"user_code,omitempty"`
}

// Client is a client that the owner defines.
type Client struct {
	ID     string `json:"client_id"`
	Secret string `json:"client_secret,omitempty"`
	// SecretHash stands in for Secret once the document has been checked, so that no secret is stored.
	SecretHash string `json:"client_secret_sha256,omitempty"`
	IsAgent    bool   `json:"agent,omitempty"`
	wire.ClientMetadata
}

// Session sets the two clocks of an agent's session.
type Session struct {
	IdleTTLSec     *int `json:"idle_ttl_sec,omitempty"`
	MaxLifetimeSec *int `json:"max_lifetime_sec,omitempty"`
}

// Limits bound what callers can pile up.
type Limits struct {
	PendingPerClient     *int `json:"pending_per_client,omitempty"`
	PendingFirstContacts *int `json:"pending_first_contacts,omitempty"`
	UnansweredPerMinute  *int `json:"unanswered_per_minute,omitempty"`
	FailuresPerMinute    *int `json:"failures_per_minute,omitempty"`
	UnapprovedClients    *int `json:"unapproved_clients,omitempty"`
	HostsPerClient       *int `json:"hosts_per_client,omitempty"`
	HistoryDays          *int `json:"history_days,omitempty"`
	RequestDays          *int `json:"request_days,omitempty"`
}

// Settings is a Document that has been checked, with its defaults filled in.
type Settings struct {
	Document        Document
	Revision        int
	Capabilities    *capability.Registry
	DefaultPolicies []DefaultPolicy

	SessionIdleTTL       time.Duration
	SessionMaxLifetime   time.Duration
	PendingPerClient     int
	PendingFirstContacts int
	UnansweredPerMinute  int
	FailuresPerMinute    int
	UnapprovedClients    int
	HostsPerClient       int
	History              time.Duration
	RequestRetention     time.Duration // of a whole request that has no receipt; at most History
	MaxDelegationDepth   int

	clients   map[string]client.Client
	resources map[string]Resource
	isDev     bool // set once they are in force
}

// Parse reads and checks a settings file. An error names the place of the fault.
func Parse(data []byte) (*Settings, error) {
	document, err := Read(data)
	if err != nil {
		return nil, err
	}
	return Check(document)
}

// Read decodes a settings file, in any encoding that an editor saves. It checks only keys and types.
func Read(data []byte) (document Document, err error) {
	if len(data) > MaxBytes {
		return document, fmt.Errorf("is larger than %d MiB", MaxBytes>>20)
	}
	if err := Decode(data, &document); err != nil {
		return document, err
	}
	var written map[string]any // in which a blank member differs from a missing one
	if err := Decode(data, &written); err != nil {
		return document, err
	}
	if written == nil { // jq prints null for a missing key, and that would reset every setting
		return document, errors.New(`must be an object, such as {"limits": {"history_days": 30}}, and not null`)
	}
	return document, checkBlanks(written)
}

// Decode reads a file that a person wrote into target. An error has the line, and a hint for an unknown key.
func Decode(data []byte, target any) error {
	err := strictjson.UnmarshalKnown(strictjson.FromEditor(data), target)
	if fault, ok := errors.AsType[*strictjson.Error](err); ok {
		return fmt.Errorf("line %d: %w%s", fault.Line, fault, hint(fault))
	}
	return err
}

func hint(fault *strictjson.Error) string {
	if fault.KnownNames == nil {
		return ""
	}
	const maxTypos = 3
	best, bestDistance := "", maxTypos+1
	for _, known := range fault.KnownNames {
		if distance := levenshtein.ComputeDistance(fault.UnknownName, known); distance < bestDistance {
			best, bestDistance = known, distance
		}
	}
	if best != "" {
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return fmt.Sprintf("; the keys here are %v", fault.KnownNames)
}
