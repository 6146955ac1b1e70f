package passkey

import (
	"errors"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/receipt"
)

var retiredKeys = store.NewBucket[receipt.Key]("passkeys_retired")

// Retire deletes a passkey, and keeps its public key for its past receipts.
func Retire(tx *store.Tx, retired Passkey, localOrigin string) error {
	return errors.Join(
		passkeys.Delete(tx, retired.ID),
		retiredKeys.Put(tx, retired.ID, retired.Key(localOrigin), store.Forever),
	)
}

// PublicKeys returns the keys of the passkeys that are enrolled now.
func PublicKeys(tx *store.Tx, localOrigin string) (keys receipt.Keys, err error) {
	enrolled, err := List(tx)
	for _, each := range enrolled {
		keys.Keys = append(keys.Keys, each.Key(localOrigin))
	}
	return keys, err
}

// AllPublicKeys is PublicKeys with the retired keys too.
func AllPublicKeys(tx *store.Tx, localOrigin string) (receipt.Keys, error) {
	keys, keysErr := PublicKeys(tx, localOrigin)
	retired, err := retiredKeys.Records(tx, store.Range{})
	keys.Retired = retired
	return keys, errors.Join(keysErr, err)
}
