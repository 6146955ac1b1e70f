package approver

import (
	"errors"
	"net/http"
	"os"
	"time"

	"github.com/assent/assent/approver/internal/export"
	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/store"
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

func formatOf(c *call) (export.Format, error) {
	format, known := export.Formats[c.PathValue("format")]
	if !known {
		return format, httpapi.NotFound("the format must be jsonl or csv")
	}
	return format, nil
}

func (a *Approver) downloadActivity(w http.ResponseWriter, c *call) error {
	format, err := formatOf(c)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", format.MediaType)
	w.Header().Set("Cache-Control", "no-store")
	if err := format.Write(w, a.server.DB); err != nil {
		a.config.Logger.Error("an export broke off", "cause", err)
		panic(http.ErrAbortHandler) // so that the browser does not take a part for the whole
	}
	return nil
}

// saveActivity is the window's download, since its web view has none.
func (a *Approver) saveActivity(w http.ResponseWriter, c *call) error {
	format, err := formatOf(c)
	if err != nil {
		return err
	}
	path, err := a.config.Desktop.ChooseFile(format.FileName)
	if err == nil && path != "" {
		var file *os.File
		if file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err == nil {
			err = errors.Join(format.Write(file, a.server.DB), file.Close())
		}
	}
	if err != nil {
		return httpapi.Conflict("not_saved", "the export was not saved: %v", err)
	}
	return httpapi.OK(w, map[string]string{"path": path})
}
