package broker

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/protocol/broker/echo"
)

// askForReadable asks for no content coding that would hide a key. If the program takes gzip, the API may send it.
func askForReadable(header http.Header) {
	takesGzip := strings.Contains(header.Get("Accept-Encoding"), "gzip")
	wantsPart := header.Get("Range") != "" // and a part of a gzip stream cannot be read
	header.Set("Accept-Encoding", "identity")
	if takesGzip && !wantsPart {
		header.Set("Accept-Encoding", "gzip")
	}
}

// maskAnswer makes an answer fit for the program, or refuses one in which an echo of the key could not be found.
func maskAnswer(answer *http.Response, key *echo.Key, wanted *byteRange) error {
	if answer.StatusCode < http.StatusOK {
		return badGateway("the API switched to another protocol, in which the key could not be masked")
	}
	maskHeader(answer.Header, key)
	maskHeader(answer.Trailer, key)
	body := &maskedBody{Reader: http.NoBody, answer: answer, source: answer.Body, key: key}
	answer.Body = body
	hasNoBody := answer.Request.Method == http.MethodHead || answer.ContentLength == 0 ||
		answer.StatusCode == http.StatusNoContent || answer.StatusCode == http.StatusNotModified
	if hasNoBody {
		answer.ContentLength = 0
		return nil
	}
	codings := contentCodings(answer.Header)
	isPart := answer.StatusCode == http.StatusPartialContent
	if isPart && (wanted == nil || len(codings) > 0) {
		return badGateway("the API sent a part of its answer, in which the key could not be masked")
	}
	decoded, err := decode(body.source, codings)
	if err != nil {
		return err
	}
	if len(codings) > 0 {
		answer.ContentLength = -1
		for _, ofEncoded := range []string{"Content-Encoding", "Content-Length", "Content-Digest", "Content-Md5"} {
			answer.Header.Del(ofEncoded)
		}
	}
	body.Reader = key.MaskStream(decoded)
	if isPart {
		body.Reader, err = wanted.cut(answer, body.Reader)
	}
	return err
}

var (
	framingHeaders = []string{"Accept-Ranges", "Content-Encoding", "Content-Length", "Content-Range", "Content-Type"}
	linkHeaders    = []string{"Content-Location", "Link", "Location"}
)

// maskHeader spares names and framing from a short key, which is there by chance. Stars would break the answer.
func maskHeader(header http.Header, key *echo.Key) {
	for name, values := range maps.Clone(header) {
		if key.IsShort() && slices.Contains(framingHeaders, name) {
			continue
		}
		mask := key.Mask
		if slices.Contains(linkHeaders, name) {
			mask = key.MaskLink
		}
		for i, value := range values {
			values[i] = mask(value)
		}
		if !key.IsShort() {
			delete(header, name)
			header[key.Mask(name)] = values
		}
	}
}

// maskedBody also masks the trailers, which arrive with its end.
type maskedBody struct {
	io.Reader
	source io.ReadCloser
	answer *http.Response
	key    *echo.Key
}

func (b *maskedBody) Close() error {
	err := b.source.Close()
	maskHeader(b.answer.Trailer, b.key)
	return err
}

func contentCodings(header http.Header) (codings []string) {
	for coding := range strings.SplitSeq(strings.Join(header.Values("Content-Encoding"), ","), ",") {
		if coding = strings.ToLower(strings.TrimSpace(coding)); coding != "" && coding != "identity" {
			codings = append(codings, coding)
		}
	}
	return codings
}

var decoders = map[string]func(io.Reader) (io.Reader, error){"gzip": gunzip, "x-gzip": gunzip, "deflate": inflate}

// decode undoes the codings, the last one first. It reads nothing yet, so that a stream's headers need not wait.
func decode(body io.Reader, codings []string) (io.Reader, error) {
	const mostCodings = 3
	for i := range codings {
		coding := codings[len(codings)-1-i]
		open, isKnown := decoders[coding]
		if !isKnown || i == mostCodings {
			return nil, badGateway("the API's answer is encoded as %s, in which the key could not be masked", coding)
		}
		body = &decoder{source: body, open: open}
	}
	return body, nil
}

type decoder struct {
	source io.Reader
	open   func(io.Reader) (io.Reader, error)
	opened io.Reader
}

func (d *decoder) Read(into []byte) (int, error) {
	if d.opened == nil {
		opened, err := d.open(d.source)
		if err != nil {
			return 0, err
		}
		d.opened = opened
	}
	return d.opened.Read(into)
}

func gunzip(source io.Reader) (io.Reader, error) { return gzip.NewReader(source) }

// inflate also takes deflate without zlib's wrapper, which some servers send (RFC 9110 section 8.4.1.2).
func inflate(source io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(source)
	start, err := buffered.Peek(2)
	if errors.Is(err, io.EOF) && len(start) > 0 {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	if isWrapped := start[0]&0x0f == 8 && (int(start[0])<<8|int(start[1]))%31 == 0; isWrapped {
		return zlib.NewReader(buffered)
	}
	return flate.NewReader(buffered), nil
}
