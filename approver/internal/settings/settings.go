// Package settings lets the owner see and change the server's settings, rotate its keys and accept its clock.
//
// The route table calls its Handlers. The settings themselves are kept by backend/config/settings.
package settings

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/owner/control"
	"github.com/assent/assent/sdk/wire"
)

// Handlers answers the calls about settings and keys.
type Handlers struct {
	DB       *store.DB
	Clock    *clock.Clock
	Settings *settings.Current
	Control  *control.Service
}

// Show answers with the settings that the UI can change.
func (h *Handlers) Show(w http.ResponseWriter, _ *call.Call) error {
	current := h.Settings.Get()
	return httpapi.OK(w, struct {
		Capabilities []capability.Capability `json:"capabilities"`
		Issuers      []settings.Issuer       `json:"issuers,omitempty"`
	}{current.Capabilities.All(), current.Document.TrustedIssuers})
}

// SetStrength changes what it takes to approve a capability.
func (h *Handlers) SetStrength(tx *store.Tx, c *call.Call, body struct {
	Strength capability.Strength `json:"strength"`
}) error {
	current := h.Settings.Get()
	known, found := current.Capabilities.Find(c.PathValue("name"))
	if !found {
		return httpapi.NotFound("there is no such capability")
	}
	if !body.Strength.Valid() {
		return httpapi.Invalid("strength must be none, session or biometric")
	}
	if err := h.requireToChangeStrength(tx, c, known, body.Strength); err != nil {
		return err
	}
	summary := fmt.Sprintf("The strength of %s is now %s", known.Name, body.Strength)
	return h.Control.ChangeSettings(tx, current.WithStrength(known.Name, body.Strength), summary)
}

func (h *Handlers) requireToChangeStrength(
	tx *store.Tx, c *call.Call, known capability.Capability, to capability.Strength,
) error {
	enrolled, err := passkey.List(tx)
	if err != nil {
		return err
	}
	from := known.Strength
	raisesToPasskey := from != capability.Biometric && to == capability.Biometric
	lowers := capability.Max(from, to) != to
	switch {
	case raisesToPasskey && len(enrolled) == 0 && h.DB.Kind() != store.Dev: // where a script meets any strength
		return httpapi.Conflict("no_passkey", "you have no passkey, so nothing could approve %s; add one first", known.Name)
	case !lowers: // asking for more narrows access
		return nil
	case from == capability.Biometric && !capability.StartsBelowBiometric(known.Name):
		// Even in click-only mode: else two clicks would approve what only a passkey may.
		_, err := c.RequirePasskey(tx, c.Digest())
		return err
	}
	return c.RequireToWiden(tx)
}

// DistrustIssuer takes an issuer off the list of trusted ones.
func (h *Handlers) DistrustIssuer(tx *store.Tx, id string) error {
	current := h.Settings.Get()
	isNamed := func(issuer settings.Issuer) bool { return issuer.ID == id }
	if !slices.ContainsFunc(current.Document.TrustedIssuers, isNamed) {
		return httpapi.NotFound("there is no such issuer")
	}
	return h.Control.ChangeSettings(tx, current.WithoutIssuer(id), "Without the trusted issuer "+id)
}

// AcceptClock lets the server go on with a clock that has gone back.
func (h *Handlers) AcceptClock(tx *store.Tx, c *call.Call, _ struct{}) error {
	if h.Clock.Check() == nil {
		return httpapi.Conflict(wire.NoChange, "the clock has not gone back")
	}
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	return h.Control.AcceptClock(tx)
}
