package secrets_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/assent/assent/backend/config/secrets"
)

func TestAnAPIKeyIsReadAsEditorsAndShellsLeaveIt(t *testing.T) {
	for name, input := range map[string]string{
		"bare": "k-1", "newline": "k-1\n", "CRLF": "k-1\r\n", "spaces": " k-1 \n\n", "BOM": "\uFEFFk-1\r\n",
		"UTF-16": "\xff\xfek\x00-\x001\x00\r\x00\n\x00",
	} {
		t.Run(name, func(t *testing.T) {
			if key, err := secrets.ReadAPIKey([]byte(input)); err != nil || key.Reveal() != "k-1" {
				t.Errorf("got %q, %v", key.Reveal(), err)
			}
		})
	}
}

func TestAnAPIKeyIsRefused(t *testing.T) {
	for name, test := range map[string]struct{ input, cause string }{
		"empty":       {"", "is empty"},
		"blank":       {"\uFEFF \r\n", "is empty"},
		"two lines":   {"hunter2\r\nHost: evil.example", "more than one line"},
		"escape":      {"\x1b[200~hunter2", "control or invisible"},
		"NUL":         {"hunter2\x00", "control or invisible"},
		"zero width":  {"hunter2\u200b", "control or invisible"},
		"binary":      {"hunter2\xff", "control or invisible"},
		"private key": {"-----BEGIN hunter2", "as an SSH key"},
		"huge":        {strings.Repeat("hunter2", 3000), "more than 16 KiB"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := secrets.ReadAPIKey([]byte(test.input))
			wantError(t, err, test.cause)
		})
	}
	_, err := secrets.New(describe(t, plan{API: api + "/bot-hunter2-hunter2"}), "hunter2-hunter2")
	wantError(t, err, "also in the secret's name, URL or header")
}

func TestAKeyThatIsPastedWithItsSchemeIsSentWithItOnce(t *testing.T) {
	for input, test := range map[string]struct {
		plan        plan
		want, cause string
	}{
		"Bearer k-1":                {plan: plan{API: api}, want: "Bearer k-1"},
		"bearer  Bearer k-1":        {plan: plan{Preset: "github"}, want: "Bearer k-1"},
		"Authorization: Bearer k-1": {plan: plan{API: api}, want: "Bearer k-1"},
		"Token k-1":                 {plan: plan{API: api, Scheme: "token"}, want: "token k-1"},
		"X-Api-Key: k-1":            {plan: plan{Preset: "anthropic"}, want: "k-1"},
		"Bearer-k-1":                {plan: plan{API: api}, want: "Bearer Bearer-k-1"},
		"Bearer bare":               {plan: plan{API: api, Header: "Authorization"}, want: "Bearer bare"},
		"Bearer ":                   {plan: plan{API: api}, cause: "the key is missing"},
		"Basic YTpi":                {plan: plan{API: api, Scheme: "basic"}, cause: "begins with Basic"},
	} {
		t.Run(input, func(t *testing.T) {
			secret, err := secrets.New(describe(t, test.plan), input)
			if test.cause != "" {
				wantError(t, err, test.cause)
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if _, got := secret.Credential(secret.Reaches[0], "/"); got != test.want {
				t.Errorf("got %q", got)
			}
		})
	}
}

// keygen returns a key that OpenSSH has made, and its public key without a comment.
func keygen(t *testing.T, passphrase, flags string) (private []byte, public string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "key")
	arguments := append(strings.Fields(flags), "-q", "-a", "1", "-C", "", "-N", passphrase, "-f", path)
	if output, err := exec.Command("ssh-keygen", arguments...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	private, privateErr := os.ReadFile(path)
	line, publicErr := os.ReadFile(path + ".pub")
	if privateErr != nil || publicErr != nil {
		t.Fatal(privateErr, publicErr)
	}
	return private, strings.TrimSpace(string(line))
}

func TestTheKeysOfSSHKeygenAreRead(t *testing.T) {
	for _, test := range []struct{ flags, passphrase string }{
		{"-t ed25519", ""},
		{"-t ed25519", "hunter2"},
		{"-t ecdsa -b 521", ""},
		{"-t ecdsa -m PEM", "hunter2"},
		{"-t ecdsa -b 384 -m PKCS8", ""},
		{"-t rsa -b 2048", ""},
		{"-t rsa -b 2048 -m PEM", ""},
	} {
		t.Run(test.flags+" "+test.passphrase, func(t *testing.T) {
			private, want := keygen(t, test.passphrase, test.flags)
			fromWindows := "\uFEFF" + strings.ReplaceAll(string(private), "\n", "\r\n")
			key, public, err := secrets.ReadSSHKey([]byte(fromWindows), test.passphrase)
			if err != nil || public != want {
				t.Fatalf("got %s, %v", public, err)
			}
			secret, err := secrets.New(describe(t, plan{PublicKey: public}), key.Reveal())
			if err == nil {
				_, err = secret.Signer()
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAnSSHKeyIsRefused(t *testing.T) {
	plain, public := keygen(t, "", "-t ed25519")
	locked, otherPublic := keygen(t, "hunter2", "-t ed25519")
	weak, _ := keygen(t, "", "-t rsa -b 1024")
	lockedPKCS8, _ := keygen(t, "hunter2", "-t ecdsa -m PKCS8")
	for name, test := range map[string]struct {
		input             []byte
		passphrase, cause string
	}{
		"empty":            {nil, "", "is empty"},
		"an API's key":     {[]byte("hunter2"), "", "not a whole"},
		"cut off":          {plain[:200], "", "not a whole"},
		"public":           {[]byte(public), "", "a public key"},
		"no passphrase":    {locked, "", "protected by a passphrase"},
		"wrong passphrase": {locked, "hunter22", "not the SSH key's passphrase"},
		"weak":             {weak, "", "at least 2048"},
		"encrypted PKCS 8": {lockedPKCS8, "hunter2", "ssh-keygen -p"},
	} {
		t.Run(name, func(t *testing.T) {
			_, _, err := secrets.ReadSSHKey(test.input, test.passphrase)
			wantError(t, err, test.cause)
		})
	}
	_, err := secrets.New(describe(t, plan{PublicKey: otherPublic}), string(plain))
	wantError(t, err, "not the one that was described")
}

func TestASecretIsNotPrintedByAccident(t *testing.T) {
	secret := secrets.Secret{Description: describe(t, plan{API: api}), Key: secrets.NewKey("hunter2")}
	var printed strings.Builder
	fmt.Fprintf(&printed, "%v %+v %#v", secret, &secret, secret)
	slog.New(slog.NewTextHandler(&printed, nil)).Info("", "secret", secret, "key", secret.Key)
	if err := json.NewEncoder(&printed).Encode([]any{secret, secret.Key}); err != nil {
		t.Fatal(err)
	}
	if text := printed.String(); strings.Contains(text, "hunter2") || !strings.Contains(text, api) {
		t.Error(text)
	}
}
