package httpapi

import (
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/endpoint"
)

// clientFolders hold the endpoints that clients call. No route of the owner's, and no control route, is in one.
var clientFolders = []string{"/.well-known/", "/api/auth/", endpoint.Policies + "/"}

// sharingWithPages lets web pages of any origin call the endpoints for clients, by CORS, and leaves every
// other request to guarded. It allows no cookies, so a page can do only what any program could.
func sharingWithPages(next, guarded http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path == endpoint.Authorization:
			// A page may send a form or a frame here, but may not read the answer (RFC 9700 section 2.6).
			next.ServeHTTP(w, r)
		case isForClients(r.URL.Path):
			w.Header().Add("Vary", "Origin")
			shareWithPage(w, r, next, guarded)
		default:
			guarded.ServeHTTP(w, r)
		}
	})
}

func isForClients(requested string) bool {
	isInFolder := slices.ContainsFunc(clientFolders, func(folder string) bool {
		return strings.HasPrefix(requested, folder)
	})
	return isInFolder && path.Clean(requested) == requested
}

func shareWithPage(w http.ResponseWriter, r *http.Request, next, guarded http.Handler) {
	origins := r.Header.Values("Origin")
	if len(origins) != 1 || origins[0] == "null" { // which names no page
		guarded.ServeHTTP(w, r)
		return
	}
	header := w.Header()
	header.Set("Access-Control-Allow-Origin", origins[0])
	if isPreflight := r.Method == http.MethodOptions; !isPreflight {
		header.Set("Access-Control-Expose-Headers", "WWW-Authenticate, DPoP-Nonce, Retry-After, Preference-Applied, Date")
		next.ServeHTTP(w, r)
		return
	}
	header.Set("Access-Control-Allow-Methods", "GET, POST")
	// Libraries add headers of their own, and * would not cover Authorization.
	header.Set("Access-Control-Allow-Headers", strings.Join(r.Header.Values("Access-Control-Request-Headers"), ", "))
	header.Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
}
