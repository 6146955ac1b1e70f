// Package secrets keeps the owner's API keys and SSH keys, each with where it may be used.
//
// [Describe] checks where a key is to go, [ReadAPIKey] and [ReadSSHKey] check the key, and [New] joins the two.
// [Find] a secret, and have it make a header with [Secret.Credential] or a signature with [Secret.Signer].
// Nothing else gives the key out: a Secret prints and marshals as its description.
package secrets

import (
	"fmt"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secretuse"
)

// Secret is a key with its description.
type Secret struct {
	secretuse.Description
	Key Key `json:"-"`
}

// record is a Secret as it is stored. The store seals it, as it does every record.
type record struct {
	Description secretuse.Description `json:"description"`
	Key         string                `json:"key"`
}

var stored = store.NewBucket[record]("secrets") // by name

// Find returns the secret with a name in lower case, and whether there is one.
func Find(tx *store.Tx, name string) (Secret, bool, error) {
	kept, found, err := stored.Get(tx, name)
	return Secret{Description: kept.Description, Key: NewKey(kept.Key)}, found, err
}

// List describes every secret, in the order of their names. Its result is never nil.
func List(tx *store.Tx) ([]secretuse.Description, error) {
	records, err := stored.Records(tx, store.Range{})
	descriptions := make([]secretuse.Description, len(records))
	for i, kept := range records {
		descriptions[i] = kept.Description
	}
	return descriptions, err
}

// Occupant describes the secret that a new one with this name would replace, and is nil if there is none.
// It refuses a name that differs from another only by - and _, since the two would share their variables.
func Occupant(tx *store.Tx, name string) (*secretuse.Description, error) {
	all, err := List(tx)
	for _, other := range all {
		switch {
		case other.Name == name:
			return &other, err
		case secretuse.InVariable(other.Name) == secretuse.InVariable(name):
			return nil, NameTakenError{other.Name}
		}
	}
	return nil, err
}

// NameTakenError names the secret that has all but the same name.
type NameTakenError struct{ By string }

func (e NameTakenError) Error() string {
	return fmt.Sprintf("the secret %s has the same name in variables, where - and _ are alike", e.By)
}

// Put stores a secret in place of any with its name. Only Remove ends it.
func Put(tx *store.Tx, secret Secret) error {
	return stored.Put(tx, secret.Name, record{secret.Description, secret.Key.Reveal()}, store.Forever)
}

// Remove deletes the secret with a name, if there is one.
func Remove(tx *store.Tx, name string) error { return stored.Delete(tx, name) }
