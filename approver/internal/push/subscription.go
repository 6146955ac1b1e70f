// Package push keeps Web Push subscriptions, and delivers messages to them.
//
// Check a browser's Target, Add it as a Subscription, and give a Sender the Keys from LoadKeys.
package push

import (
	"crypto/ecdh"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

const maxSubscriptions = 20

// Target is a subscription as a browser gives it.
type Target = webpush.Subscription

// Subscription is one browser that gets notifications.
type Subscription struct {
	ID        string    `json:"id"` // the hash of its endpoint
	Name      string    `json:"name"`
	Target    Target    `json:"target"`
	Origin    string    `json:"origin,omitempty"`     // empty for this computer's
	PasskeyID string    `json:"passkey_id,omitempty"` // that signed its browser in
	Session   string    `json:"session"`              // the hash of that browser's session
	ActionKey []byte    `json:"action_key"`
	CreatedAt time.Time `json:"created_at"`
	Last      Outcome   `json:"last,omitzero"`
}

// Outcome is how a delivery ended.
type Outcome struct {
	At      time.Time `json:"at"`
	Problem string    `json:"problem,omitempty"` // empty if the push service took it
}

var subscriptions = store.NewBucket[Subscription]("push_subscriptions")

// Check says what is wrong with a target.
func Check(target Target) error {
	if err := outbound.CheckURL(target.Endpoint); err != nil {
		return fmt.Errorf("endpoint %w", err)
	}
	decode := func(text string) []byte {
		decoded, _ := base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "=")) // what is malformed is too short
		return decoded
	}
	_, pointErr := ecdh.P256().NewPublicKey(decode(target.Keys.P256dh))
	if pointErr != nil || len(decode(target.Keys.Auth)) != 16 {
		return errors.New("keys must be a P-256 point as p256dh, and 16 bytes as auth")
	}
	return nil
}

// Add stores a subscription, in place of any with its endpoint.
func Add(tx *store.Tx, added Subscription) error {
	added.ID, added.ActionKey = secret.Hash(added.Target.Endpoint), secret.Bytes(32)
	all, err := List(tx)
	if err == nil && len(all) >= maxSubscriptions && !subscriptions.Has(tx, added.ID) {
		err = httpapi.Conflict(
			"too_many_devices", "%d browsers get notifications already; remove one first", maxSubscriptions,
		)
	}
	if err != nil {
		return err
	}
	return subscriptions.Put(tx, added.ID, added, store.Forever)
}

// List returns the subscriptions, oldest first.
func List(tx *store.Tx) ([]Subscription, error) {
	all, err := subscriptions.Records(tx, store.Range{})
	slices.SortFunc(all, func(a, b Subscription) int { return a.CreatedAt.Compare(b.CreatedAt) })
	return all, err
}

// Find returns a subscription, and whether there is one.
func Find(tx *store.Tx, id string) (Subscription, bool, error) { return subscriptions.Get(tx, id) }

// Remove deletes the subscriptions that match.
func Remove(tx *store.Tx, matches func(Subscription) bool) error {
	all, err := List(tx)
	for _, subscription := range all {
		if matches(subscription) {
			err = errors.Join(err, subscriptions.Delete(tx, subscription.ID))
		}
	}
	return err
}

// ActionToken lets this subscription answer the one request whose document has the digest.
func (s Subscription) ActionToken(digest string) string {
	mac := hmac.New(sha256.New, s.ActionKey)
	mac.Write([]byte(digest))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}
