package pact

import (
	"bytes"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/mr-tron/base58"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
)

// An Ed25519 did:key is this prefix, then the multicodec tag and the key in base58.
const didPrefix, maxDIDLength = "did:key:z", 64

var ed25519Tag = []byte{0xed, 0x01}

// readKey returns the Ed25519 key that a request gives as a JWK in the member
// called name, as a did:key, or as both.
func readKey(name string, jwk json.RawMessage, did string) (jose.PublicKey, error) {
	if jwk == nil {
		if did == "" {
			return jose.PublicKey{}, httpapi.Invalid("%s or did is required", name)
		}
		key, err := keyOfDID(did)
		if err != nil {
			return key, httpapi.Invalid("did: %v", err)
		}
		return key, nil
	}
	key, err := keyOfJWK(jwk)
	if err != nil {
		return key, httpapi.Invalid("%s: %v", name, err)
	}
	if did != "" && did != didOf(key) {
		return key, httpapi.Invalid("%s and did name different keys", name)
	}
	return key, nil
}

func keyOfJWK(jwk json.RawMessage) (key jose.PublicKey, err error) {
	var quoted string
	if strictjson.Unmarshal(jwk, &quoted) == nil {
		jwk = []byte(quoted)
	}
	if err := key.UnmarshalJSON(jwk); err != nil {
		return key, err
	}
	if _, ok := key.Ed25519(); !ok {
		return key, errors.New("must be an Ed25519 key")
	}
	key.ID = ""
	return key, nil
}

func keyOfDID(did string) (jose.PublicKey, error) {
	if encoded, ok := strings.CutPrefix(did, didPrefix); ok && len(did) <= maxDIDLength {
		decoded, err := base58.Decode(encoded)
		if raw, tagged := bytes.CutPrefix(decoded, ed25519Tag); err == nil && tagged {
			return jose.NewPublicKey(ed25519.PublicKey(raw))
		}
	}
	return jose.PublicKey{}, errors.New("must be the did:key of an Ed25519 key")
}

func didOf(key jose.PublicKey) string {
	raw, _ := key.Ed25519()
	return didPrefix + base58.Encode(slices.Concat(ed25519Tag, raw))
}
