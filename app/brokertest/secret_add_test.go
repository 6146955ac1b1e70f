//go:build unix

package brokertest_test

import (
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

const addedKey = "added-key-5Hn8wB3cZ"

// addByCommand runs assent secret add, with a key on its standard input.
func (m *machine) addByCommand(key string, args ...string) outcome {
	command := m.command(append([]string{assent, "secret", "add"}, args...)...)
	command.Stdin = strings.NewReader(key + "\n")
	return m.launch(command).wait()
}

// expectingHeader starts an API that welcomes only requests with one header, given as a line.
func expectingHeader(t testing.TB, line string) string {
	name, value, _ := strings.Cut(line, ": ")
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(name) != value {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprintf(w, `{"username": "welcome to %s"}`, r.URL.Path)
	}))
	t.Cleanup(api.Close)
	return api.URL
}

func TestAnAddedKeyReachesItsAPIInTheFormThatWasAskedFor(t *testing.T) {
	m := newApprovingMachine(t)
	bearer := "Authorization: Bearer " + addedKey
	basic := "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte("me:"+addedKey))
	const plainly = `curl -fsS "$ASSENT_DEMO_URL/x" -H "Authorization: Bearer $ASSENT_DEMO_KEY"`
	for name, test := range map[string]struct{ flags, header, script string }{
		"by default": {"", bearer, plainly},
		"header": {
			"--header x-key", "X-Key: " + addedKey, `curl -fsS "$ASSENT_DEMO_URL/x" -H "x-key: $ASSENT_DEMO_KEY"`,
		},
		"scheme":        {"--scheme token", "Authorization: token " + addedKey, plainly},
		"basic":         {"--basic me", basic, `curl -fsS "$ASSENT_DEMO_URL/x" -u "me:$ASSENT_DEMO_KEY"`},
		"own variables": {"--env KEY --url-env BASE", bearer, `curl -fsS "$BASE/x" -H "Authorization: Bearer $KEY"`},
		"openai": {
			"--preset openai", bearer, `curl -fsS "$OPENAI_BASE_URL/x" -H "Authorization: Bearer $OPENAI_API_KEY"`,
		},
		"stripe": {
			"--preset stripe", bearer,
			`case $STRIPE_API_KEY in sk_*_*) curl -fsS "$ASSENT_DEMO_URL/x" -u "$STRIPE_API_KEY:"; esac`,
		},
		"anthropic": {
			"--preset anthropic", "X-Api-Key: " + addedKey,
			`curl -fsS "$ANTHROPIC_BASE_URL/x" -H "x-api-key: $ANTHROPIC_API_KEY"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := m.in(t)
			m.addByCommand(addedKey, append(strings.Fields(test.flags), "demo", "--api", expectingHeader(t, test.header)+"/v1")...).want(0)
			m.with("demo", test.script).wait().want(0, "welcome to /v1/x")
		})
	}
}

func TestANameAloneDoesNotApplyItsPresetToAnotherURL(t *testing.T) {
	m := newApprovingMachine(t)
	api := expectingHeader(t, "Authorization: Bearer "+addedKey)
	m.addByCommand(addedKey, "anthropic", "--api", api).want(0, "add --preset anthropic")
	m.with("anthropic", `[ -z "$ANTHROPIC_API_KEY" ] && curl -fsS "$ASSENT_ANTHROPIC_URL/x"`).wait().want(0, "welcome")
}

func TestAReachMayEndInAnEncodedSlash(t *testing.T) {
	m := newApprovingMachine(t)
	m.addByCommand(addedKey, "demo", "--api", expectingHeader(t, "Authorization: Bearer "+addedKey)+"/projects/a%2fb").want(0)
	m.with("demo", `curl -fsS "$ASSENT_DEMO_URL/x" -H "Authorization: Bearer $ASSENT_DEMO_KEY"`).wait().want(0, "/projects/a/b/x")
}

func TestNPMNeedsNoSettingButItsRegistry(t *testing.T) {
	m, registry := newApprovingMachine(t), expectingHeader(t, "Authorization: Bearer "+addedKey)
	m.addByCommand(addedKey, "npm", "--preset", "npm", "--api", registry).want(0)
	m.run(assent, "with", "npm", "--", "npm", "whoami", "--no-update-notifier", "--registry", registry).want(0, "welcome to /-/whoami")
}

func TestSecretsWorkAfterARestore(t *testing.T) {
	m := newApprovingMachine(t)
	m.addByCommand(addedKey, "demo", "--api", expectingHeader(t, "Authorization: Bearer "+addedKey)).want(0)
	m.addByCommand(kit.NewSSHKey(), "deploy", "--ssh").want(0)
	kit.Check(os.WriteFile(filepath.Join(m.home, "passphrase"), []byte("correct horse battery staple"), 0o600))
	m.run(assent, "backup", "all.age", "--passphrase-file", "passphrase").want(0)
	m.run(assent, "secret", "remove", "demo").want(0)
	m.with("demo", "true").wait().want(125, "no secret named demo")

	m.Stop()
	elsewhere := filepath.Join(m.home, "restored")
	m.run(assent, "restore", "all.age", "--passphrase-file", "passphrase", "--dev", "--data", elsewhere).want(0)
	m.ResumeIn(elsewhere)
	m.owner().Post("/owner/resume", nil).Want(http.StatusNoContent)
	m.with("demo,deploy", `curl -fsS "$ASSENT_DEMO_URL/x" -H "Authorization: Bearer $ASSENT_DEMO_KEY" &&
		ssh-add -L > id.pub && echo text | ssh-keygen -Y sign -n file -f id.pub`).wait().want(0, "welcome to /x", "SSH SIGNATURE")
}

// The program on the port shows Assent's public documents, and says yes to everything. It cannot sign.
func TestAProgramThatHasTakenThePortGetsNoKey(t *testing.T) {
	m := newApprovingMachine(t)
	m.run(assent, "secret", "list").want(0)
	public := map[string][]byte{}
	for _, path := range []string{
		wire.OpenIDConfigurationPath, wire.OAuthServerPath, wire.AgentConfigurationPath, kit.JWKSPath,
	} {
		public[path] = m.Get(path).Want(http.StatusOK).Body
	}
	m.Stop()
	var received output
	impostor := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(&received, r.URL, r.Header, string(kit.Must(io.ReadAll(r.Body))))
		answer, isPublic := public[r.URL.Path]
		if !isPublic {
			answer = []byte(kit.JSON(kit.Object{
				"hostId": "host", "sessionId": "session", "auth_req_id": "request", "expires_in": 60, "token_type": "DPoP",
				"access_token": kit.Sign(kit.NewKey(), "at+jwt", kit.Fresh(m.URL)),
			}))
		}
		kit.Must(w.Write(answer))
	})}
	listener := kit.Must(net.Listen("tcp", strings.Replace(m.URL, "http://localhost", "127.0.0.1", 1)))
	go func() { _ = impostor.Serve(listener) }() // which ends with its Close
	defer func() { kit.Check(impostor.Close()) }()

	m.addByCommand(addedKey, "demo", "--api", "https://shop.localhost").want(4, "its token is not acceptable")
	if seen := received.String(); strings.Contains(seen, addedKey) || strings.Contains(seen, "/secrets/") {
		t.Errorf("the impostor got %s", seen)
	}
}
