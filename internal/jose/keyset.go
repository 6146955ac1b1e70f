package jose

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lestrrat-go/jwx/v2/jwk"

	"github.com/assent/assent/internal/strictjson"
)

// MaxKeys bounds a key set, and so the work of one verification.
const MaxKeys = 16

// KeySet holds the keys of one party.
type KeySet []PublicKey

// ParseKeySet reads the signature keys of a JWKS, and skips those for any other use.
func ParseKeySet(data []byte) (KeySet, error) { return ParseKeySetFor(data, "sig") }

// ParseKeySetFor is ParseKeySet, and also takes the keys for the given use.
func ParseKeySetFor(data []byte, use string) (KeySet, error) {
	var document struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if err := strictjson.Unmarshal(data, &document); err != nil {
		return nil, err
	}
	if len(document.Keys) > MaxKeys {
		return nil, fmt.Errorf("holds more than %d keys", MaxKeys)
	}
	var set KeySet
	for i, member := range document.Keys {
		var purpose struct {
			Use string `json:"use"`
		}
		statesAUse := strictjson.Unmarshal(member, &purpose) == nil && purpose.Use != ""
		if statesAUse && purpose.Use != "sig" && purpose.Use != use {
			continue
		}
		var key PublicKey
		if err := key.UnmarshalJSON(member); err != nil {
			return nil, fmt.Errorf("keys[%d]: %w", i, err)
		}
		set = append(set, key)
	}
	return set, nil
}

// Publish returns the set as a JWKS whose keys are named by their thumbprints.
func (s KeySet) Publish() (json.RawMessage, error) {
	keys := make([]json.RawMessage, len(s))
	for i, key := range s {
		members := map[string]string{jwk.KeyIDKey: key.thumbprint, jwk.KeyUsageKey: "sig", jwk.AlgorithmKey: key.Algorithm()}
		var err error
		if keys[i], err = marshalJWK(key.raw, members); err != nil {
			return nil, err
		}
	}
	return json.Marshal(map[string]any{"keys": keys})
}

// Verify succeeds if one of the set's keys signed the token.
func (s KeySet) Verify(token *Token) error {
	for _, key := range s {
		namesAnother := token.Header.KeyID != "" && key.ID != "" && token.Header.KeyID != key.ID
		if !namesAnother && key.Verify(token) == nil {
			return nil
		}
	}
	return errors.New("no known key verifies the signature")
}
