//go:build unix

package brokertest_test

import (
	"os"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestOtherHostsAreStillTrustedAndPassUntouched(t *testing.T) {
	m, a := shop(t, nil)
	other := newAPI(t, "https://127.0.0.1", nil)
	m.in(t, "SSL_CERT_FILE="+apiRoots).with("shop", `curl -fsSv `+other.origin+`/other `+a.origin+`/v1/own`).wait().
		want(0, "hello from /other", "issuer: O=Test APIs", "hello from /v1/own", "issuer: O=Assent")
	other.wantCalls(t, "GET /other")

	bundle := string(kit.Must(os.ReadFile(m.lend("shop").variables["CURL_CA_BUNDLE"])))
	if count := strings.Count(bundle, "BEGIN CERTIFICATE"); count < 2 {
		t.Errorf("the system's roots are not among the %d", count)
	}
}

func TestNoProxyDoesNotBypassASecretsHost(t *testing.T) {
	m, a := newApprovingMachine(t), newAPI(t, "https://127.0.0.1", nil)
	m.AddAPISecret("shop", a.origin, apiKey)
	for earlier, kept := range map[string]string{
		"*": "", "localhost,127.0.0.1,.corp": "localhost,.corp", "127.0.0.0/8, corp": "corp", a.host(): "", "corp": "corp",
	} {
		t.Run(earlier, func(t *testing.T) {
			m.in(t, "NO_PROXY="+earlier, "no_proxy="+earlier).with("shop", `echo "<$NO_PROXY>"; curl -fsS `+a.origin).wait().
				want(0, "<"+kept+">", "hello")
		})
	}
}

func TestAnEarlierProxyIsKeptForOtherHosts(t *testing.T) {
	m, a := shop(t, nil)
	outer, exempt := newAPI(t, "https://127.0.0.1", nil), newAPI(t, "https://eu.shop.localhost", nil)
	plain := newAPI(t, "http://localhost", nil)
	m.AddAPISecret("outer", outer.origin, apiKey)
	m.AddAPISecret("exempt", exempt.origin, apiKey)
	m.AddAPISecret("plain", plain.origin, apiKey)
	// An outer run is the earlier proxy, so what has gone through it has a key.
	m.in(t, "SSL_CERT_FILE="+apiRoots).with("outer,exempt,plain",
		`http_proxy=$HTTPS_PROXY no_proxy=.shop.localhost assent with shop -- sh -c 'curl -fsS --fail-early `+
			strings.Join([]string{
				outer.origin + "/proxy", "$ASSENT_OUTER_URL/local", a.origin + "/v1/proxy", "$ASSENT_SHOP_URL/local",
				exempt.origin, plain.origin,
			}, " ")+`'`).wait().want(0)
	outer.wantCalls(t, "GET /proxy +key", "GET /local +key")
	a.wantCalls(t, "GET /v1/proxy +key", "GET /v1/local +key")
	exempt.wantCalls(t, "GET /")
	plain.wantCalls(t, "GET / +key")
}

func TestAnAgentsHookStillReachesTheServer(t *testing.T) {
	m, _ := guardedShop(t, nil)
	event := kit.JSON(kit.Object{
		"hook_event_name": "PreToolUse", "tool_name": "Bash", "cwd": m.home,
		"tool_input": kit.Object{"command": "make deploy"},
	})
	hook := m.in(t, "EVENT="+event).with("shop", `echo "$EVENT" | assent hook claude-code`)
	m.Approve(m.NextPrompt().Text("id"))
	hook.wait().want(0, `"allow"`)
}
