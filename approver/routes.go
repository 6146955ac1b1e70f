package approver

import (
	"maps"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
)

// routes is the owner's whole surface.
func (a *Approver) routes(from surface, party *passkey.Party) httpapi.Routes {
	open := func(next handler) httpapi.Handler { return a.admit(from, party, next) }
	signedIn := func(next handler) httpapi.Handler { return a.admit(from, party, ownerOnly(next)) }
	page := a.servePage(from)

	routes := httpapi.Routes{
		"GET /{$}":           page,
		"GET /approve/{id}":  page,
		"GET /activity":      page,
		"GET /agents":        page,
		"GET /recover":       page,
		"GET /rules":         page,
		"GET /settings":      page,
		"GET /pair":          page,
		"GET /assets/{file}": a.serveAsset,

		"GET /sw.js":                a.serveFixed("sw.js", "text/javascript"),
		"GET /manifest.webmanifest": a.serveFixed("manifest.webmanifest", "application/manifest+json"),
		"GET /icon.png":             a.serveFixed("icon.png", "image/png"),

		"GET /owner/status":           open(a.serveStatus),
		"POST /owner/invitation":      open(a.invitePhone),
		"POST /owner/candidates/{id}": open(a.judgeCandidate),

		"GET /owner/devices":              signedIn(a.serveDevices),
		"POST /owner/devices/{id}/remove": signedIn(changing(a, a.removeDevice)),
		"POST /owner/devices/{id}/test":   signedIn(a.sendTestPush),
		"POST /owner/alerts":              signedIn(changing(a, a.setDiscreet)),

		"GET /owner/inbox":                  signedIn(a.serveInbox),
		"GET /owner/requests/{id}":          signedIn(a.serveRequest),
		"POST /owner/requests/{id}/approve": signedIn(changing(a, a.approve)),
		"POST /owner/requests/{id}/deny":    signedIn(changing(a, a.deny)),
		"GET /owner/requests/{id}/rules":    signedIn(a.serveDrafts),
		"POST /owner/requests/{id}/rules":   signedIn(changing(a, a.allowNextTime)),
		"POST /owner/requests/{id}/try":     signedIn(a.tryPolicy),

		"GET /owner/tokens":               signedIn(a.serveTokens),
		"POST /owner/tokens":              signedIn(a.proposeToken),
		"POST /owner/tokens/{id}/collect": signedIn(a.collectToken),
		"POST /owner/tokens/revoke":       signedIn(a.revoking(a.server.Control.RevokeOperation)),

		"GET /owner/rules":            signedIn(a.serveRules),
		"POST /owner/rules":           signedIn(changing(a, a.saveRule)),
		"POST /owner/rules/preview":   signedIn(a.previewRule),
		"POST /owner/rules/revoke":    signedIn(changing(a, a.revokeRule)),
		"POST /owner/elevations/deny": signedIn(a.revoking(a.denyElevation)),

		"GET /owner/agents":           signedIn(a.serveAgents),
		"POST /owner/clients/revoke":  signedIn(a.revoking(a.server.Control.RevokeClient)),
		"POST /owner/hosts/revoke":    signedIn(a.revoking(a.server.Control.RevokeHost)),
		"POST /owner/sessions/revoke": signedIn(a.revoking(a.server.Agents.RevokeSession)),
		"GET /owner/actors":           signedIn(a.serveActors),
		"POST /owner/actors/revoke":   signedIn(a.revoking(a.server.Actors.Revoke)),
		"POST /owner/actors/restore":  signedIn(changing(a, a.restoreActor)),
		"POST /owner/pause":           signedIn(changing(a, a.pause)),
		"POST /owner/resume":          signedIn(changing(a, a.resume)),
		"POST /owner/clock/accept":    signedIn(changing(a, a.acceptClock)),
		"POST /owner/log-out":         signedIn(changing(a, a.logOut)),

		"GET /owner/activity":         signedIn(a.serveActivity),
		"GET /owner/activity/tallies": signedIn(a.serveTallies),

		"GET /owner/settings":                      signedIn(a.serveSettings),
		"POST /owner/capabilities/{name}/strength": signedIn(changing(a, a.setStrength)),
		"POST /owner/issuers/revoke":               signedIn(a.revoking(a.distrustIssuer)),
		"GET /owner/keys":                          signedIn(a.serveKeys),
		"POST /owner/keys/rotate":                  signedIn(a.rotateKeys),
		"GET /owner/passkeys":                      signedIn(a.listPasskeys),
		"GET /owner/profile":                       signedIn(a.serveProfileState),
		"POST /owner/profile/delete":               signedIn(changing(a, a.deleteProfile)),
	}
	if from != phone {
		maps.Copy(routes, httpapi.Routes{
			"GET /setup":                   page,
			"POST /owner/setup/link":       open(a.offerSetupLink),
			"POST /owner/setup/click-only": open(a.chooseClickOnly),
			"GET /owner/log/check":         open(a.checkLog),
			"GET /owner/public":            signedIn(a.servePublicState),
			"POST /owner/public":           signedIn(changing(a, a.setPublic)),
		})
	}
	if from == browser {
		routes["POST /owner/setup/passkey"] = open(a.beginFirstPasskey)
	}
	if from == window {
		maps.Copy(routes, httpapi.Routes{
			"POST /owner/window/at-login":        signedIn(a.setStartAtLogin),
			"POST /owner/window/open":            signedIn(a.openInBrowser),
			"POST /owner/window/export/{format}": signedIn(a.saveFile),
		})
		return routes
	}
	// The window has no WebAuthn and cannot stream, so the rest is for browsers.
	maps.Copy(routes, httpapi.Routes{
		"POST /owner/sign-in":            open(a.signIn),
		"POST /owner/invitation/passkey": open(a.beginInvitedPasskey),
		"POST /owner/push/answer":        open(changing(a, a.answerPush)),
		"POST /owner/recovery/passkey":   open(a.beginReplacementPasskey),
		"POST /owner/passkeys/finish":    open(a.finishPasskey),

		"GET /owner/events":                signedIn(a.streamEvents),
		"GET /owner/export/{format}":       signedIn(a.download),
		"POST /owner/push":                 signedIn(changing(a, a.subscribe)),
		"POST /owner/passkeys":             signedIn(a.beginAnotherPasskey),
		"POST /owner/passkeys/{id}/remove": signedIn(changing(a, a.removePasskey)),
		"POST /owner/recovery/renew":       signedIn(a.renewRecoveryCode),
		"POST /owner/profile":              signedIn(changing(a, a.saveProfile)),
		"POST /owner/profile/show":         signedIn(a.showProfile),
	})
	return routes
}
