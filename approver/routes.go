package approver

import (
	"maps"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
)

// routes is the owner's whole surface.
//
// An open route needs no session, and its handler checks any other credential. A signedIn route is
// only for the owner. A handler that needs a passkey as well asks for it, since that depends on the body.
func (a *Approver) routes(from call.Surface, party *passkey.Party) httpapi.Routes {
	db := a.server.DB
	open := func(next call.Handler) httpapi.Handler { return a.guard.Admit(from, party, next) }
	signedIn := func(next call.Handler) httpapi.Handler { return open(call.OwnerOnly(next)) }
	page := a.pages.Page(from)

	routes := httpapi.Routes{
		"GET /{$}":           page,
		"GET /approve/{id}":  page,
		"GET /activity":      page,
		"GET /agents":        page,
		"GET /recover":       page,
		"GET /rules":         page,
		"GET /rules/{id...}": page,
		"GET /secrets":       page,
		"GET /settings":      page,
		"GET /pair":          page,
		"GET /assets/{file}": a.pages.Asset,

		"GET /sw.js":                a.pages.Fixed("sw.js", "text/javascript"),
		"GET /manifest.webmanifest": a.pages.Fixed("manifest.webmanifest", "application/manifest+json"),
		"GET /icon.png":             a.pages.Fixed("icon.png", "image/png"),

		"GET /owner/status":           open(a.status.Show),
		"POST /owner/invitation":      open(a.enrol.InvitePhone),
		"POST /owner/candidates/{id}": open(call.Change(db, a.enrol.AnswerCandidate)),
		"POST /owner/log-out":         signedIn(call.Change(db, a.signin.LogOut)),

		"GET /owner/devices":              signedIn(a.devices.List),
		"POST /owner/devices/{id}/remove": signedIn(call.Change(db, a.devices.Remove)),
		"POST /owner/devices/{id}/test":   signedIn(a.devices.SendTest),
		"POST /owner/alerts":              signedIn(call.Change(db, a.devices.SetDiscreet)),
		"POST /owner/do-not-disturb":      signedIn(call.Change(db, a.devices.SetDoNotDisturb)),
		"POST /owner/phone-delay":         signedIn(call.Change(db, a.devices.SetPhoneDelay)),
		"GET /owner/passkeys":             signedIn(a.devices.ListPasskeys),

		"GET /owner/inbox":                  signedIn(a.decide.Inbox),
		"GET /owner/requests/{id}":          signedIn(a.decide.Show),
		"GET /owner/requests/{id}/summary":  signedIn(a.decide.ShowSummary),
		"POST /owner/requests/{id}/approve": signedIn(call.Change(db, a.decide.Approve)),
		"POST /owner/requests/{id}/deny":    signedIn(call.Change(db, a.decide.Deny)),
		"POST /owner/requests/{id}/try":     signedIn(a.decide.TryPolicy),

		"GET /owner/rules":                signedIn(a.rules.List),
		"POST /owner/rules":               signedIn(call.Change(db, a.rules.Save)),
		"POST /owner/rules/preview":       signedIn(a.rules.Preview),
		"POST /owner/rules/revoke":        signedIn(call.Change(db, a.rules.Revoke)),
		"POST /owner/elevations/deny":     signedIn(call.Revoke(db, a.rules.DenyElevation)),
		"GET /owner/requests/{id}/rules":  signedIn(a.rules.Drafts),
		"POST /owner/requests/{id}/rules": signedIn(call.Change(db, a.rules.AllowNextTime)),

		"GET /owner/agents":           signedIn(a.agents.List),
		"POST /owner/clients/revoke":  signedIn(call.Revoke(db, a.server.Control.RevokeClient)),
		"POST /owner/hosts/revoke":    signedIn(call.Revoke(db, a.server.Control.RevokeHost)),
		"POST /owner/sessions/revoke": signedIn(call.Revoke(db, a.server.Agents.RevokeSession)),
		"GET /owner/actors":           signedIn(a.agents.ListActors),
		"POST /owner/actors/revoke":   signedIn(call.Revoke(db, a.server.Actors.Revoke)),
		"POST /owner/actors/restore":  signedIn(call.Change(db, a.agents.RestoreActor)),
		"POST /owner/pause":           signedIn(call.Change(db, a.agents.Pause)),
		"POST /owner/resume":          signedIn(call.Change(db, a.agents.Resume)),

		"GET /owner/coding-agents":                  signedIn(a.connect.List),
		"POST /owner/coding-agents/{id}/connect":    signedIn(a.connect.Connect),
		"POST /owner/coding-agents/{id}/disconnect": signedIn(a.connect.Disconnect),

		"GET /owner/tokens":               signedIn(a.agents.ListTokens),
		"POST /owner/tokens":              signedIn(a.agents.ProposeToken),
		"POST /owner/tokens/{id}/collect": signedIn(a.agents.CollectToken),
		"POST /owner/tokens/revoke":       signedIn(call.Revoke(db, a.server.Control.RevokeOperation)),

		"GET /owner/secrets":          signedIn(a.secrets.List),
		"POST /owner/secrets":         signedIn(a.secrets.Add),
		"POST /owner/secrets/preview": signedIn(a.secrets.Preview),
		"POST /owner/secrets/remove":  signedIn(a.secrets.Remove),

		"GET /owner/activity":         signedIn(a.history.Search),
		"GET /owner/activity/summary": signedIn(a.history.Summary),
		"GET /owner/activity/tallies": signedIn(a.history.Tallies),

		"GET /owner/settings":                      signedIn(a.settings.Show),
		"POST /owner/capabilities/{name}/strength": signedIn(call.Change(db, a.settings.SetStrength)),
		"POST /owner/issuers/revoke":               signedIn(call.Revoke(db, a.settings.DistrustIssuer)),
		"POST /owner/clock/accept":                 signedIn(call.Change(db, a.settings.AcceptClock)),
		"GET /owner/retention":                     signedIn(a.settings.ShowRetention),
		"POST /owner/history/clear":                signedIn(a.settings.ClearHistory),
		"GET /owner/keys":                          signedIn(a.settings.ListKeys),
		"POST /owner/keys/rotate":                  signedIn(a.settings.RotateKeys),

		"GET /owner/halts":        signedIn(a.halts.List),
		"POST /owner/halts":       signedIn(call.Change(db, a.halts.SetWanted)),
		"POST /owner/halts/clear": signedIn(a.halts.Clear),

		"GET /owner/profile":         signedIn(a.profiles.State),
		"POST /owner/profile/delete": signedIn(call.Change(db, a.profiles.Delete)),
	}
	if from != call.Phone {
		maps.Copy(routes, httpapi.Routes{
			"GET /setup":                   page,
			"POST /owner/setup/link":       open(a.signin.OfferLink),
			"POST /owner/setup/click-only": open(a.signin.ChooseClickOnly),
			"GET /owner/store/check":       open(a.status.CheckStore),
			"GET /owner/log/check":         open(a.history.CheckLog),
			"GET /owner/public":            signedIn(a.phones.Show),
			"POST /owner/public":           signedIn(call.Change(db, a.phones.Set)),
			"GET /owner/tailnet":           signedIn(a.phones.ShowTailnet),
			"POST /owner/tailnet":          signedIn(call.Change(db, a.phones.SetTailnet)),
		})
	}
	if from == call.Browser {
		routes["POST /owner/setup/passkey"] = open(a.enrol.BeginFirst)
	}
	if from == call.Window {
		maps.Copy(routes, httpapi.Routes{
			"POST /owner/window/at-login":        signedIn(a.desktop.SetStartAtLogin),
			"POST /owner/window/open":            signedIn(a.desktop.OpenPage),
			"POST /owner/window/tailnet":         signedIn(a.desktop.OpenLink(a.phones.TailnetLink)),
			"POST /owner/window/export/{format}": signedIn(a.history.SaveFile),
		})
		return routes
	}
	// The window has no WebAuthn and cannot stream, so the rest is for browsers.
	maps.Copy(routes, httpapi.Routes{
		"POST /owner/sign-in":            open(a.signin.SignIn),
		"POST /owner/sign-out":           signedIn(call.Change(db, a.signin.SignOut)),
		"POST /owner/invitation/passkey": open(a.enrol.BeginInvited),
		"POST /owner/recovery/passkey":   open(a.enrol.BeginReplacement),
		"POST /owner/passkeys/finish":    open(a.enrol.Finish),
		"POST /owner/push/answer":        open(call.Change(db, a.decide.AnswerPush)),

		"GET /owner/events":                signedIn(a.status.StreamEvents),
		"GET /owner/export/{format}":       signedIn(a.history.Download),
		"POST /owner/push":                 signedIn(call.Change(db, a.devices.Subscribe)),
		"POST /owner/passkeys":             signedIn(a.enrol.BeginAnother),
		"POST /owner/passkeys/{id}/remove": signedIn(call.Change(db, a.devices.RemovePasskey)),
		"POST /owner/recovery/renew":       signedIn(a.enrol.RenewRecoveryCode),
		"POST /owner/profile":              signedIn(call.Change(db, a.profiles.Save)),
		"POST /owner/profile/show":         signedIn(a.profiles.Show),
	})
	return routes
}
