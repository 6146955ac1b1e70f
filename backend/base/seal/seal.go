// Package seal keeps the store's data key, and does the cryptography that rests on it.
//
// A KeyStore makes a Key and finds it again by its Label, in the OS keyring or in a file
// beside the store. The package store seals every record with it.
package seal

import "log/slog"

// Place is where a data key lives.
type Place string

// The places. The values are part of the store's format.
const (
	Keyring Place = "keyring"
	File    Place = "file"
)

// KeyStore says where data keys may be kept.
type KeyStore struct {
	Folder  string // the store's
	Keyring bool   // the OS keyring may be used
	// Visiting is for a command that is no server. It writes nothing to the keyring,
	// and leaves it to the next server to choose where a new key lives.
	Visiting bool
	Logger   *slog.Logger // needed only with Keyring
}

// Label is what a store knows of its data key. It is no secret.
type Label struct {
	ID          string `json:"id"`
	Place       Place  `json:"place"`
	Provisional bool   `json:"provisional,omitempty"` // no server has chosen the place yet
}

// Create makes a key and keeps it. Do so before a store names the key: each
// has a name of its own, so a crash leaves at worst one that nothing uses.
func (k KeyStore) Create() (*Key, error) {
	key := newKey()
	key.label.Place, key.label.Provisional = File, k.Visiting
	if k.offerToKeyring(key) {
		key.label.Place = Keyring
		return key, nil
	}
	return key, k.writeFile(key)
}

// Discard removes a key from Create that no store has come to name. One that stays does no harm.
func (k KeyStore) Discard(key *Key) {
	if key.label.Place == Keyring {
		k.removeFromKeyring(key.label.ID)
	}
	_ = k.RemoveFile(key)
}

// Settle chooses the place of a provisional key, and reports whether its label has changed.
// Once the store has a label that names the keyring, call RemoveFile.
func (k KeyStore) Settle(key *Key) bool {
	if !key.label.Provisional || k.Visiting {
		return false
	}
	key.label.Provisional = false
	if k.offerToKeyring(key) {
		key.label.Place = Keyring
	}
	return true
}
