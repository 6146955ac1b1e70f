package agent

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// ErrNoReceipt means that a token claims a passkey's approval, and no pinned passkey has signed it.
var ErrNoReceipt = errors.New("the approval has no valid receipt")

// Receipt fetches the passkey's own signature over the request. Only an approval by passkey has one.
func (a *Approval) Receipt(ctx context.Context) (receipt.Receipt, error) {
	delivery, err := a.fetchReceipt(ctx)
	return delivery.Receipt, err
}

func (a *Approval) fetchReceipt(ctx context.Context) (delivery receipt.Delivery, err error) {
	err = a.client.post(
		ctx, a.client.directory.OAuth.ReceiptEndpoint, http.Header{}, url.Values{"auth_req_id": {a.requestID}}, &delivery,
	)
	return delivery, err
}

// demandReceipt makes a biometric approval rest on the passkey, and not on the server's word.
func (a *Agent) demandReceipt(ctx context.Context, approval *Approval, request Request) error {
	delivery, err := approval.fetchReceipt(ctx)
	if err != nil {
		return fmt.Errorf("%w: %s", ErrNoReceipt, err.Error())
	}
	keys, mustSave, err := a.ownerKeys(delivery.Keys)
	if err != nil {
		return err
	}
	scopes := strings.Fields(strings.Join(request.Scopes, " "))
	if _, err := delivery.Receipt.Verify(keys, receipt.Expected{
		Audience: request.Resource, Details: request.Details, Message: request.Message,
		ClientID: approval.client.id, TaskID: approval.Claims.Task.ID,
		Scopes: slices.DeleteFunc(scopes, func(scope string) bool { return scope == wire.ScopeOfflineAccess }),
	}); err != nil {
		return fmt.Errorf("%w: %w", ErrNoReceipt, err)
	}
	if !mustSave {
		return nil
	}
	return save(a.home.ownerKeysPath(), keys) // only now, so that a receipt that fails pins nothing
}

// ownerKeys returns the passkeys whose receipts count, given those that the server offers.
// It sets mustSave if they are to be pinned in Home, and differ from what is pinned there.
func (a *Agent) ownerKeys(offered receipt.Keys) (keys receipt.Keys, mustSave bool, err error) {
	if len(a.config.OwnerKeys.Keys) > 0 {
		return a.config.OwnerKeys, false, nil
	}
	var pinned receipt.Keys
	if err := load(a.home.ownerKeysPath(), &pinned); err != nil {
		return receipt.Keys{}, false, err
	}
	trusted := pinned
	if len(pinned.Keys) == 0 {
		trusted = offered // the first use
	}
	keys = trusted.Follow(offered)
	return keys, !reflect.DeepEqual(keys, pinned), nil
}

// UnpinOwner forgets the owner's passkeys, so that the next biometric approval pins those that the server then lists.
func (a *Agent) UnpinOwner() error {
	if err := os.Remove(a.home.ownerKeysPath()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
