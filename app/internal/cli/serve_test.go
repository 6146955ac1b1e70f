package cli_test

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// launch starts a server as a process, and returns its first line and a way to interrupt it.
func launch(t *testing.T, args ...string) (greeting kit.Object, interrupt func() error) {
	command := exec.CommandContext(t.Context(), "assent", append(args, "--port", "0", "--json")...)
	stdout := kit.Must(command.StdoutPipe())
	kit.Check(command.Start())
	kit.Check(json.Unmarshal(kit.Must(bufio.NewReader(stdout).ReadBytes('\n')), &greeting))
	return greeting, func() error {
		kit.Check(command.Process.Signal(os.Interrupt))
		return command.Wait()
	}
}

func TestDevLeavesNothingBehind(t *testing.T) {
	config, scratch := filepath.Join(t.TempDir(), "settings.json"), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	kit.Check(os.WriteFile(config, []byte(`{"clients": [{"client_id": "app", "backchannel_token_delivery_mode": "poll"}]}`), 0o600))
	greeting, interrupt := launch(t, "dev", "--config", config, "--decide", "deny")

	s := &kit.Server{T: t, URL: greeting.Text("issuer")}
	s.Get("/dev/requests", kit.Header{"Authorization": "Bearer " + greeting.Text("control_token")}).Want(200)
	client := &kit.Client{Server: s, ID: "app"}
	client.Poll(client.Ask(nil)).Refused(400, "access_denied", "")

	if err, left := interrupt(), kit.Must(os.ReadDir(scratch)); err != nil || len(left) != 0 || len(greeting) != 2 {
		t.Errorf("exit: %v; left: %v; greeting: %v", err, left, greeting)
	}
}

func TestServeGuardsItsStore(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "data")
	greeting, interrupt := launch(t, "serve", "--data", folder)
	if !strings.HasPrefix(greeting.Text("setup_url"), greeting.Text("issuer")+"/setup#") || greeting["control_token"] != nil {
		t.Errorf("greeting: %v", greeting)
	}
	if mode := kit.Must(os.Stat(filepath.Join(folder, "assent.db"))).Mode(); mode.Perm() != 0o600 {
		t.Errorf("the store has mode %v", mode)
	}
	refused := func(command, cause string) {
		output, err := exec.Command("assent", command, "--port", "0", "--data", folder).CombinedOutput()
		if err == nil || !strings.Contains(string(output), cause) || strings.Count(string(output), "\n") != 1 {
			t.Errorf("assent %s: %v: %s", command, err, output)
		}
	}
	refused("serve", "in use by another Assent")
	kit.Check(interrupt())
	refused("dev", "belongs to a real server")
}
