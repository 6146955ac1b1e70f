// Package enforcement is the seam between a resource.Guard and the package that
// enforces policies. A Guard takes a policy-bound token only on a request that is marked here.
package enforcement

import (
	"context"
	"net/http"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/remote"
)

// Ground is what a Guard has verified a token against.
type Ground struct {
	Server      *remote.Server
	Keys        jose.KeySet
	Resource    string
	MetadataURL string
}

type key struct{}

// Promise marks a request as one whose policies will be enforced. The Guard fills in the Ground.
func Promise(r *http.Request) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), key{}, &Ground{}))
}

// Promised returns the Ground of a marked request, and nil for any other.
func Promised(r *http.Request) *Ground {
	ground, _ := r.Context().Value(key{}).(*Ground)
	return ground
}
