package secretuse

import "github.com/assent/assent/internal/secret"

// The types of the details that ask to change the owner's secrets. Each must be its request's only one.
// They name Assent, since stored settings may have a capability of the owner's own, such as add_secret.
const (
	AddType    = "add_secret_to_assent"
	RemoveType = "remove_secret_from_assent"
)

// ChangePath is where the token of an approved Addition or Removal is posted, once, with a [Delivery].
const ChangePath = "/secrets/change"

// Plan is how the owner wants a key to be used. The server works out the Description from it.
type Plan struct {
	Name   string `json:"name"`
	Preset string `json:"preset,omitempty"`
	API    string `json:"api,omitempty"` // its URL; with a preset, in place of the preset's own

	// With none of these four, the key goes as a bearer token. See Reach.
	Header  string `json:"header,omitempty"`
	Scheme  string `json:"scheme,omitempty"`
	User    string `json:"user,omitempty"`
	GitUser string `json:"git_user,omitempty"`

	KeyVariables []string `json:"key_variables,omitempty"`
	URLVariables []string `json:"url_variables,omitempty"`

	PublicKey string `json:"public_key,omitempty"` // makes it an SSH key, and then only Name goes with it
}

// Addition asks to store a key, in place of any under the same name. The key itself stays
// with the asker until the owner has approved, so a request that ends otherwise leaves nothing to erase.
type Addition struct {
	Type string `json:"type"`
	Plan
	Commitment string `json:"commitment"` // of the Delivery that will follow
}

// Removal asks to remove a secret.
type Removal struct {
	Type string `json:"type"`
	Name string `json:"name"`
}

// Delivery brings the key of an approved Addition. That of a Removal is empty.
type Delivery struct {
	Key string `json:"key,omitempty"`
	// Salt is random and is never stored, so the commitment is of no use for guessing the key.
	Salt string `json:"salt,omitempty"`
}

// NewDelivery salts a key.
func NewDelivery(key string) Delivery { return Delivery{Key: key, Salt: secret.New()} }

// Commitment binds a request to this key, so that no other can be delivered for its approval.
func (d Delivery) Commitment() string { return secret.Hash(secret.Hash(d.Salt) + d.Key) }
