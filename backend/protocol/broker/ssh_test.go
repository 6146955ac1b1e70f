package broker_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/pem"
	"net/http"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/secretuse/sshtest"
)

// sshAsker asks for signatures with the secret "deploy", as assent with does.
type sshAsker struct {
	*kit.Agent
	public ssh.PublicKey
}

func newSSHAsker(t *testing.T, privateKey string) sshAsker {
	server := kit.Dev(t, "")
	server.AddSSHSecret("deploy", privateKey)
	return sshAsker{server.NewAgent(), kit.Must(ssh.ParsePrivateKey([]byte(privateKey))).PublicKey()}
}

func (a sshAsker) in(t *testing.T) sshAsker { return sshAsker{a.In(t), a.public} }

func (a sshAsker) describe(request secretuse.SignRequest) secretuse.SSHSignature {
	return secretuse.SSHSignature{
		Type: secretuse.SSHSignatureType, Secret: "deploy", Signing: kit.Must(request.Read(a.public)),
	}
}

func (a sshAsker) approved(details ...secretuse.SSHSignature) string {
	return a.Token(kit.Object{"authorization_details": details})
}

func (a sshAsker) sign(token string, body any) kit.Response {
	return a.PostJSON(secretuse.SSHSignaturePath, body, a.Present(token, http.MethodPost, secretuse.SSHSignaturePath))
}

func (a sshAsker) wantSigned(token string, request secretuse.SignRequest, format string) {
	a.T.Helper()
	var signed secretuse.SignResponse
	a.sign(token, request).Want(http.StatusOK).Decode(&signed)
	err := a.public.Verify(request.Data, &ssh.Signature{Format: signed.Format, Blob: signed.Blob})
	if err != nil || signed.Format != format {
		a.T.Errorf("got a signature in %s, and %v", signed.Format, err)
	}
}

func TestAnApprovalGivesOneSignature(t *testing.T) {
	a := newSSHAsker(t, kit.NewSSHKey())
	request := secretuse.SignRequest{Data: sshtest.Login("session", "git", a.public)}
	token := a.approved(a.describe(request))
	a.wantSigned(token, request, ssh.KeyAlgoED25519)
	a.sign(token, request).Refused(http.StatusConflict, "already_used", "")
	a.Restart()
	a.sign(token, request).Refused(http.StatusConflict, "already_used", "")
}

func TestNothingIsSignedThatItsCardMisreports(t *testing.T) {
	type detail = secretuse.SSHSignature
	a := newSSHAsker(t, kit.NewSSHKey())
	host, harmless := sshtest.NewSigner(), ssh.FingerprintSHA256(sshtest.NewSigner().PublicKey())
	unbound := secretuse.SignRequest{Data: sshtest.Login("session", "root", a.public)}
	login := secretuse.SignRequest{Data: unbound.Data, Bindings: [][]byte{
		sshtest.Binding(sshtest.NewSigner(), "first session", true), sshtest.Binding(host, "session", false),
	}}
	hostbound := secretuse.SignRequest{Data: sshtest.HostboundLogin("session", "root", a.public, host.PublicKey())}
	commit := secretuse.SignRequest{Data: sshtest.SSHSIG("git", "Add a back door"), Message: "Add a back door"}
	const untrue = "does not describe these bytes"
	for name, test := range map[string]struct {
		request   secretuse.SignRequest
		misreport func(*detail)
		want      string
	}{
		"another user":           {login, func(d *detail) { d.User = "guest" }, untrue},
		"another host":           {login, func(d *detail) { d.HostKey = harmless }, untrue},
		"another hostbound host": {hostbound, func(d *detail) { d.HostKey = harmless }, untrue},
		"no host":                {hostbound, func(d *detail) { d.HostKey = "" }, untrue},
		"a host key unproven":    {unbound, func(d *detail) { d.HostKey = harmless }, untrue},
		"a name without a key":   {unbound, func(d *detail) { d.Host = "harmless.localhost" }, untrue},
		"not forwarded":          {login, func(d *detail) { d.Forwarded = false }, untrue},
		"a login as a commit":    {unbound, func(d *detail) { d.Purpose, d.User, d.Namespace = secretuse.GitCommit, "", "git" }, untrue},
		"another namespace":      {commit, func(d *detail) { d.Namespace = "file" }, untrue},
		"another message":        {commit, func(d *detail) { d.Message = "Mend a typo" }, untrue},
		"other bytes":            {login, func(d *detail) { d.DataSHA256 = strings.Repeat("0", 64) }, "not the bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			a := a.in(t)
			shown := a.describe(test.request)
			a.wantSigned(a.approved(shown), test.request, ssh.KeyAlgoED25519)
			test.misreport(&shown)
			a.sign(a.approved(shown), test.request).Refused(http.StatusForbidden, "access_denied", test.want)
		})
	}
}

func TestASignatureThatNoSecretCouldMakeRaisesNoCard(t *testing.T) {
	a := newSSHAsker(t, kit.NewSSHKey())
	a.AddSSHSecret("other", kit.NewSSHKey())
	a.AddAPISecret("shop", "https://shop.localhost", "a-key-that-is-not-used")
	shown := a.describe(secretuse.SignRequest{Data: sshtest.SSHSIG("git", "tree 1")})
	for name, cause := range map[string]string{"other": "another key", "shop": "not an SSH key", "gone": "no secret named"} {
		t.Run(name, func(t *testing.T) {
			shown.Secret = name
			a.In(t).Request(kit.Object{"authorization_details": []secretuse.SSHSignature{shown}}).
				Refused(http.StatusBadRequest, "invalid_authorization_details", cause)
		})
	}
}

func TestTheSigningEndpointRefusesAWrongBody(t *testing.T) {
	a := newSSHAsker(t, kit.NewSSHKey())
	data := sshtest.Login("session", "git", a.public)
	shown := a.describe(secretuse.SignRequest{Data: data})
	for name, test := range map[string]struct {
		body   any
		status int
		want   string
	}{
		"another session":   {secretuse.SignRequest{Data: sshtest.Login("other", "git", a.public)}, 403, "not the bytes"},
		"a damaged binding": {secretuse.SignRequest{Data: data, Bindings: [][]byte{{1}}}, 403, "binding is not valid"},
		"an unknown member": {kit.Object{"data": data, "secret": "other"}, 400, "the body is wrong"},
		"no base64":         {kit.Object{"data": "?"}, 400, "the body is wrong"},
	} {
		t.Run(name, func(t *testing.T) {
			a := a.in(t)
			if got := a.sign(a.approved(shown), test.body).Want(test.status); !strings.Contains(string(got.Body), test.want) {
				t.Errorf("got %s", got.Body)
			}
		})
	}
}

func TestOnlyTheAskersOwnTokenForOneSignatureSigns(t *testing.T) {
	a := newSSHAsker(t, kit.NewSSHKey())
	request := secretuse.SignRequest{Data: sshtest.SSHSIG("git", "tree 1")}
	shown := a.describe(request)
	t.Run("no token", func(t *testing.T) {
		a.In(t).PostJSON(secretuse.SSHSignaturePath, request).Want(http.StatusUnauthorized)
	})
	t.Run("a token for a question", func(t *testing.T) {
		a.in(t).sign(a.Token(nil), request).Refused(http.StatusForbidden, "access_denied", "not the token of one approved")
	})
	t.Run("another client's key", func(t *testing.T) {
		sshAsker{a.NewAgent().In(t), a.public}.sign(a.approved(shown), request).Want(http.StatusUnauthorized)
	})
	t.Run("a revoked token", func(t *testing.T) {
		token := a.approved(shown)
		a.In(t).Post(kit.RevokePath, kit.Object{"token": token}).Want(http.StatusOK)
		a.in(t).sign(token, request).Want(http.StatusUnauthorized)
	})
	t.Run("a replaced secret", func(t *testing.T) {
		token := a.approved(shown)
		a.AddSSHSecret("deploy", kit.NewSSHKey())
		a.in(t).sign(token, request).Want(http.StatusForbidden)
	})
}

func TestAnRSAKeySignsWithTheSHA2ThatIsAskedForAndNeverWithSHA1(t *testing.T) {
	private := kit.Must(ssh.MarshalPrivateKey(kit.Must(rsa.GenerateKey(rand.Reader, 2048)), ""))
	a := newSSHAsker(t, string(pem.EncodeToMemory(private)))
	request := secretuse.SignRequest{Data: sshtest.SSHSIG("git", "tree 1"), Algorithm: ssh.KeyAlgoRSASHA256}
	shown := a.describe(request)
	for _, request.Algorithm = range []string{ssh.KeyAlgoRSASHA256, ssh.KeyAlgoRSASHA512} {
		a.wantSigned(a.approved(shown), request, request.Algorithm)
	}
	for _, request.Algorithm = range []string{ssh.KeyAlgoRSA, ""} {
		a.sign(a.approved(shown), request).Refused(http.StatusForbidden, "access_denied", "not with SHA-1")
	}
}
