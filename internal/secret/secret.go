// Package secret makes unguessable strings and compares them safely.
package secret

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
)

// Bytes returns n random bytes.
func Bytes(n int) []byte {
	random := make([]byte, n)
	rand.Read(random)
	return random
}

// New returns 256 random bits as URL-safe text.
func New() string {
	return base64.RawURLEncoding.EncodeToString(Bytes(32))
}

// Code returns groups of four characters, joined by dashes, for a person to
// read or type. A group carries 20 bits.
func Code(groups int) string {
	const alphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ" // Crockford's: no I, L, O or U
	var code []byte
	for i, random := range Bytes(4 * groups) {
		if i > 0 && i%4 == 0 {
			code = append(code, '-')
		}
		code = append(code, alphabet[random%32])
	}
	return string(code)
}

// Hash returns the SHA-256 of text in unpadded base64url. It is fit to store a
// random secret, but not a password.
func Hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

// Equal compares two secrets in constant time. An empty secret equals nothing.
func Equal(given, want string) bool {
	return want != "" && subtle.ConstantTimeCompare([]byte(Hash(given)), []byte(Hash(want))) == 1
}
