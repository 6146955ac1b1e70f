package store

import (
	"errors"
	"strings"
	"testing"
)

// marked shows whether a record was decoded, since its JSON leaves out the mark.
type marked struct {
	Text     string
	isMarked bool
}

func TestASharedRecordIsRememberedOnlyAsItIsStored(t *testing.T) {
	folder, bucket, refusal := t.TempDir(), NewBucket[marked]("texts").Shared(), errors.New("refused")
	db := openIn(t, folder)
	write := func(text string, outcome error) func(*Tx) error {
		return func(tx *Tx) error { return errors.Join(bucket.Put(tx, "a", marked{text, true}, Forever), outcome) }
	}
	want := func(wanted marked) {
		t.Helper()
		check(t, db.View(func(tx *Tx) error {
			got, _, err := bucket.Get(tx, "a")
			if got != wanted {
				t.Errorf("got %.20v, want %.20v", got, wanted)
			}
			return err
		}))
	}
	together(db, write("one", nil), write("two", refusal))
	want(marked{"one", true})
	check(t, db.Update(write("six", nil)))
	want(marked{"six", true})

	check(t, db.Close())
	db = openIn(t, folder)
	want(marked{Text: "six"})

	large := strings.Repeat("x", maxInline)
	check(t, db.Update(write(large, nil)))
	want(marked{Text: large})
}

func TestARecordThatIsPutAsItIsCostsNoCommit(t *testing.T) {
	db := openIn(t, t.TempDir())
	for _, size := range []int{0, 200, maxInline} {
		text := strings.Repeat("x", size)
		write := func(tx *Tx) error { return texts.Put(tx, text+"key", text, Forever) }
		check(t, db.Update(write))
		before := db.file.last.Load()
		check(t, db.Update(write))
		if db.file.last.Load() != before {
			t.Errorf("one of %d bytes was written again", size)
		}
	}
}
