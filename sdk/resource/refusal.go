package resource

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/internal/enforcement"
	"github.com/assent/assent/sdk/wire"
)

const unavailable = "temporarily_unavailable"

// refusal is why a request is not let through. Without a code, it had no token at all.
type refusal struct {
	code  string
	cause any
}

func (g *Guard) refuse(w http.ResponseWriter, r *http.Request, refused *refusal, scopes []string) {
	answer := wire.Error{Code: refused.code, Description: visible.ASCII(fmt.Sprint(refused.cause))}
	if refused.code == unavailable {
		enforcement.WriteJSON(w, http.StatusServiceUnavailable, answer)
		return
	}
	parameters := enforcement.Challenge(g.metadataURL(), answer)
	answer.Code = cmp.Or(answer.Code, wire.InvalidToken)
	if len(scopes) > 0 {
		parameters += fmt.Sprintf(`, scope="%s"`, strings.Join(scopes, " "))
	}
	// An actor is refused in the one scheme that its token has.
	asBearer, aboutActor := g.config.AllowBearer, refused.code == wire.ActorUnauthorized
	if aboutActor {
		asBearer = enforcement.Scheme(r) != dpop.Header
	}
	if asBearer {
		w.Header().Add("WWW-Authenticate", "Bearer "+parameters)
	}
	if !asBearer || !aboutActor {
		w.Header().Add("WWW-Authenticate", fmt.Sprintf(
			`DPoP %s, algs="%s"`, parameters, strings.Join(jose.Algorithms(), " "),
		))
	}
	statuses := map[string]int{
		wire.InsufficientScope: http.StatusForbidden,
		wire.ActorUnauthorized: http.StatusForbidden,
		wire.InvalidRequest:    http.StatusBadRequest,
	}
	enforcement.WriteJSON(w, cmp.Or(statuses[refused.code], http.StatusUnauthorized), answer)
}
