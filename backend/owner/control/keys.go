package control

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/store"
)

// Keys describes the server's signing keys.
func (s *Service) Keys() keys.Summary { return s.Tokens.Keys.Summary() }

// RotateKeys replaces the signing keys. Tokens, pairings and pairwise identifiers stay good.
func (s *Service) RotateKeys() error {
	successors, err := s.Tokens.Keys.Prepare()
	if err != nil {
		return err
	}
	return s.Tokens.DB.Update(func(tx *store.Tx) error {
		lastExpiries, err := s.Tokens.LastExpiries(tx)
		if err != nil {
			return err
		}
		return errors.Join(
			s.Tokens.Keys.Rotate(tx, successors, lastExpiries), s.Log.Append(tx, audit.Entry{Kind: audit.KeysRotated}),
		)
	})
}
