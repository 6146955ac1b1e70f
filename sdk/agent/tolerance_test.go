package agent_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
)

func TestAPairingOutlivesARefreshTokenThatWasNotSaved(t *testing.T) {
	s, config := paired(t)
	path := kit.Must(filepath.Glob(filepath.Join(config.Home, "pairings", "*.json")))[0]
	saved := kit.Must(os.ReadFile(path))
	for range 2 {
		kit.Check(os.WriteFile(path, saved, 0o600))
		s.Advance(86400) // so that the next Ask has to refresh
		outcome := askLater(t.Context(), config, question)
		approveNext(s, "Deploy?") // and not a pairing
		wantError(t, <-outcome, nil)
		if string(kit.Must(os.ReadFile(path))) == string(saved) {
			t.Fatal("the pairing was not renewed")
		}
	}
}

func TestAnUnknownScopeIsAnErrorAndNotIgnored(t *testing.T) {
	config := configFor(kit.DevDeciding(t, "", "approve"))
	err := <-askLater(t.Context(), config, agent.Request{Message: "Deploy?", Scopes: []string{"deploy:prod"}})
	if err == nil || !strings.Contains(err.Error(), "deploy:prod") {
		t.Errorf("got %v", err)
	}
}
