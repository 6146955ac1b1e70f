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
		"GET /history":       page,
		"GET /passkeys":      page,
		"GET /recover":       page,
		"GET /setup":         page,
		"GET /assets/{file}": a.serveAsset,

		"GET /owner/status":            open(a.serveStatus),
		"POST /owner/setup/link":       open(a.offerSetupLink),
		"POST /owner/setup/click-only": open(a.chooseClickOnly),

		"GET /owner/inbox":                  signedIn(a.serveInbox),
		"GET /owner/history":                signedIn(a.serveHistory),
		"GET /owner/requests/{id}":          signedIn(a.serveRequest),
		"POST /owner/requests/{id}/approve": signedIn(a.approve),
		"POST /owner/requests/{id}/deny":    signedIn(a.deny),
		"GET /owner/passkeys":               signedIn(a.listPasskeys),
	}
	if from == window {
		maps.Copy(routes, httpapi.Routes{
			"POST /owner/window/open":            signedIn(a.openInBrowser),
			"POST /owner/window/candidates/{id}": signedIn(a.judgeCandidate),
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
		"POST /owner/sign-out":             signedIn(a.signOut),
		"POST /owner/passkeys":             signedIn(a.beginAnotherPasskey),
		"POST /owner/passkeys/{id}/remove": signedIn(a.removePasskey),
		"POST /owner/recovery/renew":       signedIn(a.renewRecoveryCode),
	})
	return routes
}
