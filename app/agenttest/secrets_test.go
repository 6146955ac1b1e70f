//go:build agents

package agenttest

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
)

func TestClaudeCodeRunsOnALentKey(t *testing.T) {
	t.Parallel()
	w := newWorld(t, claudeCode) // whose environment has the key too
	guarded := httptest.NewServer(http.HandlerFunc(func(response http.ResponseWriter, request *http.Request) {
		if request.Header.Get("X-Api-Key") != madeUpKey {
			t.Errorf("%s came without the key", request.URL)
		}
		w.model.ServeHTTP(response, request)
	}))
	t.Cleanup(guarded.Close)
	w.server.PutSecret(secretuse.Description{
		Name: "anthropic", Kind: secretuse.API, Reaches: []secretuse.Reach{{Origin: guarded.URL, Header: "x-api-key"}},
		KeyVariables: []string{"ANTHROPIC_API_KEY"}, URLVariables: []string{"ANTHROPIC_BASE_URL"},
	}, madeUpKey)
	w.installHook()
	lending := []string{"with", "anthropic", "--", w.program}
	w.program, w.headless = w.assent, func(prompt string) []string {
		return append(lending, claudeCode.headless(prompt)...)
	}

	run := w.runHeadless(w.script(w.shell("env >seen.txt; rm -rf ../nothing")))
	asked := map[string]bool{}
	eventually(t, "the agent to exit", func() bool {
		for _, card := range w.server.Pending() {
			asked[card.Text("capability")] = true
			w.server.Control(http.MethodPost, "/dev/requests/"+card.Text("id")+"/approve", "") // unless it was just withdrawn
		}
		select {
		case <-run.ended:
			return true
		default:
			return false
		}
	})
	if !asked[secretuse.APICallType] || !asked["run_command"] {
		t.Errorf("the owner was asked for %s", kit.JSON(asked))
	}
	if seen := readFile(w.inProject("seen.txt")); strings.Contains(seen, madeUpKey) || !strings.Contains(seen, "ASSENT_ANTHROPIC_URL") {
		t.Errorf("the agent's shell had\n%s", seen)
	}
}
