package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/assent/assent/internal/property"
)

func seeded(holds func(*rapid.T)) func(*testing.T) {
	return func(t *testing.T) { property.Check(t, 100, holds) }
}

func TestBucketsBehaveAsSortedMaps(t *testing.T) {
	db, refusal := openIn(t, t.TempDir()), errors.New("refused")
	db.file.bolt.NoSync = true
	keys := rapid.StringMatching(`[ab]/[a-c]{0,2}`)
	for name, bucket := range map[string]Bucket[string]{"hidden": texts, "ordered": NewOrdered[string]("texts_in_order")} {
		model := map[string]string{}
		t.Run(name, seeded(func(t *rapid.T) {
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

// step is one call that a write makes.
type step struct{ call, key, text string }

// follow makes the call, and fails unless it finds what the model has.
func (s step) follow(tx *Tx, bucket Bucket[string], model map[string]string) (err error) {
	want, isThere := model[s.key]
	switch s.call {
	case "put":
		model[s.key] = s.text
		return bucket.Put(tx, s.key, s.text, Forever)
	case "delete":
		delete(model, s.key)
		return bucket.Delete(tx, s.key)
	case "get":
		if got, found, err := bucket.Get(tx, s.key); got != want || found != isThere || bucket.Has(tx, s.key) != isThere {
			return fmt.Errorf("%s has %.20q, %v, %w", s.key, got, found, err)
		}
	case "first", "last":
		span := Range{Prefix: s.key[:2], After: s.key, Descending: s.call == "last", Limit: 1}
		got, found, err := bucket.First(tx, span)
		want := selectFrom(model, span)
		if bucket.place.isOrdered() && (found != (len(want) == 1) || found && got != want[0].Record) {
			return fmt.Errorf("%+v begins with %.20q, %v, %w", span, got, found, err)
		}
	case "list":
		span := Range{Prefix: s.key[:2]}
		if got, err := bucket.List(tx, span); !slices.Equal(got, selectFrom(model, span)) {
			return fmt.Errorf("%s lists %.20v, %w", span.Prefix, got, err)
		}
	}
	return nil
}

func followAll(tx *Tx, steps []step, bucket Bucket[string], model map[string]string) error {
	for _, next := range steps {
		if err := next.follow(tx, bucket, model); err != nil {
			return err
		}
	}
	return nil
}

func TestWritesInOneBatchSeeEachOtherAndNoneThatFailed(t *testing.T) {
	db, refusal := openIn(t, t.TempDir()), errors.New("refused")
	db.file.bolt.NoSync = true
	steps := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) step {
		return step{
			rapid.SampledFrom([]string{"put", "put", "get", "get", "delete", "first", "last", "list"}).Draw(t, "call"),
			rapid.StringMatching(`[ab]/[a-d]`).Draw(t, "key"),
			rapid.SampledFrom([]string{"one", "two", strings.Repeat("x", 2*pieceSize)}).Draw(t, "text"),
		}
	}), 0, 8)
	for name, bucket := range map[string]Bucket[string]{"hidden": texts.Shared(), "ordered": NewOrdered[string]("texts_in_order")} {
		model := map[string]string{}
		t.Run(name, seeded(func(t *rapid.T) {
			var writes []func(*Tx) error
			var wanted []error
			for _, calls := range rapid.SliceOfN(steps, 1, 5).Draw(t, "writes") {
				outcome := rapid.SampledFrom([]error{nil, nil, refusal}).Draw(t, "outcome")
				writes, wanted = append(writes, func(tx *Tx) error {
					changed := maps.Clone(model)
					if err := followAll(tx, calls, bucket, changed); err != nil {
						return err
					}
					if outcome == nil {
						model = changed
					}
					return outcome
				}), append(wanted, outcome)
			}
			if got := together(db, writes...); !slices.Equal(got, wanted) {
				t.Fatalf("got %v, want %v", got, wanted)
			}
			if err := errors.Join(db.Check(), db.View(func(tx *Tx) error {
				return errors.Join(step{"list", "a/", ""}.follow(tx, bucket, model), step{"list", "b/", ""}.follow(tx, bucket, model))
			})); err != nil {
				t.Fatal(err)
			}
		}))
	}
}

func TestAKeyThatIsTooLongFailsOnlyItsOwnWrite(t *testing.T) {
	outcomes := together(openIn(t, t.TempDir()), put("a", 1, Forever), func(tx *Tx) error {
		return serial.Put(tx, strings.Repeat("k", 1<<16), 1, Forever)
	})
	if outcomes[0] != nil || outcomes[1] == nil {
		t.Errorf("got %v", outcomes)
	}
}

func TestALongWriteThatReadsItsLastRecordHoldsFewChanges(t *testing.T) {
	check(t, openIn(t, t.TempDir()).Update(func(tx *Tx) error {
		for i := range 5 * maxBatch {
			check(t, serial.Put(tx, fmt.Sprintf("%04d", i), i, Forever))
			last, _, err := serial.First(tx, Range{Descending: true})
			if held := len(tx.changesTo(serial.place)); last != i || held > maxBatch || err != nil {
				return fmt.Errorf("after %d, the last is %d and %d are held: %w", i, last, held, err)
			}
		}
		return nil
	}))
}
