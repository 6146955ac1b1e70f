package consent

import (
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// checkSecretUses refuses a use that no stored secret could serve, so that the owner is not asked in vain.
func (d Draft) checkSecretUses(tx *store.Tx) error {
	for _, detail := range d.document.Details {
		detailType := capability.TypeOf(detail)
		if !capability.UsesSecret(detailType) {
			continue
		}
		if !d.client.IsKnown() { // before any look-up, so that a stranger cannot learn which secrets exist
			return refuseUse("%s must come from a paired client", detailType)
		}
		if err := checkSecretUse(tx, detail); err != nil {
			return err
		}
	}
	return nil
}

func checkSecretUse(tx *store.Tx, detail strictjson.Node) error {
	name := detail.TextAt("secret")
	stored, isStored, err := secrets.Find(tx, name)
	switch {
	case err != nil:
		return err
	case !isStored:
		return refuseUse("there is no secret named %s", name)
	case capability.TypeOf(detail) == capability.SecretSSHSignature:
		return checkSignatureFits(stored.Description, detail)
	}
	origin, path := detail.TextAt("origin"), detail.TextAt("path")
	if _, isInReach := stored.ReachOf(origin, path); !isInReach {
		return refuseUse("the key of %s does not go to %s", name, origin+path)
	}
	return nil
}

func checkSignatureFits(stored secretuse.Description, detail strictjson.Node) error {
	switch {
	case stored.Kind != secretuse.SSH:
		return refuseUse("the secret %s is not an SSH key", stored.Name)
	case stored.Fingerprint != detail.TextAt("fingerprint"):
		return refuseUse("the request is for another key than %s has", stored.Name)
	}
	return nil
}

func refuseUse(format string, args ...any) error {
	return httpapi.Refuse(wire.InvalidAuthorizationDetails, format, args...)
}
