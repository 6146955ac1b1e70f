package consent

import (
	"slices"
	"time"

	"github.com/assent/assent/backend/base/store"
)

// HushFirstContacts keeps new clients' prompts that arrive from now on out of the Inbox and of Changed, until
// end is called. It is for the moment in which the owner's side raises a prompt that the owner has already
// answered, so that no card or notification flashes. It decides nothing. Calls must not overlap.
func (s *Service) HushFirstContacts() (end func() error) {
	since := s.Clock.Now()
	s.hushedSince.Store(&since)
	return func() error {
		s.hushedSince.Store(nil)
		hushed, err := store.Read(s.DB, func(tx *store.Tx) ([]Request, error) { return s.firstContactsSince(tx, since) })
		for _, request := range hushed {
			s.Changed.Publish(request)
		}
		return err
	}
}

func (s *Service) isHushed(request Request) bool {
	since := s.hushedSince.Load()
	return since != nil && isFirstContactSince(request, *since)
}

func isFirstContactSince(request Request, since time.Time) bool {
	return request.State == Pending && request.Document.Client.FirstContact && !request.CreatedAt.Before(since)
}

func (s *Service) firstContactsSince(tx *store.Tx, since time.Time) (found []Request, err error) {
	waiting, err := s.waiting(tx)
	if err != nil {
		return nil, err
	}
	for _, candidate := range waiting {
		if !candidate.FirstContact {
			continue
		}
		request, _, err := find(tx, candidate.RequestID)
		if err != nil {
			return nil, err
		}
		if isFirstContactSince(request, since) {
			found = append(found, request)
		}
	}
	return found, nil
}

// showable returns the prompts that wait, but for those that are hushed.
func (s *Service) showable(tx *store.Tx) ([]prompt, error) {
	waiting, err := s.waiting(tx)
	since := s.hushedSince.Load()
	if err != nil || since == nil {
		return waiting, err
	}
	hushed, err := s.firstContactsSince(tx, *since)
	return slices.DeleteFunc(waiting, func(candidate prompt) bool {
		return slices.ContainsFunc(hushed, func(request Request) bool { return request.ID() == candidate.RequestID })
	}), err
}
