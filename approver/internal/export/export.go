// Package export writes the whole activity log, newest first. Pick one of Formats, and call its Write.
package export

import (
	"bufio"
	"encoding/json"
	"io"
	"regexp"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/visible"
)

// Each page is read in a transaction of its own, so that a slow reader holds nothing up.
const pageSize = 1000

// Format is a way to write the log.
type Format struct {
	FileName  string
	MediaType string
	header    string
	line      func(audit.Entry) (string, error)
}

// Formats lists the formats by name.
var Formats = map[string]Format{
	"jsonl": {FileName: "assent-activity.jsonl", MediaType: "application/jsonl", line: jsonLine},
	"csv": {
		FileName: "assent-activity.csv", MediaType: "text/csv; charset=utf-8", line: csvLine,
		// The byte-order mark tells spreadsheets that this is UTF-8.
		header: "\uFEFF" + csvRow(
			"time", "kind", "method", "who", "text", "capability", "amount", "client_id", "session_id", "request_id",
			"action", "project", "decided_by", "rule", "mcp_server", "note", "keywords",
		),
	},
}

// Write writes every entry that a query finds, the routine ones too.
func (f Format) Write(w io.Writer, db *store.DB, query audit.Query) error {
	out := bufio.NewWriter(w) // which keeps its first error for Flush
	_, _ = out.WriteString(f.header)
	query.Show, query.Limit = audit.Everything, pageSize
	for {
		page, err := store.Read(db, func(tx *store.Tx) (audit.Page, error) { return audit.Search(tx, query) })
		if err != nil {
			return err
		}
		for _, entry := range page.Entries {
			line, err := f.line(entry)
			if err != nil {
				return err
			}
			_, _ = out.WriteString(line)
		}
		if err := out.Flush(); err != nil {
			return err
		}
		if page.Next == "" {
			return nil
		}
		query.Before = page.Next
	}
}

func jsonLine(entry audit.Entry) (string, error) {
	encoded, err := json.Marshal(entry)
	return string(encoded) + "\n", err
}

func csvLine(e audit.Entry) (string, error) {
	var rules []string
	for _, named := range e.Rules {
		rules = append(rules, named.Title)
	}
	return csvRow(
		e.Time.Format(time.RFC3339), string(e.Kind), e.Method, e.Who, e.Text, e.Capability, e.Amount,
		e.ClientID, e.SessionID, e.RequestID,
		e.Action, e.Project, e.DecidedBy, strings.Join(rules, " + "), e.Server, e.Note, e.Keywords,
	), nil
}

// A spreadsheet runs a cell that starts like a formula. Where the list separator
// is a semicolon, it starts a cell after each of those too, quotes or not.
var formulaStart = regexp.MustCompile(`(^|;)([ "]*[=+\-@＝＋－＠])`)

// csvRow quotes every cell, which encoding/csv cannot be told to do.
func csvRow(cells ...string) string {
	for i, cell := range cells {
		inert := formulaStart.ReplaceAllString(visible.Text(cell), "$1'$2")
		cells[i] = `"` + strings.ReplaceAll(inert, `"`, `""`) + `"`
	}
	return strings.Join(cells, ",") + "\r\n"
}
