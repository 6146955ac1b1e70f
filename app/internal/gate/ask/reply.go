package ask

import (
	"errors"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// Reply returns what the owner said on a card, given the results of Ask. It is nil if
// they said nothing: a rule has decided, or the request was cancelled, expired or failed.
func Reply(approval *agent.Approval, err error) *hook.Reply {
	if refusal, ok := errors.AsType[*wire.Error](err); ok && refusal.ByOwner {
		return &hook.Reply{Note: refusal.Note}
	}
	if err != nil || slices.Contains(approval.Claims.AMR, wire.ApprovedByRule) {
		return nil
	}
	reply := &hook.Reply{}
	for _, answer := range approval.Claims.Answers {
		parts := slices.Clone(answer.Chosen)
		if answer.Text != "" {
			parts = append(parts, answer.Text)
		}
		reply.Answers = append(reply.Answers, strings.Join(parts, ", "))
	}
	return reply
}
