package actor_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

// outputs gives each kind of token that an exchange can yield the parameters that ask for it.
var outputs = map[string]object{
	"an access token":     {"resource": api},
	"a JWT grant":         {"requested_token_type": wire.TokenTypeJWT, "audience": idp},
	"an ID-JAG":           {"requested_token_type": wire.TokenTypeIDJAG, "audience": idp},
	"a transaction token": toTransaction,
}

var toTransaction = object{"requested_token_type": wire.TokenTypeTransaction, "audience": "agents.example"}

func TestATokenWithoutAScopeGivesNone(t *testing.T) {
	w := newWorld(t, nil)
	for name, subject := range map[string]struct{ kind, token string }{
		"an access token":     {accessToken, w.issue("at+jwt", nil)},
		"an empty scope":      {accessToken, w.issue("at+jwt", object{"scope": ""})},
		"offline_access only": {accessToken, w.issue("at+jwt", object{"scope": "offline_access"})},
		"a transaction token": {wire.TokenTypeTransaction, w.issue(wire.TypeTransaction, object{"aud": "agents.example", "txn": "t"})},
	} {
		for output, wanted := range outputs {
			t.Run(name+" for "+output, func(t *testing.T) {
				for _, scope := range []any{nil, "write"} {
					exchange(w.app.In(t), subject.token, subject.kind, w.as(booker).With(wanted).With(object{"scope": scope})).Refused(400, "invalid_scope", "")
				}
			})
		}
	}
	if pending := w.Pending(); len(pending) > 0 {
		t.Errorf("the owner is asked %v", pending)
	}
	detailed := w.issue("at+jwt", object{"authorization_details": []object{{"type": "tool_call"}}})
	exchange(w.app, detailed, accessToken, w.as(booker)).Refused(400, "interaction_required", "")
}

func TestNoGrantOrTransactionTokenLacksAScope(t *testing.T) {
	w := newWorld(t, nil)
	for name, subject := range map[string]struct{ kind, token string }{
		"an ID token":      {wire.TokenTypeIDToken, w.issue("JWT", object{"aud": "app"})},
		"a JWT grant":      {wire.TokenTypeJWT, w.issue("JWT", nil)},
		"an ID-JAG":        {wire.TokenTypeIDJAG, w.issue(wire.TypeIDJAG, object{"client_id": "app"})},
		"our access token": {accessToken, tokenOf(redeem(w.app, w.issue("JWT", object{"act": act(booker, nil)}), nil))},
	} {
		for _, output := range []string{"a JWT grant", "an ID-JAG", "a transaction token"} {
			t.Run(name+" for "+output, func(t *testing.T) {
				exchange(w.app.In(t), subject.token, subject.kind, w.as(booker).With(outputs[output])).Refused(400, "invalid_scope", "needs a scope")
			})
		}
	}
}

func TestAGrantWithoutAScopeIsNotRedeemedForOneUnasked(t *testing.T) {
	w := newWorld(t, nil)
	standing, write := object{"client_id": "app", "act": act(booker, nil)}, object{"scope": "write", "resource": api}
	redeem(w.app, w.issue(wire.TypeIDJAG, standing), write).Refused(400, "invalid_scope", "beyond")
	exchange(w.app, w.issue(wire.TypeIDJAG, standing), wire.TokenTypeIDJAG, w.as(tool).With(write)).Refused(400, "invalid_scope", "beyond")
	exchange(w.app, w.issue("JWT", object{"may_act": act(stranger, nil)}), wire.TokenTypeJWT, w.as(stranger).With(write)).Refused(400, "interaction_required", "")
	w.Deny(w.NextPrompt().Text("id"))

	plain := w.issue("JWT", standing)
	redeem(w.app, plain, write).Refused(400, "interaction_required", "")
	w.Approve(w.NextPrompt().Text("id"))
	redeem(w.app, plain, write).OK().Has(t, object{"scope": "write"})
}

func TestAGrantsResourceHoldsForATransactionToken(t *testing.T) {
	w := newWorld(t, nil)
	begin := func(audience string) kit.Response {
		grant := w.issue("JWT", object{"scope": "read", "resource": api, "may_act": act(stranger, nil)})
		return exchange(w.app, grant, wire.TokenTypeJWT, w.as(stranger).With(toTransaction).With(object{"audience": audience, "resource": api}))
	}
	begin("https://second.example").Refused(400, "invalid_target", "another resource")
	begin(api).OK()
	begin("agents.example").OK()
}

func TestStandingActorsCannotEachBePaidOneAmount(t *testing.T) {
	w := newWorld(t, nil)
	approved := w.NewAgent().Token(kit.Purchase())
	keep := func(holder *kit.Client) kit.Response {
		return exchange(holder.WithKey(kit.NewKey()), approved, accessToken, w.as(tool).With(object{"audience": holder.ID}))
	}
	keep(w.app).OK()
	keep(w.other).Refused(400, "invalid_target", "has gone to app")
}
