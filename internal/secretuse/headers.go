package secretuse

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// transportHeaders say who calls, and in which form the answer is wanted. They do not change what a call does, so
// they are no part of an APICall. They are posted to APICallPath as they are.
var transportHeaders = []string{
	"accept", "accept-encoding", "accept-language", "cache-control", "git-protocol", "if-modified-since", "if-none-match",
	"if-range", "npm-command", "npm-session", "pragma", "range", "sec-fetch-mode", "time-zone", "user-agent",
}

// selfDescribingPrefixes begin the headers in which npm and the SDKs of
// OpenAI, Anthropic and Stripe describe themselves.
var selfDescribingPrefixes = []string{"pacote-", "x-stainless-", "x-stripe-client-"}

// reservedHeaders belong to one connection, or carry a credential in place of the key.
var reservedHeaders = []string{
	"authorization", "connection", "content-length", "expect", "host", "http2-settings", "keep-alive",
	"proxy-authorization", "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade",
}

// reroutingHeaders make some servers take a request for one to another host or path. So do those with forwardedPrefix.
var reroutingHeaders = []string{
	"forwarded", "x-host", "x-original-host", "x-original-uri", "x-original-url", "x-rewrite-url",
}

const forwardedPrefix = "x-forwarded-"

// PlainHeaderName returns a header's name as CGI reads it: with no letter case, and with all punctuation alike.
func PlainHeaderName(name string) string {
	return strings.Map(func(char rune) rune {
		if unicode.IsLetter(char) || unicode.IsDigit(char) {
			return unicode.ToLower(char)
		}
		return '-'
	}, name)
}

// IsTransportHeader reports whether a header goes upstream without being part of the APICall.
func IsTransportHeader(name string) bool {
	name = strings.ToLower(name)
	begins := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
	return slices.Contains(transportHeaders, name) || slices.ContainsFunc(selfDescribingPrefixes, begins)
}

// IsCallHeader reports whether a header belongs in an APICall's Headers. One that is of neither kind is never sent.
func IsCallHeader(name string) bool {
	plain := PlainHeaderName(name)
	reroutes := slices.Contains(reroutingHeaders, plain) || strings.HasPrefix(plain, forwardedPrefix)
	// With content_type, some servers would read the body in one way and the rest in another.
	blursBody := strings.HasPrefix(plain, "content-") && !strings.EqualFold(name, plain)
	return !IsTransportHeader(plain) && !slices.Contains(reservedHeaders, plain) && !reroutes && !blursBody
}

// CheckMethod refuses a method with which no key is sent.
func CheckMethod(method string) error {
	switch {
	case method == "", strings.Trim(method, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-_") != "":
		return errors.New("the method must be a word in upper case")
	case method == http.MethodTrace, method == "TRACK": // whose answer is the request
		return fmt.Errorf("%s would give the key back", method)
	case method == http.MethodConnect:
		return errors.New("CONNECT would take the key elsewhere")
	}
	return nil
}

// CanonicalQuery escapes the bytes that a request line cannot have, and changes nothing else.
func CanonicalQuery(raw string) string {
	var canonical strings.Builder
	for _, char := range []byte(raw) {
		if char <= ' ' || char >= 0x7f || char == '#' {
			fmt.Fprintf(&canonical, "%%%02X", char)
		} else {
			canonical.WriteByte(char)
		}
	}
	return canonical.String()
}

// The broker answers with status 200, and with the API's status and headers under these names. So
// neither passes for the other's, and no API sets a cookie or a policy for Assent's origin.
const (
	statusHeader = "Api-Status"
	headerPrefix = "Api-Header-"
)

// WrapAnswer turns an API's answer into the broker's.
func WrapAnswer(answer *http.Response) {
	wrapped := http.Header{
		statusHeader: {strconv.Itoa(answer.StatusCode)}, "Content-Type": {"application/octet-stream"},
		"Cache-Control": {"no-store"},
	}
	for name, values := range answer.Header {
		wrapped[headerPrefix+name] = values
	}
	if len(answer.Trailer) > 0 { // which HTTP/1.1 has only after a body of no stated length
		wrapped.Del(headerPrefix + "Content-Length")
	} else if answer.ContentLength >= 0 {
		wrapped.Set("Content-Length", strconv.FormatInt(answer.ContentLength, 10))
	}
	answer.StatusCode, answer.Header = http.StatusOK, wrapped
}

// UnwrapAnswer undoes WrapAnswer.
func UnwrapAnswer(answer *http.Response) error {
	status, err := strconv.Atoi(answer.Header.Get(statusHeader))
	if err != nil || status < http.StatusOK || status > 999 {
		return errors.New("the broker's answer has no status")
	}
	own := http.Header{}
	for name, values := range answer.Header {
		if name, isOwn := strings.CutPrefix(name, headerPrefix); isOwn {
			own[name] = values
		}
	}
	answer.StatusCode, answer.Header = status, own
	return nil
}
