package audit

import (
	"errors"
	"maps"
	"time"

	"github.com/assent/assent/backend/base/store"
)

const (
	tallySpan       = 15 * time.Minute // short enough to add up to days in any time zone
	maxTalliedRules = 64
)

// Tally counts the outcomes of requests in a quarter of an hour.
type Tally struct {
	From       time.Time      `json:"from"`
	Silent     int            `json:"silent"`
	Approved   int            `json:"approved"`
	Denied     int            `json:"denied"`
	Restricted int            `json:"restricted,omitempty"` // those of Denied that a restriction denied
	Unanswered int            `json:"unanswered"`
	ByRule     map[string]int `json:"by_rule,omitempty"` // the silent ones, by the id of each rule that had a part
}

var tallies = store.NewOrdered[Tally]("audit_tallies").Shared()

func tallyKey(at time.Time) string { return at.UTC().Format(time.RFC3339) }

func count(tx *store.Tx, entry Entry, keepUntil time.Time) error {
	if !entry.isOutcome() {
		return nil
	}
	from := entry.Time.Truncate(tallySpan)
	tally, _, err := tallies.Get(tx, tallyKey(from))
	if err != nil {
		return err
	}
	switch tally.From = from; {
	case entry.isSilent():
		tally.Silent++
		tally.countRules(entry.Rules)
	case entry.isRestricted():
		tally.Denied++
		tally.Restricted++
	case entry.Kind == RequestApproved:
		tally.Approved++
	case entry.Kind == RequestDenied:
		tally.Denied++
	default:
		tally.Unanswered++
	}
	if entry.wasAsked() {
		err = asked.Put(tx, entry.ID, struct{}{}, keepUntil)
	}
	return errors.Join(err, tallies.Put(tx, tallyKey(from), tally, keepUntil))
}

func (t *Tally) countRules(rules []Rule) {
	shared := t.ByRule
	t.ByRule = make(map[string]int, len(shared))
	maps.Copy(t.ByRule, shared)
	for _, named := range rules {
		if t.ByRule[named.ID] > 0 || len(t.ByRule) < maxTalliedRules {
			t.ByRule[named.ID]++
		}
	}
}

// TalliesSince returns the tallies that start at a moment or later, oldest first.
func TalliesSince(tx *store.Tx, since time.Time) ([]Tally, error) {
	return tallies.Records(tx, store.Range{After: tallyKey(since.Add(-time.Second))})
}

// TotalSince adds up those tallies.
func TotalSince(tx *store.Tx, since time.Time) (Tally, error) {
	total := Tally{From: since, ByRule: map[string]int{}}
	all, err := TalliesSince(tx, since)
	for _, tally := range all {
		total.Silent += tally.Silent
		total.Approved += tally.Approved
		total.Denied += tally.Denied
		total.Restricted += tally.Restricted
		total.Unanswered += tally.Unanswered
		for id, uses := range tally.ByRule {
			total.ByRule[id] += uses
		}
	}
	return total, err
}
