package token

import (
	"cmp"
	"time"

	"github.com/assent/assent/backend/base/store"
)

// LastExpiries returns, for each algorithm, when the last token expires that needs
// its key and has not been revoked. It reads them all.
func (i *Issuer) LastExpiries(tx *store.Tx) (map[string]time.Time, error) {
	last := map[string]time.Time{}
	for span := (store.Range{Limit: 1000}); ; {
		page, err := accessTokens.List(tx, span)
		if err != nil || len(page) == 0 {
			return last, err
		}
		for _, stored := range page {
			span.After = stored.Key
			if err := noteExpiry(tx, stored.Record, last); err != nil {
				return nil, err
			}
		}
	}
}

func noteExpiry(tx *store.Tx, access Access, last map[string]time.Time) error {
	algorithm := cmp.Or(access.Algorithm, defaultAlgorithm)
	if access.Revoked || !access.ExpiresAt.After(last[algorithm]) {
		return nil
	}
	grant, _, err := grants.Get(tx, access.GrantID)
	if err != nil || grant.Revoked {
		return err
	}
	last[algorithm] = access.ExpiresAt
	if access.ExpiresAt.After(last[defaultAlgorithm]) { // which has signed any evidence in it
		last[defaultAlgorithm] = access.ExpiresAt
	}
	return nil
}
