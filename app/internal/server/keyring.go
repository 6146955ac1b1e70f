package server

import (
	"cmp"
	"fmt"
	"os"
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
