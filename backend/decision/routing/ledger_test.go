package routing

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/strictjson"
)

var start = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ledgerOf returns a store whose one meter has an execution of 0.1 at each time.
func ledgerOf(t testing.TB, times ...time.Time) *store.DB {
	db, err := store.Open(t.TempDir(), store.Dev)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	detail, err := strictjson.Parse([]byte(`{"amount": 0.1}`))
	check(t, errors.Join(err, db.Update(func(tx *store.Tx) error {
		for _, at := range times {
			check(t, record(tx, "meter", "request", detail, at, 0))
		}
		return nil
	})))
	return db
}

func read(t testing.TB, db *store.DB, now time.Time) rule.Use {
	use, err := store.Read(db, func(tx *store.Tx) (rule.Use, error) { return useOf(tx, "meter", now) })
	check(t, err)
	return use
}

func TestUseHoldsThroughSweepsAndClockJumps(t *testing.T) {
	evening := start.Add(20 * time.Hour)
	db := ledgerOf(t, start, evening, evening, evening.Add(-10*time.Hour)) // the last after the clock went back
	nextDay := start.Add(40 * time.Hour)
	check(t, db.Sweep(nextDay))
	for _, now := range []time.Time{start, nextDay} {
		if use := read(t, db, now); use.Count != 3 || use.Amount.String() != "0.3" {
			t.Errorf("at %v: %+v", now, use)
		}
	}
}

func TestStoredRuleWithAnUnknownOperatorIsRefused(t *testing.T) {
	terms := rule.Terms{Capability: "tip", Constraints: rule.Constraints{{Field: "a", Operator: "like", Value: "1"}}}
	err := ledgerOf(t).Update(func(tx *store.Tx) error {
		check(t, Rule{ID: "all.1", Effect: rule.Deny, Status: Active, Terms: terms}.save(tx))
		_, err := (&Router{Clock: clock.New(time.Now)}).Route(tx, Question{Actions: []rule.Action{{Capability: "tip"}}, Strength: capability.None})
		return err
	})
	if refusal, ok := errors.AsType[*httpapi.Refusal](err); !ok || refusal.Code != "constraint_violated" {
		t.Errorf("got %v", err)
	}
}

// BenchmarkLimitCheck reads a meter whose ledger has a line for each second.
func BenchmarkLimitCheck(b *testing.B) {
	for _, lines := range []int{100, 10_000, 200_000} {
		times := make([]time.Time, lines)
		for i := range times {
			times[i] = start.Add(time.Duration(i) * time.Second)
		}
		db := ledgerOf(b, times...)
		b.Run(fmt.Sprint(lines, "_lines"), func(b *testing.B) {
			for b.Loop() {
				read(b, db, times[lines-1])
			}
		})
	}
}
