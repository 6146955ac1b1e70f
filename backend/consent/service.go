package consent

import (
	"errors"
	"slices"

	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/clock"
	"github.com/assent/assent/backend/event"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/throttle"
	"github.com/assent/assent/backend/policy"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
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
	Rules    *policy.Book
	// OnSettled runs in the transaction in which a request gets its outcome.
	OnSettled []func(*store.Tx, Request) error
	Script    Script // nil on a real server
	// Changed announces a request each time that a new state of it is durable.
	Changed event.Hub[Request]

	unanswered throttle.Meter
}

func (s *Service) enqueue(tx *store.Tx, request Request) (_ Request, err error) {
	arrival := prompt{
		RequestID: request.ID(), Holder: request.Holder(),
		FirstContact: request.Document.Client.FirstContact, ExpiresAt: request.ExpiresAt(),
	}
	if err := s.checkRoom(tx, arrival); err != nil {
		return Request{}, err
	}
	if request.QueueKey, err = prompts.NextKey(tx); err != nil {
		return Request{}, err
	}
	return request, errors.Join(
		prompts.Put(tx, request.QueueKey, arrival, store.Forever),
		s.save(tx, request),
		s.Log.Append(tx, request.entry(audit.RequestOpened)),
	)
}

// checkRoom bounds the prompts of each client, and those of all strangers
// together, so that strangers cannot crowd out a client that the owner knows.
func (s *Service) checkRoom(tx *store.Tx, arrival prompt) error {
	waiting, err := s.waiting(tx)
	if err != nil {
		return err
	}
	var own, strangers int
	for _, other := range waiting {
		if other.ClientID == arrival.ClientID {
			own++
		}
		if other.FirstContact {
			strangers++
		}
	}
	switch current := s.Settings.Get(); {
	case own >= current.PendingPerClient:
		return httpapi.Busy("this client already has %d requests pending; wait for an answer, or withdraw one", own)
	case s.unanswered.IsSpent(meterOf(arrival.ClientID, arrival.FirstContact), current.UnansweredPerMinute, s.Clock.Now()):
		return httpapi.Busy("too many prompts have been withdrawn or have expired; leave the owner time to answer")
	case arrival.FirstContact && strangers >= current.PendingFirstContacts:
		return httpapi.Busy("%d requests from new clients are already pending", strangers)
	}
	return nil
}

// meterOf gives all strangers one allowance, since anyone can become another.
func meterOf(clientID string, isStranger bool) string {
	if isStranger {
		return ""
	}
	return clientID
}

// countUnanswered notes a prompt that has troubled the owner for nothing. Those that they answer come at their own pace.
func (s *Service) countUnanswered(tx *store.Tx, request Request) {
	asker := request.Document.Client
	tx.OnCommit(func() {
		s.unanswered.Count(meterOf(asker.ID, asker.FirstContact), s.Settings.Get().UnansweredPerMinute, s.Clock.Now())
	})
}

func (s *Service) save(tx *store.Tx, request Request) error {
	tx.OnCommit(func() { s.Changed.Publish(request) })
	return requests.Put(tx, request.ID(), request, request.ExpiresAt().Add(s.Settings.Get().History))
}

// Get returns a request with its state as of now.
func (s *Service) Get(tx *store.Tx, id string) (Request, bool, error) {
	request, found, err := requests.Get(tx, id)
	if !found || request.State != Pending {
		return request, found, err
	}
	if s.IsOverdue(request) {
		request.State = Expired
		tx.Regardless(s.expireOverdue)
	} else if request.Agent != nil {
		// Finding the session expired records that, and so cancels the request.
		var active bool
		if active, err = s.Agents.IsActive(tx, request.Agent.SessionID); !active {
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

// WhyNot tells a client why a request that is no longer pending gives it nothing.
func (s *Service) WhyNot(request Request) string {
	switch {
	case request.State == Denied && request.Decision.Method == Rule:
		return "one of the owner's rules denies this; asking again will not help"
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

// waiting returns the prompts whose time has not run out, oldest first.
func (s *Service) waiting(tx *store.Tx) ([]prompt, error) {
	all, err := prompts.Records(tx, store.Range{})
	now := s.Clock.Now()
	var waiting []prompt
	for _, candidate := range all {
		if now.Before(candidate.ExpiresAt) {
			waiting = append(waiting, candidate)
		}
	}
	return waiting, err
}

// Inbox returns at most limit pending requests, oldest first, and how many there are in all.
func (s *Service) Inbox(tx *store.Tx, limit int) (page []Request, total int, err error) {
	waiting, err := s.waiting(tx)
	if err != nil {
		return nil, 0, err
	}
	for _, next := range fairShare(waiting, limit) {
		request, _, err := requests.Get(tx, next.RequestID)
		if err != nil {
			return nil, 0, err
		}
		page = append(page, request)
	}
	return page, len(waiting), nil
}

// fairShare picks limit prompts so that no flood hides another's: known clients
// before strangers, and each client's oldest before anyone's next.
func fairShare(waiting []prompt, limit int) []prompt {
	turns, seen := map[string]int{}, map[string]int{}
	for _, candidate := range waiting {
		if turns[candidate.RequestID] = seen[candidate.ClientID]; candidate.FirstContact {
			turns[candidate.RequestID] += len(waiting)
		}
		seen[candidate.ClientID]++
	}
	ranked := slices.Clone(waiting)
	slices.SortStableFunc(ranked, func(a, b prompt) int { return turns[a.RequestID] - turns[b.RequestID] })
	for _, left := range ranked[min(limit, len(ranked)):] {
		delete(turns, left.RequestID)
	}
	return slices.DeleteFunc(slices.Clone(waiting), func(candidate prompt) bool {
		_, picked := turns[candidate.RequestID]
		return !picked
	})
}
