package rule

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

// Fields of a use of a secret. The server derives the last three, and effect.
const (
	fieldSecret      = "secret"
	fieldOrigin      = "origin"
	fieldMethod      = "method"
	fieldPath        = "path"
	fieldFingerprint = "fingerprint"
	fieldPurpose     = "purpose"
	fieldHost        = "host"
	fieldHostKey     = "host_key"
	fieldForwarded   = "forwarded"
	fieldRepository  = "repository"
	fieldRef         = "ref"
	fieldMutation    = "mutation"
)

// usingSecret returns the action with what it does. Exact terms need not
// name who asks, nor what the body's digest fixes.
func (a Action) usingSecret() Action {
	a.Brokered = new(brokered.Judge(a.Detail))
	a.unjudged = []string{"program", fieldProject, "body", "body_bytes", "git", "message"}
	if a.Capability == capability.SecretSSHSignature {
		return a
	}
	return a.deriving(fieldRepository, a.Brokered.Repository)
}

// valuesOf returns the values of a field that has several, and reports whether it is one.
func valuesOf(report *brokered.Report, field string) (_ []string, isList bool) {
	switch field {
	case fieldMethod:
		return report.Methods, true
	case fieldRef:
		return report.Refs, true
	case fieldMutation:
		return report.Mutations, true
	}
	return nil, false
}

// missUse is Miss for a use of a secret. A permission reads it narrowly.
func (t Terms) missUse(action Action) string {
	if t.Capability != action.Capability {
		return "is for another capability"
	}
	if !t.bindsSecret() {
		return "does not name a secret with its reach"
	}
	isPinned := t.pinsUse()
	for _, constraint := range t.Constraints {
		if !constraint.permitsUse(action, isPinned) {
			return "needs that " + constraint.String()
		}
	}
	return cmp.Or(t.missAmount(action.Detail), t.missExtras(action), t.missRisk(action.Brokered))
}

// reachField is the field that tells a secret from another that later takes its name.
func reachField(capabilityName string) string {
	if capabilityName == capability.SecretSSHSignature {
		return fieldFingerprint
	}
	return fieldOrigin
}

func (t Terms) bindsSecret() bool { return t.fixes(fieldSecret) && t.fixes(reachField(t.Capability)) }

// pinsUse reports whether the terms leave nothing open, so that the owner has named the very call.
func (t Terms) pinsUse() bool {
	isOpen := func(c Constraint) bool { return c.Operator != Equal }
	return t.Exact && len(t.Free) == 0 && !slices.ContainsFunc(t.Constraints, isOpen)
}

func (c Constraint) permitsUse(action Action, isPinned bool) bool {
	report := action.Brokered
	values, isList := valuesOf(report, c.Field)
	switch {
	case c.Field == fieldEffect:
		return !slices.ContainsFunc(report.Effects, func(done brokered.Effect) bool { return !c.permitsKind(done.Kind) })
	case c.Field == fieldMethod && isPinned: // its overrides are fixed with its headers, query and body
		return c.Test(action.Detail) == Holds
	case c.Field == fieldRef && len(values) == 0: // git lists the branches before it pushes one
		return report.Repository != "" && report.Kind() == brokered.Read
	case isList:
		return len(values) > 0 && !slices.ContainsFunc(values, func(value string) bool {
			return c.testValue(strictjson.Text(value)) != Holds
		})
	case c.isOnPath() && c.Operator == NotIn: // what is kept out is kept out in every spelling
		return c.Test(action.Detail) == Holds && !c.mayNamePath(action)
	case c.isOnPath() && c.Operator == Under: // no reading of a canonical path leads back up
		folder, _ := c.operand()
		path, _ := action.Detail.Member(c.Field)
		return path.Text != "" && isWithin(path.Text, folder.Text)
	}
	return c.testMember(action) == Holds
}

// testMember is Test, for a detail that leaves out what is false.
func (c Constraint) testMember(action Action) Verdict {
	if _, found := action.Detail.Member(fieldForwarded); !found && c.Field == fieldForwarded {
		return c.testValue(strictjson.Node{Kind: strictjson.Boolean, Text: "false"})
	}
	return c.Test(action.Detail)
}

// permitsKind lets a permission to change things cover a push.
func (c Constraint) permitsKind(kind brokered.Kind) bool {
	names := c.texts()
	isNamed := func(kind brokered.Kind) bool { return slices.Contains(names, string(kind)) }
	return isNamed(kind) || kind == brokered.Push && isNamed(brokered.Change)
}

// missRisk keeps a risky use from passing by terms that only happen to fit it.
func (t Terms) missRisk(report *brokered.Report) string {
	namesDeleting := slices.Contains(t.effectNames(), string(brokered.Delete))
	namesItsMethod := t.fixes(fieldMethod) && slices.Contains(report.Methods, http.MethodDelete)
	switch {
	case t.pinsUse():
		return ""
	case report.Has(brokered.Unclear):
		return "covers nothing that Assent cannot read"
	case report.Has(brokered.Delete) && !namesDeleting && !namesItsMethod:
		return "does not cover deleting"
	case report.Has(brokered.Forwarded) && !t.fixes(fieldForwarded):
		return "does not cover requests from another machine"
	}
	return ""
}

// nearMissUse says why terms whose conditions all hold still do not cover a use.
func (t Terms) nearMissUse(action Action) string {
	isMissed := func(c Constraint) bool { return !c.permitsUse(action, false) }
	if t.Exact || slices.ContainsFunc(t.Constraints, isMissed) {
		return ""
	}
	return t.missRisk(action.Brokered)
}

// restrictsUse is Restricts for a use of a secret. A restriction reads it widely.
func (t Terms) restrictsUse(action Action) Verdict {
	verdict := Holds
	for _, constraint := range t.Constraints {
		verdict = min(verdict, constraint.restrictsUse(action))
	}
	return verdict
}

func (c Constraint) restrictsUse(action Action) Verdict {
	report := action.Brokered
	unread := Fails // what a restriction says of the part of a call that Assent cannot read
	if report.Has(brokered.Unclear) {
		unread = Doubtful
	}
	values, isList := valuesOf(report, c.Field)
	purpose, _ := action.Detail.Member(fieldPurpose)
	switch {
	case c.Field == fieldEffect:
		return max(unread, verdictOf(slices.ContainsFunc(report.Effects, c.forbidsKind)))
	case c.Field == fieldMethod:
		if slices.Contains(values, http.MethodHead) && c.Operator != NotIn { // which servers answer as they do GET
			values = append(slices.Clip(values), http.MethodGet)
		}
		return c.restrictsAny(values)
	case c.Field == fieldMutation:
		return max(unread, c.restrictsAny(report.PossibleMutations))
	case isList:
		return max(unread, c.restrictsAny(values))
	case c.isOnPath() && c.Operator != NotIn:
		return verdictOf(c.mayNamePath(action))
	case c.Field == fieldForwarded:
		return c.testMember(action)
	case c.Field == fieldPurpose: // unknown data may serve any
		return max(unread, c.Test(action.Detail))
	case c.Field == fieldHost, c.Field == fieldHostKey: // a login that does not tell its host may be to any
		return c.restricts(action.Detail, purpose.Text == string(secretuse.Login) || unread == Doubtful)
	}
	return c.restricts(action.Detail, false)
}

func (c Constraint) restrictsAny(values []string) (verdict Verdict) {
	for _, value := range values {
		verdict = max(verdict, c.testValue(strictjson.Text(value)))
	}
	return verdict
}

// forbidsKind lets a restriction on changing things hold for pushing and deleting too.
func (c Constraint) forbidsKind(done brokered.Effect) bool {
	isChange := done.Kind == brokered.Push || done.Kind == brokered.Delete
	names := c.texts()
	return slices.Contains(names, string(done.Kind)) || isChange && slices.Contains(names, string(brokered.Change))
}

func (c Constraint) isOnPath() bool { return c.Field == fieldPath || c.Field == fieldRepository }

// mayNamePath reports whether some server might take the call's path for one that the constraint names.
func (c Constraint) mayNamePath(action Action) bool {
	path, _ := action.Detail.Member(fieldPath)
	reading := plainest(path.Text)
	isFolder := c.Operator == Under || c.Field == fieldRepository // which is also reached by what git would not send
	operand, _ := c.operand()
	for _, named := range append([]strictjson.Node{operand}, operand.Children...) {
		wanted := plainest(named.Text)
		if named.Kind == strictjson.String && (reading == wanted || isFolder && isWithin(reading, wanted)) {
			return true
		}
	}
	return false
}

// plainest reduces a path to what is left if a server decodes it, merges its slashes, ignores letter
// case, and takes a segment with or without the ending that names a format.
func plainest(path string) string {
	readings := secretuse.PathReadings(path)
	path = strings.ToLower(readings[len(readings)-1])
	if end := strings.IndexAny(path, "?#"); end >= 0 {
		path = path[:end]
	}
	segments := strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
	for i, segment := range segments {
		segment = strings.TrimRight(segment, ". ")
		for _, ending := range []string{".json", ".xml", ".git"} {
			segment = strings.TrimSuffix(segment, ending)
		}
		segments[i] = segment
	}
	return "/" + strings.Join(segments, "/")
}

func isWithin(path, folder string) bool {
	return path == folder || strings.HasPrefix(path, strings.TrimSuffix(folder, "/")+"/")
}
