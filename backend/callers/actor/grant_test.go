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
	for code, cases := range map[string][]object{
		"invalid_request": {
			{"act": object{"sub": booker}}, {"act": object{"iss": idp}}, {"act": booker}, {"act": act(booker, object{"sub": tool})}, {"act": deep},
			{"act": act(booker, nil).With(object{"sub_profile": "a  b"})}, {"act": act(booker, nil).With(object{"sub_profile": 1})},
			{"act": act(booker, nil).With(object{"client_profile": "service"})}, {"iss": nil}, {"cnf": nil},
		},
		"invalid_grant": {
			{"iss": "https://elsewhere.example"}, {"sub": "user-2"}, {"aud": api}, {"iat": 1, "exp": 2}, {"exp": nil}, {"client_id": "other"},
			{"act": object{"sub": booker, "iss": "https://elsewhere.example"}}, {"act": object{"sub": "other", "iss": w.URL}},
			{"cnf": object{"jkt": kit.NewKey().Public().Thumbprint()}}, {"cnf": object{"x5t#S256": "a"}},
		},
	} {
		for _, changes := range cases {
			claims := object{"act": act(booker, nil), "cnf": object{"jkt": key.Public().Thumbprint()}}
			maps.Copy(claims, changes) // with their nils, which remove the defaults too
			redeem(w.app.WithKey(key), w.issue("JWT", claims), nil).Refused(400, code, "")
		}
	}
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
	w := newWorld(t, nil)
	chain := act(booker, object{"sub": "a", "iss": "urn:elsewhere", "sub_profile": "robot x", "note": object{"n": 1}})
	grant := w.issue("JWT", object{"act": chain, "scope": "read", "resource": api, "aud": w.URL + kit.TokenPath})
	token := tokenOf(redeem(w.app, grant, nil))
	kit.Claims(token).Has(t, object{"act": chain, "sub": "user-1", "aud": api, "scope": "read"})
	kit.Claims(tokenOf(exchange(w.other, token, accessToken, w.as(tool)))).Has(t, object{"act.act": chain, "sub": "user-1"})
	redeem(w.app, grant, nil).Refused(400, "invalid_grant", "used before")
	redeem(w.app, grant, object{"scope": "read"}).Refused(400, "invalid_grant", "used before")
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
