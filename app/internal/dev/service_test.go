package dev_test

import (
	"strings"
	"testing"

	"github.com/assent/assent/app/internal/server"
	kit "github.com/assent/assent/app/testkit"
)

// Nothing resolves these names. The tests call loopback, and send them as Host.
const (
	browsersName   = "https://login.example"
	containersName = "http://assent:7467"
	discoveryPath  = "/.well-known/openid-configuration"
)

var inContainer = kit.Header{"Host": "assent:7467"}

func service(t *testing.T) *kit.Server {
	s := kit.DevDeciding(t, "", "approve")
	s.RestartAsService(server.Service{Bind: "127.0.0.1", Issuer: browsersName})
	return s
}

func TestAServiceAnswersToNoNameThatCanBeRebound(t *testing.T) {
	s := service(t)
	for host, want := range map[string]int{
		"login.example": 200, "assent:7467": 200, "localhost:1": 200, "172.18.0.2:7467": 200, "[fd00::2]:7467": 200,
		"host.docker.internal:7467": 200, "assent.default.svc.cluster.local": 200,
		"rebound.example:7467": 403, "localhost.example": 403, "login.example.org": 403, "example.": 403,
	} {
		t.Run(host, func(t *testing.T) { s.In(t).Get("/healthz", kit.Header{"Host": host}).Want(want) })
	}
}

func TestDiscoveryNamesEndpointsAsTheCallerReachesThem(t *testing.T) {
	s := service(t)
	for name, test := range map[string]struct {
		caller              kit.Header
		forBrowser, forCall string
	}{
		"by the issuer's name": {kit.Header{"Host": "login.example"}, browsersName, browsersName},
		"a container":          {inContainer, browsersName, containersName},
		"a proxy on loopback":  {nil, browsersName, browsersName},
		"a page":               {fromApp, s.URL, s.URL},
	} {
		t.Run(name, func(t *testing.T) {
			s.In(t).Get(discoveryPath, test.caller).OK().Has(t, kit.Object{
				"issuer": browsersName, "authorization_endpoint": test.forBrowser + kit.AuthorizePath,
				"token_endpoint": test.forCall + kit.TokenPath, "jwks_uri": test.forCall + kit.JWKSPath,
			})
		})
	}
}

func TestTheOwnersPagesWorkUnderEachName(t *testing.T) {
	s := service(t)
	link := s.Control("POST", "/dev/session", "").OK().Text("link")
	session, _, _ := strings.Cut(strings.TrimPrefix(link, browsersName+"/#dev="), ".")
	for _, origin := range []string{browsersName, containersName, s.URL} {
		t.Run(origin, func(t *testing.T) {
			_, host, _ := strings.Cut(origin, "//")
			s.In(t).Get("/", kit.Header{"Host": host}).Want(200)
			owner := &kit.Browser{Server: s.In(t), Session: session, Origin: origin}
			owner.Post("/owner/log-out", nil, fromApp).Refused(403, "access_denied", "other origins")
			owner.Post("/owner/pause", nil).Want(204)
		})
	}
}

func TestProofsMayNameTheIssuerOrTheAddressThatWasCalled(t *testing.T) {
	s, key := service(t), kit.NewKey()
	client := s.Register(kit.Object{"token_endpoint_auth_method": "private_key_jwt", "jwks": kit.JWKS(key)})
	signedFor := func(audience string) kit.Object {
		assertion := kit.Sign(key, "JWT", kit.Fresh(client.ID).With(kit.Object{"sub": client.ID, "aud": audience}))
		return kit.Object{"client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer", "client_assertion": assertion}
	}
	ask := kit.Object{"scope": "openid", "login_hint": "owner"}
	for _, name := range []string{browsersName, containersName} {
		t.Run(name, func(t *testing.T) {
			s := s.In(t)
			id := s.PostForm(kit.BackchannelPath, signedFor(name).With(ask), inContainer).OK().Text("auth_req_id")
			poll := signedFor(name + kit.TokenPath).With(kit.Object{"grant_type": "urn:openid:params:grant-type:ciba", "auth_req_id": id})
			token := s.PostForm(kit.TokenPath, poll, inContainer, kit.Header{"DPoP": kit.Proof(key, name+kit.TokenPath, nil)}).OK().Text("access_token")
			kit.Claims(token).Has(t, kit.Object{"iss": browsersName})
			s.Get(kit.UserinfoPath, inContainer, kit.Presenting(key, token, "GET", name+kit.UserinfoPath)).OK()
		})
	}
	const another = "http://other:7467"
	s.PostForm(kit.BackchannelPath, signedFor(another).With(ask), inContainer).Refused(401, "invalid_client", "aud")
	proof := kit.Header{"DPoP": kit.Proof(key, another+kit.BackchannelPath, nil)}
	s.PostForm(kit.BackchannelPath, signedFor(browsersName).With(ask), inContainer, proof).Refused(400, "invalid_dpop_proof", "htu")
}
