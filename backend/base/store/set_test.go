package store

import (
	"errors"
	"strings"
	"testing"
	"time"
)

func TestASetAgreesWithItsFile(t *testing.T) {
	folder, set, soon := t.TempDir(), NewSet("set"), time.Unix(100, 0)
	db := openIn(t, folder)
	want := func(held string) {
		t.Helper()
		check(t, db.Update(func(tx *Tx) error {
			for _, text := range []string{"brief", "lasting", "refused", "unwritten"} {
				if has, err := set.Has(tx, text); has != strings.Contains(held, text) || err != nil {
					t.Errorf("%s: got %v, %v", text, has, err)
				}
			}
			return nil
		}))
	}
	want("")
	together(db,
		func(tx *Tx) error {
			return errors.Join(set.Add(tx, "brief", soon), set.Add(tx, "lasting", soon.Add(time.Hour)))
		},
		func(tx *Tx) error {
			return errors.Join(set.Add(tx, "refused", soon), set.Add(tx, "brief", soon), errors.New("no"))
		},
	)
	want("brief lasting")
	db.file.bolt.MaxSize = 1
	wantFault(t, db.Update(func(tx *Tx) error {
		return errors.Join(set.Add(tx, "unwritten", soon), texts.Put(tx, "big", strings.Repeat("x", 4<<20), Forever))
	}), "cannot be written")
	db.file.bolt.MaxSize = 0
	want("brief lasting")
	check(t, db.Sweep(soon.Add(time.Minute)))
	want("lasting")
	check(t, db.Close())
	db = openIn(t, folder)
	want("lasting")
	if _, err := Read(db, func(tx *Tx) (bool, error) { return set.Has(tx, "lasting") }); err == nil {
		t.Error("a snapshot read the writer's index")
	}
}

func TestASetIncludesTheKeysOfAFormerBucket(t *testing.T) {
	db, former := openIn(t, t.TempDir()), NewBucket[struct{}]("former_set")
	check(t, db.Update(func(tx *Tx) error { return former.Put(tx, "old", struct{}{}, Forever) }))
	check(t, db.Update(func(tx *Tx) error {
		for text, want := range map[string]bool{"old": true, "other": false} {
			if has, err := NewSet("set").Including(former).Has(tx, text); has != want || err != nil {
				t.Errorf("%s: got %v, %v", text, has, err)
			}
		}
		return nil
	}))
}
