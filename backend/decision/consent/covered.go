package consent

import (
	"slices"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/routing"
)

// ApproveCoveredUses puts a holder's waiting uses of secrets to the rules again, and approves those that would pass
// silently if they were asked now. A program makes many calls at once, and one new rule should answer them all.
func (s *Service) ApproveCoveredUses(tx *store.Tx, holder routing.Holder) error {
	waiting, err := s.waiting(tx)
	if err != nil {
		return err
	}
	for _, candidate := range waiting {
		if !holder.Includes(candidate.Holder) {
			continue
		}
		if err := s.approveIfCovered(tx, candidate.RequestID); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) approveIfCovered(tx *store.Tx, id string) error {
	request, found, err := s.Get(tx, id)
	lackedOnlyARule := request.Document.Learnable // so neither its asker nor a restriction called for the card
	if err != nil || !found || request.State != Pending || !lackedOnlyARule {
		return err
	}
	shown := &request.Document
	shown.Strength, shown.Reason, shown.Learnable = capability.None, "", false
	question := s.question(request)
	if slices.ContainsFunc(question.Actions, func(action rule.Action) bool { return action.Brokered == nil }) {
		return nil
	}
	ruling, err := s.Rules.Route(tx, question)
	if err != nil || ruling.Denied || ruling.Strength != capability.None {
		return err
	}
	if request.Digest, err = shown.Digest(); err != nil {
		return err
	}
	_, err = s.followRules(tx, request, ruling)
	return err
}
