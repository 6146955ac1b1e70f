package policy

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/internal/enforcement"
	"github.com/assent/assent/sdk/wire"
)

// refusalWriter answers one request that is not let through.
type refusalWriter struct {
	w            http.ResponseWriter
	r            *http.Request
	route        Route
	verification *enforcement.Verification
	facts        json.RawMessage
}

// writeGuidance answers 403 with a rego_profile, in the header and in the body,
// since revisions of the draft differ on where it goes.
func (f refusalWriter) writeGuidance(code, cause string) {
	profile := wire.RegoProfile{
		AuthServer: f.verification.Server.Issuer, Resource: f.verification.Resource, Scopes: f.route.Scopes,
		Claims:      []string{"evidence"},
		Constraints: map[string]wire.InputField{}, ConfirmationRequired: true, EvidenceRequired: true,
	}
	for path, field := range f.route.Fields {
		field.Observed = f.observed(path)
		profile.Constraints[path] = field
	}
	encoded, _ := json.Marshal(profile) // it holds only text, and JSON that has been parsed
	more := fmt.Sprintf(`, rego_profile="%s"`, base64.RawURLEncoding.EncodeToString(encoded))
	if code == wire.InsufficientScope {
		more += fmt.Sprintf(`, scope="%s"`, strings.Join(f.route.Scopes, " "))
	}
	f.writeChallenge(http.StatusForbidden, wire.Error{Code: code, Description: cause}, more, &profile)
}

// observed returns a fact that is short enough for a header.
func (f refusalWriter) observed(path string) json.RawMessage {
	const maxObserved = 256
	facts, err := strictjson.Parse(f.facts)
	value, found := facts.At(strings.Split(path, ".")...)
	if err != nil || !found || len(value.JSON()) > maxObserved {
		return nil
	}
	return value.JSON()
}

func (f refusalWriter) writeChallenge(status int, refusal wire.Error, more string, profile *wire.RegoProfile) {
	refusal.Description = visible.ASCII(refusal.Description)
	f.w.Header().Set(
		"WWW-Authenticate", enforcement.Scheme(f.r)+" "+enforcement.Challenge(f.verification.MetadataURL, refusal)+more,
	)
	if profile == nil {
		enforcement.WriteJSON(f.w, status, refusal)
		return
	}
	enforcement.WriteJSON(f.w, status, wire.Guidance{Error: refusal, Profile: *profile})
}

func (f refusalWriter) writeError(status int, code, cause string) {
	enforcement.WriteJSON(f.w, status, wire.Error{Code: code, Description: visible.ASCII(cause)})
}
