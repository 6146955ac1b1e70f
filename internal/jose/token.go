package jose

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jws"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

// Strict, so that a token has one spelling.
var segment = base64.RawURLEncoding.Strict()

// Header is a JWT's protected header.
type Header struct {
	Algorithm string     `json:"alg"`
	Type      string     `json:"typ,omitempty"`
	KeyID     string     `json:"kid,omitempty"`
	Key       *PublicKey `json:"jwk,omitempty"` // which parsed tokens share, so none may change it
	Critical  []string   `json:"crit,omitempty"`
}

// HasType compares typ as the media type that it is (RFC 7515 section 4.1.9).
func (h Header) HasType(want string) bool {
	return strings.TrimPrefix(strings.ToLower(h.Type), "application/") == strings.ToLower(want)
}

// Token is a parsed JWT. Nothing in it is to be trusted until a key has verified it.
type Token struct {
	Header       Header
	Payload      []byte
	signingInput string
	signature    []byte
}

// Parse splits a compact JWT and decodes its claims, without verifying it.
func Parse(compact string, claims any) (*Token, error) {
	parts := strings.SplitN(compact, ".", 4)
	if len(parts) != 3 || strings.ContainsAny(compact, "\r\n") {
		return nil, errors.New("not a signed JWT in compact form")
	}
	var decoded [3][]byte
	var err error
	for i, part := range parts {
		if decoded[i], err = segment.DecodeString(part); err != nil {
			return nil, errors.New("not a JWT: a part is not base64url")
		}
	}
	token := &Token{Payload: decoded[1], signingInput: compact[:len(parts[0])+1+len(parts[1])], signature: decoded[2]}
	if token.Header, err = parseHeader(decoded[0]); err != nil {
		return nil, fmt.Errorf("JWT header: %w", err)
	}
	if token.Header.Critical != nil {
		return nil, errors.New("JWT header: no crit extension is supported")
	}
	if err := strictjson.Unmarshal(token.Payload, claims); err != nil {
		return nil, fmt.Errorf("JWT claims: %w", err)
	}
	return token, nil
}

// A signer sends the same header with each of its proofs.
var parsedHeaders = memo.Table[Header]{Size: 512}

func parseHeader(encoded []byte) (Header, error) {
	parse := func() (header Header, _ error) {
		err := strictjson.Unmarshal(encoded, &header)
		return header, err
	}
	if len(encoded) > maxRememberedJWK {
		return parse()
	}
	return parsedHeaders.Get(string(encoded), parse)
}

// Verify succeeds if this key signed the token with an algorithm of its own type.
func (k PublicKey) Verify(token *Token) error {
	if !slices.Contains(k.algorithms, token.Header.Algorithm) {
		return fmt.Errorf(
			"alg %q does not fit the key, which takes %s", token.Header.Algorithm, strings.Join(k.algorithms, " or "),
		)
	}
	verifier, err := jws.NewVerifier(libraryName(token.Header.Algorithm))
	if err != nil {
		return err
	}
	if verifier.Verify([]byte(token.signingInput), token.signature, k.raw) != nil {
		return errors.New("the signature is wrong")
	}
	return nil
}

// Sign returns a compact JWT. An empty header.Algorithm is the key's own.
func (k PrivateKey) Sign(header Header, claims any) (string, error) {
	if header.Algorithm == "" {
		header.Algorithm = k.public.Algorithm()
	}
	signer, err := jws.NewSigner(libraryName(header.Algorithm))
	if err != nil {
		return "", err
	}
	headerJSON, err := json.Marshal(header)
	if err != nil {
		return "", err
	}
	claimsJSON, err := strictjson.Marshal(claims)
	if err != nil {
		return "", err
	}
	const room = 2 + 64*4/3 + 2 // for the dots and a signature on a curve
	compact := make([]byte, 0, segment.EncodedLen(len(headerJSON))+segment.EncodedLen(len(claimsJSON))+room)
	compact = segment.AppendEncode(append(segment.AppendEncode(compact, headerJSON), '.'), claimsJSON)
	signature, err := signer.Sign(compact, k.raw)
	if err != nil {
		return "", err
	}
	return string(segment.AppendEncode(append(compact, '.'), signature)), nil
}

// libraryName maps Ed25519, which jwx v2 does not know, to the name that it does.
func libraryName(algorithm string) jwa.SignatureAlgorithm {
	if algorithm == Ed25519 {
		return jwa.EdDSA
	}
	return jwa.SignatureAlgorithm(algorithm)
}
