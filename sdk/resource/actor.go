package resource

import (
	"cmp"
	"net/http"

	"github.com/assent/assent/sdk/wire"
)

func (g *Guard) maxChainDepth() int { return cmp.Or(g.config.MaxChainDepth, wire.MaxChainDepth) }

func (g *Guard) checkChain(actor *wire.Actor) *refusal {
	if actor == nil && g.config.RequireActor {
		return &refusal{wire.InvalidToken, "it names no actor"}
	}
	if err := actor.Check(g.maxChainDepth()); err != nil {
		return &refusal{wire.InvalidToken, err}
	}
	return nil
}

// authorizeActor keeps the cause to itself, since the caller may be outside the trust domain.
func (g *Guard) authorizeActor(r *http.Request, access *Access) *refusal {
	if len(access.Chain) == 0 || g.config.AuthorizeActor == nil {
		return nil
	}
	presenter := access.Chain[len(access.Chain)-1] // the actors before it have proven nothing
	if g.config.AuthorizeActor(r, access.User, presenter) {
		return nil
	}
	return &refusal{wire.ActorUnauthorized, "this actor may not do this for this subject"}
}
