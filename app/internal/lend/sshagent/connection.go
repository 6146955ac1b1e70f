package sshagent

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
)

// connection answers one client's requests, one at a time.
type connection struct {
	*listener
	ctx      context.Context // ends when the client hangs up
	peer     peer
	bindings [][]byte
}

var _ agent.ExtendedAgent = (*connection)(nil)

// List needs no approval, since public keys are no secret.
func (c *connection) List() ([]*agent.Key, error) {
	var listed []*agent.Key
	for _, key := range c.keys {
		listed = append(listed, &agent.Key{Format: key.Type(), Blob: key.Marshal(), Comment: key.secret + " (Assent)"})
	}
	return listed, nil
}

// Extension keeps even a binding that is not valid, which then stops every signature on the connection.
// Otherwise a forwarded connection could pass for a local one by having its binding refused.
func (c *connection) Extension(name string, contents []byte) ([]byte, error) {
	if name != "session-bind@openssh.com" {
		return nil, agent.ErrExtensionUnsupported
	}
	if secretuse.CheckBindings(c.bindings) == nil {
		c.bindings = append(c.bindings, contents)
	}
	return nil, secretuse.CheckBindings(c.bindings)
}

func (c *connection) Sign(public ssh.PublicKey, data []byte) (*ssh.Signature, error) {
	return c.SignWithFlags(public, data, 0)
}

func (c *connection) SignWithFlags(
	public ssh.PublicKey, data []byte, flags agent.SignatureFlags,
) (*ssh.Signature, error) {
	index := slices.IndexFunc(c.keys, func(each key) bool { return bytes.Equal(each.Marshal(), public.Marshal()) })
	if index < 0 {
		return nil, c.refuse("the SSH agent was asked to sign with a key that this run does not have")
	}
	key := c.keys[index]
	request := secretuse.SignRequest{Data: data, Algorithm: algorithm(key, flags), Bindings: c.bindings}
	signature, err := c.sign(key, request)
	if err != nil {
		return nil, c.refuse("no signature with " + key.secret + ": " + lend.Reason(err))
	}
	return signature, nil
}

func algorithm(key key, flags agent.SignatureFlags) string {
	switch {
	case key.Type() != ssh.KeyAlgoRSA:
		return ""
	case flags&agent.SignatureFlagRsaSha256 != 0:
		return ssh.KeyAlgoRSASHA256
	case flags&agent.SignatureFlagRsaSha512 != 0:
		return ssh.KeyAlgoRSASHA512
	}
	return ssh.KeyAlgoRSA
}

const keysAreFixed = "this SSH agent's keys cannot be added, removed or locked; use assent secret"

func (c *connection) Add(agent.AddedKey) error       { return c.refuse(keysAreFixed) }
func (c *connection) Remove(ssh.PublicKey) error     { return c.refuse(keysAreFixed) }
func (c *connection) RemoveAll() error               { return c.refuse(keysAreFixed) }
func (c *connection) Lock([]byte) error              { return c.refuse(keysAreFixed) }
func (c *connection) Unlock([]byte) error            { return c.refuse(keysAreFixed) }
func (c *connection) Signers() ([]ssh.Signer, error) { return nil, errors.ErrUnsupported } // no request leads here

// refuse tells the user why, since the protocol has no room for a reason, and returns the error for the library.
func (c *connection) refuse(reason string) error {
	if c.ctx.Err() == nil {
		lend.Notify("%s", reason)
	}
	return errUnlogged
}

// errUnlogged is the error of a locked keyring. It is the only one that the library does not print to stderr.
var errUnlogged = func() error {
	keyring := agent.NewKeyring()
	_ = keyring.Lock(nil) // a new one is not locked yet
	return keyring.RemoveAll()
}()
