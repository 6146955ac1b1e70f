package backend_test

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/sdk/wire"
)

var describable = regexp.MustCompile(`^[ !#-\[\]-~]+$`) // RFC 6749 section 5.2

// wantNoFailure demands that bad input is refused as such, in words that fit a header.
func wantNoFailure(t *testing.T, got kit.Response) {
	t.Helper()
	isRefusal := got.Status >= http.StatusBadRequest && strings.HasPrefix(got.Header.Get("Content-Type"), "application/json")
	if got.Status >= http.StatusInternalServerError || isRefusal && !describable.MatchString(got.Object().Text("error_description")) {
		t.Errorf("got %d %s", got.Status, got.Body)
	}
}

// approving has every prompt approved, so that input gets as far as a token. The settings stay as they are.
func approving(s *kit.Server) {
	s.Control(http.MethodPost, "/dev/script", `[{"match": {"capability": "change_settings"}, "outcome": "deny"}, {"outcome": "approve"}]`).Want(http.StatusNoContent)
}

func redeemIfAccepted(t *testing.T, asker *kit.Client, got kit.Response) {
	t.Helper()
	wantNoFailure(t, got)
	if got.Status == http.StatusOK && strings.Contains(string(got.Body), "auth_req_id") {
		wantNoFailure(t, asker.Poll(got.Object().Text("auth_req_id")))
	}
}

// One parameter of a sound form is replaced.
func FuzzForms(f *testing.F) {
	market := kit.NewMarket(f, nil)
	token := market.App.Login(kit.Purchase()).Text("access_token")
	approving(market.Server)
	type target struct {
		path string
		form object
	}
	targets := []target{
		{kit.BackchannelPath, object{"scope": "openid", "login_hint": "owner"}},
		{kit.PushPath, market.App.Authorization(nil)},
		{kit.AuthorizePath, market.App.Authorization(nil)},
		{kit.TokenPath, object{"grant_type": wire.GrantTokenExchange, "subject_token": token, "subject_token_type": wire.TokenTypeAccessToken}},
		{kit.TokenPath, object{"grant_type": wire.GrantJWTBearer}},
		{kit.TokenPath, object{"grant_type": wire.GrantAuthorizationCode, "code": "a.b", "code_verifier": kit.Verifier}},
		{kit.TokenPath, object{"grant_type": wire.GrantClientCredentials}},
		{kit.RevokePath, nil}, {kit.WithdrawPath, nil}, {kit.ReceiptPath, nil}, {"/api/auth/oauth2/introspect", nil},
	}
	const jwt = "eyJhbGciOiJFZERTQSJ9.eyJpc3MiOiJhcHAifQ.AA"
	seeds := [][2]string{
		{"scope", "openid cart:read"}, {"resource", kit.Shop}, {"audience", "till"}, {"authorization_details", kit.Purchase().Text("authorization_details")},
		{"binding_message", "Hello"}, {"acr_values", wire.ACRSession}, {"requested_expiry", "60"}, {"login_hint", "owner"}, {"id_token_hint", jwt},
		{"request", jwt}, {"request_uri", "urn:ietf:params:oauth:request_uri:a"}, {"redirect_uri", kit.Callback}, {"state", "a"}, {"prompt", "login"},
		{"max_age", "0"}, {"requested_actor", kit.Buyer}, {"dpop_jkt", kit.Challenge}, {"max_depth", "1"}, {"actor_token", jwt}, {"assertion", jwt},
		{"requested_token_type", wire.TokenTypeJWT}, {"client_assertion", jwt}, {"client_id", "app"}, {"code", "a.b"}, {"token", jwt}, {"auth_req_id", "a"},
	}
	for i, seed := range seeds {
		f.Add(uint8(i%4), uint8(i), seed[1])
		f.Add(uint8(4+i%7), uint8(i), seed[1])
	}
	f.Fuzz(func(t *testing.T, which, parameter uint8, value string) {
		app, picked := market.App.In(t), targets[int(which)%len(targets)]
		form := picked.form
		if form["grant_type"] == wire.GrantJWTBearer { // whose assertion works once
			form = form.With(object{"assertion": market.Issue("JWT", object{"aud": market.URL})})
		}
		form = form.With(object{seeds[int(parameter)%len(seeds)][0]: value})
		if picked.path == kit.AuthorizePath {
			wantNoFailure(t, app.Open(form))
		} else {
			redeemIfAccepted(t, app, app.Post(picked.path, form))
		}
	})
}

// No text that was not signed for it gets a request accepted.
func FuzzHeaders(f *testing.F) {
	agent := kit.Dev(f, "").NewAgent()
	names := []string{"DPoP", wire.AgentAssertionHeader, "Authorization", "Content-Type", "Workload-Identity-Token", "OAuth-Client-Attestation"}
	for i, value := range []string{
		kit.Proof(agent.Key, kit.Shop, nil), kit.Sign(kit.NewKey(), wire.TypeAgentAssertion, agent.AssertionClaims()), kit.Basic("a%", "b")["Authorization"],
		`application/x-www-form-urlencoded; charset="utf-8"`, kit.Unsigned(object{"typ": "wit+jwt"}, kit.Fresh("a")), kit.Unsigned(object{"alg": "ES256"}, kit.Fresh("a")),
	} {
		f.Add(uint8(i), value)
	}
	approving(agent.Server)
	f.Fuzz(func(t *testing.T, which uint8, value string) {
		if strings.TrimSpace(value) == "" || strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r == 0x7f }) { // which no client can send
			return
		}
		name := names[int(which)%len(names)]
		got := agent.Client.In(t).Request(object{"binding_message": kit.Message}, kit.Header{name: value})
		wantNoFailure(t, got)
		if got.Status == http.StatusOK && slices.Contains(names[:2], name) {
			t.Errorf("it was accepted as %s", name)
		}
	})
}

// Members of a sound JSON body, or claims of a sound JWT, are replaced.
func FuzzMembers(f *testing.F) {
	for i, seed := range []string{
		`{"client_name":"A","redirect_uris":["my.app:/a"],"jwks":{"keys":[]}}`, `{"name":"Host","did":"did:key:z6Mk"}`,
		`{"display":{"name":"A"},"oneShot":true,"requestedCapabilities":["purchase",{"name":"tool_call","constraints":{"a":{"max":5}}}]}`,
		`{"task_id":"a","aud":["b"],"nbf":1.5}`, `{"scope":"openid email","requested_expiry":60,"authorization_details":[{"type":"tool_call"}]}`,
	} {
		f.Add(uint8(i), seed)
	}
	market := kit.NewMarket(f, object{"limits": object{"unapproved_clients": 10_000, "hosts_per_client": 10_000}})
	paired := market.NewAgent()
	approving(market.Server)
	f.Fuzz(func(t *testing.T, which uint8, text string) {
		var changes object
		if json.Unmarshal([]byte(text), &changes) != nil {
			return
		}
		agent, app := paired.In(t), market.App.In(t)
		switch which % 5 {
		case 0:
			wantNoFailure(t, agent.PostJSON(kit.RegisterPath, changes))
		case 1:
			wantNoFailure(t, agent.Call(kit.HostPath, object{"name": "Host", "publicKey": kit.NewKey().Public()}.With(changes)))
		case 2:
			wantNoFailure(t, agent.RegisterSession(kit.NewKey(), changes))
		case 3:
			redeemIfAccepted(t, agent.Client, agent.Request(nil, agent.Assertion(changes)))
		case 4:
			claims := kit.Fresh(app.ID).With(object{"aud": app.URL, "nbf": kit.Fresh("")["iat"], "scope": "openid", "login_hint": "owner"})
			redeemIfAccepted(t, app, app.Post(kit.BackchannelPath, object{"request": kit.Sign(app.Key, "oauth-authz-req+jwt", claims.With(changes))}))
		}
	})
}

// A fuzzer seldom reaches a limit, so each is tried at its edge.
func TestEachLimitOfSizeOrDepthIsExact(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	app := s.Register(nil).WithKey(kit.NewKey())
	agent := app.AgentFrom(app.Poll(app.Ask(nil)).OK().Text("access_token"))
	details := func(text string) kit.Response { return app.Request(object{"authorization_details": text}) }
	constrained := func(constraints any) kit.Response {
		return agent.RegisterSession(kit.NewKey(), object{"requestedCapabilities": []object{{"name": "tool_call", "constraints": constraints}}})
	}
	for _, limit := range []struct {
		most  int
		cause string
		send  func(int) kit.Response
	}{
		{32, "deeper than 32 levels", func(n int) kit.Response {
			return details(`[{"type":"tool_call","a":` + strings.Repeat("[", n-2) + strings.Repeat("]", n-2) + `}]`)
		}},
		{8 << 20, "larger than 8 MiB", func(n int) kit.Response {
			const frame = `[{"type":"tool_call","a":"%s"}]`
			return details(fmt.Sprintf(frame, strings.Repeat("a", n-len(frame)+2)))
		}},
		{32, "more than 32 entries", func(n int) kit.Response { return details(kit.JSON(slices.Repeat([]object{{"type": "tool_call"}}, n))) }},
		{10_000, "more than 10000 values", func(n int) kit.Response {
			return details(kit.JSON([]object{{"type": "tool_call", "a": make([]int, n-4)}}))
		}},
		{32, "32 constraints", func(n int) kit.Response {
			return constrained(slices.Repeat([]object{{"field": "a", "op": "eq", "value": 1}}, n))
		}},
		{8 << 10, "8 KiB in all", func(n int) kit.Response { return constrained(object{"a": object{"eq": strings.Repeat("a", n-3)}}) }},
		{512, "512 characters", func(n int) kit.Response { return app.Request(object{"binding_message": strings.Repeat("é", n)}) }},
		{100, "100 characters", func(n int) kit.Response {
			return s.PostJSON(kit.RegisterPath, object{"client_name": strings.Repeat("é", n), "redirect_uris": []string{kit.Callback}})
		}},
		{100, "100 characters", func(n int) kit.Response {
			return agent.Call(kit.HostPath, object{"name": strings.Repeat("é", n), "publicKey": kit.NewKey().Public()})
		}},
		{100, "100 characters", func(n int) kit.Response {
			return agent.RegisterSession(kit.NewKey(), object{"display": object{"name": strings.Repeat("é", n)}})
		}},
	} {
		t.Run(limit.cause, func(t *testing.T) {
			within, beyond := limit.send(limit.most), limit.send(limit.most+1)
			if within.Status/100 != 2 || beyond.Status/100 != 4 || !strings.Contains(string(beyond.Body), limit.cause) {
				t.Errorf("%s: at the limit %d %.200s; beyond it %d %.200s", limit.cause, within.Status, within.Body, beyond.Status, beyond.Body)
			}
		})
	}
}

// No body is sent, so a refusal cannot have waited for one.
func TestWhatIsTooLargeIsRefusedUnread(t *testing.T) {
	host := strings.TrimPrefix(kit.Dev(t, "").URL, "http://")
	for name, test := range map[string]struct {
		path, mediaType      string
		body, header, status int
	}{
		"the largest registration": {kit.RegisterPath, httpapi.JSONType, 64 << 10, 31 << 10, http.StatusContinue},
		"a larger registration":    {kit.RegisterPath, httpapi.JSONType, 64<<10 + 1, 0, http.StatusRequestEntityTooLarge},
		"a larger pushed request":  {kit.PushPath, httpapi.FormType, 64<<10 + 1, 0, http.StatusRequestEntityTooLarge},
		"the largest CIBA request": {kit.BackchannelPath, httpapi.FormType, 36 << 20, 0, http.StatusContinue},
		"a larger CIBA request":    {kit.BackchannelPath, httpapi.FormType, 36<<20 + 1, 0, http.StatusRequestEntityTooLarge},
		"a larger token request":   {kit.TokenPath, httpapi.FormType, 36<<20 + 1, 0, http.StatusRequestEntityTooLarge},
		"too many headers":         {kit.TokenPath, httpapi.FormType, 1, 36 << 10, http.StatusRequestHeaderFieldsTooLarge}, // net/http allows 4 KiB more
	} {
		t.Run(name, func(t *testing.T) {
			connection := kit.Must(net.Dial("tcp", host))
			fmt.Fprintf(connection, "POST %s HTTP/1.1\r\nHost: %s\r\nExpect: 100-continue\r\nContent-Type: %s\r\nContent-Length: %d\r\nMore: %s\r\n\r\n",
				test.path, host, test.mediaType, test.body, strings.Repeat("a", test.header))
			var status int
			if _, err := fmt.Fscanf(connection, "HTTP/1.1 %d", &status); status != test.status {
				t.Errorf("%+v: got %d, %v", test, status, err)
			}
			kit.Check(connection.Close())
		})
	}
}
