// Package enforcement connects a resource.Guard with the package that enforces policies.
//
// That package calls [Require] on a request before the Guard sees it, and reads [VerificationOf]
// afterwards. A Guard refuses a policy-bound token on any other request, so that a route
// cannot accept one and ignore its policy. Both write their refusals with the functions here.
package enforcement

import (
	"context"
	"net/http"
	"slices"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/remote"
)

// Verification is what a Guard has verified a token against.
type Verification struct {
	Server      *remote.Server
	Keys        jose.KeySet
	Resource    string
	MetadataURL string
}

type key struct{}

// Require marks a request as one whose policies the caller will enforce. The Guard fills in its Verification.
func Require(r *http.Request) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), key{}, &Verification{}))
}

// VerificationOf returns the Verification of a marked request, and nil for any other.
func VerificationOf(r *http.Request) *Verification {
	verification, _ := r.Context().Value(key{}).(*Verification)
	return verification
}

// HasScopes reports whether each of the required scopes is granted.
func HasScopes(granted, required []string) bool {
	return !slices.ContainsFunc(required, func(scope string) bool { return !slices.Contains(granted, scope) })
}
