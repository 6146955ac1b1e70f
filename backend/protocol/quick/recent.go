package quick

import (
	"crypto/sha256"
	"maps"
	"sync"
	"time"

	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
)

// An agent's second hook follows its first within moments.
const recentFor = time.Minute

// Recent remembers the calls that were just approved. Some agents put one call to two hooks in turn,
// and one approval has to be enough. It is kept in memory: after a restart, the owner is asked again.
type Recent struct {
	Now func() time.Time

	mu       sync.Mutex
	approved map[[sha256.Size]byte]recentApproval
}

type recentApproval struct {
	at              time.Time
	mayLeaveSandbox bool // the card said so
}

// keyOf is the same at both hooks, which differ in what they say about the call and its sandbox.
func keyOf(hostID, event string, detail strictjson.Node) [sha256.Size]byte {
	session, _ := detail.At("about", verdict.AboutSession)
	options, _ := detail.Member("options")
	options.Kind = strictjson.Object
	same := detail.Without("about", "options", effect.FactsMember).With("options", options.Without(verdict.OptionLeaves))
	return sha256.Sum256(append(strictjson.Texts([]string{hostID, event, session.Text}).JSON(), same.JSON()...))
}

// Note remembers a request whose approval has reached its hook.
func (r *Recent) Note(request consent.Request) {
	if request.Agent == nil || len(request.Document.Details) != 1 {
		return
	}
	detail := request.Document.Details[0]
	if request.State == consent.Pending {
		r.forget(request.Agent.HostID, detail)
		return
	}
	event, isFollowed := detail.At("about", verdict.AboutEvent)
	if !isFollowed || request.State != consent.Redeemed {
		return
	}
	_, leaves := detail.At("options", verdict.OptionLeaves)
	_, mayLeave := detail.At("about", verdict.AboutMayLeave)
	key, now := keyOf(request.Agent.HostID, event.Text, detail), r.Now()

	r.mu.Lock()
	defer r.mu.Unlock()
	if r.approved == nil {
		r.approved = map[[sha256.Size]byte]recentApproval{}
	}
	const sweepFrom = 256
	if len(r.approved) >= sweepFrom && len(r.approved)%sweepFrom == 0 {
		maps.DeleteFunc(r.approved, func(_ [sha256.Size]byte, old recentApproval) bool { return now.Sub(old.at) > recentFor })
	}
	// Only the owner has read what the call says about itself. A rule has not.
	r.approved[key] = recentApproval{
		at: now, mayLeaveSandbox: leaves || mayLeave && request.Decision.Method != consent.Rule,
	}
}

// forget is for a call that is at its first event and is not approved. It is a new call, so
// at its second event it must not be taken for an earlier one like it, which never came there.
func (r *Recent) forget(hostID string, detail strictjson.Node) {
	if event, isFirst := detail.At("about", verdict.AboutEvent); isFirst {
		key := keyOf(hostID, event.Text, detail)
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.approved, key)
	}
}

// take reports whether the same call was just approved at an event, and then forgets that.
func (r *Recent) take(hostID, event string, detail strictjson.Node) bool {
	key := keyOf(hostID, event, detail)
	_, leaves := detail.At("options", verdict.OptionLeaves)

	r.mu.Lock()
	defer r.mu.Unlock()
	approval, found := r.approved[key]
	delete(r.approved, key)
	isRecent := found && r.Now().Sub(approval.at) <= recentFor
	asksForMore := leaves && !approval.mayLeaveSandbox // leaving the sandbox was not what was approved
	return isRecent && !asksForMore
}
