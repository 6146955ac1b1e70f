package backend

import (
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/decision/consent"
)

// notePrompt sights a coding agent that has a card waiting. Its hook may have made no quick check.
func (s *Server) notePrompt(request consent.Request) {
	shown := request.Document
	if request.State == consent.Pending && request.Agent != nil && shown.Agent.Type == agent.CodingAgent {
		s.Sightings.Note(request.Agent.HostID, shown.Agent.Name, shown.Project, request.CreatedAt)
	}
}
