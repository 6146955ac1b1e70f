package actor_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestAnIssuerNamesActorsOnlyInItsTrustDomain(t *testing.T) {
	const outsider, listed = "spiffe://elsewhere.example/agent", "https://elsewhere.example/listed"
	w := newWorld(t, object{"actors": []object{{"id": listed, "issuer": idp, "may_act_for_owner": true}, {"id": tool, "may_act_for_owner": true}}})
	for kind, tokenType := range map[string]string{
		wire.TokenTypeJWT: "JWT", wire.TokenTypeIDJAG: wire.TypeIDJAG, accessToken: "at+jwt", wire.TokenTypeTransaction: wire.TypeTransaction,
	} {
		t.Run(tokenType, func(t *testing.T) {
			claims := object{"scope": "read", "client_id": "app"}
			if kind == wire.TokenTypeTransaction {
				claims = claims.With(object{"aud": "agents.example", "txn": "t"})
			}
			trade := func(id string, more object) kit.Response {
				return exchange(w.app.In(t), w.issue(tokenType, claims.With(object{"act": act(id, nil)})), kind, more)
			}
			trade(outsider, nil).Refused(400, "invalid_grant", "authority")
			trade(outsider, w.as(tool)).Refused(400, "invalid_grant", "authority")
			trade(listed, nil).OK()
			trade(tool, nil).OK()
		})
	}
	redeem(w.app, w.issue("JWT", object{"act": act(outsider, nil)}), nil).Refused(400, "invalid_grant", "authority")
}

func TestAnIDTokenIsOnlyItsAuthorizedPartys(t *testing.T) {
	w := newWorld(t, nil)
	trade := func(party any) kit.Response {
		return exchange(w.app, w.issue("JWT", object{"aud": []string{"other", "app"}, "azp": party}), wire.TokenTypeIDToken, w.as(booker))
	}
	trade("other").Refused(400, "invalid_grant", "azp")
	trade("app").OK()
	trade(nil).OK()
}

func TestABearerTokensActorGetsNoOtherPartysKey(t *testing.T) {
	w, key := newWorld(t, nil), kit.NewKey()
	own := tokenOf(exchange(w.app, w.userToken(), accessToken, w.as(booker)))
	for name, subject := range map[string]struct{ kind, token string }{
		"our access token":         {accessToken, own},
		"our transaction token":    {wire.TokenTypeTransaction, tokenOf(exchange(w.app, own, accessToken, toTransaction))},
		"an issuer's access token": {accessToken, w.issue("at+jwt", object{"scope": "read", "client_id": "app", "act": act(booker, nil)})},
	} {
		for output, wanted := range outputs {
			t.Run(name+" for "+output, func(t *testing.T) {
				trade := func(actor object) kit.Response {
					return exchange(w.app.In(t).WithKey(key), subject.token, subject.kind, wanted.With(actor))
				}
				trade(nil).Refused(400, "invalid_grant", "to bind a key")
				bound := object{"cnf.jkt": key.Public().Thumbprint()}
				kit.Claims(tokenOf(trade(asActor(w.wit(tool, key))))).Has(t, bound.With(object{"act.sub": tool, "act.act.sub": booker}))
				kit.Claims(tokenOf(trade(w.as(booker)))).Has(t, bound.With(object{"act.sub": booker, "act.act": nil}))
			})
		}
	}
	received := w.issue("at+jwt", object{"scope": "read", "act": act(tool, nil)})
	exchange(w.other, received, accessToken, toTransaction).Refused(400, "invalid_grant", "own actor_token")
}

func TestWorkloadsOfOneClientCannotPassForEachOther(t *testing.T) {
	const first, second = "spiffe://agents.example/team/a", "spiffe://agents.example/team/b"
	w := newWorld(t, object{"clients": workloadClients(), "actors": []object{{"id": second, "may_act_for_owner": true}}})
	team := &kit.Client{Server: w.Server, ID: wire.AuthSPIFFEJWT}
	from := func(id string) object {
		return object{"client_assertion_type": wire.AssertionSPIFFE, "client_assertion": w.issue("JWT", object{"sub": id})}
	}
	foreign := w.issue("at+jwt", object{"scope": "read", "client_id": team.ID, "act": act(second, nil)})
	for name, token := range map[string]string{"an issuer's": foreign, "ours": tokenOf(exchange(team, foreign, accessToken, from(second)))} {
		t.Run(name, func(t *testing.T) {
			bearer, keyed := team.In(t), team.In(t).WithKey(kit.NewKey())
			exchange(bearer, token, accessToken, toTransaction.With(from(first))).Refused(400, "invalid_grant", "own actor_token")
			exchange(keyed, token, accessToken, toTransaction.With(from(first))).Refused(400, "invalid_grant", "to bind a key")
			exchange(keyed, token, accessToken, toTransaction.With(from(first)).With(asAccessToken(token))).Refused(400, "invalid_grant", "actor_token")
			kit.Claims(tokenOf(exchange(keyed, token, accessToken, toTransaction.With(from(second))))).
				Has(t, object{"req_wl": second, "act": act(second, nil), "cnf.jkt": keyed.Key.Public().Thumbprint()})
		})
	}
}
