package secretuse

import (
	"bytes"
	"errors"
	"fmt"

	"golang.org/x/crypto/ssh"
)

// binding is a session-bind@openssh.com message (OpenSSH's PROTOCOL.agent). With it, ssh passes on the signature
// that a host made of a session's id during key exchange.
type binding struct {
	HostKey      []byte
	SessionID    []byte
	Signature    []byte
	IsForwarding bool // and not for a login
}

// route is what a connection's bindings say.
type route struct {
	isForwarded bool
	destination *binding // the session that is to be logged in to; nil if the client has not said
}

// CheckBindings returns an error unless each binding is signed by its host, and none follows that of a login.
func CheckBindings(bindings [][]byte) error {
	_, err := readBindings(bindings)
	return err
}

func readBindings(bindings [][]byte) (route, error) {
	if len(bindings) > MaxBindings {
		return route{}, fmt.Errorf("the connection is bound to more than %d sessions", MaxBindings)
	}
	var found route
	for _, contents := range bindings {
		bound, err := readBinding(contents)
		switch {
		case err != nil:
			return route{}, fmt.Errorf("a session binding is not valid: %w", err)
		case found.destination != nil:
			return route{}, errors.New("a connection that was bound for a login was bound again")
		case bound.IsForwarding:
			found.isForwarded = true
		default:
			found.destination = &bound
		}
	}
	return found, nil
}

func readBinding(contents []byte) (bound binding, err error) {
	if len(contents) > MaxSignedBytes {
		return binding{}, errors.New("it is too long")
	}
	if err := ssh.Unmarshal(contents, &bound); err != nil {
		return binding{}, err
	}
	hostKey, err := ssh.ParsePublicKey(bound.HostKey)
	if err != nil {
		return binding{}, err
	}
	var signature ssh.Signature
	if err := ssh.Unmarshal(bound.Signature, &signature); err != nil {
		return binding{}, err
	}
	return bound, hostKey.Verify(bound.SessionID, &signature)
}

// hostKeyOf returns the fingerprint of the host that a login is for, or
// nothing if neither the login nor the route tells.
func (r route) hostKeyOf(login login) (string, error) {
	if r.destination == nil {
		return login.hostKey, nil
	}
	boundKey := fingerprintOf(r.destination.HostKey)
	switch {
	case !bytes.Equal(login.sessionID, r.destination.SessionID):
		return "", errors.New("the login is for another session than the connection is bound to")
	case login.hostKey != "" && login.hostKey != boundKey:
		return "", errors.New("the login is for another host than the connection is bound to")
	}
	return boundKey, nil
}
