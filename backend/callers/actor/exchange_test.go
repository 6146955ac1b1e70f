package actor_test

import (
	"fmt"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

const accessToken = wire.TokenTypeAccessToken

func TestEverySubjectGivesEveryOutput(t *testing.T) {
	w := newWorld(t, nil)
	login := w.app.Login(object{"scope": "openid read write", "resource": api})
	scoped := object{"scope": "read write"}
	for name, subject := range map[string]struct {
		kind  string
		token func() string
	}{
		"our access token":         {accessToken, func() string { return login.Text("access_token") }},
		"our ID token":             {wire.TokenTypeIDToken, func() string { return login.Text("id_token") }},
		"our refresh token":        {wire.TokenTypeRefreshToken, func() string { return login.Text("refresh_token") }},
		"our transaction token":    {wire.TokenTypeTransaction, func() string { return tokenOf(exchange(w.app, login.Text("access_token"), accessToken, toTransaction)) }},
		"an issuer's access token": {accessToken, func() string { return w.issue("at+jwt", scoped.With(object{"aud": "anywhere"})) }},
		"an issuer's ID token":     {wire.TokenTypeIDToken, func() string { return w.issue("JWT", object{"aud": "app"}) }},
		"an issuer's JWT":          {wire.TokenTypeJWT, func() string { return w.issue("JWT", scoped) }},
		"an issuer's ID-JAG":       {wire.TokenTypeIDJAG, func() string { return w.issue(wire.TypeIDJAG, scoped.With(object{"client_id": "app"})) }},
		"an issuer's transaction token": {wire.TokenTypeTransaction, func() string {
			return w.issue(wire.TypeTransaction, scoped.With(object{"aud": "agents.example", "txn": "t"}))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			app := w.app.In(t)
			for output, audience := range map[string]string{
				accessToken: api, wire.TokenTypeJWT: idp + "/token", wire.TokenTypeIDJAG: idp, wire.TokenTypeTransaction: "agents.example",
			} {
				response := exchange(app, subject.token(), subject.kind, w.as(booker).With(object{"requested_token_type": output, "audience": audience, "scope": "read"}))
				if subject.kind == wire.TokenTypeRefreshToken && output == wire.TokenTypeTransaction {
					response.Refused(400, "invalid_request", "refresh token")
					continue
				}
				answer := response.OK().Has(t, object{"issued_token_type": output, "scope": "read", "refresh_token": nil, "id_token": nil})
				kit.Claims(answer.Text("access_token")).Has(t, object{"aud": audience, "act": act(booker, nil).With(object{"sub_profile": "ai_agent"}), "sub_profile": "user"})
				if (answer["token_type"] == "N_A") == (output == accessToken) {
					t.Errorf("%s has the token_type %v", output, answer["token_type"])
				}
			}
			if subject.kind != wire.TokenTypeIDToken {
				exchange(app, subject.token(), subject.kind, w.as(booker).With(object{"scope": "read email"})).Refused(400, "invalid_scope", "beyond")
			}
			exchange(app, subject.token(), subject.kind, w.as(stranger)).Refused(400, "actor_unauthorized", "may_act_for_owner")
		})
	}
}

func TestEveryKindOfActorToken(t *testing.T) {
	w, key := newWorld(t, nil), kit.NewKey()
	subject, wit, endpoint := w.userToken(), w.wit(tool, key), w.URL+kit.TokenPath
	trade := func(client *kit.Client, actor object, headers ...kit.Header) kit.Response {
		return exchange(client, subject, accessToken, actor, headers...)
	}
	ofToken := func(token string) object { return object{"actor_token": token, "actor_token_type": accessToken} }
	assertion := asActor(kit.Sign(w.clientKey, "JWT", kit.Fresh("other").With(object{"sub": "other", "aud": endpoint})))
	proof, delegated := wpt(key, wit, endpoint, nil), tokenOf(trade(w.other, w.as(tool)))
	service := tokenOf(w.other.Post(kit.TokenPath, object{"grant_type": "client_credentials"}))
	bound := object{"act.sub": tool, "cnf.jkt": key.Public().Thumbprint()}
	for name, test := range map[string]struct {
		response kit.Response
		want     object
	}{
		"a client assertion":              {trade(w.other, assertion), object{"act": object{"sub": "other", "iss": w.URL, "sub_profile": "service"}}},
		"a service token":                 {trade(w.other, ofToken(service)), object{"act.sub": "other"}},
		"a delegated token":               {trade(w.other, ofToken(delegated)), object{"act.sub": tool}},
		"an issuer's token for the actor": {trade(w.other, ofToken(w.issue("at+jwt", object{"sub": tool}))), object{"act.sub": tool}},
		"an issuer's token with a chain":  {trade(w.other, ofToken(w.issue("at+jwt", object{"act": act(tool, act(booker, nil))}))), object{"act.sub": tool}},
		"a WIT with its proof":            {trade(w.other, asActor(wit), proof), bound},
		"a WIT with DPoP":                 {trade(w.other.WithKey(key), asActor(wit)), bound},
	} {
		t.Run(name, func(t *testing.T) {
			kit.Claims(tokenOf(test.response)).Has(t, test.want.With(object{"client_id": "other"})).Has(t, object{"act.act": nil})
		})
	}

	trade(w.other, assertion).Refused(400, "invalid_grant", "used before")
	trade(w.other, asActor(wit), proof).Refused(400, "invalid_grant", "used before")
	trade(w.other.WithKey(kit.NewKey()), asActor(wit)).Refused(400, "invalid_grant", "bound to a key")
	trade(w.other, asActor(wit), wpt(kit.NewKey(), wit, endpoint, nil)).Refused(400, "invalid_grant", "")
	for _, changes := range []object{{"aud": api}, {"wth": "x"}, {"ath": "x"}, {"oth": object{"a": "b"}}, {"jti": nil}, {"exp": 1}} {
		trade(w.other, asActor(wit), wpt(key, wit, endpoint, changes)).Refused(400, "invalid_grant", "Workload-Proof-Token")
	}
	trade(w.other, w.as(booker)).Refused(400, "invalid_grant", "another client")
	trade(w.other, w.as("spiffe://elsewhere.example/tool")).Refused(400, "invalid_grant", "no such issuer")
	trade(w.app, ofToken(delegated)).Refused(400, "invalid_grant", "another client")
	trade(w.app, ofToken(subject)).Refused(400, "invalid_grant", "names no client")
	trade(w.app, w.as(tool).With(object{"actor_token_type": wire.TokenTypeRefreshToken})).Refused(400, "invalid_request", "actor_token_type")
	trade(w.other, nil).Refused(400, "invalid_grant", "another client")
	exchange(w.other, delegated, accessToken, object{"scope": "agent:host.register"}).Want(400)
}

func TestAChainGrowsToFiveAndEndsBelowARevokedLink(t *testing.T) {
	var listed []object
	id := func(n int) string { return fmt.Sprint("spiffe://agents.example/", n) }
	for n := range 6 {
		listed = append(listed, object{"id": id(n), "may_act_for_owner": true})
	}
	w := newWorld(t, object{"actors": listed, "max_delegation_depth": 10})
	tokens, want := []string{w.userToken()}, any(nil)
	for n := range 5 {
		token := tokenOf(exchange(w.other, tokens[n], accessToken, w.as(id(n))))
		tokens, want = append(tokens, token), act(id(n), want)
		kit.Claims(token).Has(t, object{"act": want, "sub": kit.Claims(tokens[0])["sub"]})
	}
	exchange(w.other, tokens[5], accessToken, w.as(id(5))).Refused(400, "invalid_request", "more than 5")
	for _, same := range []object{nil, w.as(id(4))} {
		kit.Claims(tokenOf(exchange(w.other, tokens[5], accessToken, same))).Has(t, object{"act": want})
	}

	w.change("actors/revoke", id(2))
	for n, token := range tokens[1:] {
		if isActive(w.other, token) != (n < 2) {
			t.Errorf("the token of link %d", n)
		}
	}
	exchange(w.other, tokens[2], accessToken, w.as(id(2))).Refused(400, "access_denied", "revoked")
	w.change("issuers/revoke", idp)
	if isActive(w.other, tokens[1]) || !isActive(w.app, tokens[0]) {
		t.Error("distrusting the issuer has to end its actors' tokens, and no others")
	}
}

func TestPresenterContinuityAndChange(t *testing.T) {
	w, first, second := newWorld(t, nil), kit.NewKey(), kit.NewKey()
	held := tokenOf(exchange(w.app.WithKey(first), w.userToken(), accessToken, w.as(booker)))
	for _, same := range []object{nil, w.as(booker)} {
		exchange(w.app, held, accessToken, same).Refused(400, "invalid_grant", "does not prove")
		exchange(w.app.WithKey(second), held, accessToken, same).Refused(400, "invalid_grant", "does not prove")
		exchange(w.app.WithKey(first), held, accessToken, same).OK()
	}
	exchange(w.other, held, accessToken, w.as(tool)).Refused(400, "invalid_dpop_proof", "")
	passed := tokenOf(exchange(w.other.WithKey(second), held, accessToken, w.as(tool).With(object{"resource": "https://second.example", "scope": "read"})))
	kit.Claims(passed).Has(t, object{"cnf.jkt": second.Public().Thumbprint(), "act.act.sub": booker})
	w.change("clients/revoke", "app")
	if isActive(w.other, passed) {
		t.Error("the token outlives the client that it came from")
	}
}

func TestAPACTSessionIsTheFirstLinkAndItsApprovalStaysPut(t *testing.T) {
	w := newWorld(t, nil)
	agent, holder := w.NewAgent(), w.other.WithKey(kit.NewKey())
	approved := agent.Token(kit.Purchase().With(object{"resource": api}))
	kit.Claims(tokenOf(exchange(holder, approved, accessToken, w.as(tool)))).Has(t, object{
		"act.sub": tool, "act.act": kit.Claims(approved)["act"], "authorization_details.0.merchant": "Acme",
	})
	exchange(holder, approved, accessToken, w.as(tool).With(object{"resource": "https://second.example"})).Refused(400, "invalid_target", "only")
	exchange(holder, approved, accessToken, w.as(tool).With(object{"requested_token_type": wire.TokenTypeIDJAG, "audience": idp})).Refused(400, "invalid_grant", "one action")
	exchange(w.app, w.app.Login(kit.Purchase()).Text("id_token"), wire.TokenTypeIDToken, w.as(tool)).Refused(400, "invalid_grant", "not from a sign-in")
}

func TestMayActAuthorizesOnlyTheActorThatItNames(t *testing.T) {
	w := newWorld(t, nil)
	trade := func(mayAct any, id string) kit.Response {
		return exchange(w.app, w.issue("at+jwt", object{"scope": "read", "may_act": mayAct}), accessToken, w.as(id))
	}
	kit.Claims(tokenOf(trade(act(stranger, nil), stranger))).Has(t, object{"act.sub": stranger, "may_act": nil, "sub": "user-1"})
	kit.Claims(tokenOf(trade(act(stranger, nil), tool))).Has(t, object{"act.sub": tool})
	for _, mayAct := range []any{act(tool, nil), object{"sub": stranger}, object{"iss": idp}, object{"sub": stranger, "iss": api}, stranger} {
		trade(mayAct, stranger).Refused(400, "actor_unauthorized", "")
	}
}

func TestAStandingActorStillAsksForTheOwnersDataAndMoney(t *testing.T) {
	w := newWorld(t, nil)
	login := w.app.Login(nil)
	for _, wanted := range []object{w.as(booker).With(kit.Purchase()), w.as(booker).With(object{"scope": "email"}), w.as(booker).With(object{"scope": "run_command"}), nil} {
		exchange(w.app, login.Text("id_token"), wire.TokenTypeIDToken, wanted).Refused(400, "interaction_required", "")
	}
	token := tokenOf(exchange(w.app, login.Text("id_token"), wire.TokenTypeIDToken, w.as(booker)))
	kit.Claims(token).Has(t, object{"amr": []string{"delegation"}, "acr": wire.ACRNone})
	w.app.Post(kit.RevokePath, object{"token": login["refresh_token"]}).Want(200)
	exchange(w.app, login.Text("id_token"), wire.TokenTypeIDToken, w.as(booker)).Refused(400, "invalid_grant", "revoked")
	if isActive(w.app, token) {
		t.Error("the token outlives the sign-in")
	}
}

func TestAReplacementStaysInItsTransaction(t *testing.T) {
	w, firstKey, secondKey := newWorld(t, nil), kit.NewKey(), kit.NewKey()
	subject := w.userToken()
	kit.Claims(tokenOf(exchange(w.app, subject, accessToken, toTransaction))).Has(t, object{"req_wl": "app", "act": nil})

	begun := w.as(booker).With(toTransaction).With(object{"request_details": object{"a": 1}, "request_context": object{"req_ip": "192.0.2.1"}})
	chain := act(booker, nil).With(object{"sub_profile": "ai_agent"})
	for name, first := range map[string]string{
		"ours": tokenOf(exchange(w.app.WithKey(firstKey), subject, accessToken, begun)),
		"an issuer's": w.issue(wire.TypeTransaction, object{
			"aud": "agents.example", "txn": "t", "scope": "read write", "act": chain, "req_wl": booker,
			"tctx": object{"a": 1}, "rctx": object{"req_ip": "192.0.2.1"}, "cnf": object{"jkt": firstKey.Public().Thumbprint()},
		}),
	} {
		t.Run(name, func(t *testing.T) {
			earlier := kit.Claims(first).Has(t, object{"act": chain, "req_wl": booker})
			replace := func(changes object) kit.Response {
				return exchange(w.other.In(t).WithKey(secondKey), first, wire.TokenTypeTransaction, w.as(tool).With(toTransaction).With(changes))
			}
			kit.Claims(tokenOf(replace(object{"scope": "read", "request_details": object{"a": 2}, "request_context": object{}}))).Has(t, object{
				"iss": w.URL, "sub": earlier.Text("sub"), "txn": earlier.Text("txn"), "aud": "agents.example", "scope": "read",
				"tctx": object{"a": 1}, "rctx": object{"req_ip": "192.0.2.1"},
				"req_wl": tool, "act": act(tool, chain).With(object{"sub_profile": "service"}), "cnf.jkt": secondKey.Public().Thumbprint(),
			})
			replace(w.as(stranger)).Refused(400, "actor_unauthorized", "")
			replace(object{"scope": "email"}).Refused(400, "invalid_scope", "beyond")
			replace(object{"audience": api}).Refused(400, "invalid_target", "stays in")
			replace(object{"audience": "elsewhere.example"}).Refused(400, "invalid_target", "")
			replace(object{"audience": nil}).Refused(400, "invalid_request", "audience")
			replace(object{"request_context": "[]"}).Refused(400, "invalid_request", "JSON objects")
			exchange(w.app.In(t), first, accessToken, nil).Refused(400, "invalid_grant", "typ")
		})
	}
}
