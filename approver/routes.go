package approver

import (
	"maps"

	"github.com/assent/assent/backend/httpapi"
)

// routes is the owner's whole surface.
func (a *Approver) routes(from surface) httpapi.Routes {
	open := func(next handler) httpapi.Handler { return a.admit(from, next) }
	signedIn := func(next handler) httpapi.Handler { return a.admit(from, ownerOnly(next)) }
	page := a.servePage(from)

	routes := httpapi.Routes{
		"GET /{$}":           page,
		"GET /approve/{id}":  page,
		"GET /activity":      page,
		"GET /agents":        page,
		"GET /recover":       page,
		"GET /rules":         page,
		"GET /settings":      page,
		"GET /setup":         page,
		"GET /assets/{file}": a.serveAsset,

		"GET /owner/status":            open(a.serveStatus),
		"POST /owner/setup/link":       open(a.offerSetupLink),
		"POST /owner/setup/click-only": open(a.chooseClickOnly),

		"GET /owner/inbox":                  signedIn(a.serveInbox),
		"GET /owner/requests/{id}":          signedIn(a.serveRequest),
		"POST /owner/requests/{id}/approve": signedIn(changing(a, a.approve)),
		"POST /owner/requests/{id}/deny":    signedIn(changing(a, a.deny)),
		"GET /owner/requests/{id}/rules":    signedIn(a.serveDrafts),
		"POST /owner/requests/{id}/rules":   signedIn(changing(a, a.allowNextTime)),

		"GET /owner/rules":            signedIn(a.serveRules),
		"POST /owner/rules":           signedIn(changing(a, a.saveRule)),
		"POST /owner/rules/preview":   signedIn(a.previewRule),
		"POST /owner/rules/revoke":    signedIn(changing(a, a.revokeRule)),
		"POST /owner/elevations/deny": signedIn(a.revoking(a.denyElevation)),

		"GET /owner/agents":           signedIn(a.serveAgents),
		"POST /owner/clients/revoke":  signedIn(a.revoking(a.server.Control.RevokeClient)),
		"POST /owner/hosts/revoke":    signedIn(a.revoking(a.server.Control.RevokeHost)),
		"POST /owner/sessions/revoke": signedIn(a.revoking(a.server.Agents.RevokeSession)),
		"POST /owner/pause":           signedIn(changing(a, a.pause)),
		"POST /owner/resume":          signedIn(changing(a, a.resume)),
		"POST /owner/log-out":         signedIn(changing(a, a.logOut)),

		"GET /owner/activity":         signedIn(a.serveActivity),
		"GET /owner/activity/tallies": signedIn(a.serveTallies),

		"GET /owner/settings":                      signedIn(a.serveSettings),
		"POST /owner/capabilities/{name}/strength": signedIn(changing(a, a.setStrength)),
		"POST /owner/issuers/revoke":               signedIn(a.revoking(a.distrustIssuer)),
		"GET /owner/passkeys":                      signedIn(a.listPasskeys),
		"GET /owner/profile":                       signedIn(a.serveProfileState),
		"POST /owner/profile/delete":               signedIn(changing(a, a.deleteProfile)),
	}
	if from == window {
		maps.Copy(routes, httpapi.Routes{
			"POST /owner/window/open":            signedIn(a.openInBrowser),
			"POST /owner/window/candidates/{id}": signedIn(a.judgeCandidate),
			"POST /owner/window/export/{format}": signedIn(a.saveActivity),
		})
		return routes
	}
	// The window has no WebAuthn and cannot stream, so the rest is for browsers.
	maps.Copy(routes, httpapi.Routes{
		"POST /owner/sign-in":          open(a.signIn),
		"POST /owner/setup/passkey":    open(a.beginFirstPasskey),
		"POST /owner/recovery/passkey": open(a.beginReplacementPasskey),
		"POST /owner/passkeys/finish":  open(a.finishPasskey),

		"GET /owner/events":                signedIn(a.streamEvents),
		"GET /owner/export/{format}":       signedIn(a.downloadActivity),
		"POST /owner/passkeys":             signedIn(a.beginAnotherPasskey),
		"POST /owner/passkeys/{id}/remove": signedIn(changing(a, a.removePasskey)),
		"POST /owner/recovery/renew":       signedIn(a.renewRecoveryCode),
		"POST /owner/profile":              signedIn(changing(a, a.saveProfile)),
		"POST /owner/profile/show":         signedIn(a.showProfile),
	})
	return routes
}
