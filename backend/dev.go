package backend

import (
	"errors"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/protocol/authorize"
	"github.com/assent/assent/internal/jose"
)

// UserUnpicked is the authorization endpoint's error when a browser has yet to pick a test user.
type UserUnpicked = authorize.UserUnpicked

// PickParameter is the query parameter that then carries the choice.
const PickParameter = authorize.PickParameter

// MaxClockLead is how far ahead a dev server's clock can be moved in all.
const MaxClockLead = 100 * 365 * 24 * time.Hour

// The lead is stored, so that a restart revives nothing that has aged.
var clockLead = store.NewSingle[time.Duration]("clock_lead")

// AdvanceClock ages every record of a dev server.
func (s *Server) AdvanceClock(by time.Duration) error {
	if s.DB.Kind() != store.Dev {
		return errors.New("a real server's clock cannot be moved")
	}
	lead, err := store.Write(s.DB, func(tx *store.Tx) (time.Duration, error) {
		lead, _, err := clockLead.Get(tx)
		if err != nil {
			return 0, err
		}
		if by < 0 || by > MaxClockLead-lead {
			return 0, httpapi.Invalid("the clock moves only forwards, and by at most 100 years in all")
		}
		return lead + by, clockLead.Put(tx, lead+by)
	})
	if err != nil {
		return err
	}
	s.Clock.MoveAhead(lead)
	s.clockMoved.Raise()
	return s.Consent.ExpireOverdue()
}

func (s *Server) restoreClock() error {
	return s.DB.View(func(tx *store.Tx) error {
		lead, _, err := clockLead.Get(tx)
		s.Clock.MoveAhead(lead)
		return err
	})
}

// SignForTests signs claims with a dev server's own key, so that a test can be handed a token with one flaw.
func (s *Server) SignForTests(header jose.Header, claims any) (string, error) {
	if s.DB.Kind() != store.Dev {
		return "", errors.New("a real server signs only what the owner approved")
	}
	return s.keys.Sign(header.Algorithm, header.Type, claims)
}

// SubjectForTests returns the sub that a test user, or else the owner, has in a client's token for an audience.
func (s *Server) SubjectForTests(testUser, clientID, audience string) (string, error) {
	return store.Read(s.DB, func(tx *store.Tx) (string, error) {
		holder, _, err := s.Clients.Find(tx, clientID)
		resource := audience
		if audience == clientID {
			resource = ""
		}
		return s.tokens.SubjectOf(testUser, s.tokens.AudienceOf(holder, resource)), err
	})
}
