// Package call is what all handlers of the owner's API share: the call, its guards, and ways to answer it.
//
// The route table wraps each Handler in Guard.Admit, and most also in OwnerOnly. A handler that
// needs more than a session calls RequirePasskey, RequireToWiden or RequireUnlock, in the
// transaction that makes its change. Change, Revoke, Read and Write run that transaction and answer.
package call

import (
	"encoding/base64"
	"net/http"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
)

// Surface is where the UI runs.
type Surface string

// The surfaces.
const (
	Browser Surface = "browser" // on this computer
	Window  Surface = "window"  // of the desktop app
	Phone   Surface = "phone"   // any browser at the public URL
)

// Call is a request to the owner's API.
type Call struct {
	*http.Request
	From    Surface
	Party   *passkey.Party // of the origin that it came to
	IsOwner bool
	Session owner.Session // empty for the window
	JSON    []byte        // the body of a POST, which has been read already
}

// Handler answers a call, or returns the error that does.
type Handler func(http.ResponseWriter, *Call) error

// Decode reads the body into target, and refuses members that target lacks. An empty body has no members.
func (c *Call) Decode(target any) error {
	if len(c.JSON) == 0 {
		return nil
	}
	if err := strictjson.UnmarshalKnown(c.JSON, target); err != nil {
		return httpapi.Invalid("the body is wrong: %v", err)
	}
	return nil
}

// Digest identifies the call by all that it asks for.
func (c *Call) Digest() string {
	return secret.Hash(c.Method + " " + c.URL.Path + "\n" + string(c.JSON))
}

// binaryHeader returns a header's base64url value, and nil if it is absent or malformed.
func (c *Call) binaryHeader(name string) []byte {
	value, err := base64.RawURLEncoding.DecodeString(c.Header.Get(name))
	if err != nil {
		return nil
	}
	return value
}
