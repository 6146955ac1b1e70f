package replay

import (
	"errors"
	"testing"
	"time"

	"github.com/assent/assent/backend/base/store"
)

// A call can wait between the verification of its proof and its transaction: for a slot, or while the computer sleeps.
func TestASweptMarkIsNotTakenAgain(t *testing.T) {
	db, err := store.Open(t.TempDir(), store.Dev)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	spend := func(mark Mark) error { return db.Update(func(tx *store.Tx) error { return Spend(tx, mark) }) }
	old := Mark{ID: "old", StaleAt: time.Unix(1e9, 0), Refusal: errors.New("used")}
	sweptAt := old.StaleAt.Add(time.Minute)
	if err := errors.Join(spend(old), db.Sweep(sweptAt)); err != nil {
		t.Fatal(err)
	}
	if err := spend(old); !errors.Is(err, old.Refusal) {
		t.Errorf("the second use gives %v", err)
	}
	// This one is fresh by a clock that has stepped back as far as it may.
	if err := spend(Mark{ID: "new", StaleAt: sweptAt.Add(-30 * time.Second), Refusal: old.Refusal}); err != nil {
		t.Error(err)
	}
}
