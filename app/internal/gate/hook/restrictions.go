package hook

import (
	"context"
	"encoding/json"

	"github.com/assent/assent/internal/atomicfile"
	"github.com/assent/assent/internal/verdict"
)

// A hook that defers keeps a copy of the owner's restrictions in ASSENT_HOME,
// so that they hold while the server is stopped.
const copyFolder = "restrictions"

type restrictionsCopy struct {
	Edition      string          `json:"edition"`
	Restrictions json.RawMessage `json:"restrictions,omitempty"`
}

// copiedRestrictions is empty if there are none.
func (r Run) copiedRestrictions() json.RawMessage {
	var kept restrictionsCopy
	readHome(copyFolder, r.issuer(), &kept)
	return kept.Restrictions
}

// isCopyStale reads nothing for a call that a rule allows, since the server says so itself.
func (r Run) isCopyStale(answer verdict.Answer) bool {
	tellsEdition := answer.Outcome == verdict.Unrestricted || answer.Outcome == verdict.AskOwner ||
		answer.Outcome == verdict.Denied
	if !tellsEdition {
		return answer.CopyIsStale
	}
	var kept restrictionsCopy
	return !readHome(copyFolder, r.issuer(), &kept) || kept.Edition != answer.Edition
}

// refreshCopy fetches the restrictions if an answer shows that the rules have
// changed. If that fails, a later call tries again.
func (r Run) refreshCopy(ctx context.Context, asked *server, answer verdict.Answer) {
	if !r.Defer || asked.pairing.serverKey == nil || !r.isCopyStale(answer) {
		return
	}
	fresh, err := r.dial().check(ctx, verdict.Query{Need: verdict.Copy, Agent: r.Agent.Title})
	if err != nil || fresh.Outcome != verdict.Copied {
		return
	}
	content, _ := json.Marshal(restrictionsCopy{Edition: fresh.Edition, Restrictions: fresh.Restrictions}) // which was JSON already
	_ = atomicfile.Write(homeFile(copyFolder, r.issuer()), content, 0o600)                                 // the call at hand does not depend on it
}
