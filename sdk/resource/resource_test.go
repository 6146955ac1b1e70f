package resource_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/resource"
)

type object = kit.Object

// The shop is behind a proxy: clients know it by this URL, and it listens on another.
const shopURL, ordersURL = "https://shop.example/api", "https://shop.example/api/orders"

type shop struct {
	*kit.Agent
	listening string
}

func openShop(t *testing.T, change func(*resource.Config)) shop {
	s := kit.Dev(t, `{
		"resources": [{"id": "`+shopURL+`", "scopes": ["cart:write"], "client_id": "shop"}, {"id": "https://bank.example", "scopes": ["cart:write"]}],
		"clients": [{"client_id": "shop", "client_secret": "a secret"}]}`)
	config := resource.Config{Issuer: s.URL, Resource: shopURL, AllowScripted: true, Scopes: []string{"cart:write"}}
	change(&config)
	guard := kit.Must(resource.New(config))
	mux := http.NewServeMux()
	mux.Handle("GET "+guard.MetadataPath(), guard.Metadata())
	mux.Handle("POST /api/", http.StripPrefix("/api", guard.Protect(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		kit.Check(json.NewEncoder(w).Encode(resource.From(r.Context())))
	}), "cart:write")))
	listener := httptest.NewServer(mux)
	t.Cleanup(listener.Close)
	return shop{s.NewAgent(), listener.URL}
}

func asIs(*resource.Config) {}

var forShop = object{"scope": "openid cart:write", "resource": shopURL}

func (s shop) send(header kit.Header) kit.Response {
	return kit.Send(s.T, http.MethodPost, s.listening+"/api/orders?page=2", "", header)
}

func (s shop) order(token string) kit.Response {
	return s.send(kit.Presenting(s.Key, token, http.MethodPost, ordersURL))
}

func TestHandlerGetsUserActorAndDetails(t *testing.T) {
	s := openShop(t, asIs)
	token := s.Narrow(s.Token(forShop.With(kit.Purchase())), nil).OK().Text("access_token")
	claims := kit.Claims(token)
	s.order(token).OK().Has(t, object{
		"User": claims["sub"], "Actor": claims.At("act.sub"), "Client": s.ID, "Scopes": []string{"openid", "cart:write"},
		"Details.0.merchant": "Acme", "ApprovalID": claims["assent_approval"],
	})
	if resource.From(t.Context()) != nil {
		t.Error("an unguarded request has an Access")
	}
}

func TestChallengeLeadsToTheMetadata(t *testing.T) {
	s := openShop(t, asIs)
	const path = "/.well-known/oauth-protected-resource/api"
	challenge := s.send(nil).Want(401).Header.Get("WWW-Authenticate")
	if !strings.HasPrefix(challenge, `DPoP resource_metadata="https://shop.example`+path+`", scope="cart:write"`) {
		t.Errorf("challenge: %s", challenge)
	}
	kit.Send(t, http.MethodGet, s.listening+path, "").OK().Has(t, object{
		"resource": shopURL, "authorization_servers": []string{s.URL}, "scopes_supported": []string{"cart:write"}, "dpop_bound_access_tokens_required": true,
	})
}

func TestRefusals(t *testing.T) {
	s := openShop(t, asIs)
	token, login := s.Token(forShop), s.WithKey(nil).Login(forShop)
	for cause, answer := range map[string]kit.Response{
		"another audience":    s.order(s.Token(forShop.With(object{"resource": "https://bank.example"}))),
		"for another":         s.order(s.Bootstrap),
		"no pinned key":       s.order(kit.Sign(kit.NewKey(), "at+jwt", kit.Claims(token))),
		"not an access token": s.order(login.Text("id_token")),
		"with the DPoP":       s.send(kit.Header{"Authorization": "Bearer " + token}),
		"not bound to a key":  s.send(kit.Header{"Authorization": "Bearer " + login.Text("access_token")}),
		"another key":         s.send(kit.Presenting(kit.NewKey(), token, http.MethodPost, ordersURL)),
	} {
		t.Run(cause, func(t *testing.T) {
			answer.T = t
			answer.Refused(401, "invalid_token", cause)
		})
	}
	s.order(s.Token(object{"resource": shopURL})).Refused(403, "insufficient_scope", "cart:write")
	s.send(kit.Header{"Authorization": "DPoP " + token}).Refused(401, "invalid_dpop_proof", "exactly one")
	s.send(kit.Presenting(s.Key, token, http.MethodPost, s.listening+"/api/orders")).Refused(401, "invalid_dpop_proof", "htu")

	once := kit.Presenting(s.Key, token, http.MethodPost, ordersURL)
	s.send(once).Want(200)
	s.send(once).Refused(401, "invalid_dpop_proof", "used before")
}

func TestOptions(t *testing.T) {
	strict := openShop(t, func(config *resource.Config) { config.AllowScripted = false })
	strict.order(strict.Token(forShop)).Refused(401, "invalid_token", "dev server")

	pinned := openShop(t, func(config *resource.Config) { config.JWKS = []byte(kit.JSON(kit.JWKS(kit.NewKey()))) })
	pinned.order(pinned.Token(forShop)).Refused(401, "invalid_token", "no pinned key")

	lenient := openShop(t, func(config *resource.Config) { config.AllowBearer, config.ClientID = true, "shop" })
	lenient.send(kit.Header{"Authorization": "Bearer " + lenient.WithKey(nil).Login(forShop).Text("access_token")}).OK().Has(t, object{"Actor": ""})
	lenient.order(lenient.Narrow(lenient.Token(object{"scope": "openid cart:write"}), object{"audience": "shop"}).OK().Text("access_token")).Want(200)

	for name, wrong := range map[string]resource.Config{
		"no issuer":                 {Resource: shopURL},
		"a resource that is no URL": {Issuer: lenient.URL, Resource: "shop"},
		"a secret without a client": {Issuer: lenient.URL, Resource: shopURL, ClientSecret: "s"},
		"no keys":                   {Issuer: lenient.URL, Resource: shopURL, JWKS: []byte(`{"keys":[]}`)},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := resource.New(wrong); err == nil {
				t.Errorf("%+v was accepted", wrong)
			}
		})
	}
}

func TestKeysOfALaterServerOnThePortAreRefused(t *testing.T) {
	s := openShop(t, asIs)
	token := s.Token(forShop)
	s.Stop()
	s.order(token).Refused(503, "temporarily_unavailable", "keys")
	s.Resume()
	s.order(token).Want(200)

	s.Replace()
	s.Agent = s.NewAgent()
	s.order(s.Token(forShop)).Refused(401, "invalid_token", "no pinned key")
}

func TestIntrospectionSeesARevocation(t *testing.T) {
	s := openShop(t, func(config *resource.Config) { config.ClientID, config.ClientSecret = "shop", "a secret" })
	revoked, good := s.Token(forShop), s.Token(forShop)
	s.order(revoked).Want(200)
	s.Post(kit.RevokePath, object{"token": revoked}).Want(200)
	s.order(revoked).Refused(401, "invalid_token", "not active")
	s.Stop()
	s.order(good).Refused(503, "temporarily_unavailable", "introspected")
}
