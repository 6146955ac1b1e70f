package resource

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/assent/assent/sdk/receipt"
)

// InvalidReceipt is the error code for a receipt that is missing, wrong or used.
const InvalidReceipt = "invalid_receipt"

// ProtectWithReceipt is Protect, and also demands that one of Config.OwnerKeys has signed
// a request for this resource with the token's client, scopes and details. It
// accepts each receipt once in this process. The token's other claims remain the issuer's word.
func (g *Guard) ProtectWithReceipt(next http.Handler, scopes ...string) http.Handler {
	return g.Protect(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if refused := g.checkReceipt(r, From(r.Context())); refused != nil {
			g.refuse(w, r, refused, scopes)
			return
		}
		next.ServeHTTP(w, r)
	}), scopes...)
}

func (g *Guard) checkReceipt(r *http.Request, access *Access) *refusal {
	if len(g.owner.Keys) == 0 {
		return &refusal{unavailable, "this server has pinned no key of the owner"}
	}
	encoded, err := base64.RawURLEncoding.DecodeString(r.Header.Get(receipt.Header))
	if err != nil || len(encoded) == 0 {
		return &refusal{InvalidReceipt, "a passkey's receipt is required, in the header " + receipt.Header}
	}
	now := time.Now()
	approved, err := g.verifyReceipt(encoded, access, now)
	if err != nil {
		return &refusal{InvalidReceipt, fmt.Sprint("the receipt: ", err)}
	}
	access.Receipt, access.ApprovalID = &approved, approved.RequestID
	return g.receipts.useOnce(approved.RequestID, approved.ExpiresAt, now, refusal{
		InvalidReceipt, "the receipt was used before",
	})
}

func (g *Guard) verifyReceipt(encoded []byte, access *Access, now time.Time) (receipt.Approved, error) {
	presented, err := receipt.Parse(encoded)
	if err != nil {
		return receipt.Approved{}, err
	}
	approved, err := presented.Verify(g.owner, receipt.Expected{
		Audience: g.config.Resource, ClientID: access.Client, Scopes: access.Scopes,
		Details: access.Claims.AuthorizationDetails, At: now,
	})
	if err != nil {
		return receipt.Approved{}, err
	}
	namesAResource := approved.Resource.ID != ""           // else Verify takes the client's id as the audience
	namesThisClient := approved.Client.ID == access.Client // Verify does not check an empty ClientID
	if !namesAResource || !namesThisClient {
		return receipt.Approved{}, errors.New("it is for another audience or client")
	}
	return approved, nil
}
