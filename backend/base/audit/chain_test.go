package audit_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

var entries = store.NewBucket[audit.Entry]("audit")

func id(number int) string { return fmt.Sprintf("%016x", number) }

// logOf returns a store whose log has an entry for each retention.
func logOf(t *testing.T, retentions ...time.Duration) *store.DB {
	server := kit.Real(t).Backend
	for _, retention := range retentions {
		log := audit.Log{Clock: server.Clock, Retention: func() time.Duration { return retention }}
		kit.Check(server.DB.Update(func(tx *store.Tx) error { return log.Append(tx, audit.Entry{Kind: audit.Paused, Text: "<é\xff>"}) }))
	}
	return server.DB
}

func verify(db *store.DB, witness audit.Link, now time.Time) audit.Verdict {
	return kit.Must(store.Read(db, func(tx *store.Tx) (audit.Verdict, error) { return audit.Verify(tx, witness, now) }))
}

func TestTamperingBreaksTheChain(t *testing.T) {
	alter := func(from, to int) func(*store.Tx) error {
		return func(tx *store.Tx) error {
			entry, _, err := entries.Get(tx, id(from))
			entry.Text = "something else"
			return errors.Join(err, entries.Put(tx, id(to), entry, store.Forever))
		}
	}
	remove := func(number int) func(*store.Tx) error {
		return func(tx *store.Tx) error { return entries.Delete(tx, id(number)) }
	}
	for want, tamper := range map[string]func(*store.Tx) error{
		"1 was altered": alter(1, 1), "3 was altered": alter(3, 3), "4 was put in": alter(3, 4),
		"0001 is missing": func(tx *store.Tx) error { return errors.Join(alter(1, 0)(tx), remove(1)(tx)) },
		"2 was hidden":    func(tx *store.Tx) error { return store.NewBucket[struct{}]("audit_history").Delete(tx, id(2)) },
		"1 is missing":    remove(1), "2 is missing": remove(2), "3 is missing": remove(3),
	} {
		t.Run(want, func(t *testing.T) {
			db := logOf(t, time.Hour, time.Hour, time.Hour)
			kit.Check(db.Update(tamper))
			if got := verify(db, audit.Link{}, time.Now()).Problem; !strings.Contains(got, want) {
				t.Errorf("want %q, got %q", want, got)
			}
		})
	}
	witness := verify(logOf(t, time.Hour), audit.Link{}, time.Now()).Head
	if got := verify(logOf(t, time.Hour, time.Hour), witness, time.Now()).Problem; !strings.Contains(got, "rewritten") {
		t.Errorf("a whole new log: %q", got)
	}
}

func TestASweepDoesNotBreakTheChain(t *testing.T) {
	db, now := logOf(t, time.Hour, 5*time.Hour, time.Hour, 3*time.Hour), time.Now()
	witness := verify(db, audit.Link{}, now).Head
	for _, left := range []int{4, 3, 3, 0} {
		kit.Check(db.Sweep(now))
		if got := verify(db, witness, now); got.Problem != "" || got.Entries != left {
			t.Errorf("want %d entries: %+v", left, got)
		}
		now = now.Add(2 * time.Hour)
	}
}

func TestOnlyTheGapsOfARepairAreExcused(t *testing.T) {
	for name, dropped := range map[string][]int{"the first": {1}, "one between": {2}, "the head": {3}, "all": {1, 2, 3}} {
		t.Run(name, func(t *testing.T) {
			s := kit.Real(t).Backend
			appendThree := func(tx *store.Tx) error {
				entry := audit.Entry{Kind: audit.Paused}
				return errors.Join(s.Log.Append(tx, entry), s.Log.Append(tx, entry), s.Log.Append(tx, entry))
			}
			kit.Check(s.DB.Update(appendThree))
			witness := verify(s.DB, audit.Link{}, time.Now()).Head
			for _, number := range dropped {
				kit.Check(s.DB.Update(func(tx *store.Tx) error { return entries.Delete(tx, id(number)) }))
			}
			kit.Check(errors.Join(s.DB.Update(audit.ExcuseGaps), s.DB.Update(appendThree)))
			if got := verify(s.DB, witness, time.Now()); got.Problem != "" || got.Gaps != 1 || got.Entries != 6-len(dropped) {
				t.Errorf("got %+v", got)
			}
			kit.Check(s.DB.Update(func(tx *store.Tx) error { return entries.Delete(tx, id(4)) }))
			if got := verify(s.DB, witness, time.Now()).Problem; !strings.Contains(got, "4 is missing") {
				t.Errorf("a later gap gives %q", got)
			}
		})
	}
}
