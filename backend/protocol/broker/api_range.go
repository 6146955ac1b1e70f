package broker

import (
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/assent/assent/internal/memo"
)

// byteRange is the part of an answer that a program wants (RFC 9110 section 14.1.2). A part could
// hold a piece of the key, so the API is asked for a margin on both sides, which is cut off after masking.
type byteRange struct {
	first  int64 // absent if last is the length of a suffix
	last   int64 // absent for all the rest
	margin int64
}

const absent = -1

var singleRange = memo.MustCompile(`^bytes=(\d{0,18})-(\d{0,18})$`)

// widenRange adds the margins to a request's range, and returns what was wanted. It
// removes any but a single range and returns nil, since a server is free to send the whole.
func widenRange(header http.Header, margin int) *byteRange {
	ends := singleRange().FindStringSubmatch(header.Get("Range"))
	header.Del("Range")
	if ends == nil {
		return nil
	}
	wanted := &byteRange{first: position(ends[1]), last: position(ends[2]), margin: int64(margin)}
	first, last := max(0, wanted.first-wanted.margin), wanted.last+wanted.margin
	switch {
	case wanted.first == absent && wanted.last == absent:
		return nil
	case wanted.first == absent:
		header.Set("Range", fmt.Sprintf("bytes=-%d", last))
	case wanted.last == absent:
		header.Set("Range", fmt.Sprintf("bytes=%d-", first))
	default:
		header.Set("Range", fmt.Sprintf("bytes=%d-%d", first, last))
	}
	return wanted
}

func position(digits string) int64 {
	value, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return absent
	}
	return value
}

// cut turns the answer to the widened range into that to the wanted one, and returns its body.
func (r *byteRange) cut(answer *http.Response, masked io.Reader) (io.Reader, error) {
	var sentFirst, sentLast, size int64
	if _, err := fmt.Sscanf(answer.Header.Get("Content-Range"), "bytes %d-%d/%d", &sentFirst, &sentLast, &size); err != nil {
		return nil, badGateway("the API did not say which part of its answer it sent")
	}
	first, last := r.first, size-1
	switch {
	case r.first == absent:
		first = max(0, size-r.last)
	case r.last != absent:
		last = min(last, r.last)
	}
	if first > last {
		answer.StatusCode = http.StatusRequestedRangeNotSatisfiable
		describePart(answer, fmt.Sprintf("bytes */%d", size), 0)
		return http.NoBody, nil
	}
	if sentLast < size-1 { // an API may send less than was asked for
		last = min(last, sentLast-r.margin)
	}
	if hasMargins := sentFirst <= max(0, first-r.margin) && first <= last; !hasMargins {
		return nil, badGateway("the API sent another part of its answer than was asked for")
	}
	if _, err := io.CopyN(io.Discard, masked, first-sentFirst); err != nil {
		return nil, err
	}
	describePart(answer, fmt.Sprintf("bytes %d-%d/%d", first, last, size), last-first+1)
	return io.LimitReader(masked, answer.ContentLength), nil
}

func describePart(answer *http.Response, contentRange string, length int64) {
	answer.ContentLength = length
	answer.Header.Set("Content-Range", contentRange)
	answer.Header.Set("Content-Length", strconv.FormatInt(length, 10))
	answer.Header.Del("Content-Digest")
}
