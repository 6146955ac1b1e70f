package consent

import (
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/wire"
)

// Deny denies a pending request, and keeps the decision's note for the asker. A bad note leaves the request pending.
func (s *Service) Deny(tx *store.Tx, id string, decision Decision) error {
	request, err := s.Undecided(tx, id)
	if err != nil {
		return err
	}
	decision.Digest, decision.Note = request.Digest, tidied(decision.Note)
	if err := wire.CheckNote(decision.Note); err != nil {
		return httpapi.Invalid("the note %v", err)
	}
	_, err = s.record(tx, request, Denied, decision)
	return err
}

// tidied takes from the owner's text what they did not mean to type.
func tidied(text string) string {
	return strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n"))
}

// Denial is the refusal for a request that was denied or cancelled. The note
// is a member of its own, since RFC 6749 keeps error_description to ASCII.
func (s *Service) Denial(request Request) *httpapi.Refusal {
	refusal := httpapi.Refuse(wire.AccessDenied, "%s", s.WhyNot(request))
	if request.State != Denied || request.Decision.Method == Rule {
		return refusal
	}
	members := map[string]any{"by_owner": true}
	if request.Decision.Note != "" {
		members["note"] = request.Decision.Note
	}
	return refusal.WithMembers(members)
}
