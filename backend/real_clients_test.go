package backend_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestRedirectsOnSeveralHostsGetASectorOfTheirOwn(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	subject := func(app *kit.Client, redirect string) string {
		at := object{"redirect_uri": redirect}
		return kit.Claims(app.Redeem(codeFor(app, at), at).OK().Text("id_token")).Text("sub")
	}
	const web, insiders = "https://vscode.dev/redirect", "https://insiders.vscode.dev/redirect"
	asVSCode := object{
		"client_name": "Visual Studio Code", "client_uri": "https://code.visualstudio.com", "response_types": []string{"code"}, "application_type": "native",
		"grant_types":   []string{wire.GrantAuthorizationCode, wire.GrantRefreshToken, wire.GrantDeviceCode},
		"redirect_uris": []string{insiders, web, "http://localhost/", "http://127.0.0.1/", "http://localhost:33418/", "http://127.0.0.1:33418/"},
	}
	editor := s.RegisterApp(asVSCode)
	own := subject(editor, web)
	for _, redirect := range []string{insiders, "http://127.0.0.1:50123/"} {
		if got := subject(editor, redirect); got != own {
			t.Errorf("at %s the owner is %q, and at %s %q", redirect, got, web, own)
		}
	}
	for name, other := range map[string]string{
		"the first host's client":  subject(s.RegisterApp(object{"redirect_uris": []string{insiders}}), insiders),
		"the second host's client": subject(s.RegisterApp(object{"redirect_uris": []string{web}}), web),
		"a copy of the client":     subject(s.RegisterApp(asVSCode), web),
	} {
		if other == own {
			t.Errorf("%s knows the owner by the same id", name)
		}
	}
}

func supportedScopes(s *kit.Server) string {
	var metadata wire.ServerMetadata
	s.Get(wire.OAuthServerPath).Decode(&metadata)
	return strings.Join(metadata.Scopes, " ")
}

func TestARequestForAllSupportedScopesIsASignIn(t *testing.T) {
	var many []string
	for i := range 60 {
		many = append(many, fmt.Sprintf("area%02d:read", i))
	}
	s := kit.DevDeciding(t, kit.JSON(object{
		"resources": []object{{"id": "https://shop.example", "scopes": []string{"cart:write"}}, {"id": "https://big.example", "scopes": many}},
		"clients":   []object{{"client_id": "limited", "scope": "openid cart:write", "redirect_uris": []string{kit.Callback}}},
	}), "approve")
	all := supportedScopes(s)
	const signIn = "email offline_access openid profile "
	for name, test := range map[string]struct {
		resource any
		want     string
	}{
		"no resource":         {nil, signIn + strings.Join(many, " ") + " cart:write"},
		"a listed resource":   {"https://shop.example", signIn + "cart:write"},
		"a loopback resource": {"http://localhost:3000/mcp", signIn + strings.Join(many, " ") + " cart:write"},
	} {
		t.Run(name, func(t *testing.T) {
			app := s.In(t).RegisterApp(object{"scope": all})
			tokens := app.Redeem(codeFor(app, object{"scope": all, "resource": test.resource}), nil).OK().Has(t, object{"scope": test.want})
			kit.Claims(tokens.Text("access_token")).Has(t, object{"scope": test.want, "acr": wire.ACRSession})
			app.Refresh(tokens.Text("refresh_token"), object{"scope": all}).OK().Has(t, object{"scope": test.want})
		})
	}
	limited := &kit.Client{Server: s, ID: "limited"}
	limited.Redeem(codeFor(limited, object{"scope": all}), nil).OK().Has(t, object{"scope": "openid cart:write"})
}

func TestAScopeThatCannotBeGrantedIsIgnored(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	client := s.Register(nil)
	for name, test := range map[string]struct {
		scope    string
		resource any
		cause    string
	}{
		"of OpenID Connect":         {"address phone", nil, "address"},
		"an unknown proof":          {"proof:identity", nil, "proof:identity"},
		"an unknown identity scope": {"identity.pin", "http://localhost:3000", "identity.pin"},
		"a bootstrap scope":         {"agent:host.register", nil, "token exchange"},
		"introspection":             {"agent:introspect", "http://localhost:3000", "cannot be asked"},
		"not the resource's":        {"admin", "https://shop.example", "admin"},
		"a type of detail":          {wire.DetailPlan, nil, "no scope"},
		"an action on Assent":       {wire.BackUp, nil, wire.BackUp},
	} {
		t.Run(name, func(t *testing.T) {
			client := client.In(t)
			request := object{"scope": "openid " + test.scope + " email", "resource": test.resource}
			granted := object{"scope": "openid email"}
			tokens := client.Login(request).Has(t, granted)
			kit.Claims(tokens.Text("access_token")).Has(t, granted)

			client.Refresh(tokens.Text("refresh_token"), object{"scope": test.scope}).Refused(400, "invalid_scope", test.cause)
			client.Refresh(tokens.Text("refresh_token"), object{"scope": request["scope"]}).OK().Has(t, granted)
			client.Request(request, header{"Prefer": wire.PreferStrict}).Refused(400, "invalid_scope", test.cause)
		})
	}
}

func TestARequestWithNoScopeLeftIsRefused(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	app := s.RegisterApp(nil)
	for _, scope := range []string{"address phone", "offline_access address"} {
		s.Open(app.Authorization(object{"scope": scope})).SentBack().Has(t, object{"error": "invalid_scope", "code": nil})
	}
}

func TestUnknownACRValuesAreIgnored(t *testing.T) {
	client := kit.Dev(t, "").Register(nil)
	for values, met := range map[string]string{"urn:other:gold": wire.ACRSession, "urn:other:gold " + wire.ACRBiometric: wire.ACRBiometric} {
		t.Run(values, func(t *testing.T) {
			kit.Claims(client.In(t).Login(object{"acr_values": values}).Text("id_token")).Has(t, object{"acr": met})
		})
	}
}

func TestRefreshesAtOnceWithOneKeyAllWork(t *testing.T) {
	client := kit.Dev(t, "").Register(nil).WithKey(kit.NewKey())
	first := client.Login(nil).Text("refresh_token")
	answers := make([]kit.Response, 4)
	var all sync.WaitGroup
	for i := range answers {
		all.Go(func() { answers[i] = client.Refresh(first, nil) })
	}
	all.Wait()
	for _, answer := range answers { // the client may have kept any of them
		client.Userinfo(answer.OK().Text("access_token")).Want(200)
		client.Refresh(answer.OK().Text("refresh_token"), nil).Want(200)
	}
}

func TestAKeyBoundClientOutlivesALostRefreshToken(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	saved := client.Login(nil).Text("refresh_token")
	client.Refresh(saved, nil).Want(200)
	s.Advance(7 * 86400)
	s.Restart()
	renewed := client.Refresh(saved, nil).OK()
	client.Refresh(renewed.Text("refresh_token"), nil).Want(200)
}

func TestTwoHoldersEndARefreshTokensFamily(t *testing.T) {
	s := kit.Dev(t, "")
	next := func(client *kit.Client, token string) object { return client.Refresh(token, nil).OK() }
	const token = "refresh_token"
	// Each returns the last tokens that were issued, and the answer to a reuse.
	for name, play := range map[string]func(client *kit.Client, first string) (object, kit.Response){
		"a replay after the successor was used": func(client *kit.Client, first string) (object, kit.Response) {
			return next(client, next(client, first).Text(token)), client.Refresh(first, nil)
		},
		"a twin that has fallen behind": func(client *kit.Client, first string) (object, kit.Response) {
			kept, twin := next(client, first), next(client, first)
			latest := next(client, next(client, kept.Text(token)).Text(token))
			client.WithKey(nil).Introspect(twin.Text(token)).Has(client.T, object{"active": false})
			return latest, client.Refresh(twin.Text(token), nil)
		},
		"a thief with another key comes second": func(client *kit.Client, first string) (object, kit.Response) {
			return next(client, first), client.WithKey(kit.NewKey()).Refresh(first, nil)
		},
		"a thief with another key comes first": func(client *kit.Client, first string) (object, kit.Response) {
			return next(client.WithKey(kit.NewKey()), first), client.Refresh(first, nil)
		},
		"no key": func(client *kit.Client, _ string) (object, kit.Response) {
			unbound := client.WithKey(nil)
			first := unbound.Login(nil).Text(token)
			return next(unbound, first), unbound.Refresh(first, nil)
		},
		"a thief binds an unbound token": func(client *kit.Client, _ string) (object, kit.Response) {
			unbound := client.WithKey(nil)
			first := unbound.Login(nil).Text(token)
			return next(client, first), unbound.Refresh(first, nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			client := s.In(t).Register(object{"token_endpoint_auth_method": wire.AuthSecretBasic}).WithKey(kit.NewKey())
			latest, reuse := play(client, client.Login(nil).Text(token))
			reuse.Refused(400, "invalid_grant", "now revoked")
			client.Refresh(latest.Text(token), nil).Refused(400, "invalid_grant", "it was revoked")
			client.WithKey(nil).Introspect(latest.Text("access_token")).Has(t, object{"active": false})
		})
	}
}

func TestAProofMayNameTheAddressThatWasCalled(t *testing.T) {
	s, key := kit.DevDeciding(t, "", "approve"), kit.NewKey()
	client := s.Register(object{"token_endpoint_auth_method": wire.AuthPrivateKeyJWT, "jwks": kit.JWKS(key)})
	numeric := strings.Replace(s.URL, "localhost", "127.0.0.1", 1)
	calling := func(base string) header { return header{"Host": strings.TrimPrefix(base, "http://")} }
	signed := func(audience string) object {
		claims := kit.Fresh(client.ID).With(object{"sub": client.ID, "aud": audience})
		return object{"client_assertion_type": wire.AssertionJWTBearer, "client_assertion": kit.Sign(key, "JWT", claims)}
	}
	poll := func(called, named string, changes object) kit.Response {
		form := signed(called + kit.TokenPath).With(object{"grant_type": wire.GrantCIBA, "auth_req_id": client.Ask(signed(s.URL))})
		return client.Post(kit.TokenPath, form, calling(called), header{"DPoP": kit.Proof(key, named+kit.TokenPath, changes)})
	}
	poll(numeric, s.URL, nil).Want(200)
	token := poll(numeric, numeric, nil).OK().Text("access_token")
	kit.Claims(token).Has(t, object{"iss": s.URL})
	s.Get(kit.UserinfoPath, calling(numeric), kit.Presenting(key, token, http.MethodGet, numeric+kit.UserinfoPath)).Want(200)

	poll(s.URL, numeric, nil).Refused(400, "invalid_dpop_proof", "htu must be")
	poll(numeric, "http://127.0.0.1:9", nil).Refused(400, "invalid_dpop_proof", "htu must be")
	poll(numeric, numeric+"/other", nil).Refused(400, "invalid_dpop_proof", "htu must be")
	poll(numeric, numeric, object{"iat": 1}).Refused(400, "invalid_dpop_proof", "seconds old")
}

func TestARequestURILeadsToOneCardUntilItIsAnswered(t *testing.T) {
	s := kit.Dev(t, "")
	app := s.RegisterApp(nil)
	push := func() object {
		return object{"client_id": app.ID, "request_uri": app.Post(kit.PushPath, app.Authorization(nil)).Want(201).Object()["request_uri"]}
	}
	pushed := push()
	visits := make([]kit.Response, 4)
	var all sync.WaitGroup
	for i := range visits {
		all.Go(func() { visits[i] = s.Open(pushed) })
	}
	all.Wait()
	page := s.Open(pushed).Location()
	if slices.ContainsFunc(visits, func(visit kit.Response) bool { return visit.Location() != page }) || len(s.Pending()) != 1 {
		t.Fatalf("the visits lead to different pages, or to %d cards", len(s.Pending()))
	}
	s.Approve(s.NextPrompt().Text("id"))
	s.Open(pushed).Refused(400, "invalid_request_uri", "was used")
	app.Redeem(s.Get(strings.TrimPrefix(page, s.URL)).SentBack().Text("code"), nil).OK()

	denied, late := push(), push()
	s.Open(denied).Location()
	s.Deny(s.NextPrompt().Text("id"))
	s.Open(denied).Refused(400, "invalid_request_uri", "was used")
	s.Open(late).Location()
	s.Advance(90)
	s.Open(late).Refused(400, "invalid_request_uri", "expired")
}

func TestOnlyASignInKeepsItsOpener(t *testing.T) {
	s := kit.Dev(t, "")
	app := s.RegisterApp(nil)
	opened := s.Open(app.Authorization(nil))
	page := strings.TrimPrefix(opened.Location(), s.URL)
	id := s.NextPrompt().Text("id")
	waiting := s.Get(page)
	s.Approve(id)
	for name, test := range map[string]struct {
		answer kit.Response
		policy string
	}{
		"the authorization endpoint": {opened, "unsafe-none"},
		"a refusal":                  {s.Open(app.Authorization(object{"prompt": "none"})), "unsafe-none"},
		"the waiting page":           {waiting, "unsafe-none"},
		"the way back":               {s.Get(page), "unsafe-none"},
		"the inbox":                  {s.Get("/"), "same-origin"},
		"a card's own page":          {s.Get("/approve/" + id), "same-origin"},
	} {
		t.Run(name, func(t *testing.T) {
			sent := test.answer.Header
			if sent.Get("Cross-Origin-Opener-Policy") != test.policy || sent.Get("X-Frame-Options") != "DENY" {
				t.Errorf("the headers are %v", sent)
			}
		})
	}
}
