package store

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestBucketsBehaveAsSortedMaps(t *testing.T) {
	db, refusal := openIn(t, t.TempDir()), errors.New("refused")
	db.file.bolt.NoSync = true
	keys := rapid.StringMatching(`[ab]/[a-c]{0,2}`)
	for name, bucket := range map[string]Bucket[string]{"hidden": texts, "ordered": NewOrdered[string]("texts_in_order")} {
		model := map[string]string{}
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			changed := maps.Clone(model)
			for _, key := range rapid.SliceOfN(keys, 0, 6).Draw(t, "keys") {
				changed[key] = strings.Repeat("x", rapid.SampledFrom([]int{0, 0, 1, 900, maxInline, 3 * pieceSize}).Draw(t, "size"))
			}
			outcome := rapid.SampledFrom([]error{nil, nil, refusal}).Draw(t, "outcome")
			maps.DeleteFunc(changed, func(_, text string) bool { return text == "" })
			// The second write commits whatever the undoing of the first has left.
			outcomes := together(db, put("a", len(changed), Forever), func(tx *Tx) (err error) {
				for key := range model {
					err = errors.Join(err, bucket.Delete(tx, key))
				}
				for key, text := range changed {
					err = errors.Join(err, bucket.Put(tx, key, "first", Forever), bucket.Put(tx, key, text, Forever))
				}
				return errors.Join(err, outcome)
			}, func(tx *Tx) error {
				_, err := numbers.NextKey(tx)
				return err
			})
			if outcomes[1] == nil {
				model = changed
			}
			span := Range{Prefix: keys.Draw(t, "prefix"), Descending: rapid.Bool().Draw(t, "descending"), Limit: rapid.IntRange(0, 3).Draw(t, "limit")}
			if rapid.Bool().Draw(t, "resumes") {
				span.After = keys.Draw(t, "after")
			}
			got, err := Read(db, func(tx *Tx) ([]Entry[string], error) { return bucket.List(tx, span) })
			if err := errors.Join(err, db.Check()); err != nil || !errors.Is(outcomes[1], outcome) || !slices.Equal(got, selectFrom(model, span)) {
				t.Fatalf("%+v gives %.20v, %v, after %v", span, got, err, outcomes)
			}
		}))
	}
}

func selectFrom(model map[string]string, span Range) (entries []Entry[string]) {
	sorted := slices.Sorted(maps.Keys(model))
	direction := 1
	if span.Descending {
		slices.Reverse(sorted)
		direction = -1
	}
	for _, key := range sorted {
		isPast := span.After == "" || strings.Compare(key, span.After) == direction
		if isPast && strings.HasPrefix(key, span.Prefix) && (span.Limit == 0 || len(entries) < span.Limit) {
			entries = append(entries, Entry[string]{key, model[key]})
		}
	}
	return entries
}

func TestTheFileShowsNoKeyOrContent(t *testing.T) {
	folder := t.TempDir()
	check(t, openIn(t, folder).Update(func(tx *Tx) error {
		return errors.Join(
			texts.Put(tx, "private", "private", Forever), texts.Put(tx, "private/private", strings.Repeat("private", maxInline), Forever),
			serial.Put(tx, "private/private/shown", 1, Forever),
		)
	}))
	if content := contentIn(t, folder); bytes.Contains(content, []byte("private")) || !bytes.Contains(content, []byte("shown")) {
		t.Error("the file should show the end of an ordered key, and no more")
	}
}

func TestASmallWriteDoesNotRewriteALargeNeighbour(t *testing.T) {
	folder := t.TempDir()
	db := openWithText(t, folder, strings.Repeat("x", 1<<20))
	before := contentIn(t, folder)
	check(t, db.Update(func(tx *Tx) error { return texts.Put(tx, "b", "small", Forever) }))
	changed := 0
	for i, content := range contentIn(t, folder) {
		if i < len(before) && content != before[i] || i >= len(before) && content != 0 {
			changed++
		}
	}
	if changed > pieceSize {
		t.Errorf("%d bytes have changed", changed)
	}
}
