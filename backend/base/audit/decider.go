package audit

import "github.com/assent/assent/sdk/wire"

// Rule names a rule as it was then, since it may be revoked before its entries are swept.
type Rule struct {
	ID      string `json:"id"`
	Routine bool   `json:"routine,omitempty"` // it is the rule for a project's routine work
	Title   string `json:"title"`
}

func (e Entry) isSilent() bool {
	return e.Kind == RequestApproved && (e.Method == wire.ApprovedByRule || e.Method == wire.ApprovedByDelegation)
}

func (e Entry) isRestricted() bool { return e.Kind == RequestDenied && e.Method == wire.ApprovedByRule }

// isOutcome reports whether the entry is the one that says how a request ended.
func (e Entry) isOutcome() bool { return e.decider() != "" && !e.routine() }

// wasAsked reports whether the entry is the outcome of a prompt.
func (e Entry) wasAsked() bool { return e.isOutcome() && !e.isSilent() && !e.isRestricted() }

// decider says who or what ended a request. It is empty for any other entry.
func (e Entry) decider() string {
	switch e.Kind {
	case RequestExpired:
		return "nobody in time"
	case RequestWithdrawn:
		return "the asker, who withdrew it"
	case RequestCancelled:
		return "a change of access"
	case RequestApproved, RequestDenied:
	default:
		return ""
	}
	switch {
	case e.isRestricted():
		return "a restriction"
	case len(e.Rules) == 1 && e.Rules[0].Routine:
		return "the rule for routine work"
	case e.Method == wire.ApprovedByRule:
		return "a rule"
	case e.Method == wire.ApprovedByDelegation:
		return "a standing delegation"
	case e.Method == wire.ApprovedByScript:
		return "a script"
	}
	owner := "you, with a click"
	if e.Method == wire.ApprovedByPasskey {
		owner = "you, with a passkey"
	}
	if e.OnPhone {
		return owner + " on your phone"
	}
	return owner
}
