// Package httpapi is the HTTP plumbing that every route shares: bounded
// reading, JSON answers, OAuth errors, and the guard against other origins.
//
// Write a Handler that returns an error, put it in Routes, and pass those to Serve. A Refusal, as
// Refuse and Invalid make, is sent to the caller. Any other error is logged, and its text is not sent.
package httpapi

import (
	"fmt"
	"net/http"

	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

// Refusal is an error that the caller is meant to read. Any other error that
// reaches a Handler is logged, and answered as server_error without detail.
type Refusal struct {
	Status      int
	Code        string
	Description string
	Header      http.Header
	Members     map[string]any // of the body, beside the error
}

// Refuse returns a refusal with status 400.
func Refuse(code, format string, args ...any) *Refusal {
	return &Refusal{Status: http.StatusBadRequest, Code: code, Description: visible.ASCII(fmt.Sprintf(format, args...))}
}

// Invalid returns an invalid_request refusal.
func Invalid(format string, args ...any) *Refusal {
	return Refuse(wire.InvalidRequest, format, args...)
}

// NotFound returns a refusal with status 404.
func NotFound(format string, args ...any) *Refusal {
	return Refuse(wire.NotFound, format, args...).WithStatus(http.StatusNotFound)
}

// Forbidden returns an access_denied refusal with status 403.
func Forbidden(format string, args ...any) *Refusal {
	return Refuse(wire.AccessDenied, format, args...).WithStatus(http.StatusForbidden)
}

// Conflict returns a refusal with status 409: the state of things does not allow the call.
func Conflict(code, format string, args ...any) *Refusal {
	return Refuse(code, format, args...).WithStatus(http.StatusConflict)
}

// Busy returns a refusal with status 429, for a limit that time will lift.
func Busy(format string, args ...any) *Refusal {
	return Refuse(wire.SlowDown, format, args...).WithStatus(http.StatusTooManyRequests).WithHeader("Retry-After", "30")
}

// Unavailable returns a refusal with status 503: the fault is the server's machine's.
func Unavailable(format string, args ...any) *Refusal {
	return Refuse("temporarily_unavailable", format, args...).WithStatus(http.StatusServiceUnavailable)
}

// WithStatus sets the HTTP status.
func (r *Refusal) WithStatus(status int) *Refusal {
	r.Status = status
	return r
}

// WithHeader adds a response header.
func (r *Refusal) WithHeader(name, value string) *Refusal {
	if r.Header == nil {
		r.Header = http.Header{}
	}
	r.Header.Add(name, value)
	return r
}

// WithMembers adds to the body.
func (r *Refusal) WithMembers(members map[string]any) *Refusal {
	r.Members = members
	return r
}

// WithChallenge answers as a protected resource does: 401, with the error in WWW-Authenticate.
func (r *Refusal) WithChallenge(scheme string) *Refusal {
	challenge := fmt.Sprintf(`%s realm="Assent", error="%s", error_description="%s"`, scheme, r.Code, r.Description)
	return r.WithStatus(http.StatusUnauthorized).WithHeader("WWW-Authenticate", challenge)
}

func (r *Refusal) Error() string { return r.Code + ": " + r.Description }
