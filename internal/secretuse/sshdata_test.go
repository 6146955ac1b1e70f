package secretuse_test

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/secretuse/sshtest"
)

var (
	userKey        = sshtest.NewSigner().PublicKey()
	host, jumpHost = sshtest.NewSigner(), sshtest.NewSigner()

	plainLogin     = sshtest.Login("session", "git", userKey)
	hostboundLogin = sshtest.HostboundLogin("session", "git", userKey, host.PublicKey())
	forLogin       = sshtest.Binding(host, "session", false)
	forForwarding  = sshtest.Binding(jumpHost, "first session", true)
)

func certificateOf(t *testing.T, key ssh.PublicKey) ssh.PublicKey {
	t.Helper()
	certificate := &ssh.Certificate{Key: key, ValidPrincipals: []string{"git"}}
	if err := certificate.SignCert(rand.Reader, sshtest.NewSigner()); err != nil {
		t.Fatal(err)
	}
	return certificate
}

func TestWhatASignatureIsForIsReadFromItsBytes(t *testing.T) {
	type request = secretuse.SignRequest
	type signing = secretuse.Signing
	hostKey := ssh.FingerprintSHA256(host.PublicKey())
	anywhere := signing{Purpose: secretuse.Login, User: "git"}
	atHost := signing{Purpose: secretuse.Login, User: "git", HostKey: hostKey}
	unknown := signing{Purpose: secretuse.UnknownData}
	changed := func(old, replacement string) request {
		return request{Data: bytes.Replace(plainLogin, []byte(old), []byte(replacement), 1)}
	}
	for name, test := range map[string]struct {
		request request
		want    signing
	}{
		"a login that names no host": {request{Data: plainLogin}, anywhere},
		"a login on a bound session": {request{Data: plainLogin, Bindings: [][]byte{forLogin}}, atHost},
		"a hostbound login":          {request{Data: hostboundLogin}, atHost},
		"both":                       {request{Data: hostboundLogin, Bindings: [][]byte{forLogin}}, atHost},
		"certificates of user and host": {request{
			Data: sshtest.HostboundLogin("session", "git", certificateOf(t, userKey), certificateOf(t, host.PublicKey())),
		}, atHost},
		"a forwarded login": {
			request{Data: plainLogin, Bindings: [][]byte{forForwarding, forLogin}},
			signing{Purpose: secretuse.Login, User: "git", HostKey: hostKey, Forwarded: true},
		},
		"the forwarding host is not the destination": {
			request{Data: sshtest.Login("first session", "git", userKey), Bindings: [][]byte{forForwarding}},
			signing{Purpose: secretuse.Login, User: "git", Forwarded: true},
		},
		"a commit": {
			request{Data: sshtest.SSHSIG("git", "tree 1"), Message: "tree 1"},
			signing{Purpose: secretuse.GitCommit, Namespace: "git", Message: "tree 1"},
		},
		"a file": {
			request{Data: sshtest.SSHSIG("file", "text")}, signing{Purpose: secretuse.OtherSignature, Namespace: "file"},
		},
		"no namespace":               {request{Data: sshtest.SSHSIG("", "text")}, unknown},
		"a commit with more after":   {request{Data: append(sshtest.SSHSIG("git", "tree 1"), 0)}, unknown},
		"a login with more after":    {request{Data: slices.Concat(plainLogin, []byte{0})}, unknown},
		"a hostbound one cut short":  {request{Data: hostboundLogin[:len(hostboundLogin)-1]}, unknown},
		"a login with another key":   {request{Data: sshtest.Login("session", "git", host.PublicKey())}, unknown},
		"a login to another service": {changed("ssh-connection", "ssh-connectioN"), unknown},
		"another method":             {changed("publickey", "hostbased"), unknown},
		"a user that is not text":    {changed("git", "gi\xff"), unknown},
		"nothing":                    {request{}, unknown},
	} {
		t.Run(name, func(t *testing.T) {
			test.want.Fingerprint = ssh.FingerprintSHA256(userKey)
			test.want.DataSHA256 = fmt.Sprintf("%x", sha256.Sum256(test.request.Data))
			if got, err := test.request.Read(userKey); err != nil || got != test.want {
				t.Errorf("got %+v and %v, want %+v", got, err, test.want)
			}
		})
	}
}

func TestARequestToSignThatContradictsItselfIsRefused(t *testing.T) {
	type request = secretuse.SignRequest
	bound := func(data []byte, bindings ...[]byte) request { return request{Data: data, Bindings: bindings} }
	unsigned := bytes.Replace(sshtest.Binding(jumpHost, "session", false),
		jumpHost.PublicKey().Marshal(), host.PublicKey().Marshal(), 1)
	for name, test := range map[string]struct {
		request request
		want    string
	}{
		"a binding that its host did not sign": {bound(plainLogin, unsigned), "binding is not valid"},
		"a binding cut short":                  {bound(plainLogin, forLogin[:20]), "binding is not valid"},
		"another session's binding":            {bound(plainLogin, sshtest.Binding(host, "other", false)), "another session"},
		"another host's binding": {
			bound(hostboundLogin, sshtest.Binding(jumpHost, "session", false)), "another host",
		},
		"a binding after that of a login": {bound(plainLogin, forLogin, forForwarding), "bound again"},
		"too many bindings": {
			bound(plainLogin, slices.Repeat([][]byte{forForwarding}, 17)...), "more than 16",
		},
		"another message": {
			request{Data: sshtest.SSHSIG("git", "one"), Message: "two"}, "message is not",
		},
		"a message with a login": {request{Data: plainLogin, Message: "tree 1"}, "message is not"},
		"too much":               {request{Data: make([]byte, secretuse.MaxSignedBytes+1)}, "more than"},
		"an algorithm of another key": {
			request{Data: plainLogin, Algorithm: ssh.KeyAlgoRSASHA256}, "only an RSA key",
		},
	} {
		t.Run(name, func(t *testing.T) {
			if got, err := test.request.Read(userKey); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %+v and %v, want %q", got, err, test.want)
			}
		})
	}
}

func FuzzSignRequest(f *testing.F) {
	f.Add(plainLogin, forLogin)
	f.Add(hostboundLogin, forForwarding)
	f.Add(sshtest.SSHSIG("git", "tree 1"), forForwarding)
	f.Fuzz(func(t *testing.T, data, binding []byte) {
		got, err := secretuse.SignRequest{Data: data, Bindings: [][]byte{binding}}.Read(userKey)
		if err == nil && !bytes.Contains(data, []byte(got.User+got.Namespace)) {
			t.Errorf("read %+v from %q", got, data)
		}
	})
}
