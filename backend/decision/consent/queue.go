package consent

import (
	"errors"
	"slices"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

func (s *Service) enqueue(tx *store.Tx, request Request) (_ Request, err error) {
	added := prompt{
		RequestID: request.ID(), Holder: request.Holder(),
		FirstContact: request.Document.Client.FirstContact, ExpiresAt: request.ExpiresAt(),
	}
	if err := s.checkRoom(tx, added); err != nil {
		return Request{}, err
	}
	if request.QueueKey, err = prompts.NextKey(tx); err != nil {
		return Request{}, err
	}
	return request, errors.Join(
		prompts.Put(tx, request.QueueKey, added, store.Forever),
		s.save(tx, request),
		s.Log.Append(tx, request.entry(audit.RequestOpened)),
	)
}

// checkRoom bounds the prompts of each client, and those of all strangers
// together, so that strangers cannot crowd out a client that the owner knows.
func (s *Service) checkRoom(tx *store.Tx, added prompt) error {
	waiting, err := s.waiting(tx)
	if err != nil {
		return err
	}
	var own, strangers int
	for _, other := range waiting {
		if other.ClientID == added.ClientID {
			own++
		}
		if other.FirstContact {
			strangers++
		}
	}
	switch current := s.Settings.Get(); {
	case own >= current.PendingPerClient:
		return httpapi.Busy("this client already has %d requests pending; wait for an answer, or withdraw one", own)
	case s.unanswered.IsSpent(meterOf(added.ClientID, added.FirstContact), current.UnansweredPerMinute, s.Clock.Now()):
		return httpapi.Busy("too many prompts have been withdrawn or have expired; leave the owner time to answer")
	case added.FirstContact && strangers >= current.PendingFirstContacts:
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

// countUnanswered notes a prompt that has troubled the owner for nothing.
// Those that they answer come at their own pace.
func (s *Service) countUnanswered(tx *store.Tx, request Request) {
	asker := request.Document.Client
	tx.OnCommit(func() {
		s.unanswered.Count(meterOf(asker.ID, asker.FirstContact), s.Settings.Get().UnansweredPerMinute, s.Clock.Now())
	})
}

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

// Inbox returns the summaries of at most limit pending requests, oldest first, and how many there are in all.
func (s *Service) Inbox(tx *store.Tx, limit int) (page []Request, total int, err error) {
	waiting, err := s.showable(tx)
	if err != nil {
		return nil, 0, err
	}
	for _, next := range fairShare(waiting, limit) {
		request, _, err := find(tx, next.RequestID)
		if err != nil {
			return nil, 0, err
		}
		page = append(page, request.Summary())
	}
	return page, len(waiting), nil
}

// fairShare picks limit prompts so that no flood hides another's: known clients
// before strangers, and each client's oldest before anyone's next.
func fairShare(waiting []prompt, limit int) []prompt {
	turns, seen := map[string]int{}, map[string]int{}
	for _, candidate := range waiting {
		turns[candidate.RequestID] = seen[candidate.ClientID]
		if candidate.FirstContact {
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
