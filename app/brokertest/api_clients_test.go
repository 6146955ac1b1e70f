//go:build unix

package brokertest_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/cgi"
	"os/exec"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
)

// decideUntil approves each card but those that refuse picks, until the program ends. It returns their details.
func (m *machine) decideUntil(p *process, refuse func(detail kit.Object) bool) (ended outcome, details []kit.Object) {
	done := make(chan outcome, 1)
	go func() { done <- p.wait() }()
	kit.Eventually(m.T, "the program's end", func() bool {
		for _, card := range m.Pending() {
			detail := card.List("authorization_details")[0]
			if details = append(details, detail); refuse != nil && refuse(detail) {
				m.DenyWithNote(card.Text("id"), "not today")
			} else {
				m.Approve(card.Text("id"))
			}
		}
		return len(done) > 0
	})
	return <-done, details
}

func refuseAll(kit.Object) bool { return true }

func TestGitClonesAndPushesOverHTTPS(t *testing.T) {
	m := newMachine(t, "")
	m.run("sh", "-ec", `git init -q --bare -b main served/shop.git; git -C served/shop.git config http.receivepack true`).want(0)
	backend := &cgi.Handler{
		Path: kit.Must(exec.LookPath("git")), Args: []string{"http-backend"}, Stderr: t.Output(),
		Env: []string{
			"GIT_PROJECT_ROOT=" + m.home + "/served", "GIT_HTTP_EXPORT_ALL=1", "GIT_CONFIG_NOSYSTEM=1", "HOME=" + m.home,
		},
	}
	a := newAPI(t, "https://shop.localhost", func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "x-access-token" || password != apiKey {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		backend.ServeHTTP(w, r)
	})
	m.PutSecret(secretuse.Description{Name: "forge", Kind: secretuse.API, Reaches: []secretuse.Reach{
		{Origin: a.origin, Header: "Authorization", Scheme: "Bearer", GitUser: "x-access-token"},
	}}, apiKey)
	remote := a.origin + "/shop.git"

	// The pack is larger than what git sends in one piece, and than what a card shows.
	ended, details := m.decideUntil(m.with("forge", `set -e; git clone -q `+remote+` first; cd first
		head -c 3000000 /dev/urandom >data; git add data; git commit -qm Data; git push -q origin HEAD:main HEAD:topic
		git clone -q `+remote+` ../second; cmp data ../second/data`), nil)
	ended.want(0)
	if shown := kit.JSON(details); !strings.Contains(shown, `"ref":"refs/heads/main"`) {
		t.Errorf("no card named the branch: %s", shown)
	}

	const deletion = "git -C first push origin :topic"
	isDeletion := func(detail kit.Object) bool { return detail.Text("git.updates.0.new") == strings.Repeat("0", 40) }
	ended, _ = m.decideUntil(m.with("forge", deletion), isDeletion)
	ended.want(1, "403", "not today")
	m.run("git", "-C", "served/shop.git", "branch").want(0, "topic")
	ended, _ = m.decideUntil(m.with("forge", deletion), nil)
	ended.want(0, "[deleted]")
	ended, _ = m.decideUntil(m.with("forge", "git -C first fetch"), refuseAll)
	ended.want(128, "remote: Assent: the owner denied the request. Their note: not today")
}

func TestGhCallsAnEnterpriseServer(t *testing.T) {
	m := newMachine(t, "")
	a := newAPI(t, "https://shop.localhost", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.URL.RawQuery == "per_page=100" {
			w.Header().Set("Link", "<https://"+r.Host+r.URL.Path+`?page=2>; rel="next"`)
		}
		fmt.Fprintf(w, `{"from": %q}`, r.RequestURI)
	})
	m.PutSecret(secretuse.Description{
		Name: "github", Kind: secretuse.API, KeyVariables: []string{"GH_ENTERPRISE_TOKEN"},
		HostVariables: []string{"GH_HOST"},
		Reaches:       []secretuse.Reach{{Origin: a.origin, Header: "Authorization", Scheme: "Bearer"}},
	}, apiKey)
	m = m.in(t, "GH_NO_UPDATE_NOTIFIER=1", "GH_PROMPT_DISABLED=1", "GH_TELEMETRY=false")
	ended, _ := m.decideUntil(
		m.with("github", `gh api --paginate user/repos && gh api graphql -f query='{viewer{login}}'`), nil,
	)
	ended.want(0, "page=2", "/api/graphql")
	ended, _ = m.decideUntil(m.with("github", `gh api -X DELETE repos/me/shop`), refuseAll)
	ended.want(1, "gh: Assent: the owner denied the request. Their note: not today (HTTP 403)")
	a.wantCalls(
		t, "GET /api/v3/user/repos?per_page=100 +key", "GET /api/v3/user/repos?page=2 +key", "POST /api/graphql +key",
	)
}

func TestNpmPublishesToARegistry(t *testing.T) {
	m := newMachine(t, "")
	a := newAPI(t, "https://shop.localhost", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"username": "sam"}`)
	})
	m.PutSecret(secretuse.Description{
		Name: "npm", Kind: secretuse.API, KeyVariables: []string{"npm_config_//" + a.host() + "/:_authToken"},
		Reaches: []secretuse.Reach{{Origin: a.origin, Header: "Authorization", Scheme: "Bearer"}},
	}, apiKey)
	m.run("sh", "-c", `mkdir tea; echo '{"name": "@shop/tea", "version": "1.0.0"}' >tea/package.json`).want(0)
	m.run("sh", "-c", "echo cafile="+apiRoots+" >.npmrc").want(0) // as in many firms
	m = m.in(t, "npm_config_registry="+a.origin, "npm_config_update_notifier=false", "npm_config_fetch_retries=0")
	ended, _ := m.decideUntil(m.start(assent, "with", "npm", "--", "npm", "publish", "./tea"), nil)
	ended.want(0, "+ @shop/tea@1.0.0")
	ended, _ = m.decideUntil(m.start(assent, "with", "npm", "--", "npm", "whoami"), refuseAll)
	ended.want(1, "Their note: not today")
	if got := a.received(); got[len(got)-1].line != "PUT /@shop%2Ftea" || got[0].header.Get("Authorization") != "Bearer "+apiKey {
		t.Errorf("the registry got %v", got)
	}
}

func TestNodeFetchesFromTheLocalURL(t *testing.T) {
	const client = `
const answer = await fetch(process.env.ASSENT_SHOP_URL + "/chat", {
  method: "POST", body: "a question", headers: { authorization: "Bearer " + process.env.ASSENT_SHOP_KEY },
});
console.log(answer.status, await answer.text());`
	m, a := shop(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(bytes.ToUpper(kit.Must(io.ReadAll(r.Body))))
	})
	m.run(assent, "with", "shop", "--", "node", "--input-type=module", "-e", client).want(0, "200 A QUESTION")
	a.wantCalls(t, "POST /v1/chat +key")
}
