package consent

import (
	"errors"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

var commitmentPattern = memo.MustCompile(`^[A-Za-z0-9_-]{43}$`)

func refuseChange(cause any) error {
	return httpapi.Refuse(wire.InvalidAuthorizationDetails, "%v", cause)
}

// proposeSecret shows what the server makes of a plan, and so nothing in the asker's own words.
func (d *Draft) proposeSecret(addition secretuse.Addition) error {
	action := display.Capability{Name: secretuse.AddType, Description: "Add a secret"}
	if err := d.standAlone(action, capability.Session); err != nil {
		return err
	}
	described, err := secrets.Describe(addition.Plan)
	if err == nil {
		err = secrets.CheckNotOwn(described, d.document.Issuer)
	}
	if err != nil {
		return refuseChange(err)
	}
	if !commitmentPattern.MatchString(addition.Commitment) {
		return refuseChange("commitment must be a SHA-256 in base64url")
	}
	d.document.Secret = &display.SecretChange{After: &described, Commitment: addition.Commitment}
	return nil
}

func (d *Draft) proposeRemoval(removal secretuse.Removal) error {
	action := display.Capability{Name: secretuse.RemoveType, Description: "Remove a secret"}
	if err := d.standAlone(action, capability.Session); err != nil {
		return err
	}
	name, err := secretuse.ParseName(removal.Name)
	if err != nil {
		return refuseChange(err)
	}
	d.document.Secret = &display.SecretChange{Before: &secretuse.Description{Name: name}}
	return nil
}

// completeSecretChange adds what only the transaction knows: which secret would go, and what the owner
// can approve with. The strength is never None, so no rule can approve.
func (s *Service) completeSecretChange(tx *store.Tx, shown *display.Document) error {
	if shown.Secret == nil {
		return nil
	}
	change := *shown.Secret
	occupant, err := secrets.Occupant(tx, change.Name())
	_, isNearMiss := errors.AsType[secrets.NameTakenError](err)
	switch {
	case err != nil && !isNearMiss:
		return err
	case occupant == nil && change.After == nil:
		return refuseChange("there is no secret named " + change.Name())
	case isNearMiss:
		return refuseChange(err)
	case occupant != nil && change.After != nil:
		shown.Capabilities = []display.Capability{{Name: secretuse.AddType, Description: "Replace a secret"}}
	}
	change.Before = occupant
	shown.Secret = &change
	if s.NeedsPasskeyNow(tx, *shown) {
		shown.Strength = capability.Biometric
	}
	return nil
}

// NeedsPasskeyNow reports whether a document adds a secret, and the owner has a passkey to approve that with.
func (s *Service) NeedsPasskeyNow(tx *store.Tx, shown display.Document) bool {
	if shown.Secret == nil || shown.Secret.After == nil {
		return false
	}
	isClickOnly := s.Rules.IsClickOnly != nil && s.Rules.IsClickOnly(tx)
	return !isClickOnly
}

// CancelAboutSecret cancels each prompt to use or change a secret. Call it when that is replaced or removed.
func (s *Service) CancelAboutSecret(tx *store.Tx, name string) error {
	usesIt := func(detail strictjson.Node) bool {
		return capability.UsesSecret(capability.TypeOf(detail)) && detail.TextAt("secret") == name
	}
	return s.settleAll(tx, Cancelled, func(candidate prompt) bool {
		request, _, err := find(tx, candidate.RequestID)
		changesIt := request.Document.Secret != nil && request.Document.Secret.Name() == name
		return err != nil || changesIt || slices.ContainsFunc(request.Document.Details, usesIt) // settleAll reports the error
	})
}
