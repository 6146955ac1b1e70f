package enforcement

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

// Scheme returns the authorization scheme in which a request's token is refused.
func Scheme(r *http.Request) string {
	if scheme, _, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, dpop.Header) {
		return dpop.Header
	}
	return "Bearer"
}

// Challenge returns the first parameters of WWW-Authenticate. A refusal without a code names no error.
func Challenge(metadataURL string, refusal wire.Error) string {
	parameters := fmt.Sprintf(`resource_metadata="%s"`, metadataURL)
	if refusal.Code != "" {
		parameters += fmt.Sprintf(`, error="%s", error_description="%s"`, refusal.Code, refusal.Description)
	}
	return parameters
}

// WriteJSON answers with body.
func WriteJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // fails only when the caller has left
}
