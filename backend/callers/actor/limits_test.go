package actor_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/sdk/wire"
)

func asAccessToken(token string) object {
	return object{"actor_token": token, "actor_token_type": accessToken}
}

func TestReceivingAnActorsTokenDoesNotMakeOneThatActor(t *testing.T) {
	w := newWorld(t, nil)
	subject := w.userToken()
	received := w.issue("at+jwt", object{"aud": "https://unrelated.example", "scope": "read", "act": act(tool, nil)})
	exchange(w.other, subject, accessToken, asAccessToken(received)).Refused(400, "invalid_grant", "another client")
	exchange(w.other, received, accessToken, nil).Refused(400, "interaction_required", "")

	inherited := tokenOf(redeem(w.other, w.issue("JWT", object{"act": act(tool, nil)}), nil))
	exchange(w.other, subject, accessToken, asAccessToken(inherited)).Refused(400, "invalid_grant", "never proven")
	assertion := kit.Sign(w.clientKey, "JWT", kit.Fresh("other").With(object{"sub": "other", "aud": w.URL}))
	exchange(w.app, subject, accessToken, asActor(assertion)).Refused(400, "invalid_grant", "another client's assertion")

	// The actor itself can take its token to a client of its own.
	kit.Claims(tokenOf(exchange(w.other, tokenOf(exchange(w.app, subject, accessToken, w.as(tool))), accessToken, w.as(tool)))).
		Has(t, object{"client_id": "other", "act.sub": tool, "act.act": nil})
}

func TestOneIssuerCannotUseTheStandingOfAnothersActor(t *testing.T) {
	const partner = "https://partner.example"
	key := kit.NewKey()
	w := newWorld(t, object{"trusted_issuers": []object{{"issuer": partner, "jwks": kit.JWKS(key), "roles": []string{"grant"}, "owner_sub": "p"}}})
	grant := kit.Sign(key, "JWT", lasting(partner).With(object{"sub": "p", "aud": w.URL, "act": act(tool, nil)}))
	redeem(w.other, grant, nil).Refused(400, "interaction_required", "")
}

func TestGrantsAndTransactionsGoOnlyWhereTheOwnerLetThem(t *testing.T) {
	w := newWorld(t, nil)
	grant, transaction := object{"requested_token_type": wire.TokenTypeIDJAG, "audience": idp}, object{"requested_token_type": wire.TokenTypeTransaction}
	exchange(w.app, w.app.Login(nil).Text("access_token"), accessToken, grant).Refused(400, "invalid_target", "has not approved")
	exchange(w.app, w.userToken(), accessToken, transaction.With(object{"audience": "https://second.example"})).Refused(400, "invalid_target", "")
	exchange(w.app, w.app.Login(kit.Purchase()).Text("access_token"), accessToken, transaction.With(object{"audience": api})).Refused(400, "invalid_grant", "one action")
	scopeless := tokenOf(redeem(w.app, w.issue("JWT", object{"act": act(booker, nil)}), nil))
	exchange(w.app, scopeless, accessToken, grant).Refused(400, "invalid_scope", "needs a scope")
	onward := func(limit object) kit.Response {
		return exchange(w.app, w.issue("JWT", limit), wire.TokenTypeJWT, w.as(booker).With(grant).With(object{"resource": "https://bank.example"}))
	}
	onward(object{"resource": api}).Refused(400, "invalid_target", "another resource")
	onward(kit.Purchase()).Refused(400, "invalid_authorization_details", "")
}

func TestADelegatedTokenDoesNotRenewItsActor(t *testing.T) {
	w := newWorld(t, nil)
	refreshToken := w.app.Login(nil).Text("refresh_token")
	first := tokenOf(exchange(w.app, refreshToken, wire.TokenTypeRefreshToken, w.as(booker)))
	w.Advance(3000)
	second := tokenOf(exchange(w.app, refreshToken, wire.TokenTypeRefreshToken, asAccessToken(first)))
	w.Advance(601)
	if isActive(w.app, second) {
		t.Error("it outlives the token that named its actor")
	}
	renewed := w.app.Refresh(refreshToken, nil).OK().Text("refresh_token")
	exchange(w.app, refreshToken, wire.TokenTypeRefreshToken, nil).Refused(400, "invalid_grant", "")
	w.app.Refresh(renewed, nil).Refused(400, "invalid_grant", "revoked")
}

func TestRevocationAndSettingsReachEveryToken(t *testing.T) {
	w := newWorld(t, object{"actors": []object{{"id": "other", "issuer": idp, "client_id": "other", "may_act_for_owner": true}}})
	w.change("actors/revoke", "other")
	assertion := kit.Sign(w.clientKey, "JWT", kit.Fresh("other").With(object{"sub": "other", "aud": w.URL}))
	exchange(w.other, w.userToken(), accessToken, asActor(assertion)).Refused(400, "access_denied", "revoked")

	for name, change := range map[string]func(*settings.Document){
		"owner_sub":    func(d *settings.Document) { d.TrustedIssuers[0].OwnerSub = "user-2" },
		"trust_domain": func(d *settings.Document) { d.TrustedIssuers[0].TrustDomain = "other.example" },
		"client_id":    func(d *settings.Document) { d.Actors[0].ClientID = "other" },
		"standing":     func(d *settings.Document) { d.Actors[0].MayActForOwner = false },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			first := tokenOf(exchange(w.app, w.issue("at+jwt", object{"scope": "read", "may_act": act(stranger, nil)}), accessToken, w.as(stranger)))
			token, current := tokenOf(exchange(w.app, first, accessToken, w.as(booker))), w.Backend.Settings.Get()
			next := settings.Revision{Number: current.Revision + 1, Document: kit.Must(settings.Read([]byte(kit.JSON(current.Document))))}
			change(&next.Document)
			kit.Check(w.Backend.DB.Update(func(tx *store.Tx) error { return w.Backend.Control.ChangeSettings(tx, next, name) }))
			if isActive(w.app, token) {
				t.Errorf("the token outlives a change of %s", name)
			}
		})
	}
}

func TestTheTestIssuersTokensWorkAsSubjectAndActor(t *testing.T) {
	const id = "spiffe://assent.test/agent"
	w, key := newWorld(t, object{"actors": []object{{"id": id, "may_act_for_owner": true}}}), kit.NewKey()
	issue := func(kind string, claims object) string {
		return w.Control("POST", "/dev/issuer/"+kind, kit.JSON(claims)).OK().Text("token")
	}
	for _, credential := range []string{issue("workload", object{"cnf": object{"jwk": key.Public()}}), issue("jwt-svid", object{"aud": w.URL})} {
		token := tokenOf(exchange(w.app.WithKey(key), issue("id-token", object{"aud": "app"}), wire.TokenTypeIDToken, asActor(credential)))
		kit.Claims(token).Has(t, object{"sub": "test-owner", "act": object{"sub": id, "iss": "https://issuer.assent.test"}})
	}
}
