package actor_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

// codeFor has the owner approve a requested actor, and returns the code with the card.
func (w world) codeFor(client *kit.Client, id string) (code string, card object) {
	pushed := client.Post(kit.PushPath, client.Authorization(object{"requested_actor": id, "scope": "openid read", "resource": api})).Want(201).Object()
	page := strings.TrimPrefix(w.Open(object{"client_id": client.ID, "request_uri": pushed["request_uri"]}).Location(), w.URL)
	request := w.NextPrompt().Text("id")
	card = (&kit.Browser{Server: w.Server, Session: kit.Must(w.Approver.DevSession())}).Card(request)
	w.Approve(request)
	return w.Get(page).SentBack().Text("code"), card
}

func TestTheCodeIsBoundToTheRequestedActor(t *testing.T) {
	w := newWorld(t, nil)
	code, card := w.codeFor(w.app, booker)
	card.Has(t, object{"document.client.id": "app", "document.actors.0.name": "Booker", "document.actors.0.listed": true})
	key := kit.NewKey()
	for cause, presented := range map[string]object{
		"is required":    nil,
		"not that of":    w.as(tool),
		"no known key":   asActor(kit.Sign(kit.NewKey(), "JWT", lasting(idp).With(object{"sub": booker}))),
		"exp has passed": asActor(w.issue("JWT", object{"sub": booker, "iat": 1, "exp": 2})),
		"aud must be":    asActor(w.issue("JWT", object{"sub": booker, "aud": "app"})),
		"bound to a key": asActor(w.wit(booker, key)),
		"does not name":  asActor(w.issue(wire.TypeIDJAG, object{"sub": booker})),
	} {
		t.Run(cause, func(t *testing.T) {
			w.app.In(t).Redeem(code, presented).Refused(400, "invalid_grant", cause)
		})
	}
	holder := w.app.WithKey(key)
	tokens := holder.Redeem(code, object{"actor_token": w.wit(booker, key)}).OK()
	w.app.WithKey(kit.NewKey()).Refresh(tokens.Text("refresh_token"), nil).Refused(400, "invalid_grant", "actor's key")
	renewed := holder.Refresh(tokens.Text("refresh_token"), nil).OK()
	for _, issued := range []object{tokens, renewed} {
		kit.Claims(issued.Text("access_token")).Has(t, object{
			"act": object{"sub": booker, "iss": idp, "sub_profile": "ai_agent"}, "azp": "app", "client_id": "app", "aud": api, "sub_profile": "user",
		})
	}

	own := w.userToken()
	w.change("actors/revoke", booker)
	w.Open(w.app.Authorization(object{"requested_actor": booker})).SentBack().Has(t, object{"error": "access_denied"})
	w.change("actors/restore", booker)
	holder.Refresh(renewed.Text("refresh_token"), nil).Refused(400, "invalid_grant", "actors was revoked")
	if isActive(w.app, renewed.Text("access_token")) || !isActive(w.app, own) {
		t.Error("revoking the actor has to end its tokens, and no others")
	}
}

func TestARefreshBindsNoNewKeyToAnActor(t *testing.T) {
	w := newWorld(t, nil)
	code, _ := w.codeFor(w.app, booker)
	bearer := w.app.Redeem(code, w.as(booker)).OK()
	renewed := w.app.WithKey(kit.NewKey()).Refresh(bearer.Text("refresh_token"), nil).OK().Has(t, object{"token_type": "Bearer"})
	kit.Claims(renewed.Text("access_token")).Has(t, object{"act.sub": booker, "cnf": nil})
}

func TestActorsComeFromSettingsRegistrationOrAnIssuer(t *testing.T) {
	w, key := newWorld(t, nil), kit.NewKey()
	code, card := w.codeFor(w.app, stranger)
	card.Has(t, object{"document.actors.0.voucher": idp})
	kit.Claims(tokenOf(w.app.Redeem(code, w.as(stranger)))).Has(t, object{"act": act(stranger, nil)})

	registered := w.Register(object{"client_name": "Helper", "token_endpoint_auth_method": "private_key_jwt", "jwks": kit.JWKS(key)})
	code, card = w.codeFor(w.app, registered.ID)
	card.Has(t, object{"document.actors": []object{{"id": registered.ID, "issuer": w.URL, "name": "Helper"}}})
	w.app.Redeem(code, w.as(registered.ID)).Refused(400, "invalid_grant", "")
	token := tokenOf(w.app.Redeem(code, asActor(kit.Sign(key, "JWT", kit.Fresh(registered.ID).With(object{"sub": registered.ID, "aud": w.URL})))))
	kit.Claims(token).Has(t, object{"act.sub": registered.ID, "act.iss": w.URL})
	w.change("clients/revoke", registered.ID)
	if isActive(w.app, token) {
		t.Error("the token outlives its actor's registration")
	}

	for client, id := range map[*kit.Client]string{w.app: "spiffe://elsewhere.example/a", w.other: booker, w.app.WithKey(nil): w.Register(nil).ID} {
		w.Open(client.Authorization(object{"requested_actor": id})).SentBack().Has(t, object{"error": "invalid_request"})
	}
	code, _ = w.codeFor(w.app, "")
	w.app.Redeem(code, w.as(booker)).Refused(400, "invalid_grant", "approved no actor")
}

func TestARequestedActorHasToBeAbleToProveItself(t *testing.T) {
	keyless := clientEntry("keyless", kit.NewKey()).With(object{"jwks": nil})
	w := newWorld(t, object{"clients": []object{
		clientEntry("app", kit.NewKey()), keyless, keyless.With(object{"client_id": "other", "grant_types": []string{wire.GrantAuthorizationCode}}),
	}})
	registered := w.Register(object{"token_endpoint_auth_method": wire.AuthSecretBasic})
	for _, id := range []string{registered.ID, "other"} {
		w.app.Push(object{"requested_actor": id}).Refused(400, "invalid_request", "register a key")
	}

	code, _ := w.codeFor(w.app, "keyless")
	own := tokenOf((&kit.Client{Server: w.Server, ID: "keyless", Secret: "secret"}).Post(kit.TokenPath, ownToken))
	kit.Claims(tokenOf(w.app.Redeem(code, asAccessToken(own)))).Has(t, object{"act.sub": "keyless"})
}

func TestADelegatedTokensAudienceIsItsResourceOrElseItsClient(t *testing.T) {
	w := newWorld(t, nil)
	for audience, named := range map[string]object{api: {"resource": api}, "app": nil} {
		code := w.app.CodeFor(w.app.Push(named.With(object{"requested_actor": booker, "scope": "read"})))
		kit.Claims(tokenOf(w.app.Redeem(code, w.as(booker)))).Has(t, object{"aud": audience, "scope": "read", "act.sub": booker})
	}
}
