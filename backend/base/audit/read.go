package audit

import (
	"strings"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/wire"
)

// One page of a search looks at this many entries at most, so that it stays quick in a long log.
const searchBudget = 20_000

// Show selects entries by their kind.
type Show string

// The selections.
const (
	Notable    Show = ""       // outcomes of requests, and changes of access
	Silent     Show = "silent" // approvals by a rule
	Everything Show = "all"
)

// Query describes a page of the log.
type Query struct {
	Show   Show
	Words  string // each must occur in an entry, in any case
	Before string // the Next of the page before
	Limit  int
}

// Page is a part of the log, newest first. It may be short, or empty, and still have a Next.
type Page struct {
	Entries []Entry `json:"entries"`
	Next    string  `json:"next,omitempty"`
}

// Search returns the entries that a query selects.
func Search(tx *store.Tx, query Query) (Page, error) {
	page := Page{Entries: []Entry{}}
	words := strings.Fields(strings.ToLower(query.Words))
	for seen, before := 0, query.Before; ; {
		batch, err := older(tx, query.Show, before, query.Limit+1)
		if err != nil || len(batch) == 0 {
			return page, err
		}
		for _, entry := range batch {
			seen++
			if len(page.Entries) == query.Limit || seen > searchBudget {
				page.Next = before
				return page, nil
			}
			before = entry.ID
			if entry.matches(query.Show, words) {
				page.Entries = append(page.Entries, entry)
			}
		}
	}
}

func older(tx *store.Tx, show Show, before string, limit int) ([]Entry, error) {
	span := store.Range{Descending: true, After: before, Limit: limit}
	if show == Everything {
		return entries.Records(tx, span)
	}
	ids, err := history.List(tx, span)
	batch := make([]Entry, len(ids))
	for i := 0; i < len(ids) && err == nil; i++ {
		batch[i], _, err = entries.Get(tx, ids[i].Key)
		batch[i].ID = ids[i].Key // a sweep may have come between the entry and its index
	}
	return batch, err
}

func (e Entry) isSilent() bool {
	return e.Kind == RequestApproved && (e.Method == wire.ApprovedByRule || e.Method == wire.ApprovedByDelegation)
}

func (e Entry) matches(show Show, words []string) bool {
	text := strings.ToLower(strings.Join([]string{string(e.Kind), e.Who, e.Text, e.Capability, e.Method, e.Amount, strings.Join(e.Chain, " ")}, " "))
	for _, word := range words {
		// An id matches only whole, since any short word occurs in some random one.
		if !strings.Contains(text, word) && !strings.EqualFold(word, e.ClientID) && !strings.EqualFold(word, e.RequestID) {
			return false
		}
	}
	return e.Kind != "" && (show != Silent || e.isSilent())
}

// Tally counts the outcomes of requests in a quarter of an hour, which is short
// enough to add up to days in any time zone.
type Tally struct {
	From       time.Time `json:"from"`
	Silent     int       `json:"silent"`
	Approved   int       `json:"approved"`
	Denied     int       `json:"denied"`
	Unanswered int       `json:"unanswered"`
}

var tallies = store.NewOrdered[Tally]("audit_tallies")

func tallyKey(at time.Time) string { return at.UTC().Format(time.RFC3339) }

func count(tx *store.Tx, entry Entry, keepUntil time.Time) error {
	if !strings.HasPrefix(string(entry.Kind), "request.") || entry.Kind.routine() {
		return nil
	}
	from := entry.Time.Truncate(15 * time.Minute)
	tally, _, err := tallies.Get(tx, tallyKey(from))
	if err != nil {
		return err
	}
	switch tally.From = from; {
	case entry.isSilent():
		tally.Silent++
	case entry.Kind == RequestApproved:
		tally.Approved++
	case entry.Kind == RequestDenied:
		tally.Denied++
	default:
		tally.Unanswered++
	}
	return tallies.Put(tx, tallyKey(from), tally, keepUntil)
}

// TalliesSince returns the tallies that start after a moment, oldest first.
func TalliesSince(tx *store.Tx, since time.Time) ([]Tally, error) {
	return tallies.Records(tx, store.Range{After: tallyKey(since)})
}
