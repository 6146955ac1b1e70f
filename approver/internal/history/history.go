// Package history lets the owner search, sum up, check and export the activity log, and take away receipts.
//
// The route table calls its Handlers. None of them changes the store.
package history

import (
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

const (
	activityPage = 50
	chartSpan    = 15 * 24 * time.Hour // fourteen whole days in any time zone
)

// Handlers answers the calls about what has happened.
type Handlers struct {
	Issuer  string
	DB      *store.DB
	Clock   *clock.Clock
	Logger  *slog.Logger
	Consent *consent.Service
	Desktop interface { // nil without a window
		ChooseFile(suggestedName string) (path string, err error)
	}

	checking   sync.Mutex
	hindsights memo.Table[hindsight]
}

// Search answers with one page of the log.
func (h *Handlers) Search(w http.ResponseWriter, c *call.Call) error {
	given := c.URL.Query()
	query := audit.Query{
		Show: audit.Show(given.Get("show")), Words: given.Get("words"), Before: given.Get("before"), Limit: activityPage,
		Rule: given.Get("rule"), Complete: complete,
	}
	return call.Read(w, h.DB, func(tx *store.Tx) (audit.Page, error) { return audit.Search(tx, query) })
}

// Tallies answers with the counts that the chart shows.
func (h *Handlers) Tallies(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) ([]audit.Tally, error) {
		tallies, err := audit.TalliesSince(tx, h.Clock.Now().Add(-chartSpan))
		for i := range tallies {
			tallies[i].ByRule = nil // which would be most of the answer
		}
		return tallies, err
	})
}

// CheckLog needs no session, since assent doctor has none. It tells only the log's length and its last hash.
func (h *Handlers) CheckLog(w http.ResponseWriter, c *call.Call) error {
	var witness audit.Link
	if given := c.URL.Query().Get("witness"); given != "" && strictjson.Unmarshal([]byte(given), &witness) != nil {
		return httpapi.Invalid("witness must be the head of an earlier check")
	}
	if !h.checking.TryLock() {
		return httpapi.Busy("the log is being checked already")
	}
	defer h.checking.Unlock()
	return call.Read(w, h.DB, func(tx *store.Tx) (audit.Verdict, error) {
		return audit.Verify(tx, witness, h.Clock.Wall())
	})
}
