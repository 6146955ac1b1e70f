package exchange

import (
	"cmp"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

const bootstrapLifetime = 5 * time.Minute

func isAgentScope(scope string) bool { return strings.HasPrefix(scope, "agent:") }

// bootstrapSpec is the one exchange that gains scopes (PACT section 4.1), so it
// changes nothing else: same client, same key, no actor, and this issuer as the audience.
func (e *Exchanger) bootstrapSpec(_ *store.Tx, req tokenRequest, subject token.Active) (token.Spec, error) {
	if err := requireHolder(req, subject); err != nil {
		return token.Spec{}, err
	}
	scopes, err := token.NarrowScopes(wire.BootstrapScopes(), req.Form["scope"])
	issuer := e.Tokens.URL
	switch {
	case err != nil:
	case req.actor != nil || req.output.use != "":
		err = httpapi.Invalid("a bootstrap token is an access token, and takes no actor_token")
	case cmp.Or(req.Form["audience"], issuer) != issuer || cmp.Or(req.Form["resource"], issuer) != issuer:
		err = httpapi.Refuse(wire.InvalidTarget, "the audience of a bootstrap token must be %s", issuer)
	case req.Key == "":
		err = caller.RefuseProof("one is required for a bootstrap token")
	case !isLogin(subject, issuer):
		err = token.RefuseSubject("it is not a login token: one that the owner approved for this client itself, and for no single action")
	}
	return token.Spec{
		Grant: subject.Grant, Client: req.Client, Parent: &subject.Access, Audience: e.Tokens.AudienceOf(req.Client, issuer),
		Scopes: scopes, Key: req.Key, Lifetime: bootstrapLifetime, Use: wire.TokenUseBootstrap, Exchanged: true,
	}, err
}

// isLogin reports whether a token lets its client register agents.
func isLogin(subject token.Active, issuer string) bool {
	isPlain := subject.Use == ""                                      // and not a bootstrap token itself, or one of another kind
	isUndelegated := len(subject.Chain) == 0                          // an actor must not register agents in the client's name
	wasOnCard := subject.Grant.Document.Gives(display.RegisterAgents) // the owner was told
	isForHolder := subject.IsForHolder(issuer)                        // no third party has been sent it
	return isPlain && isUndelegated && wasOnCard && isForHolder
}
