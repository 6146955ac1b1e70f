package display

import (
	"encoding/json"
	"strings"

	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/sdk/wire"
)

// Operation is a request for a token that serves many times: within a policy, or as one that the owner issues.
type Operation struct {
	// Statement is what the card says of it, word for word. Evidence quotes it.
	Statement   []Line          `json:"statement"`
	Policy      *Policy         `json:"policy,omitempty"`
	Levels      wire.Deployment `json:"levels"`
	LifetimeSec int             `json:"lifetime_sec"`
	Account     string          `json:"account,omitempty"`   // what the resource calls the owner, if not a pairwise id
	Delegated   bool            `json:"delegated,omitempty"` // an agent hands on a part of what the owner approved
	// AsksToDelegate decides nothing. The owner chooses, and a script follows it.
	AsksToDelegate bool `json:"asks_to_delegate,omitempty"`
}

// Policy is a policy that compiles.
type Policy struct {
	Ref     wire.PolicyRef  `json:"ref"`
	Source  string          `json:"source"`
	Syntax  string          `json:"syntax"`
	Context json.RawMessage `json:"context,omitempty"` // the agent's own word, in RFC 8785 form
	Fields  []rego.Field    `json:"fields,omitempty"`
}

// Line is one sentence of a statement. Only one of the kind Source has line breaks.
type Line struct {
	Kind LineKind `json:"kind"`
	Text string   `json:"text"`
}

// LineKind says how a line reads.
type LineKind string

// The kinds of line.
const (
	Lead      LineKind = "lead"      // begins a list of conditions, or stands alone
	Condition LineKind = "condition" // in Assent's words
	Source    LineKind = "source"    // a condition as the agent wrote it
	Warning   LineKind = "warning"
	Note      LineKind = "note"
	Claim     LineKind = "claim" // quotes the agent
)

// Displayed returns the statement as plain text.
func (o Operation) Displayed() string {
	lines := make([]string, len(o.Statement))
	for i, line := range o.Statement {
		switch lines[i] = line.Text; line.Kind {
		case Condition:
			lines[i] = "- " + line.Text
		case Source:
			lines[i] = "> " + strings.ReplaceAll(line.Text, "\n", "\n> ")
		default:
		}
	}
	return strings.Join(lines, "\n")
}
