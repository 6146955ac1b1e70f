package polling

import (
	"iter"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const maxWait = 30 * time.Second

// Prefers reports whether a request's Prefer headers have a preference.
func Prefers(header http.Header, wanted string) bool {
	for preference := range preferences(header) {
		if strings.EqualFold(strings.TrimSpace(preference), wanted) {
			return true
		}
	}
	return false
}

// preferences returns the entries of every Prefer header (RFC 7240).
func preferences(header http.Header) iter.Seq[string] {
	return strings.SplitSeq(strings.Join(header.Values("Prefer"), ","), ",")
}

// preferredWait reads the wait preference of RFC 7240. As that says, one that is not understood is ignored.
func preferredWait(header http.Header) time.Duration {
	for preference := range preferences(header) {
		preference, _, _ = strings.Cut(preference, ";")
		name, value, _ := strings.Cut(preference, "=")
		seconds, err := strconv.ParseUint(strings.Trim(value, ` "`), 10, 32)
		if err == nil && strings.EqualFold(strings.TrimSpace(name), "wait") {
			return min(time.Duration(seconds)*time.Second, maxWait)
		}
	}
	return 0
}
