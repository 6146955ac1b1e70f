package actor_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/wire"
)

// serve starts a resource server that answers with its Access, and returns where it listens.
func serve(t *testing.T, config resource.Config, scope string) string {
	config.AllowScripted, config.RequireActor = true, true
	guard, mux := kit.Must(resource.New(config)), http.NewServeMux()
	protect := guard.Protect
	if config.TrustDomain != "" {
		protect = guard.ProtectTransaction
	}
	mux.Handle("GET /metadata", guard.Metadata())
	mux.Handle("/", protect(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		kit.Check(json.NewEncoder(w).Encode(resource.From(r.Context())))
	}), scope))
	listener := httptest.NewServer(mux)
	t.Cleanup(listener.Close)
	return listener.URL
}

func only(id string) func(*http.Request, string, wire.Actor) bool {
	return func(_ *http.Request, _ string, actor wire.Actor) bool { return actor.Subject == id }
}

func TestAppendixASameDomain(t *testing.T) {
	const batch, payroll, audit = "https://services.example.com/payroll-batch", "https://services.example.com/payroll-api", "https://internal.example.com/audit"
	w := newWorld(t, object{
		"resources": []object{{"id": payroll, "scopes": []string{"payroll:run", "audit:create"}}, {"id": audit}},
		"actors":    []object{{"id": batch, "issuer": idp, "sub_profile": "service"}, {"id": payroll, "issuer": idp, "sub_profile": "service", "may_act_for_owner": true}},
	})
	batchKey, apiKey := kit.NewKey(), kit.NewKey()
	w.Control("POST", "/dev/script", `[{"outcome": "approve"}]`).Want(204)
	code := w.Open(w.app.Authorization(object{"requested_actor": batch, "resource": payroll, "scope": "payroll:run audit:create"})).SentBack().Text("code")
	token := tokenOf(w.app.WithKey(batchKey).Redeem(code, asActor(w.wit(batch, batchKey))))
	first := object{"sub": batch, "iss": idp, "sub_profile": "service"}
	claims := kit.Claims(token).Has(t, object{
		"iss": w.URL, "sub_profile": "user", "client_id": "app", "aud": payroll, "cnf.jkt": batchKey.Public().Thumbprint(), "act": first,
	})

	wanted := asActor(w.wit(payroll, apiKey)).With(object{"requested_token_type": wire.TokenTypeTransaction, "audience": audit, "scope": "audit:create"})
	kit.Claims(tokenOf(exchange(w.other.WithKey(apiKey), token, accessToken, wanted))).Has(t, object{
		"iss": w.URL, "sub": claims["sub"], "sub_profile": "user", "req_wl": payroll, "aud": audit, "scope": "audit:create",
		"cnf.jkt": apiKey.Public().Thumbprint(), "act": object{"sub": payroll, "iss": idp, "sub_profile": "service", "act": first},
	})
}

func TestAppendixBAcrossTwoServers(t *testing.T) {
	const (
		assistant, bookingTool = "https://agents.enterprise.example/travel-assistant", "https://tools.travel-provider.example/booking-tool"
		bookings, inventory    = "https://api.travel-provider.example", "https://internal.travel-provider.example"
		domain, scopes         = "https://travel-provider.example", "booking:create inventory:check"
	)
	signingKey, agentKey, toolKey, workloadIssuer := kit.NewKey(), kit.NewKey(), kit.NewKey(), kit.NewKey()
	agentJKT, toolJKT := agentKey.Public().Thumbprint(), toolKey.Public().Thumbprint()
	entry := object{
		"client_id": assistant, "token_endpoint_auth_method": "private_key_jwt", "jwks": kit.JWKS(signingKey), "grant_types": allGrants, "subject_type": "public",
	}
	authenticate := func(s *kit.Server) object {
		assertion := kit.Sign(signingKey, "JWT", kit.Fresh(assistant).With(object{"sub": assistant, "aud": s.URL + kit.TokenPath}))
		return object{"client_assertion_type": wire.AssertionJWTBearer, "client_assertion": assertion}
	}

	// 1. Alice signs in at the enterprise's server.
	enterprise := kit.DevDeciding(t, kit.JSON(object{
		"clients": []object{entry}, "actors": []object{{"id": assistant, "sub_profile": "ai_agent", "may_act_for_owner": true}},
	}), "approve")
	atHome := (&kit.Client{Server: enterprise, ID: assistant}).WithKey(agentKey)
	signIn := object{"grant_type": wire.GrantCIBA, "auth_req_id": atHome.Ask(authenticate(enterprise))}
	idToken := atHome.Post(kit.TokenPath, signIn.With(authenticate(enterprise))).OK().Text("id_token")
	alice := kit.Claims(idToken).Has(t, object{"iss": enterprise.URL, "sub_profile": "user", "aud": assistant})["sub"]

	provider := kit.Dev(t, kit.JSON(object{
		"clients": []object{entry, clientEntry("tool", toolKey)}, "resources": []object{{"id": bookings, "scopes": strings.Fields(scopes)}},
		"trusted_issuers": []object{
			{"issuer": enterprise.URL, "jwks": enterprise.Get(kit.JWKSPath).OK(), "roles": []string{"grant"}, "owner_sub": alice},
			{"issuer": idp, "jwks": kit.JWKS(workloadIssuer), "roles": []string{"workload"}, "trust_domain": "travel-provider.example"},
		},
		"actors": []object{
			{"id": assistant, "issuer": enterprise.URL, "may_act_for_owner": true},
			{"id": bookingTool, "issuer": idp, "sub_profile": "service", "client_id": "tool", "may_act_for_owner": true},
		},
	}))
	provider.Get(wire.OAuthServerPath).OK().Has(t, object{"entity_profiles_supported.actor.2": "ai_agent", "actor_profile_token_types_supported.1": wire.TokenTypeJWT})

	// 2. The ID token becomes an ID-JAG. One JWT is both the client's assertion and the actor token.
	credentials := authenticate(enterprise)
	grant := tokenOf(exchange(atHome, idToken, wire.TokenTypeIDToken, credentials.With(asActor(credentials.Text("client_assertion"))).With(object{
		"requested_token_type": wire.TokenTypeIDJAG, "audience": provider.URL + "/", "resource": provider.URL, "scope": scopes,
	})))
	agent := object{"sub": assistant, "iss": enterprise.URL, "sub_profile": "ai_agent"}
	shared := object{"sub": alice, "sub_profile": "user", "client_id": assistant, "azp": assistant, "scope": scopes, "cnf.jkt": agentJKT, "act": agent}
	kit.Claims(grant).Has(t, shared.With(object{"iss": enterprise.URL, "aud": provider.URL}))
	redeem(atHome, grant, authenticate(enterprise)).Refused(400, "invalid_grant", "")

	// 3. The provider redeems it.
	abroad := (&kit.Client{Server: provider, ID: assistant}).WithKey(agentKey)
	token := tokenOf(redeem(abroad, grant, authenticate(provider).With(object{"resource": bookings})))
	kit.Claims(token).Has(t, shared.With(object{"iss": provider.URL, "aud": bookings}))

	// 4. The booking tool authorizes the pair.
	book := func(allowed string, maxDepth int) (string, kit.Response) {
		address := serve(t, resource.Config{Issuer: provider.URL, Resource: bookings, AuthorizeActor: only(allowed), MaxChainDepth: maxDepth}, "booking:create")
		return address, kit.Send(t, "POST", address+"/bookings", "", kit.Presenting(agentKey, token, "POST", bookings+"/bookings"))
	}
	address, booked := book(assistant, 3)
	booked.OK().Has(t, object{"User": alice, "Actor": assistant})
	kit.Send(t, "GET", address+"/metadata", "").OK().Has(t, object{"actor_profile_required": true, "actor_authorization_required": true, "actor_profile_max_chain_depth": 3})
	_, refused := book(bookingTool, 0)
	if challenges := refused.Refused(403, "actor_unauthorized", "").Header.Values("WWW-Authenticate"); len(challenges) != 1 || !strings.HasPrefix(challenges[0], "DPoP ") {
		t.Errorf("the challenges are %v", challenges)
	}

	// 5. It gets a transaction token, with its WIT as the actor token.
	wit := kit.Sign(workloadIssuer, "wit+jwt", lasting(idp).With(object{"sub": bookingTool, "cnf": object{"jwk": toolKey.Public()}}))
	context := object{"action": "check-availability", "origin": "SFO", "destination": "NYC", "depart": "2026-04-15"}
	transaction := tokenOf(exchange(&kit.Client{Server: provider, ID: "tool", Secret: "secret"}, token, accessToken, asActor(wit).With(object{
		"requested_token_type": wire.TokenTypeTransaction, "audience": domain, "scope": "inventory:check",
		"rctx": object{"req_ip": "198.51.100.42"}, "request_details": context,
	}), wpt(toolKey, wit, provider.URL+kit.TokenPath, object{"ath": secret.Hash(token)})))
	kit.Claims(transaction).Has(t, object{
		"iss": provider.URL, "sub": alice, "sub_profile": "user", "scope": "inventory:check", "req_wl": bookingTool, "aud": domain, "tctx": context,
		"rctx.req_ip": "198.51.100.42", "cnf.jkt": toolJKT, "act": object{"sub": bookingTool, "iss": idp, "sub_profile": "service", "act": agent},
	})

	// 6. The inventory service checks the transaction token, the WIT and the WPT.
	config := resource.Config{
		Issuer: provider.URL, Resource: inventory, TrustDomain: domain, WorkloadJWKS: []byte(kit.JSON(kit.JWKS(workloadIssuer))), AuthorizeActor: only(bookingTool),
	}
	look := func(address string, headers ...kit.Header) kit.Response {
		own := []kit.Header{{"Txn-Token": transaction, "Workload-Identity-Token": wit}, wpt(toolKey, wit, inventory+"/inventory", object{"tth": secret.Hash(transaction)})}
		return kit.Send(t, "GET", address+"/inventory?origin=SFO", "", append(own, headers...)...)
	}
	address = serve(t, config, "inventory:check")
	proof := wpt(toolKey, wit, inventory+"/inventory", object{"tth": secret.Hash(transaction)})
	look(address, proof).OK().Has(t, object{"User": alice, "Actor": bookingTool, "Chain.0": agent, "Transaction.tctx.origin": "SFO"})
	look(address, proof).Refused(400, "invalid_request", "used before")
	look(address, wpt(toolKey, wit, inventory+"/inventory", nil)).Refused(400, "invalid_request", "tth")
	look(address, kit.Header{"Txn-Token": token}).Refused(401, "invalid_token", "not a transaction token")
	for signer, status := range map[string]int{"issuer": 401, "itself": 400} {
		key := map[string]*jose.PrivateKey{"issuer": workloadIssuer, "itself": agentKey}[signer]
		thief := kit.Sign(key, "wit+jwt", lasting(idp).With(object{"sub": bookingTool, "cnf": object{"jwk": agentKey.Public()}}))
		look(address, kit.Header{"Workload-Identity-Token": thief}, wpt(agentKey, thief, inventory+"/inventory", object{"tth": secret.Hash(transaction)})).Want(status)
	}
	look(serve(t, config, "inventory:change")).Refused(403, "insufficient_scope", "")
	config.MaxChainDepth = 1
	look(serve(t, config, "inventory:check")).Refused(401, "invalid_token", "deeper")
	config.TrustDomain = "elsewhere.example"
	look(serve(t, config, "inventory:check")).Refused(401, "invalid_token", "trust domain")
}

func TestAResourceServerRefusesAMissingOrBrokenActor(t *testing.T) {
	w, key := newWorld(t, nil), kit.NewKey()
	address := serve(t, resource.Config{Issuer: w.URL, Resource: api}, "read")
	claims := kit.Claims(w.userToken()).With(object{"cnf": object{"jkt": key.Public().Thumbprint()}})
	for cause, actor := range map[string]any{"names no actor": nil, "needs a sub and an iss": object{"sub": booker}} {
		token := w.Forge(claims.With(object{"act": actor}))
		kit.Send(t, "GET", address, "", kit.Presenting(key, token, "GET", api+"/")).Refused(401, "invalid_token", cause)
	}
}
