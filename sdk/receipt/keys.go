package receipt

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/assent/assent/internal/strictjson"
)

// Keys are the owner's passkeys, as the dashboard exports them.
type Keys struct {
	Keys []Key `json:"keys"`
	// Retired passkeys have been removed. They count only for a look at the past.
	Retired []Key `json:"retired,omitempty"`
}

// Key is the public half of one passkey.
type Key struct {
	ID     string `json:"id"`
	Origin string `json:"origin"`     // the only one at which it signs
	Public Bytes  `json:"public_key"` // a COSE key
	// Endorsement is an earlier passkey's signature over this key's Statement.
	Endorsement *Assertion `json:"endorsement,omitempty"`
}

// ParseKeys reads exported keys, of which there has to be one.
func ParseKeys(data []byte) (keys Keys, err error) {
	err = strictjson.Unmarshal(strictjson.FromEditor(data), &keys)
	isEmpty := len(keys.Keys)+len(keys.Retired) == 0
	hasIncompleteKey := slices.ContainsFunc(keys.Keys, func(key Key) bool {
		return key.Origin == "" || len(key.Public) == 0
	})
	if err != nil || isEmpty || hasIncompleteKey {
		return Keys{}, errors.Join(errors.New("these are not the owner's keys, as Assent's Settings page exports them"), err)
	}
	return keys, nil
}

// Statement returns the digest that endorses the key.
func (k Key) Statement() (string, error) {
	k.Endorsement = nil
	document, err := json.Marshal(map[string]Key{"endorses": k})
	if err != nil {
		return "", err
	}
	return Digest(document)
}

func (k Key) isEndorsedBy(trusted Keys) bool {
	if k.Endorsement == nil {
		return false
	}
	statement, err := k.Statement()
	return err == nil && k.Endorsement.verify(trusted, statement) == nil
}

// Follow returns those of the offered keys, oldest first, that are pinned or that such a key has endorsed.
func (k Keys) Follow(offered Keys) (followed Keys) {
	trusted := Keys{Keys: slices.Clone(k.Keys)}
	for _, key := range offered.Keys {
		isPinned := slices.ContainsFunc(k.Keys, func(pinned Key) bool {
			return pinned.ID == key.ID && pinned.Origin == key.Origin && slices.Equal(pinned.Public, key.Public)
		})
		if isPinned || key.isEndorsedBy(trusted) {
			trusted.Keys = append(trusted.Keys, key) // so that it can endorse a later key
			followed.Keys = append(followed.Keys, key)
		}
	}
	return followed
}
