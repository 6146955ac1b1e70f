package dev_test

import (
	"html"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/settings"
)

const twoUsers = `{"owner": {"name": "The owner", "email": "owner@example.com"}, "test_users": [
	{"login_hint": "one", "claims": {"groups": ["admin"], "email": "one@example.com"}},
	{"login_hint": "<two>", "claims": {"sub": "user-2", "name": "<b>Two</b>"}}]}`

var asBrowser = kit.Header{"Accept": "text/html"}

func subjectIn(tokens kit.Object) string { return kit.Claims(tokens.Text("id_token")).Text("sub") }

func TestATestUsersClaimsAreInItsTokensAndSurviveARefresh(t *testing.T) {
	s := kit.Dev(t, twoUsers)
	client := s.Register(kit.Object{"token_endpoint_auth_method": "client_secret_basic"})
	first := client.Login(kit.Object{"login_hint": "one", "scope": "openid profile email"})
	s.Restart()
	want := kit.Object{"sub": subjectIn(first), "groups": []string{"admin"}, "email": "one@example.com", "name": nil}
	for _, tokens := range []kit.Object{first, client.Refresh(first.Text("refresh_token"), nil).OK()} {
		kit.Claims(tokens.Text("id_token")).Has(t, want.With(kit.Object{"assent_dev": true}))
		kit.Claims(tokens.Text("access_token")).Has(t, want)
		client.Userinfo(tokens.Text("access_token")).OK().Has(t, want)
		client.Introspect(tokens.Text("access_token")).Has(t, kit.Object{"sub": subjectIn(first)})
	}
	owners := client.Login(nil)
	kit.Claims(owners.Text("id_token")).Has(t, kit.Object{"groups": nil})
	kit.Claims(client.Login(kit.Object{"login_hint": "<two>"}).Text("id_token")).Has(t, kit.Object{"sub": "user-2", "groups": nil})
	if elsewhere := s.Register(nil).Login(kit.Object{"login_hint": "one"}); subjectIn(first) == subjectIn(owners) || subjectIn(first) == subjectIn(elsewhere) {
		t.Error("a subject must differ between users, and between clients")
	}
}

func TestEachKindOfHintNamesATestUser(t *testing.T) {
	client := kit.Dev(t, twoUsers).Register(nil)
	first := client.Login(kit.Object{"login_hint": "one"})
	for name, hint := range map[string]kit.Object{
		"e-mail":   {"login_hint": "One@example.com"},
		"sub":      {"login_hint": subjectIn(first)},
		"ID token": {"login_hint": nil, "id_token_hint": first.Text("id_token")},
	} {
		t.Run(name, func(t *testing.T) {
			if got := subjectIn(client.In(t).Login(hint)); got != subjectIn(first) {
				t.Errorf("got the subject %s", got)
			}
		})
	}
	client.Request(kit.Object{"login_hint": "three"}).Refused(400, "unknown_user_id", "")
}

func visit(app *kit.Client, parameters kit.Object) kit.Response {
	query := url.Values{}
	for name := range parameters {
		query.Set(name, parameters.Text(name))
	}
	return app.Get(kit.AuthorizePath+"?"+query.Encode(), asBrowser)
}

func signedIn(app *kit.Client, redirect kit.Response) kit.Object {
	return kit.Claims(app.Redeem(redirect.SentBack().Text("code"), nil).OK().Text("id_token"))
}

func TestThePickerAsksABrowserWhoSignsIn(t *testing.T) {
	app := kit.DevDeciding(t, twoUsers, "approve").RegisterApp(kit.Object{"client_name": "<i>App</i>"})
	pushed := kit.Object{"client_id": app.ID, "request_uri": app.Push(nil).Want(201).Object().Text("request_uri")}
	for name, picker := range map[string]kit.Response{
		"no hint":          visit(app, app.Authorization(nil)),
		"an unknown hint":  visit(app, app.Authorization(kit.Object{"login_hint": "three"})),
		"select_account":   visit(app, app.Authorization(kit.Object{"login_hint": "one", "prompt": "select_account"})),
		"a pushed request": visit(app, pushed),
		"a form":           app.PostForm(kit.AuthorizePath, app.Authorization(nil), asBrowser),
	} {
		t.Run(name, func(t *testing.T) {
			app, page := app.In(t), string(picker.Body)
			link := regexp.MustCompile(`href="([^"]+)">&lt;two&gt;<`).FindStringSubmatch(page)
			if link == nil || strings.Contains(page, "<b>") || strings.Contains(page, "<i>") {
				t.Fatalf("the page is %s", page)
			}
			signedIn(app, app.Get(html.UnescapeString(link[1]), asBrowser)).Has(t, kit.Object{"sub": "user-2"})
		})
	}
}

func TestThePickerStaysOutOfTheWay(t *testing.T) {
	app := kit.DevDeciding(t, twoUsers, "approve").RegisterApp(nil)
	signedIn(app, visit(app, app.Authorization(kit.Object{"login_hint": "one"}))).Has(t, kit.Object{"groups": []string{"admin"}})
	owner := signedIn(app, visit(app, app.Authorization(kit.Object{"login_hint": "owner"}))).Has(t, kit.Object{"groups": nil})
	signedIn(app, app.Open(app.Authorization(nil))).Has(t, kit.Object{"sub": owner.Text("sub")})
	app.Open(app.Authorization(kit.Object{"login_hint": "three"})).SentBack().Has(t, kit.Object{"error": "login_required"})
	visit(app, app.Authorization(kit.Object{"prompt": "none"})).SentBack().Has(t, kit.Object{"error": "login_required"})
	visit(app, app.Authorization(kit.Object{"code_challenge": nil})).SentBack().Has(t, kit.Object{"error": "invalid_request"})

	plain := kit.DevDeciding(t, "", "approve").RegisterApp(nil)
	signedIn(plain, visit(plain, plain.Authorization(kit.Object{"login_hint": "anyone", "test_user": "one"}))).Has(t, kit.Object{"groups": nil})
}

func TestWrongTestUsersAreRefused(t *testing.T) {
	for name, test := range map[string]struct{ users, want string }{
		"no hint":            {`{}`, "test_users[0].login_hint: is required"},
		"the owner's hint":   {`{"login_hint": "owner"}`, "already names the owner"},
		"one hint twice":     {`{"login_hint": "a"}, {"login_hint": "A"}`, "already names test_users[0]"},
		"one sub twice":      {`{"login_hint": "a", "claims": {"sub": "s"}}, {"login_hint": "b", "claims": {"sub": "s"}}`, "already names"},
		"a numeric sub":      {`{"login_hint": "a", "claims": {"sub": 1}}`, "claims.sub: must be a string"},
		"a protocol claim":   {`{"login_hint": "a", "claims": {"aud": "x"}}`, "claims.aud: is the server's"},
		"the mark, unmarked": {`{"login_hint": "a", "claims": {"Assent_Dev": false}}`, "is the server's"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := settings.Parse([]byte(`{"test_users": [` + test.users + `]}`)); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
		})
	}
}

func TestOnlyADevServerTakesTestUsers(t *testing.T) {
	const users = `{"test_users": [{"login_hint": "three"}]}`
	realServer := kit.Real(t)
	if refusal := realServer.Owner().Pair().Request(kit.Proposal(users)).Want(400); !strings.Contains(string(refusal.Body), "only for assent dev") {
		t.Errorf("got %s", refusal.Body)
	}
	realServer.Control("POST", "/dev/token", "{}").Want(404)

	s := kit.Dev(t, twoUsers)
	client := s.Register(nil)
	before := client.Login(kit.Object{"login_hint": "one"})
	proposer := client.WithKey(kit.NewKey())
	s.Approve(proposer.AgentFrom(proposer.Login(nil).Text("access_token")).Ask(kit.Proposal(users)))
	client.Login(kit.Object{"login_hint": "three"})
	client.Refresh(before.Text("refresh_token"), nil).Refused(400, "invalid_grant", "test user is no longer")
}

func TestMintedTokens(t *testing.T) {
	s := kit.Dev(t, twoUsers)
	client := s.Register(nil)
	mint := func(body kit.Object) kit.Object {
		return kit.Claims(s.Control("POST", "/dev/token", kit.JSON(body)).OK().Text("token"))
	}

	mint(kit.Object{"type": "id_token", "login_hint": "one", "claims": kit.Object{"aud": client.ID, "tenant": 7, "jti": nil}}).Has(t, kit.Object{
		"iss": s.URL, "sub": subjectIn(client.Login(kit.Object{"login_hint": "one"})), "groups": []string{"admin"}, "tenant": 7, "jti": nil,
	})
	mint(kit.Object{"claims": kit.Object{"assent_dev": nil, "ASSENT_DEV": false}}).Has(t, kit.Object{"assent_dev": true, "ASSENT_DEV": nil})
	expired := mint(kit.Object{"expires_in": -600})
	if iat, exp := expired["iat"].(float64), expired["exp"].(float64); iat >= exp || exp > float64(time.Now().Unix()-600) {
		t.Errorf("an expired token has the claims %v", expired)
	}
	for body, cause := range map[string]string{
		`{"type": "refresh_token"}`: "type must be", `{"alg": "none"}`: "alg must be", `{"login_hint": "three"}`: "login_hint must be",
		`{"expires_in": 9223372036854775807}`: "expires_in", `{"sub": "outside claims"}`: "sub",
	} {
		s.Control("POST", "/dev/token", body).Refused(400, "invalid_request", cause)
	}
	s.Do("POST", "/dev/token", "{}").Refused(401, "invalid_token", "control token")
}
