package receipt

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/go-webauthn/webauthn/protocol/webauthncose"

	"github.com/assent/assent/internal/strictjson"
)

// NonceSize is the length of an assertion's nonce, in bytes.
const NonceSize = 32

// ErrUnknownPasskey means that none of the pinned keys made the signature.
var ErrUnknownPasskey = errors.New("a passkey that is not pinned signed it")

// Bytes is written in base64url.
type Bytes []byte

// MarshalText implements encoding.TextMarshaler.
func (b Bytes) MarshalText() ([]byte, error) { return base64.RawURLEncoding.AppendEncode(nil, b), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *Bytes) UnmarshalText(text []byte) (err error) {
	*b, err = base64.RawURLEncoding.AppendDecode(nil, text)
	return err
}

// Assertion is a WebAuthn assertion whose challenge is that of its nonce and a digest.
type Assertion struct {
	PasskeyID         string `json:"passkey_id"`
	Nonce             Bytes  `json:"nonce"`
	AuthenticatorData Bytes  `json:"authenticator_data"`
	ClientDataJSON    Bytes  `json:"client_data_json"`
	Signature         Bytes  `json:"signature"`
}

// Digest returns the SHA-256 of a document's RFC 8785 form, in base64url.
func Digest(document json.RawMessage) (string, error) { return strictjson.Digest(document) }

// Challenge returns the SHA-256 of a nonce followed by a digest's text.
func Challenge(nonce []byte, digest string) []byte {
	sum := sha256.Sum256(slices.Concat(nonce, []byte(digest)))
	return sum[:]
}

func (a Assertion) verify(keys Keys, digest string) error {
	index := slices.IndexFunc(keys.Keys, func(key Key) bool { return key.ID == a.PasskeyID })
	if index < 0 {
		return ErrUnknownPasskey
	}
	key := keys.Keys[index]
	public, err := webauthncose.ParsePublicKey(key.Public)
	if err != nil {
		return fmt.Errorf("the pinned key cannot be read: %w", err)
	}
	clientHash := sha256.Sum256(a.ClientDataJSON)
	if valid, err := webauthncose.VerifySignature(public, slices.Concat(a.AuthenticatorData, clientHash[:]), a.Signature); err != nil || !valid {
		return errors.New("its signature is wrong")
	}
	return errors.Join(a.checkClient(key.Origin, digest), a.checkAuthenticator(key.Origin))
}

func (a Assertion) checkClient(origin, digest string) error {
	var client struct {
		Type        string `json:"type"`
		Challenge   Bytes  `json:"challenge"`
		Origin      string `json:"origin"`
		CrossOrigin bool   `json:"crossOrigin"`
	}
	switch err := strictjson.Unmarshal(a.ClientDataJSON, &client); {
	case err != nil || client.Type != "webauthn.get":
		return errors.New("it is no WebAuthn assertion")
	case client.Origin != origin || client.CrossOrigin:
		return errors.New("it was signed at another origin")
	case len(a.Nonce) != NonceSize || !bytes.Equal(client.Challenge, Challenge(a.Nonce, digest)):
		return errors.New("the passkey signed another document")
	}
	return nil
}

func (a Assertion) checkAuthenticator(origin string) error {
	const presentAndVerified = 0b101 // WebAuthn section 6.1: the flags follow the hash of the RP ID
	address, err := url.Parse(origin)
	if err != nil {
		return err
	}
	party := sha256.Sum256([]byte(address.Hostname()))
	rest, isOurs := bytes.CutPrefix(a.AuthenticatorData, party[:])
	switch {
	case !isOurs || len(rest) == 0:
		return errors.New("it was signed for another relying party")
	case rest[0]&presentAndVerified != presentAndVerified:
		return errors.New("the passkey did not verify its user")
	}
	return nil
}
