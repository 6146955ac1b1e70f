package agent

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/remote"
)

// ServerKey stays as it was configured, so the chain from that key is read after the pairing has moved on.
func TestAStolenOldKeyCannotAddOneBesideTheCurrent(t *testing.T) {
	stolen, current, thiefs := kit.NewKey(), kit.NewKey(), kit.NewKey()
	named := func(key *jose.PrivateKey) endorsement.Endorsed {
		return endorsement.Endorsed{Thumbprint: key.Public().Thumbprint()}
	}
	offer := kit.Must(endorsement.Parse([]byte(kit.JSON(kit.Object{
		"keys":             []any{current.Public(), thiefs.Public()},
		endorsement.Member: []string{kit.Must(endorsement.Sign(*stolen, named(current), named(thiefs)))},
	}))))
	pinned := kit.Must(newPin(&remote.Server{}, offer, named(current).Thumbprint, named(stolen).Thumbprint))
	if trusted := pinned.get().At(time.Now()); len(trusted) != 1 {
		t.Errorf("%d keys verify", len(trusted))
	}
}
