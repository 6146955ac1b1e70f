package consent

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/visible"
)

// entry returns a line for the log. It says enough by itself, since it may outlast the request.
func (r Request) entry(kind audit.Kind) audit.Entry {
	entry := audit.Entry{
		Kind: kind, ClientID: r.Document.Client.ID, RequestID: r.ID(), SessionID: r.Holder().SessionID,
		Who: r.Document.Who(), Text: r.Document.BindingMessage, Capability: r.Document.Purpose().Name, Rules: r.deciders,
	}
	if r.Decision != nil {
		entry.Method, entry.OnPhone, entry.Note = string(r.Decision.Method), r.Decision.OnPhone, r.Decision.Note
	}
	for _, actor := range r.Document.Actors {
		entry.Chain = append(entry.Chain, actor.Name)
	}
	var amounts []string
	for _, detail := range r.Document.Details {
		if money, found := rule.AmountOf(detail); found == rule.Holds {
			amounts = append(amounts, visible.Excerpt(money.String(), 40))
		}
	}
	entry.Amount = strings.Join(amounts, " + ")
	return r.withAction(entry)
}

func (r Request) withAction(entry audit.Entry) audit.Entry {
	var actions []string
	for _, detail := range r.Document.Details {
		entry.Project = cmp.Or(entry.Project, r.Document.Project, detail.TextAt("cwd"))
		call := callOf(detail, entry.Project)
		entry.Tool, entry.Server = cmp.Or(entry.Tool, call.tool), cmp.Or(entry.Server, call.server)
		actions = append(actions, call.action)
	}
	entry.Action = strings.Join(slices.DeleteFunc(actions, func(action string) bool { return action == "" }), "\n")
	return entry
}

// CompleteEntry adds the action and the project to an entry of a release
// that logged neither, if its request is still kept.
func CompleteEntry(tx *store.Tx, entry audit.Entry) (audit.Entry, error) {
	if entry.Action != "" || entry.RequestID == "" || !rule.IsForGates(entry.Capability) {
		return entry, nil
	}
	request, found, err := find(tx, entry.RequestID)
	if !found || request.Abridged {
		return entry, err
	}
	return request.withAction(entry).Redacted(), nil
}
