package apiproxy

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// refusal is an answer of Assent's own, in place of the API's.
type refusal struct {
	status int
	reason string
}

func refuse(status int, format string, args ...any) *refusal {
	return &refusal{status: status, reason: fmt.Sprintf(format, args...)}
}

func (r *refusal) Error() string { return r.reason }

// refusalOf gives each call that is not approved the status 403, and keeps the others for failures.
func refusalOf(err error) *refusal {
	if own, isOwn := errors.AsType[*refusal](err); isOwn {
		return own
	}
	var code string
	if servers, isServers := errors.AsType[*wire.Error](err); isServers {
		code = servers.Code
	}
	status := http.StatusForbidden
	switch {
	case errors.Is(err, agent.ErrUnreachable), code == "server_error", code == "temporarily_unavailable":
		status = http.StatusServiceUnavailable
	case code == secretuse.BadGateway:
		status = http.StatusBadGateway
	case code == wire.SlowDown:
		status = http.StatusTooManyRequests
	}
	return &refusal{status: status, reason: lend.Reason(err)}
}

// write puts the reason where the client looks for one. gh shows message, npm
// shows error, SDKs such as OpenAI's and Stripe's show error.message, and git only plain text.
func (r *refusal) write(w http.ResponseWriter, request *http.Request) {
	message := "Assent: " + r.reason
	members := map[string]any{"message": message, "error": map[string]string{"type": "assent_error", "message": message}}
	client, _, _ := strings.Cut(request.UserAgent(), "/")
	if client == "npm" {
		members["error"] = message
	}
	body, err := strictjson.Marshal(members)
	w.Header().Set("Content-Type", "application/json")
	if client == "git" || err != nil {
		body = []byte(message)
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(r.status)
	_, _ = w.Write(append(body, '\n')) // fails only when the client has left
}
