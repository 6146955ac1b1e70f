package custody_test

import (
	"bytes"
	"net/http"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/internal/secretuse"
)

type object = kit.Object

const (
	api        = "https://api.example/v1"
	badDetails = "invalid_authorization_details"
)

var delivery = secretuse.NewDelivery("planted-key-7Qx2mV9pLr4T")

func adding(changes object) object {
	detail := object{"type": secretuse.AddType, "name": "demo", "api": api, "commitment": delivery.Commitment()}
	return object{"authorization_details": []object{detail.With(changes)}}
}

func removing(name string) object {
	return object{"authorization_details": []object{{"type": secretuse.RemoveType, "name": name}}}
}

func deliver(agent *kit.Agent, token string, body any) kit.Response {
	return agent.PostJSON(secretuse.ChangePath, body, agent.Present(token, http.MethodPost, secretuse.ChangePath))
}

func approved(owner *kit.Browser, agent *kit.Agent, request object) (token string) {
	id := agent.Ask(request)
	owner.Confirm(owner.Approval(id)).Want(204)
	return agent.Poll(id).OK().Text("access_token")
}

// wantKey checks what is stored under the name demo. An empty key stands for no secret.
func wantKey(s *kit.Server, want string) {
	s.T.Helper()
	kit.Check(s.Backend.DB.View(func(tx *store.Tx) error {
		found, _, err := secrets.Find(tx, "demo")
		if found.Key.Reveal() != want {
			s.T.Errorf("the key is %q, want %q", found.Key.Reveal(), want)
		}
		return err
	}))
}

func TestAPasskeyAddsTheOneKeyThatWasAskedFor(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	id := agent.Ask(adding(object{"name": "Demo"}))
	owner.Card(id).Has(t, object{
		"document.strength": "biometric", "document.learnable": nil, "document.abilities": nil, "document.secret.before": nil,
		"document.secret.after.name": "demo", "document.secret.after.reaches.0.base_path": "/v1",
	})
	owner.Click(id).Refused(403, "passkey_required", "")
	owner.Confirm(owner.Approval(id)).Want(204)
	token := agent.Poll(id).OK().Has(t, object{"refresh_token": nil}).Text("access_token")

	deliver(agent, token, secretuse.Delivery{Key: "another", Salt: delivery.Salt}).Refused(403, "access_denied", "not the key")
	deliver(agent, token, object{}).Refused(403, "access_denied", "not the key")
	deliver(&kit.Agent{Client: agent.WithKey(kit.NewKey())}, token, delivery).Refused(401, "invalid_token", "another key")
	exchanged := agent.Narrow(token, object{"audience": owner.URL}).OK().Text("access_token")
	deliver(agent, exchanged, delivery).Refused(403, "access_denied", "not the token of a change")
	wantKey(owner.Server, "")

	deliver(agent, token, delivery).Want(204)
	wantKey(owner.Server, delivery.Key)
	owner.Get("/owner/activity").OK().Has(t, object{
		"entries.0.kind": "secret.added", "entries.0.text": "demo, for " + api,
	})

	removeOnPage(owner, "demo")
	owner.Restart()
	deliver(agent, token, delivery).Refused(409, "already_used", "one change")
}

func removeOnPage(owner *kit.Browser, name string) {
	for _, listed := range owner.Get("/owner/secrets").OK().List("secrets") {
		if listed.Text("name") == name {
			owner.Post("/owner/secrets/remove", object{"name": name, "id": listed["id"]}).Want(204)
		}
	}
}

func TestNothingElseChangesASecret(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.AddAPISecret("my-api", api, "key")
	for name, test := range map[string]struct {
		request object
		cause   string
	}{
		"with a scope":       {adding(nil).With(object{"scope": "openid offline_access"}), "no scope but openid"},
		"with the key":       {adding(object{"key": delivery.Key}), "not a capability"},
		"with no commitment": {adding(object{"commitment": ""}), "commitment"},
		"for Assent itself":  {adding(object{"api": owner.URL}), "own address"},
		"over plain HTTP":    {adding(object{"api": "http://api.example"}), "must use https"},
		"with a like name":   {adding(object{"name": "my_api"}), "my-api has the same name in variables"},
		"removing nothing":   {removing("my_api"), "no secret named my_api"},
	} {
		t.Run(name, func(t *testing.T) { agent.In(t).Request(test.request).Refused(400, badDetails, test.cause) })
	}
	owner.Register(nil).Request(adding(nil)).Refused(400, badDetails, "paired client")
	for _, action := range []string{secretuse.AddType, secretuse.RemoveType} {
		agent.Request(kit.Proposal(`{"capabilities": [{"name": "`+action+`"}]}`)).Refused(400, badDetails, "is reserved")
		rule := object{"effect": "allow", "host_id": agent.HostID, "terms": object{"capability": action}}
		owner.Confirm("/owner/rules", rule).Want(400)
	}
	plain := agent.Ask(nil)
	owner.Click(plain).Want(204)
	deliver(agent, agent.Poll(plain).OK().Text("access_token"), delivery).Refused(403, "access_denied", "not the token of a change")
	deliver(agent, agent.Bootstrap, delivery).Want(403)
	owner.PostJSON(secretuse.ChangePath, delivery).Want(401)
}

func TestTheOwnersOwnCapabilityMayStillBeNamedAddSecret(t *testing.T) {
	const own = `{"capabilities": [{"name": "add_secret", "description": "Add a secret to CI", "approval_strength": "session"}]}`
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, own)
	id := agent.Ask(object{"authorization_details": []object{{"type": "add_secret", "name": "demo"}}})
	owner.Card(id).Has(t, object{"document.capabilities.0.description": "Add a secret to CI", "document.secret": nil})
}

func TestOnlyAPairedClientGetsTheListing(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.AddAPISecret("demo", api, "key")
	list := func(token string) kit.Response {
		return agent.PostJSON(secretuse.ListingPath, object{}, agent.Present(token, http.MethodPost, secretuse.ListingPath))
	}
	list(agent.Bootstrap).OK().Has(t, object{"secrets.0.name": "demo"})
	list(approved(owner, agent, adding(nil))).Want(403)
	owner.PostJSON(secretuse.ListingPath, object{}).Want(401)
	owner.Stranger().Get("/owner/secrets").Want(401)
	owner.Stranger().Post("/owner/secrets", object{"name": "other", "api": api, "key": "key"}).Want(401)
}

func TestAClickAddsOnlyWhileThereIsNoPasskey(t *testing.T) {
	s := kit.Real(t)
	owner := s.ClickOnlyOwner()
	agent := owner.Pair()
	clicked := func(name string) string {
		id := agent.Ask(adding(object{"name": name}))
		owner.Card(id).Has(t, object{"state": "pending", "document.strength": "session", "document.learnable": nil})
		owner.Click(id).Want(204)
		return agent.Poll(id).OK().Text("access_token")
	}
	deliver(agent, clicked("first"), delivery).Want(204)
	owner.Post("/owner/secrets", object{"name": "page", "api": api, "key": "key"}).Want(204)
	token, waiting := clicked("second"), agent.Ask(adding(nil))

	owner.Post("/owner/setup/link", nil).Want(204)
	owner = s.Stranger()
	start := owner.Post("/owner/setup/passkey", object{"setup_token": kit.TokenOf(<-s.Links)}).OK()
	owner.Session = owner.Finish(s.NewPasskey(), start).OK().Text("session")
	owner.Card(waiting).Has(t, object{"state": "cancelled"})
	deliver(agent, token, delivery).Refused(403, "access_denied", "enrolled a passkey since")
}

func TestAChangeHoldsOnlyForTheSecretOnItsCard(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	overNothing := approved(owner, agent, adding(nil))
	first := owner.AddAPISecret("demo", "https://old.example", "first")
	deliver(agent, overNothing, delivery).Refused(409, "name_taken", "already")

	overFirst, removal := approved(owner, agent, adding(nil)), agent.Ask(removing("demo"))
	owner.Click(removal).Want(204)
	call := object{
		"type": secretuse.APICallType, "secret": "demo", "method": "GET", "origin": "https://old.example", "path": "/",
	}
	waiting := []string{agent.Ask(adding(nil)), agent.Ask(object{"authorization_details": []object{call}})}
	unrelated := agent.Ask(adding(object{"name": "other"}))
	owner.Card(waiting[0]).Has(t, object{
		"document.capabilities.0.description":     "Replace a secret",
		"document.secret.before.reaches.0.origin": "https://old.example",
	})

	onPage := object{"name": "demo", "api": api, "key": "second"}
	owner.Confirm("/owner/secrets", onPage).Refused(409, "name_taken", "already")
	owner.Confirm("/owner/secrets", onPage.With(object{"replaces": first.ID})).Want(204)
	for _, id := range waiting {
		owner.Card(id).Has(t, object{"state": "cancelled"})
	}
	owner.Card(unrelated).Has(t, object{"state": "pending"})
	deliver(agent, overFirst, delivery).Refused(409, "secret_changed", "meanwhile")
	deliver(agent, agent.Poll(removal).OK().Text("access_token"), object{}).Refused(409, "secret_changed", "meanwhile")
	owner.Post("/owner/secrets/remove", object{"name": "demo", "id": first.ID}).Refused(409, "secret_changed", "meanwhile")
	owner.Post("/owner/secrets/remove", object{"name": "none"}).Want(400)
	wantKey(owner.Server, "second")
}

func TestAKeyThatGoesIsErasedFromTheFile(t *testing.T) {
	for name, end := range map[string]func(*kit.Browser, *kit.Agent){
		"removed on the page": func(owner *kit.Browser, _ *kit.Agent) { removeOnPage(owner, "demo") },
		"replaced": func(owner *kit.Browser, agent *kit.Agent) {
			deliver(agent, approved(owner, agent, adding(nil)), delivery).Want(204)
		},
		"removed by a request": func(owner *kit.Browser, agent *kit.Agent) {
			id := agent.Ask(removing("demo"))
			owner.Click(id).Want(204)
			deliver(agent, agent.Poll(id).OK().Text("access_token"), object{}).Want(204)
		},
	} {
		t.Run(name, func(t *testing.T) {
			owner := kit.Real(t).Owner()
			agent := owner.Pair()
			owner.AddAPISecret("demo", api, "old")
			sealed := owner.SealedEnds(owner.StoreBytes(), "secrets")[0]
			end(owner, agent)
			if bytes.Contains(owner.StoreBytes(), sealed) {
				t.Error("the file still has the sealed key")
			}
		})
	}
}

func TestASecretOutlastsTheHistory(t *testing.T) {
	owner := kit.Real(t).Owner()
	owner.Confirm("/owner/secrets", object{"name": "demo", "api": api, "key": "key\n"}).Want(204)
	owner.Confirm("/owner/history/clear", nil).Want(204)
	kit.Check(owner.Backend.DB.Sweep(owner.Backend.Clock.Wall().AddDate(50, 0, 0)))
	wantKey(owner.Server, "key")
}
