// Package brokered works out what one use of a secret does: whether an API call reads, changes or deletes, and
// what an SSH signature is good for. It is to the broker what the package effect is to the gates.
//
// Pass a secret_api_call or a secret_ssh_signature to [Judge]. Cards show the report's effects, and the package rule
// tests its kind and its lists. A report rests only on members that the broker checks against the real call, but for
// the name of an SSH host. Every function here is pure.
package brokered

import (
	"cmp"
	"slices"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// Kind is a sort of effect. Stored rules hold these names, so they never change.
type Kind string

// The kinds.
const (
	Read      Kind = "read"
	Change    Kind = "change"
	Push      Kind = "push" // creates or moves a ref of a git repository
	Sign      Kind = "sign" // a login, a commit, or a text in another namespace
	Forwarded Kind = "forwarded"
	Delete    Kind = "delete"
	Unclear   Kind = "unclear" // it may be any of the others
)

var mildestFirst = []Kind{Read, Change, Push, Sign, Forwarded, Delete, Unclear}

// Class returns the class of the kind. One that is not known is risky.
func (k Kind) Class() effect.Class {
	switch k {
	case Read:
		return effect.Routine
	case Change, Push, Sign:
		return effect.Notable
	default:
		return effect.Risky
	}
}

// Effect is one thing that a use does. Says holds the asker's text.
type Effect struct {
	Kind Kind
	Says string
}

// Report is what one use of a secret does.
type Report struct {
	Effects []Effect // never empty; the gravest is first
	// Methods are an API call's own, and then each that it asks the server to use instead.
	Methods []string
	// Repository is the path of the git repository that a call fetches from or pushes to.
	Repository string
	IsForPush  bool     // the call is a push, or git's preparation for one
	Refs       []string // that it pushes
	Mutations  []string // the names of its GraphQL mutations
	// PossibleMutations also has those that it sends to a path which may be no GraphQL endpoint.
	PossibleMutations []string
}

// Judge returns what a detail does that has passed its capability's schema.
func Judge(detail strictjson.Node) Report {
	var report Report
	if capability.TypeOf(detail) == capability.SecretSSHSignature {
		report.judgeSignature(detail)
	} else {
		report.judgeCall(callOf(detail))
	}
	slices.SortStableFunc(report.Effects, func(one, other Effect) int {
		return cmp.Compare(slices.Index(mildestFirst, other.Kind), slices.Index(mildestFirst, one.Kind))
	})
	return report
}

// Kind returns the kind of the gravest effect.
func (r Report) Kind() Kind { return r.Effects[0].Kind }

// Has reports whether any effect is of a kind.
func (r Report) Has(kind Kind) bool {
	return slices.ContainsFunc(r.Effects, func(done Effect) bool { return done.Kind == kind })
}

func (r *Report) add(kind Kind, says string) { r.Effects = append(r.Effects, Effect{kind, says}) }

// short keeps a sentence's own words in sight, however long the asker's text in it.
func short(text string) string { return visible.Excerpt(text, 120) }
