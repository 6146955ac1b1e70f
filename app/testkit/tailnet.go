package testkit

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/assent/assent/approver"
)

// TailnetStandIn is a script in place of assent-tailnet, which is itself run only where there is no network.
type TailnetStandIn struct{ calls string }

// RestartWithTailnet restarts the server with a stand-in that runs a shell script, and then waits for its input to end.
// Asked to sign out, it only ends.
func (s *Server) RestartWithTailnet(script string) TailnetStandIn {
	program := filepath.Join(s.T.TempDir(), "assent-tailnet")
	const start = "#!/bin/sh\necho \"$*\" >>\"$0.calls\"\ncase $* in *--sign-out) exit ;; esac\n"
	Check(os.WriteFile(program+".calls", nil, 0o600))
	Check(os.WriteFile(program, []byte(start+script+"\nexec cat\n"), 0o700))
	s.config.TailnetProgram = program
	s.Restart()
	return TailnetStandIn{calls: program + ".calls"}
}

// Calls returns the arguments of each run so far.
func (t TailnetStandIn) Calls() (calls []string) {
	for line := range strings.Lines(string(Must(os.ReadFile(t.calls)))) {
		calls = append(calls, strings.TrimSpace(line))
	}
	return calls
}

// RestartWithPublicFlags restarts the server as with --public-url and --public-listen.
func (s *Server) RestartWithPublicFlags() {
	s.config.Public = approver.Public{URL: PublicURL, Listen: ReserveAddress(s.T)}
	s.Restart()
}
