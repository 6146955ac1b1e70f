package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash"
	"strings"
	"sync"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/assent/assent/internal/secret"
)

const keyBytes = 32

// NonceSize is the length of the random nonce with which a box begins. It is
// so long that no count of writes wears out a key.
const NonceSize = chacha20poly1305.NonceSizeX

// Overhead is how much longer a box is than what it holds.
const Overhead = NonceSize + chacha20poly1305.Overhead

// Tag is HMAC-SHA-256, cut to 128 bits.
type Tag [16]byte

// Key is a store's data key. It is safe for concurrent use.
type Key struct {
	raw     []byte
	label   Label
	aead    cipher.AEAD
	taggers sync.Pool
}

// tagger is kept between uses, since setting up an HMAC costs more than a tag does.
type tagger struct {
	mac    hash.Hash
	buffer []byte
}

func newKey() *Key { return keyOf(secret.Bytes(keyBytes)) }

func keyOf(raw []byte) *Key {
	id := sha256.Sum256(append([]byte("assent data key id\x00"), raw...))
	key := &Key{raw: raw, label: Label{ID: hex.EncodeToString(id[:8])}}
	key.aead = must(chacha20poly1305.NewX(must(hkdf.Expand(sha256.New, raw, "assent store 3 records", keyBytes))))
	tagKey := must(hkdf.Expand(sha256.New, raw, "assent store 3 tags", keyBytes))
	key.taggers.New = func() any { return &tagger{mac: hmac.New(sha256.New, tagKey)} }
	return key
}

// must is for calls that fail only on a key of the wrong size.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ParseKey reads what Export gave.
func ParseKey(text string) (*Key, error) {
	raw, err := hex.DecodeString(strings.TrimSpace(text))
	if err != nil || len(raw) != keyBytes {
		return nil, errors.New("is damaged") // and not how, which could quote it
	}
	return keyOf(raw), nil
}

// Export returns the key itself, as text.
func (k *Key) Export() string { return hex.EncodeToString(k.raw) }

// Label names the key and its place.
func (k *Key) Label() Label { return k.label }

// Seal appends a box to another slice: a nonce, and plain under
// XChaCha20-Poly1305. It opens only with the same context.
func (k *Key) Seal(to, plain, context []byte) []byte {
	nonce := secret.Bytes(NonceSize)
	return k.aead.Seal(append(to, nonce...), nonce, plain, context)
}

// Open returns what is in a box, and whether the box and its context are as they were sealed.
func (k *Key) Open(box, context []byte) ([]byte, bool) {
	if len(box) < NonceSize {
		return nil, false
	}
	plain, err := k.aead.Open(nil, box[:NonceSize], box[NonceSize:], context)
	return plain, err == nil
}

// Tag authenticates a list of texts for one purpose, and tells nothing about them.
func (k *Key) Tag(purpose byte, parts ...[]byte) Tag {
	t, _ := k.taggers.Get().(*tagger)
	defer k.taggers.Put(t)
	t.buffer = append(t.buffer[:0], purpose)
	for _, part := range parts {
		t.buffer = append(binary.AppendUvarint(t.buffer, uint64(len(part))), part...)
	}
	t.mac.Reset()
	t.mac.Write(t.buffer)
	t.buffer = t.mac.Sum(t.buffer[:0])
	return Tag(t.buffer)
}

// OpenFormat2 is Open for a secret of store format 2, which has AES-256-GCM under the data key itself.
func (k *Key) OpenFormat2(box []byte, name string) ([]byte, bool) {
	plain, err := must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(k.raw)))).Open(nil, nil, box, []byte(name))
	return plain, err == nil
}
