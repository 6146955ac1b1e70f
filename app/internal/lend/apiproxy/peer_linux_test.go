package apiproxy

import (
	"net"
	"os"
	"testing"
)

func TestTheKernelTellsWhoseAConnectionIs(t *testing.T) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	client, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	accepted, err := ownUserOnly{listener}.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = accepted.Close() })
	peer, err := describeSocket(accepted.RemoteAddr(), accepted.LocalAddr())
	if err != nil || int(peer.UID) != os.Geteuid() || peer.Inode == 0 {
		t.Errorf("got %+v and %v", peer, err)
	}
	if err := client.Close(); err != nil || !isOfAnotherUser(accepted) {
		t.Errorf("a connection that is nobody's passes (%v)", err)
	}
}
