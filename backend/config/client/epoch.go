package client

import (
	"errors"

	"github.com/assent/assent/backend/base/store"
)

// Epoch counts how often the owner has taken access back. An approval carries
// the epoch in which it was asked for, so a later revocation voids it without
// finding it, and no setting of the clock revives it.
type Epoch struct {
	Logouts           int `json:"logouts,omitempty"`
	ClientRevocations int `json:"client_revocations,omitempty"`
	HostRevocations   int `json:"host_revocations,omitempty"`
}

var (
	logouts = store.NewSingle[int]("logouts").Shared()
	epochs  = store.NewBucket[Epoch]("client_epochs").Shared()
)

// EpochOf returns a client's present epoch.
func EpochOf(tx *store.Tx, clientID string) (Epoch, error) {
	epoch, _, epochErr := epochs.Get(tx, clientID)
	count, _, err := logouts.Get(tx)
	epoch.Logouts = count
	return epoch, errors.Join(epochErr, err)
}

// NoteLogout starts a new epoch for every client.
func NoteLogout(tx *store.Tx) error {
	count, _, err := logouts.Get(tx)
	return errors.Join(err, logouts.Put(tx, count+1))
}

// NoteHostRevoked starts a new epoch for a client that has lost a host.
func NoteHostRevoked(tx *store.Tx, clientID string) error {
	return advance(tx, clientID, func(epoch *Epoch) { epoch.HostRevocations++ })
}

func advance(tx *store.Tx, clientID string, step func(*Epoch)) error {
	epoch, _, err := epochs.Get(tx, clientID)
	step(&epoch)
	return errors.Join(err, epochs.Put(tx, clientID, epoch, store.Forever))
}
