package dev_test

import (
	"net/http"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const appOrigin = "http://localhost:5173"

var (
	fromApp   = kit.Header{"Origin": appOrigin, "Sec-Fetch-Site": "same-site"}
	preflight = kit.Header{"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,dpop"}
)

func allowedOrigin(response kit.Response) string {
	return response.Header.Get("Access-Control-Allow-Origin")
}

func TestAPageCanCallEachEndpointOfADevServerAndNoneOfARealOne(t *testing.T) {
	s, realServer := kit.Dev(t, ""), kit.Real(t)
	paths := []string{"/.well-known/openid-configuration", "/.well-known/oauth-authorization-server", kit.JWKSPath}
	for name, value := range s.Get(paths[0]).OK() {
		if strings.HasSuffix(name, "_endpoint") && name != "authorization_endpoint" {
			paths = append(paths, strings.TrimPrefix(value.(string), s.URL))
		}
	}
	for _, path := range paths {
		t.Run(path, func(t *testing.T) {
			asked := s.In(t).Do(http.MethodOptions, path, "", fromApp, preflight).Want(204)
			if allowedOrigin(asked) != appOrigin || asked.Header.Get("Access-Control-Allow-Headers") != "authorization,dpop" {
				t.Errorf("the preflight has the headers %v", asked.Header)
			}
			called := s.In(t).Do(http.MethodPost, path, "", fromApp) // a page has to read errors too
			if allowedOrigin(called) != appOrigin || !strings.Contains(called.Header.Get("Access-Control-Expose-Headers"), "WWW-Authenticate") {
				t.Errorf("the answer has the headers %v", called.Header)
			}
			if called.Header.Get("Access-Control-Allow-Credentials") != "" || called.Header.Get("Vary") != "Origin" {
				t.Errorf("the answer has the headers %v", called.Header)
			}
			for _, method := range []string{http.MethodOptions, http.MethodGet, http.MethodPost} {
				if allowedOrigin(realServer.In(t).Do(method, path, "", fromApp).Refused(403, "access_denied", "other origins")) != "" {
					t.Errorf("a real server lets a page read its refusal of %s", method)
				}
			}
		})
	}
}

func TestAPageCannotCallTheOwnersRoutesOrTheControlRoutes(t *testing.T) {
	s := kit.Dev(t, "")
	control := kit.Header{"Authorization": "Bearer " + kit.ControlToken}
	for _, path := range []string{"/", "/owner/status", "/owner/inbox", "/dev/requests", "/dev/token", "/api/backup", "/api/auth/../../dev/requests"} {
		t.Run(path, func(t *testing.T) {
			for _, method := range []string{http.MethodOptions, http.MethodGet, http.MethodPost} {
				if allowedOrigin(s.In(t).Do(method, path, "", fromApp, control).Refused(403, "access_denied", "other origins")) != "" {
					t.Errorf("a page can read the refusal of %s", method)
				}
			}
		})
	}
	s.Get(kit.JWKSPath, kit.Header{"Origin": "null"}).Refused(403, "access_denied", "other origins")
	s.Get(kit.JWKSPath, fromApp, kit.Header{"Host": "assent:7467"}).Refused(403, "access_denied", "answers only as")
}

func TestAPageCanPostToTheAuthorizationEndpointButNotReadIt(t *testing.T) {
	app := kit.DevDeciding(t, "", "approve").RegisterApp(nil)
	if allowedOrigin(app.PostForm(kit.AuthorizePath, app.Authorization(nil), fromApp).Want(303)) != "" {
		t.Error("a page can read the redirect")
	}
}
