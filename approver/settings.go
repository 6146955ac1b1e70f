package approver

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/settings"
)

func (a *Approver) serveSettings(w http.ResponseWriter, _ *call) error {
	current := a.server.Settings.Get()
	return httpapi.OK(w, struct {
		Capabilities []capability.Capability `json:"capabilities"`
		Issuers      []settings.Issuer       `json:"issuers,omitempty"`
	}{current.Capabilities.All(), current.Document.TrustedIssuers})
}

func (a *Approver) setStrength(tx *store.Tx, c *call, body struct {
	Strength capability.Strength `json:"strength"`
}) (err error) {
	current := a.server.Settings.Get()
	known, found := current.Capabilities.Find(c.PathValue("name"))
	switch {
	case !found:
		err = httpapi.NotFound("there is no such capability")
	case !body.Strength.Valid():
		err = httpapi.Invalid("strength must be none, session or biometric")
	case capability.Max(known.Strength, body.Strength) == body.Strength:
	case known.Strength == capability.Biometric:
		// Even in click-only mode: else two clicks would approve what only a passkey may.
		_, err = a.requirePasskey(tx, c, c.digest())
	default:
		err = a.requireToWiden(tx, c)
	}
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("The strength of %s is now %s", known.Name, body.Strength)
	return a.server.Control.ChangeSettings(tx, current.WithStrength(known.Name, body.Strength), summary)
}

func (a *Approver) distrustIssuer(tx *store.Tx, id string) error {
	current := a.server.Settings.Get()
	if !slices.ContainsFunc(current.Document.TrustedIssuers, func(issuer settings.Issuer) bool { return issuer.ID == id }) {
		return httpapi.NotFound("there is no such issuer")
	}
	return a.server.Control.ChangeSettings(tx, current.WithoutIssuer(id), "Without the trusted issuer "+id)
}
