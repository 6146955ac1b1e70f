//go:build unix

package brokertest_test

// These are faults that other brokers of secrets have shipped, and their kin.

import (
	"bufio"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"os"
	"slices"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// allowing returns settings with a rule that lets the secret shop GET what is under a path.
func allowing(a *api, path string) string {
	return kit.JSON(kit.Object{"default_policies": []kit.Object{{"capability": "secret_api_call", "constraints": kit.Object{
		"secret": kit.Object{"eq": "shop"}, "origin": kit.Object{"eq": a.origin}, "method": kit.Object{"eq": "GET"},
		"path": kit.Object{"under": path},
	}}}})
}

// sendRaw returns the status of the answer to a request that no client would make.
func sendRaw(address, request string) int {
	connection := kit.Must(net.Dial("tcp", address))
	defer func() { kit.Check(connection.Close()) }()
	kit.Must(io.WriteString(connection, request+"\r\n\r\n"))
	var status int
	kit.Must(fmt.Fscanf(bufio.NewReader(connection), "HTTP/1.1 %d", &status))
	return status
}

func TestTheListenerTakesNoOtherCaller(t *testing.T) {
	m, a := shop(t, nil)
	run, other := m.lend("shop"), m.lend("shop")
	own, path := run.listener(), "/"+run.variables["ASSENT_SHOP_KEY"]+"/orders"
	for name, test := range map[string]struct {
		request string
		status  int
	}{
		"no stand-in":       {"GET /v1/orders HTTP/1.1\r\nHost: " + own, 403},
		"another run's URL": {"GET /" + other.variables["ASSENT_SHOP_KEY"] + "/orders HTTP/1.1\r\nHost: " + own, 403},
		"another run's key": {
			"GET /v1/a HTTP/1.1\r\nHost: " + own + "\r\nX-Api-Key: " + other.variables["ASSENT_SHOP_KEY"], 403,
		},
		"a page's fetch":       {"GET " + path + " HTTP/1.1\r\nHost: " + own + "\r\nOrigin: https://page.example", 403},
		"a page's image":       {"GET " + path + " HTTP/1.1\r\nHost: " + own + "\r\nSec-Fetch-Site: cross-site", 403},
		"a rebound name":       {"GET " + path + " HTTP/1.1\r\nHost: page.example:" + strings.Split(own, ":")[1], 403},
		"CONNECT, no password": {"CONNECT " + a.host() + " HTTP/1.1\r\nHost: " + a.host(), 407},
		"CONNECT, wrong one": {
			"CONNECT " + a.host() + " HTTP/1.1\r\nHost: x\r\nProxy-Authorization: Basic YXNzZW50Og==", 407,
		},
		"a proxied request": {"GET " + a.origin + "/v1/orders HTTP/1.1\r\nHost: " + a.host(), 407},
	} {
		t.Run(name, func(t *testing.T) {
			if got := sendRaw(own, test.request); got != test.status {
				t.Errorf("status %d", got)
			}
		})
	}
	wantRefusal(run.get(t, a.origin+"/v1/orders", kit.Header{"Origin": "https://page.example"}), 403, "web pages")
	a.wantCalls(t)
}

func TestASiblingHostIsNotGivenTheKey(t *testing.T) {
	m, a := shop(t, nil)
	otherPort := newAPI(t, "https://shop.localhost", nil)
	run := m.in(t, "SSL_CERT_FILE="+apiRoots).lend("shop")
	beneath := strings.Replace(a.origin, "shop.", "eu.shop.", 1)
	for _, origin := range []string{beneath, otherPort.origin} {
		answer, err := run.client.Get(origin + "/v1/orders")
		kit.Check(err)
		kit.Check(answer.Body.Close())
		if !slices.Equal(answer.TLS.PeerCertificates[0].Raw, apiCertificate.Certificate[0]) {
			t.Errorf("the connection to %s was opened", origin)
		}
	}
	wantRefusal(run.get(t, a.origin+"/v1/orders", kit.Header{"Host": "eu." + a.host()}), 421, "only for requests to")
	run.get(t, a.origin+"/v1/rerouted", kit.Header{"X-Forwarded-Host": "eu." + a.host(), "X-Original-Url": "/admin"}).Want(200)
	a.wantCalls(t, "GET /v1/orders", "GET /v1/rerouted +key")
	otherPort.wantCalls(t, "GET /v1/orders")
	if sent := fmt.Sprint(a.received()[1].header); strings.Contains(sent, "X-") {
		t.Errorf("the API got %s", sent)
	}
}

func TestAPathOutsideTheReachGetsNoKey(t *testing.T) {
	m, a := shop(t, nil)
	run := m.in(t, "SSL_CERT_FILE="+apiRoots).lend("shop")
	standIn := kit.Header{"Authorization": "Bearer " + run.variables["ASSENT_SHOP_KEY"]}
	for _, path := range []string{"/v1evil", "/admin", "/v1%2Forders", "//v1/orders"} {
		run.get(t, a.origin+path, standIn).Want(200)
	}
	for _, path := range []string{
		"/../admin", "/%2e%2e/admin", "/..%2fadmin", "/%252e%252e/admin", "/..;/admin", "/..%5cadmin",
	} {
		wantRefusal(run.get(t, a.origin+"/v1"+path), 403, ". or ..")
		wantRefusal(run.get(t, run.shopURL()+path), 403, ". or ..")
	}
	run.get(t, run.shopURL()+"evil").Want(403)
	run.get(t, run.shopURL()+"//other.localhost/x").Want(200)
	wantRefusal(run.do(t, "TRACE", run.shopURL(), ""), 403, "would give the key back")
	wantRefusal(run.get(t, run.shopURL(), kit.Header{"Connection": "Upgrade", "Upgrade": "websocket"}), 501, "websocket")
	a.wantCalls(t, "GET /v1evil", "GET /admin", "GET /v1%2Forders", "GET //v1/orders", "GET /v1//other.localhost/x +key")
}

func TestOneHostsKeyIsNotRememberedForAnother(t *testing.T) {
	m, a := shop(t, nil)
	other := newAPI(t, "https://eu.shop.localhost", nil)
	m.AddAPISecret("eu", other.origin+"/v1", "the-other-made-up-key")
	run := m.lend("shop,eu")
	for _, origin := range []string{a.origin, other.origin, a.origin, other.origin} {
		run.get(t, origin+"/v1/orders", kit.Header{"Authorization": "Bearer " + run.variables["ASSENT_SHOP_KEY"]}).Want(200)
	}
	a.wantCalls(t, "GET /v1/orders +key", "GET /v1/orders +key")
	other.wantCalls(t, "GET /v1/orders", "GET /v1/orders")
	if got := other.received()[1].header.Get("Authorization"); got != "Bearer the-other-made-up-key" {
		t.Errorf("the other host got %q", got)
	}
}

func TestOfTwoSecretsForOneAPITheStandInChooses(t *testing.T) {
	m, a := shop(t, nil)
	m.AddAPISecret("second", a.origin+"/v1", "the-other-made-up-key")
	run := m.lend("shop,second")
	run.get(t, a.origin+"/v1/first").Want(200)
	run.get(t, a.origin+"/v1/second", kit.Basic("me", run.variables["ASSENT_SECOND_KEY"])).Want(200)
	a.wantCalls(t, "GET /v1/first +key", "GET /v1/second")
}

func TestARevokedRuleEndsWithinAnOpenConnection(t *testing.T) {
	a := newAPI(t, "https://shop.localhost", nil)
	m := newMachine(t, allowing(a, "/v1"))
	m.AddAPISecret("shop", a.origin+"/v1", apiKey)
	run, owner := m.lend("shop"), m.owner()
	run.get(t, a.origin+"/v1/allowed").Want(200)
	for _, listed := range owner.List("/owner/rules") {
		if strings.Contains(kit.JSON(listed), "secret_api_call") {
			owner.Post("/owner/rules/revoke", kit.Object{"id": listed["id"], "client_id": listed.At("holder.client_id")}).Want(204)
		}
	}
	var isSameConnection bool
	ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{
		GotConn: func(info httptrace.GotConnInfo) { isSameConnection = info.Reused },
	})
	status := make(chan int)
	go func() {
		answer, err := run.client.Do(kit.Must(http.NewRequestWithContext(ctx, http.MethodGet, a.origin+"/v1/revoked", nil)))
		kit.Check(err)
		kit.Check(answer.Body.Close())
		status <- answer.StatusCode
	}()
	m.Deny(m.NextPrompt().Text("id"))
	if got := <-status; got != 403 || !isSameConnection {
		t.Errorf("status %d; on the same connection: %v", got, isSameConnection)
	}
	a.wantCalls(t, "GET /v1/allowed +key")
}

func TestTheBrokerFollowsNoRedirect(t *testing.T) {
	elsewhere := newAPI(t, "http://127.0.0.1", nil)
	m, a := shop(t, func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			w.Header().Set("Link", "<"+to+`>; rel="next"`)
			w.Header().Set("Location", to)
			w.WriteHeader(http.StatusTemporaryRedirect)
		}
	})
	run := m.lend("shop")
	for to, want := range map[string]string{
		a.origin + "/v1/next?page=2": run.shopURL() + "/next?page=2", "next": run.shopURL() + "/next",
		"/v1evil": a.origin + "/v1evil", "/v1/../admin": a.origin + "/admin", elsewhere.origin + "/v1": elsewhere.origin +
			"/v1",
	} {
		t.Run(to, func(t *testing.T) {
			before := len(a.received())
			got := run.get(t, run.shopURL()+"/start?to="+to).Want(307).Header
			if got.Get("Location") != want || got.Get("Link") != "<"+want+`>; rel="next"` {
				t.Errorf("got %v, want %s", got, want)
			}
			if byProxy := run.get(t, a.origin+"/v1/start?to="+to).Want(307).Header.Get("Location"); byProxy != to {
				t.Errorf("through the proxy, got %s", byProxy)
			}
			if len(a.received()) != before+2 {
				t.Error("it was followed")
			}
		})
	}
	elsewhere.wantCalls(t)
	m.with("shop", `curl -fsSL "$ASSENT_SHOP_URL/start?to=`+elsewhere.origin+`/file"`).wait().want(0, "hello from /file")
	elsewhere.wantCalls(t, "GET /file")
}

func TestPythonAcceptsTheProxysCertificates(t *testing.T) {
	const client = `
import os, ssl, urllib.request, requests
strict = ssl.create_default_context()
strict.verify_flags |= ssl.VERIFY_X509_STRICT  # as it is from Python 3.13 on
api = os.environ["API"]
print(urllib.request.urlopen(api + "/urllib", context=strict).read())
print(requests.post(api + "/requests", json={"a": 1}).text)
print(urllib.request.urlopen(os.environ["ASSENT_SHOP_URL"] + "/local").read())`
	for _, origin := range []string{"https://shop.localhost", "https://localhost", "https://127.0.0.1"} {
		t.Run(origin, func(t *testing.T) {
			m, a := newApprovingMachine(t), newAPI(t, origin, nil)
			m.AddAPISecret("shop", a.origin, apiKey)
			m.in(t, "API="+a.origin).run(assent, "with", "shop", "--", "python3", "-c", client).want(0, "hello from /requests")
			a.wantCalls(t, "GET /urllib +key", "POST /requests +key", "GET /local +key")
		})
	}
}

func TestAPercentEncodedPathGetsPastNoRule(t *testing.T) {
	a := newAPI(t, "https://shop.localhost", nil)
	m := newMachine(t, allowing(a, "/v1"))
	m.AddAPISecret("shop", a.origin+"/v1", apiKey)
	m.owner().Post("/owner/rules", kit.Object{"effect": "deny", "terms": kit.Object{
		"capability":  "secret_api_call",
		"constraints": []kit.Object{{"field": "path", "op": "under", "value": `"/v1/admin/keys"`}},
	}}).Want(204)
	run := m.lend("shop")
	for _, path := range []string{"/admin/keys", "/%61dmin/k%65ys", "/admin%2Fkeys", "/admin//keys", "/%2561dmin/keys"} {
		wantRefusal(run.get(t, run.shopURL()+path), 403, "rule")
	}
	run.get(t, run.shopURL()+"/%6Frders").Want(200)
	a.wantCalls(t, "GET /v1/orders +key")
}

func TestTheAuthorityIsTheRunsOwnAndIsLimitedToTheSecretsHosts(t *testing.T) {
	for origin, want := range map[string]string{
		"https://shop.localhost": "[shop.localhost] [.shop.localhost] [] [0.0.0.0/0 ::/0]",
		"https://127.0.0.1:8443": "[invalid] [] [127.0.0.1/32] []",
	} {
		t.Run(origin, func(t *testing.T) {
			m := newApprovingMachine(t)
			m.AddAPISecret("shop", origin, apiKey)
			var roots []*x509.Certificate
			for range 2 {
				bundle := kit.Must(os.ReadFile(m.lend("shop").variables["NODE_EXTRA_CA_CERTS"]))
				block, rest := pem.Decode(bundle)
				if roots = append(roots, kit.Must(x509.ParseCertificate(block.Bytes))); len(rest) > 0 {
					t.Errorf("the file also has %s", rest)
				}
			}
			root := roots[0]
			got := fmt.Sprint(root.PermittedDNSDomains, root.ExcludedDNSDomains, root.PermittedIPRanges, root.ExcludedIPRanges)
			if got != want || !root.PermittedDNSDomainsCritical || !root.MaxPathLenZero {
				t.Errorf("its constraints are %s", got)
			}
			if slices.Equal(root.RawSubjectPublicKeyInfo, roots[1].RawSubjectPublicKeyInfo) {
				t.Error("two runs have one authority")
			}
		})
	}
}

func TestASecretThatIsRemovedDuringARunIsRefusedAtOnce(t *testing.T) {
	m, a := guardedShop(t, nil)
	stored := m.AddAPISecret("shop", a.origin, apiKey)
	run := m.lend("shop")
	m.owner().Post("/owner/secrets/remove", kit.Object{"name": "shop", "id": stored.ID}).Want(http.StatusNoContent)
	wantRefusal(run.get(t, run.shopURL()+"/orders"), http.StatusForbidden, "there is no secret named shop")
}
