package consent

import (
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/decision/routing"
)

// Reroute returns what today's rules would say about an earlier request. It changes nothing.
func (s *Service) Reroute(tx *store.Tx, request Request) (routing.Ruling, error) {
	if request.Document.Learnable { // so only the lack of a rule gave it its strength
		request.Document.Strength = capability.None
	}
	return s.Rules.Route(tx, s.question(request))
}
