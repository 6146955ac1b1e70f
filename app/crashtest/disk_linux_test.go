package crashtest_test

import (
	"net"
	"net/http"
	"testing"

	"golang.org/x/sys/unix"

	kit "github.com/assent/assent/app/testkit"
)

// refuseWrites has the system fail each of the server's writes to a file, until the result is called.
func (w *world) refuseWrites() (allow func()) {
	pid, was := w.process.Command.Process.Pid, unix.Rlimit{}
	kit.Check(unix.Prlimit(pid, unix.RLIMIT_FSIZE, nil, &was))
	kit.Check(unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Max: was.Max}, nil))
	return func() { kit.Check(unix.Prlimit(pid, unix.RLIMIT_FSIZE, &was, nil)) }
}

func wantOutage(answer kit.Response) {
	answer.Refused(http.StatusServiceUnavailable, "temporarily_unavailable", "cannot be written")
}

func TestAServerThatCannotWriteGivesNothingAndLosesNothing(t *testing.T) {
	w := newWorld(t)
	client := w.clients[0]
	approved, pending := client.Ask(nil), client.Ask(nil)
	w.server.Approve(approved)

	allow := w.refuseWrites()
	wantOutage(client.Poll(approved))
	wantOutage(w.server.Control(http.MethodPost, "/dev/requests/"+pending+"/approve", ""))
	allow()

	client.Poll(pending).Refused(http.StatusBadRequest, "authorization_pending", "")
	client.Poll(approved).OK()
}

func TestAPhoneAddressThatCannotBeStoredIsNotServed(t *testing.T) {
	w := newWorld(t)
	phone, moved := w.owner.OpenToPhones(), kit.ReserveAddress(t)

	allow := w.refuseWrites()
	for _, wanted := range []kit.Object{{"url": kit.PublicURL, "listen": moved}, {}} {
		wantOutage(w.owner.Post("/owner/public", wanted))
		w.owner.Get("/owner/public").OK().Has(t, kit.Object{"url": kit.PublicURL, "listen": phone.URL[len("http://"):]})
	}
	allow()

	phone.Get("/owner/status").OK().Has(t, kit.Object{"surface": "phone"})
	if listener, err := net.Listen("tcp", moved); err != nil {
		t.Errorf("the address that was refused is still held: %v", err)
	} else {
		kit.Check(listener.Close())
	}
}
