package control

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/store"
)

// Keys describes the server's signing keys.
func (p *Service) Keys() keys.Summary { return p.Tokens.Keys.Summary() }

// RotateKeys replaces the signing keys. Tokens, pairings and pairwise identifiers stay good.
func (p *Service) RotateKeys() error {
	successors, err := p.Tokens.Keys.Prepare()
	if err != nil {
		return err
	}
	return p.Tokens.DB.Update(func(tx *store.Tx) error {
		lastExpiry, err := p.Tokens.LastExpiry(tx)
		if err != nil {
			return err
		}
		return errors.Join(p.Tokens.Keys.Rotate(tx, successors, lastExpiry), p.Log.Append(tx, audit.Entry{Kind: audit.KeysRotated}))
	})
}
