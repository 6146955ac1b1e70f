package server

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"

	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
)

// Keyring says whether the store's data key may live in the OS keyring. The zero value is off.
type Keyring string

// The choices.
const (
	KeyringAuto Keyring = "auto" // where one answers
	KeyringOff  Keyring = "off"
)

// KeyringFromEnv returns the choice in ASSENT_KEYRING, which is auto unless it is set.
func KeyringFromEnv() Keyring { return cmp.Or(Keyring(os.Getenv("ASSENT_KEYRING")), KeyringAuto) }

// Check refuses any other word.
func (k Keyring) Check() error {
	if k != "" && k != KeyringAuto && k != KeyringOff {
		return fmt.Errorf("--keyring and ASSENT_KEYRING take %s or %s, not %q", KeyringAuto, KeyringOff, string(k))
	}
	return nil
}

// KeyStore returns the places in which the data key of a folder's store may be.
func (k Keyring) KeyStore(folder string, logger *slog.Logger) seal.KeyStore {
	return seal.KeyStore{Folder: folder, Keyring: k == KeyringAuto, Logger: logger}
}

func openStore(config Config) (*store.DB, error) {
	if err := config.Keyring.Check(); err != nil {
		return nil, err
	}
	kind := store.Real
	if config.Dev != nil {
		kind = store.Dev
	}
	return store.OpenWith(config.Keyring.KeyStore(config.Folder, config.Logger), kind)
}
