package keys

import (
	"bytes"
	"testing"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheLateRSAKeySignsAtOnceAndIsStoredBeforeItIsPublished(t *testing.T) {
	folder := t.TempDir()
	db := must(store.Open(folder, store.Real))
	t.Cleanup(func() { must(0, db.Close()) })
	load := func() *Ring { return must(Load(db, clock.New(time.Now))) }
	ring := load()
	if len(ring.Public()) != 2 {
		t.Error("the start has made an RSA key")
	}
	// A logout signs in its transaction.
	token := must(store.Write(db, func(*store.Tx) (string, error) { return ring.Sign(jose.RS256, "JWT", struct{}{}) }))
	must(0, ring.Verify(token, "JWT", &struct{}{}))

	published := must(ring.JWKS())
	must(0, load().Verify(token, "JWT", &struct{}{}))
	if !bytes.Equal(published, must(load().JWKS())) {
		t.Error("the keys have changed")
	}
}
