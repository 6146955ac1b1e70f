package enrol

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/profiles"
	"github.com/assent/assent/approver/internal/signin"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

func checkRecoveryCode(tx *store.Tx, code string) error {
	account, err := owner.Load(tx)
	if err == nil && !account.HasRecoveryCode(code) {
		err = httpapi.Forbidden("this is not the current recovery code")
	}
	return err
}

// RenewRecoveryCode answers with a new code, and voids the old one.
func (h *Handlers) RenewRecoveryCode(w http.ResponseWriter, c *call.Call) error {
	return call.Write(w, h.DB, func(tx *store.Tx) (signin.Credentials, error) {
		_, key, err := c.RequireUnlock(tx, c.Digest())
		if err != nil {
			return signin.Credentials{}, err
		}
		account, err := owner.Load(tx)
		if err != nil {
			return signin.Credentials{}, err
		}
		answer := signin.Credentials{RecoveryCode: account.RenewRecoveryCode()}
		return answer, errors.Join(
			account.Save(tx),
			profiles.Reseal(tx, key, h.Clock.Now()),
			h.Log.Append(tx, audit.Entry{Kind: audit.RecoveryRenewed}),
		)
	})
}
