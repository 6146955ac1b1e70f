package httpapi

import (
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Bounds on what a caller sends.
const (
	MaxHeaderBytes = 32 << 10
	MaxBodyBytes   = 64 << 10
	// MaxRequestBytes is for routes that take 8 MiB of authorization_details as JSON, or in a token.
	MaxRequestBytes = 16 << 20
	// MaxFormBytes is for those that take them in a form, which can triple them.
	// An exchange sends them in its subject token too.
	MaxFormBytes = 36 << 20
)

// Media types of request bodies.
const (
	FormType = "application/x-www-form-urlencoded"
	JSONType = "application/json"
)

// Form holds request parameters. An empty one counts as absent (RFC 6749 section 3.1).
type Form map[string]string

// ReadForm reads a form body in which no parameter repeats. The query string is
// not read: it would put credentials into logs.
func ReadForm(r *http.Request, limit int64) (Form, error) {
	body, err := ReadBody(r, FormType, limit)
	if err != nil {
		return nil, err
	}
	return ParseForm(string(body))
}

// ParseForm reads parameters of which none repeats. Beside an error, it returns those that are sound.
func ParseForm(encoded string) (_ Form, flaw error) {
	values, err := url.ParseQuery(encoded)
	if err != nil {
		return nil, Invalid("the request is not form-encoded: %v", err)
	}
	form := Form{}
	for name, list := range values {
		switch {
		case len(list) > 1 && name == "resource":
			flaw = Refuse(wire.InvalidTarget, "the parameter resource is given more than once, and a token is for one resource")
		case len(list) > 1:
			flaw = Invalid("the parameter %s is given more than once", name)
		case !utf8.ValidString(list[0]):
			flaw = Invalid("the parameter %s is not UTF-8", name)
		case list[0] != "":
			form[name] = list[0]
		}
	}
	return form, flaw
}

// Require returns a parameter, or the refusal that names it as missing.
func (f Form) Require(name string) (string, error) {
	if f[name] == "" {
		return "", Invalid("%s is required", name)
	}
	return f[name], nil
}

// ReadJSON decodes a JSON body of at most MaxBodyBytes into target.
func ReadJSON(r *http.Request, target any) error {
	body, err := ReadBody(r, JSONType, MaxBodyBytes)
	if err != nil {
		return err
	}
	if err := strictjson.Unmarshal(body, target); err != nil {
		return Invalid("the body is wrong: %v", err)
	}
	return nil
}

// HasType reports whether the request's body is of a media type.
func HasType(r *http.Request, want string) bool {
	mediaType, _, err := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return err == nil && mediaType == want
}

// ReadBody returns a body that has the given media type and at most limit bytes.
func ReadBody(r *http.Request, mediaType string, limit int64) ([]byte, error) {
	if !HasType(r, mediaType) {
		return nil, Invalid("Content-Type must be %s", mediaType)
	}
	return ReadAtMost(r, limit)
}

// ReadAtMost returns a body of any type that has at most limit bytes.
func ReadAtMost(r *http.Request, limit int64) ([]byte, error) {
	if r.ContentLength <= limit {
		body, err := io.ReadAll(io.LimitReader(r.Body, limit+1))
		if err != nil {
			return nil, Invalid("the body did not arrive whole")
		}
		if int64(len(body)) <= limit {
			return body, nil
		}
	}
	size, unit := limit>>10, "KiB"
	if limit >= 1<<20 {
		size, unit = limit>>20, "MiB"
	}
	return nil, Invalid("the body is larger than %d %s", size, unit).WithStatus(http.StatusRequestEntityTooLarge)
}

// Authorization splits the Authorization header. The scheme is in lower case;
// both results are empty unless the request has exactly one such header.
func Authorization(r *http.Request) (scheme, credentials string) {
	values := r.Header.Values("Authorization")
	if len(values) != 1 {
		return "", ""
	}
	scheme, credentials, _ = strings.Cut(values[0], " ")
	return strings.ToLower(scheme), strings.TrimSpace(credentials)
}

// Bearer returns the request's bearer token, or the empty string.
func Bearer(r *http.Request) string {
	if scheme, credentials := Authorization(r); scheme == "bearer" {
		return credentials
	}
	return ""
}
