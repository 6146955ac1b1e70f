// Package halt takes a hook's word that a coding agent has finished or is waiting, for an owner who wants to know.
//
// Endpoint.Serve checks each signed report, and notes it on the Board. The owner's side lists the
// Board, and listens to its changes. A report grants nothing, so the Board is kept only in memory.
package halt

import (
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/verdict"
)

const (
	maxEntries = 12
	lifetime   = time.Hour
)

// Entry is the latest halt of one session. Agent and Project are the hook's words.
type Entry struct {
	Number  uint64            `json:"number"` // which grows with each entry
	Agent   string            `json:"agent"`
	Project string            `json:"project,omitempty"`
	State   verdict.HaltState `json:"state"`
	At      time.Time         `json:"at"`

	session session
}

// session is one of a coding agent's own, and not a PACT session.
type session struct{ hostID, id string }

func sessionOf(request consent.Request) (found session) {
	found.hostID = request.Holder().HostID
	if len(request.Document.Details) == 1 {
		about, _ := request.Document.Details[0].Member("about")
		id, _ := about.Member(verdict.AboutSession)
		found.id = id.Text
	}
	return found
}

// Board lists the agents that have halted.
type Board struct {
	Now     func() time.Time
	Changed event.Hub[struct{}]

	mu      sync.Mutex
	entries []Entry // oldest first
	count   uint64
}

var wanted = store.NewSingle[bool]("halts_wanted")

// IsWanted reports whether the owner has chosen to be told. Until then, every report is dropped.
func IsWanted(tx *store.Tx) (bool, error) {
	on, _, err := wanted.Get(tx)
	return on, err
}

// SetWanted stores that choice, and starts afresh.
func (b *Board) SetWanted(tx *store.Tx, on bool) error {
	tx.OnCommit(b.Clear)
	return wanted.Put(tx, on)
}

// List returns the entries of the last hour, oldest first.
func (b *Board) List() []Entry {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := b.Now()
	return slices.DeleteFunc(append([]Entry{}, b.entries...), func(each Entry) bool {
		return now.Sub(each.At) >= lifetime
	})
}

// Clear takes every entry off.
func (b *Board) Clear() {
	b.mu.Lock()
	b.entries = nil
	b.mu.Unlock()
	b.Changed.Publish(struct{}{})
}

// NoteRequest takes off a session that has asked for something or been allowed it, since it is at work again.
func (b *Board) NoteRequest(request consent.Request) {
	if request.State == consent.Pending || request.State == consent.Approved {
		b.remove(sessionOf(request))
	}
}

func (b *Board) remove(resumed session) {
	b.mu.Lock()
	before := len(b.entries)
	b.entries = slices.DeleteFunc(b.entries, func(each Entry) bool { return each.session == resumed })
	isChanged := len(b.entries) < before
	b.mu.Unlock()
	if isChanged {
		b.Changed.Publish(struct{}{})
	}
}

// put replaces the entry of the same session. On a full board, the oldest gives way.
func (b *Board) put(added Entry) {
	b.mu.Lock()
	b.count++
	added.Number, added.At = b.count, b.Now()
	b.entries = append(slices.DeleteFunc(b.entries, func(each Entry) bool { return each.session == added.session }), added)
	b.entries = b.entries[max(0, len(b.entries)-maxEntries):]
	b.mu.Unlock()
	b.Changed.Publish(struct{}{})
}
