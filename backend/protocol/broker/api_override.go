package broker

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

// Rails and Laravel take a POST with the field _method for a request of that method. Rules see the field in a body that
// the detail shows. These patterns find it in one that is binary, or too large for that.
var (
	overrideInForm = memo.MustCompile(
		`(?i)(([^a-z0-9]|%20)(_|%5f)|[&;](\.|%2e))` + spellings("method", "%%%x") + `(=|\[|%5b)`,
	)
	overrideInJSON      = memo.MustCompile(`(?i)[{,\s]"` + spellings("_method", `\\u00%x`) + `"[\s:]`)
	overrideInMultipart = memo.MustCompile(`(?i);\s*name=["']?[_.]method\b`)
)

// spellings matches a word in which any letter may be escaped.
func spellings(word, escape string) string {
	var pattern strings.Builder
	for _, letter := range word {
		fmt.Fprintf(&pattern, "(%c|"+escape+")", letter, letter)
	}
	return pattern.String()
}

// Each spelling has one of these within overrideSpan bytes of both its ends. To look for them is much quicker.
var overrideMarks = [][]byte{[]byte("method"), []byte("%6"), []byte("%7"), []byte(`\u006`), []byte(`\u007`)}

const overrideSpan = 64

// withoutHiddenOverride returns a body that fails, before its end, if it has an override that the rules did not see.
func withoutHiddenOverride(call secretuse.APICall, body io.Reader) io.Reader {
	search := &overrideSearch{source: body, recent: []byte("&")}
	switch contentType := strings.ToLower(call.Headers["content-type"]); {
	case call.Method != http.MethodPost, call.Body != "":
		return body
	case strings.Contains(contentType, "multipart/"):
		search.pattern = overrideInMultipart
	case strings.Contains(contentType, "json"):
		search.pattern = overrideInJSON
	case contentType == "", strings.Contains(contentType, "application/x-www-form-urlencoded"):
		search.pattern = overrideInForm
	default:
		return body
	}
	return search
}

type overrideSearch struct {
	source  io.Reader
	pattern memo.Pattern
	recent  []byte // the end of what has been read, since a field may lie across two reads
}

func (s *overrideSearch) Read(into []byte) (int, error) {
	count, err := s.source.Read(into)
	s.recent = append(s.recent, into[:count]...)
	if s.hasOverride() {
		return 0, httpapi.Forbidden("the body has the field _method where no rule or card could see it")
	}
	s.recent = append(s.recent[:0], s.recent[max(0, len(s.recent)-overrideSpan):]...)
	return count, err
}

func (s *overrideSearch) hasOverride() bool {
	for _, mark := range overrideMarks {
		for from := 0; ; {
			offset := bytes.Index(s.recent[from:], mark)
			if offset < 0 {
				break
			}
			at := from + offset
			if s.pattern().Match(s.recent[max(0, at-overrideSpan):min(len(s.recent), at+overrideSpan)]) {
				return true
			}
			from = at + len(mark)
		}
	}
	return false
}
