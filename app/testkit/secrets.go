package testkit

import (
	"crypto/ed25519"
	"encoding/pem"
	"net/url"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/secretuse"
)

// PutSecret stores a secret as it is given, without asking the owner. The server must run in this process.
func (s *Server) PutSecret(description secretuse.Description, key string) secretuse.Description {
	description.ID, description.AddedAt = secret.New(), s.Backend.Clock.Now()
	Check(s.Backend.DB.Update(func(tx *store.Tx) error {
		return secrets.Put(tx, secrets.Secret{Description: description, Key: secrets.NewKey(key)})
	}))
	return description
}

// AddAPISecret stores a key that goes to the API at a URL as a bearer token.
func (s *Server) AddAPISecret(name, apiURL, key string) secretuse.Description {
	address := Must(url.Parse(apiURL))
	return s.PutSecret(secretuse.Description{Name: name, Kind: secretuse.API, Reaches: []secretuse.Reach{{
		Origin: address.Scheme + "://" + address.Host, BasePath: strings.TrimSuffix(address.EscapedPath(), "/"),
		Header: "Authorization", Scheme: "Bearer",
	}}}, key)
}

// AddSSHSecret stores a private key in PEM, such as one from NewSSHKey.
func (s *Server) AddSSHSecret(name, privateKey string) secretuse.Description {
	public := Must(ssh.ParsePrivateKey([]byte(privateKey))).PublicKey()
	return s.PutSecret(secretuse.Description{
		Name: name, Kind: secretuse.SSH,
		PublicKey: strings.TrimSpace(string(ssh.MarshalAuthorizedKey(public))), Fingerprint: ssh.FingerprintSHA256(public),
	}, privateKey)
}

// NewSSHKey returns a new Ed25519 private key, as ssh-keygen writes one.
func NewSSHKey() string {
	key := ed25519.NewKeyFromSeed(secret.Bytes(ed25519.SeedSize))
	return string(pem.EncodeToMemory(Must(ssh.MarshalPrivateKey(key, ""))))
}
