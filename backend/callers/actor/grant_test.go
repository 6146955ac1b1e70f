package actor_test

import (
	"maps"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestTheProfilesRejections(t *testing.T) {
	w, key := newWorld(t, nil), kit.NewKey()
	var deep any
	for range 6 {
		deep = act(booker, deep)
	}
	send := func(t *testing.T, changes object) kit.Response {
		claims := object{"act": act(booker, nil), "cnf": object{"jkt": key.Public().Thumbprint()}}
		maps.Copy(claims, changes) // with their nils, which remove the defaults too
		return redeem(w.app.In(t).WithKey(key), w.issue("JWT", claims), nil)
	}
	send(t, nil).OK() // so each refusal below is for its own change
	changed := func(members object) object { return object{"act": act(booker, nil).With(members)} }
	for name, test := range map[string]struct {
		changes     object
		code, cause string
	}{
		"an act without iss":             {changed(object{"iss": nil}), "invalid_request", "needs a sub and an iss"},
		"an act without sub":             {changed(object{"sub": nil}), "invalid_request", "needs a sub and an iss"},
		"an inner act without iss":       {changed(object{"act": object{"sub": tool}}), "invalid_request", "needs a sub and an iss"},
		"an act that is no object":       {object{"act": booker}, "invalid_request", "must be an object"},
		"six actors":                     {object{"act": deep}, "invalid_request", "deeper than 5"},
		"a malformed sub_profile":        {changed(object{"sub_profile": "a  b"}), "invalid_request", "one space"},
		"a malformed inner sub_profile":  {changed(object{"act": act(tool, nil).With(object{"sub_profile": " "})}), "invalid_request", "one space"},
		"a malformed subject's profile":  {object{"sub_profile": "a\tb"}, "invalid_request", "one space"},
		"a sub_profile that is a number": {changed(object{"sub_profile": 1}), "invalid_request", "wrong type"},
		"client_profile":                 {changed(object{"client_profile": "service"}), "invalid_request", "client_profile"},
		"no iss":                         {object{"iss": nil}, "invalid_request", "needs an iss"},
		"a proof without cnf":            {object{"cnf": nil}, "invalid_request", "needs cnf.jkt"},
		"an unknown issuer":              {object{"iss": "https://elsewhere.example"}, "invalid_grant", "trusts no such issuer"},
		"another user":                   {object{"sub": "user-2"}, "invalid_grant", "owner_sub"},
		"another audience":               {object{"aud": api}, "invalid_grant", "aud must be"},
		"an expired grant":               {object{"iat": 1, "exp": 2}, "invalid_grant", "exp has passed"},
		"no exp":                         {object{"exp": nil}, "invalid_grant", "exp is missing"},
		"another client's grant":         {object{"client_id": "other"}, "invalid_grant", "another client's"},
		"an unknown act.iss":             {changed(object{"iss": "https://elsewhere.example"}), "invalid_grant", "authority"},
		"this server as act.iss":         {changed(object{"sub": "other", "iss": w.URL}), "invalid_grant", "authority"},
		"an actor outside the domain":    {changed(object{"sub": "spiffe://elsewhere.example/a"}), "invalid_grant", "authority"},
		"another key":                    {object{"cnf": object{"jkt": kit.NewKey().Public().Thumbprint()}}, "invalid_grant", "does not prove"},
		"a certificate binding":          {object{"cnf": object{"x5t#S256": "a"}}, "invalid_grant", "no jkt"},
	} {
		t.Run(name, func(t *testing.T) { send(t, test.changes).Refused(400, test.code, test.cause) })
	}
	bound := w.issue("JWT", object{"act": act(booker, nil), "cnf": object{"jkt": key.Public().Thumbprint()}})
	redeem(w.app, bound, nil).Refused(400, "invalid_grant", "does not prove")
	redeem(w.app.WithKey(key), kit.Sign(key, "JWT", kit.Claims(bound)), nil).Refused(400, "invalid_grant", "no known key")
	exchange(w.app.WithKey(key), bound, wire.TokenTypeJWT, w.as(stranger)).Refused(400, "actor_unauthorized", "")
	redeem(w.app, w.issue("at+jwt", nil), nil).Refused(400, "invalid_grant", "typ")
	redeem(w.app, w.issue(wire.TypeIDJAG, object{"client_id": "app", "aud": w.URL + kit.TokenPath}), nil).Refused(400, "invalid_grant", "alone")
	redeem(w.app, w.issue("JWT", object{"resource": api}), object{"resource": "https://second.example"}).Refused(400, "invalid_target", "")
	exchange(w.app, w.issue(wire.TypeTransaction, object{"iss": nil, "act": act(booker, nil)}), wire.TokenTypeTransaction, nil).Refused(400, "invalid_request", "iss")
	exchange(w.app, w.issue("JWT", object{"aud": "other"}), wire.TokenTypeIDToken, w.as(booker)).Refused(400, "invalid_grant", "this client")
	own := object{"requested_token_type": wire.TokenTypeIDJAG, "audience": w.URL}
	exchange(w.app, w.app.Login(nil).Text("id_token"), wire.TokenTypeIDToken, w.as(booker).With(own)).Refused(400, "invalid_target", "its own grants")
	w.change("actors/revoke", booker)
	redeem(w.app, w.issue("JWT", object{"act": act(tool, act(booker, nil))}), nil).Refused(400, "access_denied", "revoked")
	if pending := w.Pending(); len(pending) > 0 {
		t.Errorf("the owner is asked %v", pending)
	}
}

func TestAnInheritedChainIsCopiedExactly(t *testing.T) {
	w, key := newWorld(t, nil), kit.NewKey()
	inner := object{"sub": "a", "iss": "urn:elsewhere", "sub_profile": "robot x", "note": object{"n": 1}}
	// The settings and the workload's token each give this actor another sub_profile.
	chain := act(booker, inner).With(object{"sub_profile": "scout", "agent_user_id": "theirs", "tags": []any{"<a>", 1.5, nil}})
	grantOf := func(claim object) string {
		return w.issue("JWT", object{"act": claim, "scope": "read", "resource": api, "aud": w.URL + kit.TokenPath})
	}
	grant := grantOf(chain)
	token := tokenOf(redeem(w.app, grant, nil))
	kit.Claims(token).Has(t, object{"act": chain, "sub": "user-1", "aud": api, "scope": "read"})
	w.app.Introspect(token).Has(t, object{"act": chain})
	redeem(w.app, grant, nil).Refused(400, "invalid_grant", "used before")
	redeem(w.app, grant, object{"scope": "read"}).Refused(400, "invalid_grant", "used before")
	for output, wanted := range outputs {
		t.Run(output, func(t *testing.T) {
			kit.Claims(tokenOf(exchange(w.app.In(t), token, accessToken, wanted))).Has(t, object{"act": chain})
			kit.Claims(tokenOf(exchange(w.app.In(t), token, accessToken, w.as(booker).With(wanted)))).Has(t, object{"act": chain})
			kit.Claims(tokenOf(exchange(w.other.In(t), token, accessToken, w.as(tool).With(wanted)))).Has(t, object{"act.act": chain, "sub": "user-1"})
		})
	}

	policy := object{"policy_proposal": kit.Rego(kit.AtMost(5)), "delegation_allowed": "true"}
	credential := w.issue("JWT", object{"sub": booker, "sub_profile": "service"})
	for name, test := range map[string]struct{ chain, form object }{
		"a policy":                         {chain, policy},
		"a policy, and no agent_user_id":   {chain.With(object{"agent_user_id": nil}), policy},
		"a policy with a workload's token": {chain, policy.With(object{"agent_user_binding_proposal": object{"agent_workload_token": credential}})},
	} {
		t.Run(name, func(t *testing.T) {
			app, grant := w.app.In(t), grantOf(test.chain)
			redeem(app, grant, test.form).Refused(400, "interaction_required", "")
			w.Approve(w.NextPrompt().Text("id"))
			parent := tokenOf(redeem(app, grant, test.form))
			kit.Claims(parent).Has(t, object{"act": test.chain})
			child := tokenOf(app.HandOn(parent, w.wit(tool, key), nil))
			kit.Claims(child).Has(t, object{"act.sub": tool, "act.act": test.chain})
			kit.Claims(tokenOf(app.WithKey(key).HandOn(child, w.wit(stranger, key), nil))).Has(t, object{"act.act": kit.Claims(child)["act"]})
		})
	}
}

func TestWithoutAStandingDelegationTheOwnerIsAsked(t *testing.T) {
	w := newWorld(t, nil)
	grantFor := func(id string) string {
		return w.issue(wire.TypeIDJAG, object{"client_id": "other", "act": act(id, nil), "scope": "read write", "resource": api})
	}
	grant, narrow := grantFor(booker), object{"scope": "read", "redirect_uri": kit.Callback} // its standing is for another client
	first := redeem(w.other, grant, narrow).Refused(400, "interaction_required", "").Object().Has(t, object{"interval": 1})
	redeem(w.other, grant, narrow).Refused(400, "interaction_pending", "")
	w.Approve(w.NextPrompt().Text("id"))
	w.Get(strings.TrimPrefix(first.Text("interaction_uri"), w.URL)).SentBack().Has(t, object{"address": kit.Callback, "code": nil})
	for range 2 { // an ID-JAG may be sent again
		redeem(w.other, grant, narrow).OK().Has(t, object{"scope": "read", "refresh_token": nil})
	}

	redeem(w.other, grant, nil).Refused(400, "interaction_required", "")
	w.Deny(w.NextPrompt().Text("id"))
	redeem(w.other, grant, nil).Refused(400, "access_denied", "denied")
	redeem(w.other, grant, object{"redirect_uri": api}).Refused(400, "invalid_request", "redirect_uri")

	purchase := grantFor(stranger)
	redeem(w.other, purchase, kit.Purchase()).Refused(400, "interaction_required", "")
	w.Approve(w.NextPrompt().Has(t, object{"strength": "biometric"}).Text("id"))
	redeem(w.other, purchase, kit.Purchase()).OK()
	redeem(w.other, purchase, kit.Purchase()).Refused(400, "invalid_grant", "one action")

	redeem(w.other, purchase, nil).Refused(400, "interaction_required", "")
	w.Advance(600)
	redeem(w.other, purchase, nil).Refused(400, "invalid_grant", "expired")
}

func TestSelfIssuedGrantsAreOffByDefault(t *testing.T) {
	key := kit.NewKey()
	send := func(w world, client *kit.Client, changes object) kit.Response {
		claims := lasting(client.ID).With(object{
			"sub": "owner", "aud": w.URL, "act": object{"sub": client.ID, "iss": w.URL}, "cnf": object{"jkt": key.Public().Thumbprint()},
		})
		return redeem(client.WithKey(key), kit.Sign(w.clientKey, "JWT", claims.With(changes)), nil)
	}
	off, on := newWorld(t, nil), newWorld(t, object{"self_issued_grants": true})
	send(off, off.other, nil).Refused(400, "invalid_grant", "self_issued_grants")
	send(on, on.other, object{"jti": "once"}).OK()
	send(on, on.app, nil).Refused(400, "interaction_required", "")
	for _, changes := range []object{{"jti": "once"}, {"jti": nil}, {"cnf": nil}, {"sub": "user-1"}, {"act": act(tool, nil)}, {"act": nil}} {
		send(on, on.other, changes).Refused(400, "invalid_grant", "")
	}
}
