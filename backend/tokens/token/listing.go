package token

import (
	"errors"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// operations holds the first token of each operation that the owner approved, oldest first, until it expires.
var operations = store.NewOrdered[string]("operations")

func listOperation(tx *store.Tx, grant Grant, access Access) error {
	if grant.Document.Operation.Delegated {
		return nil
	}
	key, err := operations.NextKey(tx)
	return errors.Join(err, operations.Put(tx, key, access.ID, access.ExpiresAt))
}

// Operations returns those of one page that still stand, newest first, and where the next page begins, if there is one.
func (i *Issuer) Operations(tx *store.Tx, after string) (standing []Grant, next string, err error) {
	const page = 100
	entries, err := operations.List(tx, store.Range{Descending: true, After: after, Limit: page})
	if err != nil {
		return nil, "", err
	}
	for _, entry := range entries {
		active, err := i.Find(tx, entry.Record)
		if err == nil {
			standing = append(standing, active.Grant)
		}
		if err := OnInactive(err, func(any) error { return nil }); err != nil {
			return nil, "", err
		}
	}
	if len(entries) == page {
		next = entries[page-1].Key
	}
	return standing, next, nil
}

// RevokeOperation ends an operation's tokens, and all that were delegated from them.
func (i *Issuer) RevokeOperation(tx *store.Tx, id string) error {
	grant, _, err := grants.Get(tx, id)
	if err == nil && grant.Provenance == nil {
		return httpapi.NotFound("there is no such token")
	}
	return errors.Join(err, i.revokeGrant(tx, id, audit.OperationRevoked))
}
