package backend_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func codeFor(app *kit.Client, changes object) string {
	return app.Open(app.Authorization(changes)).SentBack().Text("code")
}

func TestTheBrowserWaitsForTheOwner(t *testing.T) {
	s := kit.Real(t)
	owner, app := s.Owner(), s.RegisterApp(nil)
	visit := func(changes object) (page, id string) {
		page = strings.TrimPrefix(s.Open(app.Authorization(changes)).Location(), s.URL)
		id, _, _ = strings.Cut(strings.TrimPrefix(page, "/continue/"), ".")
		return page, id
	}
	page, id := visit(object{"nonce": "n", "resource": "http://localhost:3000/mcp", "scope": "openid notes:read", "max_age": 60})
	progress := s.Get(page+"/progress").OK().Has(t, object{"pending": true})
	owner.Card(id).Has(t, object{"document.redirect": object{"place": "127.0.0.1:9", "local": true, "match_code": progress["match_code"]}})
	s.Get(page + "x/progress").Want(404)
	app.Redeem(strings.TrimPrefix(page, "/continue/"), nil).Refused(400, "invalid_grant", "unknown")
	s.Restart()
	owner.Click(id).Want(204)

	answer := s.Get(page).SentBack().Has(t, object{"address": kit.Callback, "state": "a&b", "iss": s.URL})
	s.Get(page).SentBack().Has(t, object{"code": answer["code"]})
	tokens := app.Redeem(answer.Text("code"), nil).OK().Has(t, object{"refresh_token": nil})
	kit.Claims(tokens.Text("access_token")).Has(t, object{"aud": "http://localhost:3000/mcp"})
	if kit.Claims(tokens.Text("id_token")).Has(t, object{"nonce": "n"})["auth_time"] == nil {
		t.Error("the ID token has no auth_time")
	}
	s.Get(page).Refused(409, "invalid_request", "complete")

	for _, changes := range []object{{"prompt": "login"}, {"max_age": 0}} {
		page, id = visit(changes)
		owner.Card(id).Has(t, object{"needs_passkey": true})
		owner.Post("/owner/requests/"+id+"/deny", nil).Want(204)
		s.Get(page).SentBack().Has(t, object{"error": "access_denied", "iss": s.URL, "state": "a&b", "code": nil})
	}
}

func TestOnlyRegisteredAddressesGetARedirect(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	app := s.RegisterApp(object{"redirect_uris": []string{kit.Callback, "https://app.example/back?a=1"}})
	for _, address := range []string{"http://127.0.0.1:50123/back", "http://127.0.0.1/back", "https://app.example/back?a=1"} {
		app.Redeem(codeFor(app, object{"redirect_uri": address}), object{"redirect_uri": address}).OK()
	}
	for _, address := range []any{
		nil, "http://127.0.0.1:9/back/", "http://127.0.0.1:9/back#a", "http://127.0.0.1:9/back?a", "http://127.0.0.1:9@app.example/back",
		"https://app.example:8443/back?a=1", "https://app.example/back", []string{kit.Callback, kit.Callback},
	} {
		s.Open(app.Authorization(object{"redirect_uri": address})).Refused(400, "invalid_request", "redirect_uri")
	}
	s.Open(app.Authorization(object{"client_id": nil})).Refused(400, "invalid_request", "client_id")
	s.Open(app.Authorization(object{"client_id": "stranger"})).Refused(400, "invalid_client", "register")
}

func TestAuthorizationRefusalsGoBackToTheClient(t *testing.T) {
	s := kit.Dev(t, "")
	app := s.RegisterApp(nil)
	for code, cases := range map[string][]object{
		"invalid_request": {
			{"response_type": nil}, {"response_mode": "fragment"}, {"code_challenge": nil}, {"code_challenge_method": "plain"}, {"dpop_jkt": "x"},
			{"nonce": strings.Repeat("n", 5000)}, {"max_age": "-1"}, {"prompt": "none login"}, {"prompt": "create"}, {"id_token_hint": "x"},
			{"scope": []string{"openid", "email"}},
		},
		"unsupported_response_type":     {{"response_type": "token"}},
		"login_required":                {{"prompt": "none"}},
		"invalid_scope":                 {{"scope": "agent:host.register"}},
		"invalid_target":                {{"resource": "https://unlisted.example"}, {"resource": []string{"http://localhost:1", "http://localhost:2"}}},
		"invalid_authorization_details": {{"authorization_details": `[{"type": "teleport"}]`}},
	} {
		t.Run(code, func(t *testing.T) {
			for _, changes := range cases {
				s.In(t).Open(app.Authorization(changes)).SentBack().Has(t, object{"error": code, "state": "a&b", "iss": s.URL})
			}
		})
	}
	s.Open(s.Register(object{"redirect_uris": []string{kit.Callback}}).Authorization(nil)).SentBack().Has(t, object{"error": "unauthorized_client"})
	if pending := s.Pending(); len(pending) > 0 {
		t.Errorf("the owner is asked %v", pending)
	}
}

func TestACodeIsBoundAndSpentOnce(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	app := s.RegisterApp(object{"grant_types": []string{"authorization_code", "refresh_token", "urn:openid:params:grant-type:ciba"}})
	code := codeFor(app, object{"scope": "openid offline_access"})
	id, _, _ := strings.Cut(code, ".")
	app.Poll(id).Refused(400, "invalid_grant", "")
	s.RegisterApp(nil).Redeem(code, nil).Refused(400, "invalid_grant", "another client's")
	app.Redeem(code, object{"code_verifier": nil}).Refused(400, "invalid_grant", "code_verifier")
	app.Redeem(code, object{"code_verifier": kit.Challenge}).Refused(400, "invalid_grant", "code_verifier")
	app.Redeem(code, object{"redirect_uri": "http://127.0.0.1:10/back"}).Refused(400, "invalid_grant", "redirect_uri")
	app.Redeem(code, object{"resource": "http://localhost:1"}).Refused(400, "invalid_target", "")
	renewed := app.Refresh(app.Redeem(code, nil).OK().Text("refresh_token"), nil).OK()
	app.Redeem(code, nil).Refused(400, "invalid_grant", "used before")
	app.Refresh(renewed.Text("refresh_token"), nil).Refused(400, "invalid_grant", "")

	key := kit.NewKey()
	code = codeFor(app, object{"dpop_jkt": key.Public().Thumbprint()})
	app.Redeem(code, nil).Want(400)
	app.WithKey(kit.NewKey()).Redeem(code, nil).Want(400)
	app.WithKey(key).Redeem(code, nil).OK().Has(t, object{"token_type": "DPoP"})

	code = codeFor(app, nil)
	s.Advance(60)
	app.Redeem(code, nil).Refused(400, "invalid_grant", "expired")
}

func TestPushedRequests(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	app := s.RegisterApp(object{"require_pushed_authorization_requests": true})
	push := func() object {
		return object{"client_id": app.ID, "request_uri": app.Post(kit.PushPath, app.Authorization(nil)).Want(201).Object()["request_uri"]}
	}
	s.Open(app.Authorization(nil)).Refused(400, "invalid_request", "request_uri is required")
	app.Post(kit.PushPath, app.Authorization(object{"code_challenge": nil})).Refused(400, "invalid_request", "PKCE")
	app.Post(kit.PushPath, app.Authorization(push())).Refused(400, "invalid_request", "cannot have a request_uri")
	bound := app.Authorization(object{"dpop_jkt": kit.NewKey().Public().Thumbprint()})
	app.WithKey(kit.NewKey()).Post(kit.PushPath, bound).Refused(400, "invalid_dpop_proof", "dpop_jkt")

	pushed := push()
	s.Open(pushed.With(object{"client_id": s.RegisterApp(nil).ID})).Refused(400, "invalid_request_uri", "")
	code := s.Open(pushed.With(object{"scope": "openid email"})).SentBack().Text("code")
	app.Redeem(code, nil).OK().Has(t, object{"scope": "openid"})
	s.Open(pushed).Refused(400, "invalid_request_uri", "")
	pushed = push()
	s.Advance(90)
	s.Open(pushed).Refused(400, "invalid_request_uri", "")

	for range 64 {
		push()
	}
	app.Post(kit.PushPath, app.Authorization(nil)).Want(429)
}

func TestSignedAuthorizationRequests(t *testing.T) {
	s, key := kit.DevDeciding(t, "", "approve"), kit.NewKey()
	app := s.RegisterApp(object{"jwks": kit.JWKS(key), "require_signed_request_object": true})
	claims := func(changes object) object {
		return kit.Fresh(app.ID).With(object{"aud": s.URL}).With(app.Authorization(changes))
	}
	open := func(request string) kit.Response {
		return s.Open(object{"client_id": app.ID, "request": request, "scope": "openid email"})
	}
	request := kit.Sign(key, "oauth-authz-req+jwt", claims(nil))
	app.Redeem(open(request).SentBack().Text("code"), nil).OK().Has(t, object{"scope": "openid"})
	open(request).SentBack().Has(t, object{"error": "invalid_request_object"})

	s.Open(app.Authorization(nil)).Refused(400, "invalid_request", "request is required")
	open(kit.Sign(kit.NewKey(), "JWT", claims(nil))).Refused(400, "invalid_request_object", "")
	open(kit.Unsigned(object{"alg": "none"}, claims(nil))).Refused(400, "invalid_request_object", "")
	for _, changes := range []object{{"client_id": "another"}, {"iss": "another"}, {"aud": "https://other.example"}, {"exp": 1}} {
		open(kit.Sign(key, "JWT", claims(changes))).Refused(400, "invalid_request_object", "")
	}
}

func TestClientMetadataDocuments(t *testing.T) {
	const optIn = `{"client_id_metadata_documents": true}`
	flaws := map[string]object{
		"/another": {"client_id": "https://other.example/app"}, "/secret": {"token_endpoint_auth_method": "client_secret_basic"},
		"/nameless": {"client_name": nil}, "/large": {"padding": strings.Repeat("x", 6000)},
	}
	publisher := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/moved" {
			http.Redirect(w, r, "/app", http.StatusFound)
			return
		}
		document := object{"client_id": "http://" + r.Host + r.URL.Path, "client_name": "Published", "redirect_uris": []string{kit.Callback}}
		fmt.Fprint(w, kit.JSON(document.With(flaws[r.URL.Path])))
	}))
	defer publisher.Close()
	at := func(s *kit.Server, path string) *kit.Client { return &kit.Client{Server: s, ID: publisher.URL + path} }
	refused := func(app *kit.Client, cause string) {
		t.Helper()
		app.Open(app.Authorization(nil)).Refused(400, "invalid_client", cause)
	}

	s := kit.DevDeciding(t, optIn, "approve")
	app := at(s, "/app")
	app.Redeem(codeFor(app, nil), nil).OK()
	for path, cause := range map[string]string{"/another": "own URL", "/secret": "secret", "/nameless": "client_name", "/large": "", "/moved": "", "/": "path", "/a/../app": "dot"} {
		refused(at(s, path), cause)
	}
	refused(at(kit.Dev(t, ""), "/app"), "register first")
	owner := kit.Real(t).Owner()
	owner.Apply(owner.Pair(), optIn)
	refused(at(owner.Server, "/app"), "only a dev server")
}
