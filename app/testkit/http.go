package testkit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/internal/jose"
)

// Check panics at an error in a test's own plumbing.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// Must is Check for a call that also returns a value.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Eventually waits for a condition, and fails the test if it never holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Object is a JSON object.
type Object map[string]any

// With returns a copy with changes. A nil value removes its member.
func (o Object) With(changes Object) Object {
	changed := Object{}
	maps.Copy(changed, o)
	maps.Copy(changed, changes)
	maps.DeleteFunc(changed, func(_ string, value any) bool { return value == nil })
	return changed
}

// At returns the value at a dotted path, or nil.
func (o Object) At(path string) any {
	var value any = map[string]any(o)
	for step := range strings.SplitSeq(path, ".") {
		if items, ok := value.([]any); ok {
			value = nil
			if index, err := strconv.Atoi(step); err == nil && index < len(items) {
				value = items[index]
			}
			continue
		}
		members, _ := value.(map[string]any)
		value = members[step]
	}
	return value
}

// Text returns the string at a dotted path, or the empty string.
func (o Object) Text(path string) string {
	text, _ := o.At(path).(string)
	return text
}

// List returns the objects in the array at a dotted path.
func (o Object) List(path string) (list []Object) {
	Check(json.Unmarshal([]byte(JSON(o.At(path))), &list))
	return list
}

// Has fails the test unless each dotted path has the wanted value; nil wants it absent.
func (o Object) Has(t testing.TB, want Object) Object {
	t.Helper()
	for path, value := range want {
		var normal any
		Check(json.Unmarshal([]byte(JSON(value)), &normal))
		if got := o.At(path); !reflect.DeepEqual(got, normal) {
			t.Errorf("%s = %s, want %s", path, JSON(got), JSON(value))
		}
	}
	return o
}

// JSON encodes a value.
func JSON(value any) string { return string(Must(json.Marshal(value))) }

// Claims decodes a JWT without verifying it.
func Claims(token string) (claims Object) {
	Must(jose.Parse(token, &claims))
	return claims
}

// Header holds request headers. An empty value removes its header.
type Header map[string]string

// Response is an answer that has been read whole.
type Response struct {
	T      testing.TB
	Status int
	Header http.Header
	Body   []byte
}

var httpClient = &http.Client{
	Transport:     &http.Transport{DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func newRequest(method, address, body string, headers []Header) *http.Request {
	request := Must(http.NewRequest(method, address, strings.NewReader(body)))
	for _, header := range headers {
		for name, value := range header {
			request.Header.Set(name, value)
			if value == "" {
				request.Header.Del(name)
			}
		}
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	return request
}

// Send makes a request to any server that the test has started.
func Send(t testing.TB, method, address, body string, headers ...Header) Response {
	response, err := httpClient.Do(newRequest(method, address, body, headers))
	Check(err)
	defer response.Body.Close()
	return Response{T: t, Status: response.StatusCode, Header: response.Header, Body: Must(io.ReadAll(response.Body))}
}

// Do makes a request. Later headers win.
func (s *Server) Do(method, path, body string, headers ...Header) Response {
	return Send(s.T, method, s.URL+path, body, headers...)
}

// Get makes a GET request.
func (s *Server) Get(path string, headers ...Header) Response {
	return s.Do(http.MethodGet, path, "", headers...)
}

// PostJSON posts a value as JSON.
func (s *Server) PostJSON(path string, body any, headers ...Header) Response {
	return s.Do(http.MethodPost, path, JSON(body), append([]Header{{"Content-Type": "application/json"}}, headers...)...)
}

// PostForm posts a form. A value that is no string or number goes as JSON.
func (s *Server) PostForm(path string, form Object, headers ...Header) Response {
	values := url.Values{}
	for name, value := range form {
		switch value.(type) {
		case string, int:
			values.Set(name, fmt.Sprint(value))
		default:
			values.Set(name, JSON(value))
		}
	}
	return s.Do(http.MethodPost, path, values.Encode(), append(
		[]Header{{"Content-Type": "application/x-www-form-urlencoded"}}, headers...,
	)...)
}

// Want stops the test unless the response has the given status.
func (r Response) Want(status int) Response {
	r.T.Helper()
	if r.Status != status {
		r.T.Fatalf("status %d, want %d: %s", r.Status, status, r.Body)
	}
	return r
}

// Decode reads the body into target.
func (r Response) Decode(target any) {
	r.T.Helper()
	if err := json.NewDecoder(bytes.NewReader(r.Body)).Decode(target); err != nil {
		r.T.Fatalf("the body %q: %v", r.Body, err)
	}
}

// Object returns the body as an object.
func (r Response) Object() (object Object) {
	r.T.Helper()
	r.Decode(&object)
	return object
}

// OK returns the body of a response that must have status 200.
func (r Response) OK() Object {
	r.T.Helper()
	return r.Want(http.StatusOK).Object()
}

// Refused fails the test unless the response is the given error, with a description that holds cause.
func (r Response) Refused(status int, code, cause string) Response {
	r.T.Helper()
	body := r.Object()
	if r.Status != status || body["error"] != code || !strings.Contains(body.Text("error_description"), cause) {
		r.T.Errorf("got %d %s, want %d %s about %q", r.Status, r.Body, status, code, cause)
	}
	return r
}
