package store

import (
	"fmt"
	"slices"
	"testing"
)

// Writes that share a commit see each other's empty pages, as the steps of one write do here.
func TestDescendingPassesPagesThatDeletionsHaveEmptied(t *testing.T) {
	for _, kept := range [][]string{{"a1", "c1"}, {"a1"}, {"c1"}, nil} {
		db := openIn(t, t.TempDir())
		for _, key := range kept {
			check(t, db.Update(func(tx *Tx) error { return serial.Put(tx, key, 1, Forever) }))
		}
		each := func(tx *Tx, do func(*Tx, string) error) {
			for i := range 500 {
				check(t, do(tx, fmt.Sprintf("b%04d", i)))
			}
		}
		check(t, db.Update(func(tx *Tx) error {
			each(tx, func(tx *Tx, key string) error { return serial.Put(tx, key, 0, Forever) })
			return nil
		}))
		check(t, db.Update(func(tx *Tx) error {
			each(tx, serial.Delete)
			all, _ := serial.List(tx, Range{Descending: true})
			first, err := serial.List(tx, Range{Prefix: "a", Descending: true})
			if len(all) != len(kept) || (len(first) == 1) != slices.Contains(kept, "a1") {
				t.Errorf("of %v, it finds %v, and %v under a", kept, all, first)
			}
			return err
		}))
	}
}
