// Package sshtest makes, for tests, the bytes that OpenSSH hands to an agent.
package sshtest

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha512"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/internal/secret"
)

// NewSigner returns a new Ed25519 key, for a host or a user.
func NewSigner() ssh.Signer {
	signer, err := ssh.NewSignerFromKey(ed25519.NewKeyFromSeed(secret.Bytes(ed25519.SeedSize)))
	if err != nil {
		panic(err)
	}
	return signer
}

// Login returns what is signed to log in with the method publickey.
func Login(session, user string, key ssh.PublicKey) []byte {
	return userauth(session, user, "publickey", key)
}

// HostboundLogin returns what is signed to log in with OpenSSH's method that names the host's key.
func HostboundLogin(session, user string, key, host ssh.PublicKey) []byte {
	end := ssh.Marshal(struct{ HostKey []byte }{host.Marshal()})
	return append(userauth(session, user, "publickey-hostbound-v00@openssh.com", key), end...)
}

func userauth(session, user, method string, key ssh.PublicKey) []byte {
	return ssh.Marshal(struct {
		Session               string
		Type                  uint8
		User, Service, Method string
		HasSignature          bool
		Algorithm             string
		Key                   []byte
	}{session, 50, user, "ssh-connection", method, true, key.Type(), key.Marshal()})
}

// Binding returns the contents of a session-bind@openssh.com message.
func Binding(host ssh.Signer, session string, isForwarding bool) []byte {
	signature, err := host.Sign(rand.Reader, []byte(session))
	if err != nil {
		panic(err)
	}
	return ssh.Marshal(struct {
		HostKey      []byte
		Session      string
		Signature    []byte
		IsForwarding bool
	}{host.PublicKey().Marshal(), session, ssh.Marshal(signature), isForwarding})
}

// SSHSIG returns what ssh-keygen -Y sign has signed for a message.
func SSHSIG(namespace, message string) []byte {
	hash := sha512.Sum512([]byte(message))
	return append([]byte("SSHSIG"), ssh.Marshal(struct {
		Namespace, Reserved, HashAlgorithm string
		Hash                               []byte
	}{namespace, "", "sha512", hash[:]})...)
}
