// Package secret makes unguessable strings and compares them safely.
//
// Make a secret with [New], store its [Hash], and compare with [Equal].
package secret

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"time"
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

// Ordered is New for an id that is a key in the store. Its first seven characters are the time
// and the rest are 216 random bits, so that new records land together, and a commit writes few pages.
func Ordered() string {
	const ascending = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz"
	id, now := make([]byte, 7, 43), time.Now().UnixMilli()
	for i := range id {
		id[i] = ascending[now>>(36-6*i)&63]
	}
	return string(base64.RawURLEncoding.AppendEncode(id, Bytes(27)))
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
func Hash(text string) string { return HashBytes([]byte(text)) }

// HashBytes is Hash for bytes.
func HashBytes(content []byte) string {
	sum := sha256.Sum256(content)
	return string(base64.RawURLEncoding.AppendEncode(make([]byte, 0, 43), sum[:]))
}

// Equal compares two secrets in constant time. An empty secret equals nothing.
func Equal(given, want string) bool {
	return want != "" && subtle.ConstantTimeCompare([]byte(Hash(given)), []byte(Hash(want))) == 1
}
