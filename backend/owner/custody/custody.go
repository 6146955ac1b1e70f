// Package custody adds, lists and removes the owner's secrets.
//
// The owner's own pages call [Service] in their transaction, and Service.Erase after its commit.
// The command line asks on the consent path, and brings the approval's token to [Endpoints].
package custody

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/secretuse"
)

// Service changes the secrets. Each change names, by its ID, the secret that the
// owner was told would go, and takes a log entry that says who asked.
type Service struct {
	Issuer  string
	DB      *store.DB
	Clock   *clock.Clock
	Log     *audit.Log
	Consent *consent.Service
}

// Add stores a secret. The replaced ID is empty if the name was to be free.
func (s *Service) Add(tx *store.Tx, added secrets.Secret, replacedID string, entry audit.Entry) error {
	if err := s.vacate(tx, added.Name, replacedID); err != nil {
		return err
	}
	added.ID, added.AddedAt = secret.New(), s.Clock.Now()
	entry.Kind, entry.Text = audit.SecretAdded, added.Name+", "+added.Summary()
	if replacedID != "" {
		entry.Kind = audit.SecretReplaced
	}
	return errors.Join(secrets.Put(tx, added), s.Log.Append(tx, entry))
}

// Remove deletes a secret.
func (s *Service) Remove(tx *store.Tx, name, id string, entry audit.Entry) error {
	if id == "" {
		return httpapi.Invalid("the secret's id is missing")
	}
	if err := s.vacate(tx, name, id); err != nil {
		return err
	}
	entry.Kind, entry.Text = audit.SecretRemoved, name
	return errors.Join(secrets.Remove(tx, name), s.Log.Append(tx, entry))
}

// vacate checks that a name still has the expected secret, and ends the prompts that speak of it.
func (s *Service) vacate(tx *store.Tx, name, expectedID string) error {
	occupant, err := secrets.Occupant(tx, name)
	if _, isTaken := errors.AsType[secrets.NameTakenError](err); isTaken {
		return httpapi.Conflict("name_taken", "%v", err)
	}
	switch {
	case err != nil:
		return err
	case occupant != nil && expectedID == "":
		return httpapi.Conflict("name_taken", "there is a secret named %s already", name)
	case idOf(occupant) != expectedID:
		return httpapi.Conflict("secret_changed", "the secret %s has been replaced or removed meanwhile", name)
	}
	return errors.Join(s.Consent.CancelAboutSecret(tx, name), store.EraseAtNextStart(tx))
}

func idOf(described *secretuse.Description) string {
	if described == nil {
		return ""
	}
	return described.ID
}

// Erase overwrites what the file still has of keys that were replaced or removed. If a
// backup is reading the store, or Assent is killed first, the next start does that.
func (s *Service) Erase() error {
	if err := s.DB.EraseFreePages(); !errors.Is(err, store.ErrBusy) {
		return err
	}
	return nil
}
