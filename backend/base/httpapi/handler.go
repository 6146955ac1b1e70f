package httpapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"log/slog"
	"maps"
	"net/http"
	"strconv"
	"strings"

	"github.com/assent/assent/internal/strictjson"
)

// Handler serves one route. When it returns an error, it has written nothing.
type Handler func(http.ResponseWriter, *http.Request) error

// Routes maps patterns of http.ServeMux, each with its method, to their handlers.
type Routes map[string]Handler

// Serve returns a handler for the routes, which answers every failure in JSON.
func Serve(log *slog.Logger, tables ...Routes) http.Handler {
	mux := http.NewServeMux()
	for _, routes := range tables {
		for pattern, handler := range routes {
			mux.Handle(pattern, answering(log, handler))
		}
	}
	mux.Handle("/", answering(log, unrouted(mux)))
	return mux
}

// outage is an error that has words for any caller.
type outage interface {
	error
	Outage() string
}

// IsOutage reports whether an error is a fault of the server's store or clock, which is answered with 503.
func IsOutage(err error) bool {
	_, isOutage := errors.AsType[outage](err)
	return isOutage
}

func answering(log *slog.Logger, handler Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		err := handler(w, r)
		if err == nil {
			return
		}
		refusal, ok := errors.AsType[*Refusal](err)
		if !ok {
			log.Error("request failed", "route", r.Pattern, "cause", err)
			refusal = Refuse("server_error", "Assent could not complete the request; its log has the cause").
				WithStatus(http.StatusInternalServerError)
			if cause, isOutage := errors.AsType[outage](err); isOutage {
				refusal = Unavailable("%s", cause.Outage())
			}
		}
		refusal.write(w)
	}
}

func unrouted(mux *http.ServeMux) Handler {
	return func(_ http.ResponseWriter, r *http.Request) error {
		var allowed []string
		for _, method := range []string{http.MethodGet, http.MethodPost} {
			if _, pattern := mux.Handler(&http.Request{Method: method, Host: r.Host, URL: r.URL}); pattern != "/" {
				allowed = append(allowed, method)
			}
		}
		if allowed == nil {
			return NotFound("there is nothing at %s", r.URL.Path)
		}
		return Invalid("this endpoint takes %s", strings.Join(allowed, " or ")).
			WithStatus(http.StatusMethodNotAllowed).WithHeader("Allow", strings.Join(allowed, ", "))
	}
}

func (r *Refusal) write(w http.ResponseWriter) {
	maps.Copy(w.Header(), r.Header)
	body := map[string]any{"error": r.Code, "error_description": r.Description}
	maps.Copy(body, r.Members)
	_ = JSON(w, r.Status, body) // strings and numbers always encode
}

// JSON answers with body. The answer is not cached, unless the handler has said otherwise.
func JSON(w http.ResponseWriter, status int, body any) error {
	encoded, err := strictjson.Marshal(body)
	if err != nil {
		return err
	}
	// Escapes keep an answer inert where it is mistaken for HTML. They would take
	// one with large details past what clients read.
	if len(encoded) <= MaxBodyBytes && bytes.ContainsAny(encoded, "<>&") {
		var escaped bytes.Buffer
		json.HTMLEscape(&escaped, encoded)
		encoded = escaped.Bytes()
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(encoded)+1))
	if w.Header().Get("Cache-Control") == "" {
		w.Header().Set("Cache-Control", "no-store")
	}
	w.WriteHeader(status)
	_, _ = w.Write(append(encoded, '\n')) // fails only when the caller has left
	return nil
}

// OK answers with body and status 200.
func OK(w http.ResponseWriter, body any) error { return JSON(w, http.StatusOK, body) }

// NoContent answers with status 204, unless err is set.
func NoContent(w http.ResponseWriter, err error) error {
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}
