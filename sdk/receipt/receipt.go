// Package receipt checks, offline, that the owner's passkey approved a request.
//
//	keys, err := receipt.ParseKeys(exportedKeys)
//	…
//	presented, err := receipt.Parse(data)
//	…
//	approved, err := presented.Verify(keys, receipt.Expected{Audience: "https://shop.example", Details: details})
//
// Put what you are about to do in [Expected], and act once on each RequestID.
//
// A receipt does not depend on the server's keys or its store, so it holds even
// if both are stolen. Keep the owner's [Keys] where an agent cannot change them.
package receipt

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Version is the format of Receipt.
const Version = 1

// Header carries a receipt to a resource server, as JSON in base64url.
const Header = "Assent-Receipt"

// Receipt is a display document with the passkey's signature over it.
type Receipt struct {
	Version  int             `json:"version"`
	Document json.RawMessage `json:"document"`
	Assertion
}

// Delivery is the answer of the receipt endpoint.
type Delivery struct {
	Receipt Receipt `json:"receipt"`
	// Keys are the server's word, and prove nothing until they are pinned.
	Keys Keys `json:"owner_keys"`
}

// Parse reads a receipt, in any encoding that an editor saves. It verifies nothing.
func Parse(data []byte) (parsed Receipt, err error) {
	if err := strictjson.UnmarshalDeep(strictjson.FromEditor(data), &parsed); err != nil {
		return parsed, fmt.Errorf("this is no receipt: %w", err)
	}
	return parsed, nil
}

// Attach adds the receipt to a request. Whoever gets it learns the owner's passkey, and all that the card showed.
func (r Receipt) Attach(request *http.Request) error {
	encoded, err := json.Marshal(r)
	request.Header.Set(Header, base64.RawURLEncoding.EncodeToString(encoded))
	return err
}

// Approved is the part of a display document that verifiers judge.
type Approved struct {
	Issuer    string `json:"issuer"`
	RequestID string `json:"request_id"` // act on each once
	Client    struct {
		ID string `json:"id"`
	} `json:"client"`
	Agent struct {
		TaskID string `json:"task_id"`
	} `json:"agent"`
	Resource struct {
		ID string `json:"id"`
	} `json:"resource"`
	Scopes []struct {
		Name string `json:"name"`
	} `json:"scopes"`
	Message   string    `json:"binding_message"`
	ExpiresAt time.Time `json:"expires_at"`
	// Details are the approved authorization details, as a JSON array.
	Details json.RawMessage `json:"-"`
}

// Expected is what the verifier is about to do. An empty member is not checked, except as noted.
type Expected struct {
	// Audience is the resource that the request named or, if it named none, its client's id.
	Audience string
	// Details is a JSON array. Each entry must have been approved, as often as it occurs here.
	Details  json.RawMessage
	Scopes   []string
	Message  string
	ClientID string
	TaskID   string
	// At is the moment by which expiry is judged. Zero means now.
	At time.Time
	// AllowExpired, which also takes retired passkeys, suits a look at the past, and never a decision to act.
	AllowExpired bool
}

// Verify checks the signature, the origin, user verification, and all that is expected.
func (r Receipt) Verify(keys Keys, want Expected) (approved Approved, err error) {
	if r.Version != Version {
		return approved, fmt.Errorf("it has version %d, and this verifier reads %d", r.Version, Version)
	}
	digest, err := Digest(r.Document)
	if err != nil {
		return approved, fmt.Errorf("its document: %w", err)
	}
	if want.AllowExpired {
		keys.Keys = slices.Concat(keys.Keys, keys.Retired)
	}
	if err := r.verify(keys, digest); err != nil {
		return approved, err
	}
	var shown struct {
		Details []strictjson.Node `json:"details"`
	}
	err = errors.Join(strictjson.UnmarshalDeep(r.Document, &approved), strictjson.UnmarshalDeep(r.Document, &shown))
	if err != nil || approved.RequestID == "" {
		return Approved{}, errors.Join(errors.New("what was signed is no display document"), err)
	}
	approved.Details = strictjson.Node{Kind: strictjson.Array, Children: shown.Details}.JSON()
	if err := errors.Join(approved.meets(want), covers(shown.Details, want.Details)); err != nil {
		return Approved{}, err
	}
	return approved, nil
}

func (a Approved) meets(want Expected) error {
	if want.At.IsZero() {
		want.At = time.Now()
	}
	differs := func(wanted, is string) bool { return wanted != "" && wanted != is }
	switch {
	case !want.AllowExpired && !want.At.Before(a.ExpiresAt):
		return fmt.Errorf("it expired at %s", a.ExpiresAt.Format(time.RFC3339))
	case want.Audience != "" && !a.isFor(want.Audience):
		return errors.New("it is for another audience")
	case differs(want.ClientID, a.Client.ID) || differs(want.TaskID, a.Agent.TaskID) || differs(want.Message, a.Message):
		return errors.New("it is for another client, task or message")
	}
	approved := map[string]bool{}
	for _, scope := range a.Scopes {
		approved[scope.Name] = true
	}
	if index := slices.IndexFunc(want.Scopes, func(scope string) bool { return !approved[scope] }); index >= 0 {
		return fmt.Errorf("the owner did not approve the scope %q", want.Scopes[index])
	}
	return nil
}

func (a Approved) isFor(audience string) bool {
	if a.Resource.ID == "" {
		return audience == a.Client.ID
	}
	return wire.SameResource(audience, a.Resource.ID)
}

func covers(approved []strictjson.Node, details json.RawMessage) error {
	if len(details) == 0 {
		return nil
	}
	wanted, err := strictjson.Parse(details)
	if err != nil || wanted.Kind != strictjson.Array {
		return errors.Join(errors.New("the expected details must be a JSON array"), err)
	}
	for _, detail := range wanted.Children {
		index := slices.IndexFunc(approved, detail.Equal)
		if index < 0 {
			return errors.New("the owner did not approve this action")
		}
		approved = slices.Delete(approved, index, index+1)
	}
	return nil
}
