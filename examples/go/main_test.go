package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/assent/assent/app/assenttest"
)

func TestReportsTheOutcome(t *testing.T) {
	for _, test := range []struct {
		outcome        string
		exitCode       int
		stdout, stderr string
	}{
		{"approve", 0, "approved\n", ""},
		{"slow_down", 0, "approved\n", ""},
		{"deny", 1, "denied\n", ""},
		{"expire", 2, "", "expired_token"},
	} {
		t.Run(test.outcome, func(t *testing.T) {
			script := fmt.Sprintf(`[{"match": {"binding_message": "Deploy?"}, "outcome": %q}]`, test.outcome)
			server := assenttest.Start(t, assenttest.Options{Decide: "approve", Script: script}) // Decide answers the pairing
			t.Setenv("ASSENT_URL", server.URL)
			t.Setenv("ASSENT_HOME", t.TempDir())
			t.Setenv("ASSENT_ALLOW_SCRIPTED", "1")

			var stdout, stderr strings.Builder
			exitCode := run(t.Context(), []string{"Deploy?"}, &stdout, &stderr)
			if exitCode != test.exitCode || stdout.String() != test.stdout || !strings.Contains(stderr.String(), test.stderr) {
				t.Errorf("got %d, %q, %q", exitCode, &stdout, &stderr)
			}
		})
	}
}

func TestNeedsAnIssuer(t *testing.T) {
	t.Setenv("ASSENT_URL", "")
	t.Setenv("ASSENT_HOME", t.TempDir())
	var output strings.Builder
	// The SDK refuses an empty question unsent, so even a failure here calls no default server.
	if exitCode := run(t.Context(), []string{""}, &output, &output); exitCode != 2 || !strings.Contains(output.String(), "ASSENT_URL") {
		t.Errorf("got %d, %q", exitCode, &output)
	}
}
