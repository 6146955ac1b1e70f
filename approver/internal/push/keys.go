package push

import (
	webpush "github.com/SherClockHolmes/webpush-go"

	"github.com/assent/assent/backend/base/store"
)

// Keys is the server's VAPID key. Subscriptions are bound to it, so it never changes.
type Keys struct {
	Private string `json:"private"`
	Public  string `json:"public"` // what a browser subscribes with
}

var vapid = store.NewSingle[Keys]("vapid")

// LoadKeys returns the key, and makes it if the store has never had one.
func LoadKeys(tx *store.Tx) (Keys, error) {
	keys, found, err := vapid.Get(tx)
	if found || err != nil {
		return keys, err
	}
	if keys.Private, keys.Public, err = webpush.GenerateVAPIDKeys(); err != nil {
		return Keys{}, err
	}
	return keys, vapid.Put(tx, keys)
}
