package codingagents_test

import (
	"strings"
	"testing"

	"github.com/assent/assent/app/internal/codingagents"
)

func TestWithoutTheProgramNothingIsInstalled(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	err := (&codingagents.Machine{Issuer: "http://localhost:1"}).Install(t.Context(), "claude-code")
	if err == nil || !strings.Contains(err.Error(), "neither beside this app nor on its PATH") {
		t.Errorf("got %v", err)
	}
}
