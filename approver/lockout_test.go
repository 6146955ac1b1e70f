package approver_test

import (
	"testing"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"

	kit "github.com/assent/assent/app/testkit"
)

const commandStrength = "/owner/capabilities/run_command/strength"

func TestAnOwnerWithoutAPasskeyCannotDemandOne(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner()
	owner.Post(commandStrength, object{"strength": "biometric"}).Refused(409, "no_passkey", "add one first")
	owner.Post(commandStrength, object{"strength": "session"}).Want(204)
}

// An earlier release let them demand one.
func TestAnOwnerWhoHasLockedThemselvesOutGetsBackIn(t *testing.T) {
	s := kit.Real(t)
	owner := s.ClickOnlyOwner()
	locked := s.Backend.Settings.Get().WithStrength(capability.RunCommand, capability.Biometric)
	kit.Check(s.Backend.DB.Update(func(tx *store.Tx) error { return s.Backend.Control.ChangeSettings(tx, locked, "Locked") }))
	owner.Post(commandStrength, object{"strength": "none"}).Want(204)
}

func TestARuleWithABlankEndIsRefused(t *testing.T) {
	draft := object{"effect": "allow", "terms": object{"capability": "run_command", "expires_at": ""}}
	kit.Real(t).ClickOnlyOwner().Post("/owner/rules", draft).Refused(400, "invalid_request", "expires_at: must be a time such as")
}

func TestARuleWithABlankLimitIsRefused(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner()
	draft := object{"effect": "allow", "terms": object{"capability": "purchase", "daily_limit_amount": ""}}
	for _, path := range []string{"/owner/rules", "/owner/rules/preview"} {
		owner.Post(path, draft).Refused(400, "invalid_request", "daily_limit_amount: is empty")
	}
}
