package capability

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/sdk/wire"
)

// Scopes of OpenID Connect that release the name and address in the owner's settings.
const (
	ScopeProfile = "profile"
	ScopeEmail   = "email"
)

// The limits leave room for a client that asks for all of scopes_supported.
const maxScopes, maxScopeLength, maxScopeBytes = 256, 128, 8 << 10

var meanings = map[string]string{
	wire.ScopeOpenID:        "Know that you are this computer's owner",
	wire.ScopeOfflineAccess: "Keep this access while you are away",
	ScopeProfile:            "See the name in your settings",
	ScopeEmail:              "See the e-mail address in your settings",
	"proof:age":             "Learn whether you are 18 or older",
	"proof:nationality":     "Learn whether you have stated a nationality",
	"proof:verification":    "Learn whether anyone has verified your identity",
	"proof:compliance":      "Learn whether your profile is complete",
	"identity.name":         "See your full name",
	"identity.address":      "See your postal address",
	"identity.nationality":  "See your nationality",
	"identity.dob":          "See your date of birth",
}

func reservedName(name string) bool {
	return meanings[name] != "" || slices.Contains(ActionsOnServer(), name)
}

// ActionsOnServer returns the types of the details that act on Assent itself. They are in no registry.
func ActionsOnServer() []string {
	return []string{wire.ChangeSettings, wire.BackUp, secretuse.AddType, secretuse.RemoveType}
}

// IsIdentityScope reports whether a scope releases personal data.
func IsIdentityScope(scope string) bool { return strings.HasPrefix(scope, "identity.") }

// IsProofScope reports whether a scope releases a yes-or-no fact.
func IsProofScope(scope string) bool { return strings.HasPrefix(scope, "proof:") }

// IsReservedScope reports whether a scope is in a family that only this server defines.
func IsReservedScope(scope string) bool {
	return IsIdentityScope(scope) || IsProofScope(scope) || strings.HasPrefix(scope, "agent:")
}

// ParseScopes splits a scope parameter (RFC 6749 section 3.3) and drops repeats.
func ParseScopes(text string) ([]string, error) {
	if len(text) > maxScopeBytes {
		return nil, fmt.Errorf("the scopes may have %d bytes in all", maxScopeBytes)
	}
	var scopes []string
	for scope := range strings.SplitSeq(text, " ") {
		if scope == "" || slices.Contains(scopes, scope) {
			continue
		}
		if strings.ContainsFunc(scope, func(r rune) bool { return r < '!' || r > '~' || r == '"' || r == '\\' }) {
			return nil, fmt.Errorf("the scope %.80q has a character that a scope cannot have", scope)
		}
		scopes = append(scopes, scope)
		if len(scopes) > maxScopes || len(scope) > maxScopeLength {
			return nil, fmt.Errorf("at most %d scopes of %d characters each are allowed", maxScopes, maxScopeLength)
		}
	}
	return scopes, nil
}

// IsOneScope reports whether text is exactly one scope.
func IsOneScope(text string) bool {
	parsed, err := ParseScopes(text)
	return err == nil && slices.Equal(parsed, []string{text})
}

// Meaning puts a scope in plain words. It is empty for a scope that this server does not define.
func (r *Registry) Meaning(scope string) string {
	if capability, found := r.Find(scope); found {
		return capability.Description
	}
	return meanings[scope]
}

// NameOfScope returns the name under which a scope asks for a capability, if there is one of that name.
func NameOfScope(scope string) string {
	switch {
	case IsIdentityScope(scope):
		return ReadProfile
	case IsProofScope(scope):
		return CheckCompliance
	}
	return scope
}

// OfScope returns the name of the capability that a scope asks for, or the empty string.
func (r *Registry) OfScope(scope string) string {
	capability, _ := r.Find(NameOfScope(scope))
	return capability.Name
}

// SupportedScopes returns the scopes that this server defines, for its metadata.
func (r *Registry) SupportedScopes() []string {
	scopes := slices.Concat(slices.Sorted(maps.Keys(meanings)), wire.BootstrapScopes(), []string{wire.ScopeIntrospect})
	for _, capability := range r.all {
		needsDetail := capability.Name == wire.RegoPolicy || IsConversation(capability.Name) || UsesSecret(capability.Name)
		if !needsDetail {
			scopes = append(scopes, capability.Name)
		}
	}
	return scopes
}

// ListsAllSupported reports whether a client has copied its scopes from the metadata. They then
// include every bootstrap scope and every built-in action, which no request for something in particular does.
func ListsAllSupported(scopes []string) bool {
	isMissing := func(scope string) bool { return !slices.Contains(scopes, scope) }
	actions := []string{Purchase, ReadProfile, CheckCompliance, RequestApproval, RunCommand, ToolCall}
	return !slices.ContainsFunc(actions, isMissing) && !slices.ContainsFunc(wire.BootstrapScopes(), isMissing)
}

// Needed returns each capability that a request asks for, and never none. The
// first is the request's own, by the precedence of PACT section 6.5.
func (r *Registry) Needed(scopes []string, details Details) []Capability {
	var names []string
	for _, detail := range details {
		names = append(names, TypeOf(detail))
	}
	for _, scope := range scopes {
		names = append(names, r.OfScope(scope))
	}
	var needed []Capability
	for _, name := range append([]string{Purchase, ReadProfile, CheckCompliance}, names...) {
		capability, found := r.Find(name)
		if found && slices.Contains(names, name) && !slices.ContainsFunc(needed, named(name)) {
			needed = append(needed, capability)
		}
	}
	if needed == nil {
		fallback, _ := r.Find(RequestApproval)
		return []Capability{fallback}
	}
	return needed
}
