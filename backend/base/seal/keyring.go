package seal

import (
	"errors"
	"fmt"
	"time"

	"github.com/zalando/go-keyring"
)

const service = "Assent"

// The keyring may be asking the owner to unlock it. A new key can go to a file instead, so it waits less.
const (
	readPatience  = 2 * time.Minute
	writePatience = 30 * time.Second
	quietWait     = time.Second
)

// ErrKeyringUnreadable means that the keyring which has the data key is locked, or does not answer.
var ErrKeyringUnreadable = errors.New("cannot be read")

func account(id string) string { return "data-key-" + id }

func (k KeyStore) readKeyring(id string) (string, error) {
	if !k.Keyring {
		return "", errors.New("is out of reach, since the keyring is turned off; leave out --keyring off and ASSENT_KEYRING")
	}
	text, err := k.callKeyring(readPatience, func() (string, error) { return keyring.Get(service, account(id)) })
	switch {
	case errors.Is(err, keyring.ErrNotFound):
		return "", errMissing
	case err != nil:
		return "", fmt.Errorf(
			"%w (%w); unlock the keyring, and run Assent in the desktop session that has it", ErrKeyringUnreadable, err,
		)
	}
	return text, nil
}

// offerToKeyring reports whether the keyring now holds the key, which it has shown by giving it back.
func (k KeyStore) offerToKeyring(key *Key) bool {
	if !k.Keyring || k.Visiting {
		return false
	}
	kept, err := k.callKeyring(writePatience, func() (string, error) {
		if err := keyring.Set(service, account(key.label.ID), key.Export()); err != nil {
			return "", err
		}
		return keyring.Get(service, account(key.label.ID))
	})
	if err == nil && kept != key.Export() {
		err = errors.New("it gave back something else")
	}
	if err != nil && !errors.Is(err, errNoSession) {
		k.Logger.Info("no OS keyring takes the data key, so it is kept in a file", "file", k.path(key.label.ID), "cause", err)
	}
	return err == nil
}

func (k KeyStore) removeFromKeyring(id string) {
	_, _ = k.callKeyring(writePatience, func() (string, error) { return "", keyring.Delete(service, account(id)) })
}

var errNoSession = errors.New("there is no D-Bus session")

// callKeyring bounds a call, which the library cannot cancel.
func (k KeyStore) callKeyring(patience time.Duration, call func() (string, error)) (string, error) {
	type answer struct {
		text string
		err  error
	}
	answered := make(chan answer, 1)
	go func() {
		got := answer{err: errNoSession}
		if hasSession() {
			got.text, got.err = call()
		}
		answered <- got
	}()
	defer time.AfterFunc(quietWait, func() { k.Logger.Info("waiting for the OS keyring, which may be asking to be unlocked") }).Stop()
	select {
	case got := <-answered:
		return got.text, got.err
	case <-time.After(patience):
		return "", fmt.Errorf("no answer in %v", patience)
	}
}
