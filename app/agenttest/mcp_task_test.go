//go:build agents

package agenttest

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// Both the client and the server are the MCP project's own.
func TestAnMCPTaskEndsAsTheOwnerDecides(t *testing.T) {
	server, home := kit.Dev(t, ""), t.TempDir()
	assent := kit.Must(filepath.Abs(cmp.Or(os.Getenv("ASSENT_BIN"), "../../build/bin/assent")))
	for i, test := range []struct {
		answer        func(id string)
		timeout, want string
	}{
		{server.Deny, "1m", "error MCP error -1: Assent denied this"},
		{func(string) {}, "3s", "error MCP error -1: The owner did not answer"},
		{server.Approve, "1m", "\nresult"},
	} {
		var output strings.Builder
		client := exec.CommandContext(t.Context(), "node", "client.mjs", assent, "--timeout", test.timeout)
		client.Dir, client.Stdout, client.Stderr = "mcp", &output, t.Output()
		client.Env = append(os.Environ(), "ASSENT_URL="+server.URL, "ASSENT_HOME="+home, "ASSENT_ALLOW_SCRIPTED=1")
		kit.Check(client.Start())
		if i == 0 {
			server.Approve(server.NextPrompt().Text("id")) // the pairing
		}
		id := server.NextPrompt().Text("id")
		server.Dashboard().Card(id).Has(t, kit.Object{"document.agent.name": "Research Desk", "document.agent.version": "4.5"})
		test.answer(id)
		if err := client.Wait(); err != nil || !strings.Contains(output.String(), test.want) {
			t.Errorf("want %q, got %s: %v", test.want, &output, err)
		}
	}
}
