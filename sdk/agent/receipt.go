package agent

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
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
	err = a.client.post(ctx, a.client.directory.OAuth.ReceiptEndpoint, http.Header{}, url.Values{"auth_req_id": {a.requestID}}, &delivery)
	return delivery, err
}

// demandReceipt makes a biometric approval rest on the passkey, and not on the server's word.
func (a *Agent) demandReceipt(ctx context.Context, approval *Approval, request Request) error {
	delivery, err := approval.fetchReceipt(ctx)
	if err != nil {
		return fmt.Errorf("%w: %s", ErrNoReceipt, err.Error())
	}
	keys := a.config.OwnerKeys
	if len(keys.Keys) == 0 {
		if err := load(a.home.ownerKeysPath(), &keys); err != nil {
			return err
		}
		if len(keys.Keys) == 0 {
			keys = delivery.Keys // the first use
		}
		keys = keys.Follow(delivery.Keys)
	}
	scopes := slices.DeleteFunc(strings.Fields(strings.Join(request.Scopes, " ")), func(scope string) bool { return scope == wire.ScopeOfflineAccess })
	if _, err := delivery.Receipt.Verify(keys, receipt.Expected{
		Audience: request.Resource, Details: request.Details, Message: request.Message, ClientID: approval.client.id, TaskID: approval.Claims.Task.ID,
		Scopes: scopes,
	}); err != nil {
		return fmt.Errorf("%w: %w", ErrNoReceipt, err)
	}
	if len(a.config.OwnerKeys.Keys) > 0 {
		return nil
	}
	return save(a.home.ownerKeysPath(), keys)
}

// UnpinOwner forgets the owner's passkeys, so that the next biometric approval pins those that the server then lists.
func (a *Agent) UnpinOwner() error {
	if err := os.Remove(a.home.ownerKeysPath()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
