package consent

import (
	"errors"
	"slices"
	"strings"

	"filippo.io/age"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// proposeToServer makes the draft one that acts on Assent itself, if the details ask for that. Those
// are no capabilities of the registry, so neither a rule nor a setting can make them take less.
func (d *Draft) proposeToServer(current *settings.Settings, details string) (proposes bool, _ error) {
	if proposal := onlyDetail[wire.SettingsProposal](details, wire.ChangeSettings); proposal.Type == wire.ChangeSettings {
		return true, d.proposeSettings(current, proposal.Document)
	}
	if proposal := onlyDetail[wire.BackupProposal](details, wire.BackUp); proposal.Type == wire.BackUp {
		return true, d.proposeBackup(proposal.Recipient, details)
	}
	if addition := onlyDetail[secretuse.Addition](details, secretuse.AddType); addition.Type == secretuse.AddType {
		return true, d.proposeSecret(addition)
	}
	if removal := onlyDetail[secretuse.Removal](details, secretuse.RemoveType); removal.Type == secretuse.RemoveType {
		return true, d.proposeRemoval(removal)
	}
	return false, nil
}

// onlyDetail returns the zero T unless details are one T. Every request comes by
// here, so most are told by a search for the type's name.
func onlyDetail[T any](details, name string) (none T) {
	var all []T
	if len(details) > capability.MaxDetailsBytes || !strings.Contains(details, name) {
		return none
	}
	if err := strictjson.UnmarshalKnown([]byte(details), &all); err != nil || len(all) != 1 {
		return none
	}
	return all[0]
}

// standAlone makes an action on Assent itself all that the draft asks for, with at least the given strength.
func (d *Draft) standAlone(action display.Capability, least capability.Strength) error {
	shown := &d.document
	isMore := func(scope string) bool { return scope != wire.ScopeOpenID }
	isStranger := !d.client.IsKnown()                              // it must not raise such a card at all
	asksForMore := slices.ContainsFunc(shown.ScopeNames(), isMore) // which would ride along on the passkey
	involvesOthers := shown.Resource != nil || shown.Actors != nil // who would get the token
	if isStranger || asksForMore || involvesOthers {
		return httpapi.Refuse(
			wire.InvalidAuthorizationDetails,
			"%s must come from a paired client, with no resource, no actor and no scope but openid", action.Name,
		)
	}
	shown.Capabilities, shown.Strength = []display.Capability{action}, capability.Max(shown.Strength, least)
	return nil
}

func (d *Draft) proposeSettings(current *settings.Settings, file string) error {
	action := display.Capability{Name: wire.ChangeSettings, Description: "Change Assent's settings"}
	if err := d.standAlone(action, capability.Biometric); err != nil {
		return err
	}
	revision, changes, err := current.Propose([]byte(file))
	if err != nil {
		return httpapi.Refuse(wire.InvalidAuthorizationDetails, "%v", err)
	}
	if len(changes) == 0 {
		return httpapi.Refuse(wire.NoChange, "these settings are in force already")
	}
	d.settings, d.document.Changes = &revision, changes
	return nil
}

// proposeBackup puts the recipient in the document, so that the passkey signs it.
func (d *Draft) proposeBackup(recipient, details string) error {
	action := display.Capability{Name: wire.BackUp, Description: "Back up Assent, with all its keys"}
	if err := d.standAlone(action, capability.Biometric); err != nil {
		return err
	}
	if _, err := ParseRecipient(recipient); err != nil {
		return httpapi.Refuse(wire.InvalidAuthorizationDetails, "the recipient %v", err)
	}
	tree, err := strictjson.Parse([]byte(details))
	d.document.Details = tree.Children
	return err
}

// BackupRecipient returns what a document's backup is to be encrypted to, if it asks for one.
func BackupRecipient(shown display.Document) (age.Recipient, bool) {
	if shown.Purpose().Name != wire.BackUp || len(shown.Details) != 1 {
		return nil, false
	}
	named, _ := shown.Details[0].Member("recipient")
	recipient, err := ParseRecipient(named.Text)
	return recipient, err == nil
}

// ParseRecipient reads one age public key, with nothing around it.
func ParseRecipient(text string) (age.Recipient, error) {
	recipients, err := age.ParseRecipients(strings.NewReader(text))
	if err == nil && !strings.ContainsAny(text, " \t\r\n") {
		_, err = recipients[0].Wrap(make([]byte, 16)) // which refuses a point of low order
		if err == nil {
			return recipients[0], nil
		}
	}
	return nil, errors.New("must be one age public key, which begins with age1") // and not what it is, which may be a secret key
}
