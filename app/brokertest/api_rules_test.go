//go:build unix

package brokertest_test

import (
	"fmt"
	"net/http"
	"net/http/cgi"
	"os/exec"
	"slices"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
)

// allowAs approves the next card with the choice that has a label.
func (m *machine) allowAs(label string) {
	m.T.Helper()
	m.allowCardAs(m.NextPrompt().Text("id"), label)
}

func (m *machine) allowCardAs(id, label string) {
	m.T.Helper()
	owner, path := m.owner(), "/owner/requests/"+id+"/rules"
	choices := owner.List(path)
	index := slices.IndexFunc(choices, func(choice kit.Object) bool { return choice["label"] == label })
	if index < 0 {
		m.T.Fatalf("the card offers %s", kit.JSON(choices))
	}
	owner.Post(path, kit.Object{"digest": owner.Card(id)["digest"], "rules": choices[index]["rules"]}).Want(http.StatusNoContent)
}

// denyRisky denies the next card, whose first line must be this warning.
func (m *machine) denyRisky(says string) {
	m.T.Helper()
	id := m.NextPrompt().Text("id")
	m.owner().Card(id).Has(m.T, kit.Object{"document.effects.0.class": "risky", "document.effects.0.says": says})
	m.Deny(id)
}

func TestOneRuleLetsGitPushButNotDelete(t *testing.T) {
	m := newMachine(t, "")
	m.run("sh", "-ec", `git init -q --bare -b main served/shop.git; git -C served/shop.git config http.receivepack true
		git init -q first; cd first; head -c 3000000 /dev/urandom >data; git add data; git commit -qm Data`).want(0)
	backend := &cgi.Handler{
		Path: kit.Must(exec.LookPath("git")), Args: []string{"http-backend"}, Stderr: t.Output(),
		Env: []string{"GIT_PROJECT_ROOT=" + m.home + "/served", "GIT_HTTP_EXPORT_ALL=1", "GIT_CONFIG_NOSYSTEM=1", "HOME=" + m.home},
	}
	remote := newAPI(t, "https://shop.localhost", backend.ServeHTTP).origin
	m.AddAPISecret("forge", remote, apiKey)
	remote += "/shop.git"

	pushing := m.with("forge", "git -C first push -q "+remote+" HEAD:refs/heads/main HEAD:refs/heads/topic")
	m.allowAs("Pushing to this repository")
	pushing.wait().want(0)
	ended, asked := m.decideUntil(m.with("forge", `set -e; git clone -q --depth 1 `+remote+` second
		git -c protocol.version=0 clone -q `+remote+` third; cd third; git commit -qm More --allow-empty; git push -q`), refuseAll)
	if ended.want(0); len(asked) > 0 {
		t.Errorf("the owner was asked about %s", kit.JSON(asked))
	}

	deleting := m.with("forge", "git -C third push origin :topic")
	m.denyRisky("Deletes the branch topic")
	deleting.wait().want(1, "403")
}

func TestTheRuleForReadingLetsGhQueryButNotMutate(t *testing.T) {
	m := newMachine(t, "")
	a := newAPI(t, "https://shop.localhost", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"data": {"repository": {"name": "shop"}}}`)
	})
	m.PutSecret(secretuse.Description{
		Name: "github", Kind: secretuse.API, KeyVariables: []string{"GH_ENTERPRISE_TOKEN"}, HostVariables: []string{"GH_HOST"},
		Reaches: []secretuse.Reach{{Origin: a.origin, Header: "Authorization", Scheme: "Bearer"}},
	}, apiKey)
	m = m.in(t, "GH_NO_UPDATE_NOTIFIER=1", "GH_PROMPT_DISABLED=1", "GH_TELEMETRY=false")

	reading := m.with("github", `gh api user && gh api graphql -f query='{viewer{login}}' -F count=2 && gh repo view me/shop --json name`)
	m.allowAs("All reading from this API")
	ended, _ := m.decideUntil(reading, refuseAll)
	ended.want(0, `{"name":"shop"}`)

	mutating := m.with("github", `gh api graphql -f query='mutation{deleteRef(input:{refId:1}){clientMutationId}}'`)
	m.denyRisky("Deletes something at " + a.host() + " with the mutation deleteRef")
	mutating.wait().want(1, "HTTP 403")
}

func TestTheRuleForReadingLetsNpmAudit(t *testing.T) {
	m := newMachine(t, "")
	a := newAPI(t, "https://shop.localhost", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") })
	m.AddAPISecret("npm", a.origin, apiKey)
	m = m.in(t, "npm_config_registry="+a.origin, "npm_config_update_notifier=false", "npm_config_fetch_retries=0")
	auditing := m.with("npm", `set -e; curl -fsS "$ASSENT_NPM_URL/tea"
		echo '{"dependencies": {"tea": "1.0.0"}}' >package.json
		echo '{"lockfileVersion": 3, "packages": {"node_modules/tea": {"version": "1.0.0"}}}' >package-lock.json
		npm audit`)
	m.allowAs("All reading from this API")
	ended, _ := m.decideUntil(auditing, refuseAll)
	ended.want(0, "found 0 vulnerabilities")
	if got := a.received(); got[len(got)-1].line != "POST /-/npm/v1/security/advisories/bulk" {
		t.Errorf("the registry got %v", got)
	}
}
