package approver

import (
	"net/http"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/strictjson"
)

const (
	activityPage = 50
	chartSpan    = 15 * 24 * time.Hour // fourteen whole days in any time zone
)

func (a *Approver) serveActivity(w http.ResponseWriter, c *call) error {
	given := c.URL.Query()
	query := audit.Query{Show: audit.Show(given.Get("show")), Words: given.Get("words"), Before: given.Get("before"), Limit: activityPage}
	return answerRead(w, a.server.DB, func(tx *store.Tx) (audit.Page, error) { return audit.Search(tx, query) })
}

func (a *Approver) serveTallies(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) ([]audit.Tally, error) {
		return audit.TalliesSince(tx, a.server.Clock.Now().Add(-chartSpan))
	})
}

// checkLog needs no session, since assent doctor has none. It tells only the log's length and its last hash.
func (a *Approver) checkLog(w http.ResponseWriter, c *call) error {
	var witness audit.Link
	if given := c.URL.Query().Get("witness"); given != "" && strictjson.Unmarshal([]byte(given), &witness) != nil {
		return httpapi.Invalid("witness must be the head of an earlier check")
	}
	if !a.checkingLog.TryLock() {
		return httpapi.Busy("the log is being checked already")
	}
	defer a.checkingLog.Unlock()
	return answerRead(w, a.server.DB, func(tx *store.Tx) (audit.Verdict, error) { return audit.Verify(tx, witness, a.server.Clock.Wall()) })
}
