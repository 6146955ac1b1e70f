package consent

import (
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// proposedSettings returns the file in details that propose settings.
func proposedSettings(details string) (file string, proposes bool) {
	var proposal []wire.SettingsProposal
	if strictjson.UnmarshalKnown([]byte(details), &proposal) != nil || len(proposal) != 1 || proposal[0].Type != wire.ChangeSettings {
		return "", false
	}
	return proposal[0].Document, true
}

// proposeSettings makes the draft a proposal of settings. That is no capability
// of the registry, so neither a rule nor a setting can make it take less than a passkey.
func (d *Draft) proposeSettings(current *settings.Settings, file string) error {
	if !d.client.IsKnown() || len(d.document.Scopes) > 1 || d.document.Resource != nil {
		return httpapi.Refuse(wire.InvalidAuthorizationDetails, "%s must come from a paired client, with no resource and no scope but openid", wire.ChangeSettings)
	}
	revision, changes, err := current.Propose([]byte(file))
	if err != nil {
		return httpapi.Refuse(wire.InvalidAuthorizationDetails, "%v", err)
	}
	if len(changes) == 0 {
		return httpapi.Refuse(wire.NoChange, "these settings are in force already")
	}
	d.settings, d.document.Changes, d.document.Strength = &revision, changes, capability.Biometric
	d.document.Capabilities = []display.Capability{{Name: wire.ChangeSettings, Description: "Change Assent's settings"}}
	return nil
}
