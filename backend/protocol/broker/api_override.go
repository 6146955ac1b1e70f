package broker

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

// Rails and Laravel take a POST with the field _method for a request of that method. Rules see the field in a body that
// the detail shows. These patterns find it in one that is binary, or too large for that.
var (
	overrideInForm = memo.MustCompile(
		`(?i)(([^a-z0-9]|%20|%5b)(_|%5f)|[&;](\.|%2e))` + spellings("method", "%%%x") + `([=\[\]]|%5b|%5d|%00)`,
	)
	overrideInJSON      = memo.MustCompile(`(?i)[{,\s]"` + spellings("_method", `\\u00%x`) + `"[\s:]`)
	overrideInMultipart = memo.MustCompile(brokered.OverridePart)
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

// overrideSearch is a writer that fails once it has been given an override that the rules did not see.
type overrideSearch struct {
	patterns []memo.Pattern
	recent   []byte // the end of what has been written, since a field may lie across two writes
}

func newOverrideSearch(call secretuse.APICall) io.Writer {
	mayBe := brokered.FormatsOf(call.Headers["content-type"])
	if call.Method != http.MethodPost || call.Body != "" || mayBe == (brokered.Formats{}) {
		return io.Discard
	}
	search := &overrideSearch{recent: []byte("&")}
	if mayBe.Form {
		search.patterns = append(search.patterns, overrideInForm)
	}
	if mayBe.Multipart {
		search.patterns = append(search.patterns, overrideInMultipart)
	}
	if mayBe.JSON {
		search.patterns = append(search.patterns, overrideInJSON)
	}
	return search
}

func (s *overrideSearch) Write(part []byte) (int, error) {
	s.recent = append(s.recent, part...)
	if s.hasOverride() {
		return 0, httpapi.Forbidden("the body has the field _method where no rule or card could see it")
	}
	s.recent = append(s.recent[:0], s.recent[max(0, len(s.recent)-overrideSpan):]...)
	return len(part), nil
}

func (s *overrideSearch) hasOverride() bool {
	for _, mark := range overrideMarks {
		for from := 0; ; {
			offset := bytes.Index(s.recent[from:], mark)
			if offset < 0 {
				break
			}
			at := from + offset
			around := s.recent[max(0, at-overrideSpan):min(len(s.recent), at+overrideSpan)]
			if slices.ContainsFunc(s.patterns, func(pattern memo.Pattern) bool { return pattern().Match(around) }) {
				return true
			}
			from = at + len(mark)
		}
	}
	return false
}
