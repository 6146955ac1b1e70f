package tailnet

import (
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestNoProgramThatAHookStartsLinksTailscale(t *testing.T) {
	packages, err := exec.Command("go", "list", "-deps", "../../assent", "../../assent-hook").Output()
	if err != nil || !strings.Contains(string(packages), "app/internal/tailnet") {
		t.Fatalf("the programs' packages cannot be listed: %v", err)
	}
	for name := range strings.Lines(string(packages)) {
		if strings.HasPrefix(name, "tailscale.com/") {
			t.Errorf("it links %s", name)
		}
	}
}

func TestWaitsBetweenRestarts(t *testing.T) {
	for name, test := range map[string]struct{ last, ranFor, want time.Duration }{
		"start short":            {0, 0, time.Second},
		"double":                 {4 * time.Second, time.Second, 8 * time.Second},
		"have a limit":           {time.Minute, time.Second, time.Minute},
		"are short after a rest": {time.Minute, time.Hour, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			if got := nextWait(test.last, test.ranFor); got != test.want {
				t.Errorf("got %v, want %v", got, test.want)
			}
		})
	}
}
