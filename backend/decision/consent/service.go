package consent

import (
	"sync/atomic"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/base/throttle"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/routing"
)

// Script answers, on a dev server, what would have prompted: with Approved,
// Denied or Expired, or with Pending to leave it to the owner.
type Script func(Request) State

// Service keeps requests and their decisions.
type Service struct {
	Issuer   string
	DB       *store.DB
	Clock    *clock.Clock
	Log      *audit.Log
	Settings *settings.Current
	Clients  *client.Directory
	Agents   *agent.Directory
	Rules    *routing.Router
	Outbox   *outbound.Outbox
	// CarryOut does what an approval promises beyond a token, in the approval's transaction.
	// It is called only for a change of settings, and for a scripted release of the owner's identity.
	CarryOut func(*store.Tx, Request) error
	Script   Script // nil on a real server
	// Changed announces a request each time that a new state of it is durable.
	Changed event.Hub[Request]

	unanswered  throttle.Meter
	hushedSince atomic.Pointer[time.Time] // nil unless first contacts are hushed
}

func (s *Service) save(tx *store.Tx, request Request) error {
	tx.OnCommit(func() {
		if !s.isHushed(request) {
			s.Changed.Publish(request)
		}
	})
	return s.keep(tx, request)
}

// Get returns a whole request with its state as of now.
func (s *Service) Get(tx *store.Tx, id string) (Request, bool, error) {
	request, found, err := s.Peek(tx, id)
	if err == nil {
		request, err = Whole(tx, request)
	}
	return request, found, err
}

// Peek is Get, except that a large request may be abridged.
func (s *Service) Peek(tx *store.Tx, id string) (Request, bool, error) {
	request, found, err := find(tx, id)
	if !found || request.State != Pending {
		return request, found, err
	}
	if s.IsOverdue(request) {
		request.State = Expired
		tx.Regardless(s.expireOverdue)
	} else if request.Agent != nil {
		// Finding the session expired records that, and so cancels the request.
		var active bool
		active, err = s.Agents.IsActive(tx, request.Agent.SessionID)
		if !active {
			request.State = Cancelled
		}
	}
	return request, true, err
}

// Watch raises a signal each time that one request changes, until stop is called.
func (s *Service) Watch(id string, changed event.Signal) (stop func()) {
	return s.Changed.Listen(func(request Request) {
		if request.ID() == id {
			changed.Raise()
		}
	})
}

// DeniedByRule is why a restriction refuses a request.
const DeniedByRule = "one of the owner's rules denies this; asking again will not help"

// WhyNot tells a client why a request that is no longer pending gives it nothing.
func (s *Service) WhyNot(request Request) string {
	switch {
	case request.State == Denied && request.Decision.Method == Rule:
		return DeniedByRule
	case request.State == Denied:
		return "the owner denied the request"
	case request.State == Cancelled:
		return "the request was cancelled: the owner has logged out, paused agents, or changed what they may do"
	case request.State == Withdrawn:
		return "the client withdrew the request"
	}
	return "the request has expired"
}

// IsOverdue reports whether the request's time has run out.
func (s *Service) IsOverdue(request Request) bool { return !s.Clock.Now().Before(request.ExpiresAt()) }

// IsRedeemable reports whether the request is approved, not yet redeemed, and still in time.
func (s *Service) IsRedeemable(request Request) bool {
	return request.State == Approved && !s.IsOverdue(request)
}
