package cli_test

import (
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	kit "github.com/assent/assent/app/testkit"
)

func wantPairingKept(t *testing.T, got outcome, cause string) {
	t.Helper()
	if !strings.Contains(got.stdout, cause) || !strings.Contains(got.stdout, "The pairing is kept") || strings.Contains(got.stdout, "unpair") {
		t.Errorf("doctor said %+v", got)
	}
}

func wantStillPaired(t *testing.T, m machine) {
	t.Helper()
	if got := m.start("", "assent", "doctor")(); !strings.Contains(got.stdout, "takes this CLI's pairing") {
		t.Errorf("afterwards doctor said %+v", got)
	}
}

// Doctor renews the pairing, as a hook does once its short-lived token has run out.
func TestAHomeThatCannotBeWrittenKeepsItsPairing(t *testing.T) {
	m := newMachine(t, "")
	for range 2 {
		wantPairingKept(t, m.start("", "sh", "-c", "ulimit -f 0; exec assent doctor")(), "Make ASSENT_HOME writable")
	}
	wantStillPaired(t, m)
}

func TestDoctorDoesNotAdviseUnpairingFromAServerThatCannotWrite(t *testing.T) {
	m := machine{&kit.Server{T: t}, t.TempDir()}
	server := kit.Spawn(t, m.command("assent", "dev", "--port", "0", "--json", "--decide", "approve"))
	m.Server = server.Server
	m.start("", "assent", "ask", "First?")()

	pid, was := server.Command.Process.Pid, unix.Rlimit{}
	kit.Check(unix.Prlimit(pid, unix.RLIMIT_FSIZE, nil, &was))
	kit.Check(unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Max: was.Max}, nil))
	wantPairingKept(t, m.start("", "assent", "doctor")(), "cannot be written")
	kit.Check(unix.Prlimit(pid, unix.RLIMIT_FSIZE, &was, nil))
	wantStillPaired(t, m)
}
