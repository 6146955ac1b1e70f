package rule

import (
	"path"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// useDrafter drafts rules for one use of a secret.
type useDrafter struct {
	use Action
	now time.Time
}

func draftsForUse(use Action, now time.Time) []Choice {
	d := useDrafter{use, now}
	var choices []Choice
	switch {
	case use.Capability == capability.SecretSSHSignature: // whose bytes never come twice, so that none is exact
		choices = d.forSignature()
	case use.Class() >= effect.Risky:
		choices = []Choice{d.exact()}
	case use.Brokered.Repository != "":
		choices = slices.Concat([]Choice{d.exact()}, d.forRepository(), d.forReading())
	default:
		choices = slices.Concat([]Choice{d.exact()}, d.forPath(), d.forReading())
	}
	return slices.DeleteFunc(choices, func(choice Choice) bool {
		return !choice.covers([]Action{use}) || choice.Rules[0].CheckForSecrets(Allow) != nil
	})
}

func (d useDrafter) text(field string) string {
	member, _ := d.use.Detail.Member(field)
	return member.Text
}

// same holds each of the fields that the use has to its present value.
func (d useDrafter) same(fields ...string) (constraints Constraints) {
	for _, field := range fields {
		if member, found := d.use.Detail.Member(field); found {
			constraints = append(constraints, Constraint{Field: field, Operator: Equal, Value: string(member.JSON())})
		}
	}
	return constraints
}

func anyOf[T ~string](field string, values ...T) Constraints {
	if len(values) == 1 {
		return Constraints{{Field: field, Operator: Equal, Value: string(strictjson.Text(string(values[0])).JSON())}}
	}
	list := strictjson.Node{Kind: strictjson.Array}
	for _, value := range values {
		list.Children = append(list.Children, strictjson.Text(string(value)))
	}
	return Constraints{{Field: field, Operator: In, Value: string(list.JSON())}}
}

// choice returns one rule for this secret and its reach.
func (d useDrafter) choice(kind ChoiceKind, label string, constraints ...Constraints) Choice {
	return Choice{Kind: kind, Label: label, Rules: []Terms{{
		Capability: d.use.Capability, Resource: d.use.Resource.ID, Scopes: d.use.OtherScopes,
		Constraints: append(d.same(fieldSecret, reachField(d.use.Capability)), slices.Concat(constraints...)...),
		DailyCount:  new(similarCallsADay), ExpiresAt: d.now.Add(draftLifetime).Truncate(time.Minute),
	}}}
}

func (d useDrafter) exact() Choice {
	choice := d.choice(ExactChoice, exactLabel, d.same(fieldMethod, fieldPath, "query", "headers", "body_sha256"))
	choice.Rules[0].Exact, choice.Rules[0].DailyCount = true, new(draftDailyCount)
	return choice
}

func (d useDrafter) forPath() []Choice {
	method, callPath := d.text(fieldMethod), d.text(fieldPath)
	byMethod := d.same(fieldMethod)
	if d.use.Brokered.Kind() == brokered.Read { // so that a GraphQL query's rule lets no mutation pass
		byMethod = append(byMethod, anyOf(fieldEffect, brokered.Read)...)
	}
	onPath := d.choice(SimilarChoice, method+" to this path", byMethod, d.same(fieldPath))
	if d.use.Brokered.Kind() != brokered.Read {
		onPath.Caution = "This passes with any body and query. It does not cover deleting."
	}
	if mutations := d.use.Brokered.Mutations; len(mutations) > 0 {
		label := "The mutation " + visible.Excerpt(strings.Join(mutations, ", "), 60) + ", with any input"
		onPath.Kind, onPath.Label = FolderChoice, "Any mutation that does not delete"
		return []Choice{
			d.choice(SimilarChoice, label, byMethod, d.same(fieldPath), anyOf(fieldMutation, mutations...)), onPath,
		}
	}
	folder := path.Dir(path.Clean(callPath))
	if folder == "/" { // which would be the whole API
		folder = path.Clean(callPath)
	}
	below := Constraints{{Field: fieldPath, Operator: Under, Value: string(strictjson.Text(folder).JSON())}}
	inFolder := d.choice(FolderChoice, method+" to anything under "+visible.Excerpt(folder, 60), byMethod, below)
	inFolder.Caution = onPath.Caution
	return []Choice{onPath, inFolder}
}

func (d useDrafter) forRepository() []Choice {
	report, repository := d.use.Brokered, d.same(fieldRepository)
	if !report.IsForPush {
		return []Choice{
			d.choice(SimilarChoice, "Fetching from this repository", anyOf(fieldEffect, brokered.Read), repository),
		}
	}
	pushing := anyOf(fieldEffect, brokered.Read, brokered.Push)
	choices := []Choice{d.choice(FolderChoice, "Pushing to this repository", pushing, repository)}
	if len(report.Refs) > 0 {
		label := "Pushing to " + visible.Excerpt(strings.ReplaceAll(strings.Join(report.Refs, ", "), "refs/heads/", ""), 60)
		choices = slices.Insert(choices, 0, d.choice(
			SimilarChoice, label, pushing, repository, anyOf(fieldRef, report.Refs...),
		))
	}
	for i := range choices {
		choices[i].Caution = "Deleting a branch or a tag still asks. A force-push passes, since it looks like any other push."
	}
	return choices
}

func (d useDrafter) forReading() []Choice {
	choice := d.choice(ToolChoice, "All reading from this API", anyOf(fieldEffect, brokered.Read))
	choice.Rules[0].DailyCount = nil // to install a project's packages takes thousands
	choice.Covers = []string{"GET, HEAD and OPTIONS, to any path that the key reaches", "GraphQL queries and git fetches"}
	choice.Excludes = []string{"Creating, changing or deleting", "GraphQL mutations and git pushes"}
	choice.Caution = "The program can then read all that this key can."
	return []Choice{choice}
}

func (d useDrafter) forSignature() []Choice {
	purpose := d.same(fieldPurpose)
	switch secretuse.Purpose(d.text(fieldPurpose)) {
	case secretuse.Login:
		if d.text(fieldHostKey) == "" { // a rule for it would open every host
			return nil
		}
		label := "Logging in as " + visible.Excerpt(d.text("user"), 40) + " at this host"
		return []Choice{d.choice(SimilarChoice, label, purpose, d.same("user", fieldHost, fieldHostKey))}
	case secretuse.GitCommit:
		return []Choice{d.choice(SimilarChoice, "Signing git commits with this key", purpose)}
	case secretuse.OtherSignature:
		label := "Signing anything for " + visible.Excerpt(d.text("namespace"), 40)
		return []Choice{d.choice(SimilarChoice, label, purpose, d.same("namespace"))}
	default:
		return nil
	}
}
