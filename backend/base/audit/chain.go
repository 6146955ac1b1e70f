package audit

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
)

// Link names an entry, and says until when it is kept, so that a sweep can be told from a deletion.
type Link struct {
	Hash      string    `json:"hash"`
	ID        string    `json:"id"`
	KeepUntil time.Time `json:"keep_until"`
}

var head = store.NewSingle[Link]("audit_head").Shared()

// repairedUpTo is the id of the head at the last repair that dropped entries.
var repairedUpTo = store.NewSingle[string]("audit_repaired_up_to")

// ExcuseGaps has Verify accept that entries which were appended until now are
// missing. It is for a repair that has dropped some.
func ExcuseGaps(tx *store.Tx) error {
	last, _, err := head.Get(tx)
	return errors.Join(err, repairedUpTo.Put(tx, last.ID))
}

// canonical returns the entry's RFC 8785 form, which is what is stored and hashed. So a new
// member of Entry has to be one that is left out when it is empty.
func (e Entry) canonical() (encoded []byte, hash string, err error) {
	// The members are in order, and none is a number. That leaves only escapes to be respelled.
	if encoded, err = strictjson.Marshal(&e); bytes.ContainsRune(encoded, '\\') {
		encoded, err = strictjson.Canonical(json.RawMessage(encoded))
	}
	return encoded, secret.HashBytes(encoded), err
}

// appendToChain links an entry to the one before it, and stores it as the head. It returns when the entry may
// be swept: never before an older one, so that any gap in the chain is a deletion.
func appendToChain(tx *store.Tx, entry *Entry, keepUntil time.Time) (_ time.Time, err error) {
	if entry.Previous, _, err = head.Get(tx); err != nil {
		return keepUntil, err
	}
	if entry.Previous.KeepUntil.After(keepUntil) {
		keepUntil = entry.Previous.KeepUntil
	}
	canonical, hash, err := entry.canonical()
	if err != nil {
		return keepUntil, err
	}
	return keepUntil, errors.Join(
		entries.PutJSON(tx, entry.ID, canonical, keepUntil),
		head.Put(tx, Link{ID: entry.ID, Hash: hash, KeepUntil: keepUntil}),
	)
}

// Verdict is the result of walking the chain.
type Verdict struct {
	Entries int    `json:"entries"`
	Head    Link   `json:"head"`
	Problem string `json:"problem,omitempty"`
	Gaps    int    `json:"gaps,omitempty"` // that a repair has left
	// ClearedAt is set if the log begins where the owner cleared it.
	ClearedAt time.Time `json:"cleared_at,omitzero"`
}

// Verify walks the log from its head. The witness, if it is not zero, is a head that someone saw earlier.
func Verify(tx *store.Tx, witness Link, now time.Time) (verdict Verdict, err error) {
	if verdict.Head, _, err = head.Get(tx); err != nil {
		return verdict, err
	}
	walk := walker{expected: verdict.Head, witness: witness, now: now}
	if walk.repairedUpTo, _, err = repairedUpTo.Get(tx); err != nil {
		return verdict, err
	}
	for span := (store.Range{Descending: true, Limit: 1000}); ; {
		page, err := entries.List(tx, span)
		if err != nil {
			return verdict, err
		}
		for _, stored := range page {
			verdict.Problem = walk.step(tx, stored.Key, stored.Record)
			if verdict.Problem != "" {
				return verdict, nil
			}
			verdict.Entries, span.After = verdict.Entries+1, stored.Key
			if stored.Record.Kind == HistoryCleared {
				verdict.ClearedAt, verdict.Problem = stored.Record.Time, walk.endAtClearing()
				verdict.Gaps = walk.gaps
				return verdict, nil
			}
		}
		if len(page) == 0 {
			verdict.Problem = walk.end()
			verdict.Gaps = walk.gaps
			return verdict, nil
		}
	}
}

type walker struct {
	expected  Link // what the entry after it says of the next one to come
	witness   Link
	witnessed bool
	now       time.Time

	repairedUpTo string
	gaps         int
}

// crossGap passes over the entries that a repair has dropped, from the expected one down to the one after id.
func (w *walker) crossGap(id string) {
	w.witnessed = w.witnessed || id < w.witness.ID && w.witness.ID <= w.expected.ID
	w.gaps++
}

func (w *walker) isMissed(link Link) bool { return link.ID != "" && w.now.Before(link.KeepUntil) }

func (w *walker) step(tx *store.Tx, id string, entry Entry) (problem string) {
	_, hash, err := entry.canonical()
	if id < w.expected.ID && w.expected.ID <= w.repairedUpTo {
		w.crossGap(id)
		w.expected = Link{ID: id, Hash: hash}
	}
	switch {
	case id > w.expected.ID:
		return fmt.Sprintf("entry %s was put in afterwards", id)
	case id < w.expected.ID:
		return fmt.Sprintf("entry %s is missing", w.expected.ID)
	case err != nil || hash != w.expected.Hash:
		return fmt.Sprintf("entry %s was altered", id)
	case !entry.routine() && id > w.repairedUpTo && !history.Has(tx, id):
		return fmt.Sprintf("entry %s was hidden from the history", id)
	}
	w.expected, w.witnessed = entry.Previous, w.witnessed || hash == w.witness.Hash
	return ""
}

// endAtClearing misses nothing that was cleared. The last of that is still
// named by its hash, so a witness to it counts.
func (w *walker) endAtClearing() (problem string) {
	lastCleared := w.expected
	w.expected = Link{}
	w.witnessed = w.witnessed || w.witness.ID < lastCleared.ID || w.witness.Hash == lastCleared.Hash
	return w.end()
}

func (w *walker) end() (problem string) {
	if w.isMissed(w.expected) && w.expected.ID <= w.repairedUpTo {
		w.crossGap("")
		w.expected = Link{}
	}
	switch {
	case w.isMissed(w.expected):
		return fmt.Sprintf("entry %s is missing", w.expected.ID)
	case !w.witnessed && w.isMissed(w.witness):
		return fmt.Sprintf(
			"entry %s is not what it was at the last check, so the log was rewritten or rolled back", w.witness.ID,
		)
	}
	return ""
}
