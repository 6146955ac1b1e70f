package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"

	"github.com/assent/assent/internal/secret"
)

const keyBytes = 32

// Key is a store's data key.
type Key struct {
	raw   []byte
	id    string
	place Place
}

func newKey() *Key { return keyOf(secret.Bytes(keyBytes)) }

func keyOf(raw []byte) *Key {
	sum := sha256.Sum256(append([]byte("assent data key id\x00"), raw...))
	return &Key{raw: raw, id: hex.EncodeToString(sum[:8])}
}

func parseKey(text string) (*Key, error) {
	raw, err := hex.DecodeString(strings.TrimSpace(text))
	if err != nil || len(raw) != keyBytes {
		return nil, errors.New("is damaged") // and not how, which could quote it
	}
	return keyOf(raw), nil
}

// Export returns the key itself, as text.
func (k *Key) Export() string { return hex.EncodeToString(k.raw) }

// Place says where the key lives.
func (k *Key) Place() Place { return k.place }

func (k *Key) cipher() (cipher.AEAD, error) {
	block, err := aes.NewCipher(k.raw)
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}
