package audit

import (
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/mask"
)

// One page of a search looks at this many entries at most, so that it stays quick in a long log.
const searchBudget = 20_000

// Show selects entries by their kind.
type Show string

// The selections.
const (
	Notable    Show = ""       // outcomes of requests, and changes of access
	Silent     Show = "silent" // approvals by a rule
	Asked      Show = "asked"  // outcomes of prompts
	Everything Show = "all"
)

// Query describes a page of the log.
type Query struct {
	Show   Show
	Words  string // each must occur in an entry, in any case
	Rule   string // the id of a rule that an entry must name
	Before string // the Next of the page before
	Limit  int
	// Complete, if set, adds what an earlier release left out of an entry. It is called before the words are looked for.
	Complete func(*store.Tx, Entry) (Entry, error)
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
			if !query.selects(entry) {
				continue
			}
			if entry, err = query.read(tx, entry); err != nil {
				return page, err
			}
			if entry.hasWords(words) {
				page.Entries = append(page.Entries, entry)
			}
			if query.Rule != "" && entry.Kind == RuleAdded { // nothing older can name the rule
				return page, nil
			}
		}
	}
}

func older(tx *store.Tx, show Show, before string, limit int) ([]Entry, error) {
	span := store.Range{Descending: true, After: before, Limit: limit}
	if show == Everything {
		return entries.Records(tx, span)
	}
	return indexed(tx, history, span)
}

func indexed(tx *store.Tx, index store.Bucket[struct{}], span store.Range) ([]Entry, error) {
	ids, err := index.List(tx, span)
	batch := make([]Entry, len(ids))
	for i := 0; i < len(ids) && err == nil; i++ {
		batch[i], _, err = entries.Get(tx, ids[i].Key)
		batch[i].ID = ids[i].Key // a sweep may have come between the entry and its index
	}
	return batch, err
}

// LatestAsked returns the outcomes of the latest prompts, newest first. It reads none of the entries between them.
func LatestAsked(tx *store.Tx, limit int) ([]Entry, error) {
	return indexed(tx, asked, store.Range{Descending: true, Limit: limit})
}

func (q Query) selects(e Entry) bool {
	switch {
	case e.Kind == "", q.Show == Silent && !e.isSilent(), q.Show == Asked && !e.wasAsked():
		return false
	case q.Rule != "":
		return slices.ContainsFunc(e.Rules, func(named Rule) bool { return named.ID == q.Rule })
	}
	return true
}

// read makes a stored entry ready to be shown.
func (q Query) read(tx *store.Tx, e Entry) (_ Entry, err error) {
	if q.Complete != nil {
		e, err = q.Complete(tx, e)
	}
	e.Text = mask.Text(e.Text) // which earlier releases kept as it was sent
	e.DecidedBy = e.decider()
	return e, err
}

func (e Entry) hasWords(words []string) bool {
	if len(words) == 0 {
		return true
	}
	facts := []string{
		string(e.Kind), e.Who, e.Text, e.Note, e.Capability, e.Method, e.Amount, e.Action, e.Keywords, e.Tool, e.Server,
		e.Project, e.DecidedBy,
	}
	for _, named := range e.Rules {
		facts = append(facts, named.Title)
	}
	text := strings.ToLower(strings.Join(append(facts, e.Chain...), " "))
	return !slices.ContainsFunc(words, func(word string) bool {
		// An id matches only whole, since any short word occurs in some random one.
		return !strings.Contains(text, word) && !strings.EqualFold(word, e.ClientID) && !strings.EqualFold(word, e.RequestID)
	})
}
