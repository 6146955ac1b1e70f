package secrets

import (
	"encoding/base64"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/internal/secretuse"
)

const (
	authorization = "Authorization"
	bearerScheme  = "Bearer"
	basicScheme   = "Basic"
)

// Key is an API's key, or an SSH private key in PEM without a passphrase. The text is
// behind a function, where neither fmt, a logger nor an encoder can reach it.
type Key struct{ reveal func() string }

// NewKey hides a key's text.
func NewKey(text string) Key { return Key{reveal: func() string { return text }} }

// Reveal returns the key's text.
func (k Key) Reveal() string {
	if k.reveal == nil {
		return ""
	}
	return k.reveal()
}

// Signer returns what signs with an SSH key.
func (s Secret) Signer() (ssh.Signer, error) { return ssh.ParsePrivateKey([]byte(s.Key.Reveal())) }

// Credential returns the header that carries an API's key to a path within one of its reaches.
func (s Secret) Credential(reach secretuse.Reach, path string) (header, value string) {
	key := s.Key.Reveal()
	switch {
	case reach.GitUser != "" && isGitPath(path):
		return authorization, basic(reach.GitUser + ":" + key)
	case reach.Scheme == "":
		return reach.Header, key
	case reach.Scheme != basicScheme:
		return reach.Header, reach.Scheme + " " + key
	case reach.User != "":
		return reach.Header, basic(reach.User + ":" + key)
	case strings.Contains(key, ":"): // a user and a password
		return reach.Header, basic(key)
	}
	return reach.Header, basic(key + ":")
}

func basic(pair string) string {
	return basicScheme + " " + base64.StdEncoding.EncodeToString([]byte(pair))
}

// isGitPath reports whether a path is one of git's smart HTTP protocol, or of Git LFS.
func isGitPath(path string) bool {
	return strings.HasSuffix(path, "/info/refs") || strings.Contains(path, ".git/info/lfs/") ||
		strings.HasSuffix(path, "/git-upload-pack") || strings.HasSuffix(path, "/git-receive-pack")
}
