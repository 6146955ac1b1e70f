package rule

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/internal/strictjson"
)

// What a draft starts from. The owner can change each before saving it.
const (
	draftLifetime     = 7 * 24 * time.Hour
	draftDailyCount   = 20
	draftDailyPayings = 3
	widerDailyCount   = 200
)

// Choice is one way to let the like of a request pass.
type Choice struct {
	Label string  `json:"label"`
	Rules []Terms `json:"rules"`
}

var widenings = []struct {
	label string
	widen func(*Terms, Action) bool
}{
	{"Exactly this", func(*Terms, Action) bool { return true }},
	{"Commands that start the same, with no new flags", byLeadingWords},
	{"This tool, on files in this folder and below", byFolder},
	{"This tool, with any input", byTool},
}

// Drafts returns the ways to cover all of a request's actions, the narrowest first.
func Drafts(actions []Action, now time.Time) (choices []Choice) {
	for _, widening := range widenings {
		choice := Choice{Label: widening.label}
		for _, action := range actions {
			terms := exactly(action, now)
			if !widening.widen(&terms, action) || terms.Constraints.Check() != nil || terms.Miss(action) != "" {
				choice.Rules = nil
				break
			}
			if !slices.ContainsFunc(choice.Rules, func(other Terms) bool { return reflect.DeepEqual(other, terms) }) {
				choice.Rules = append(choice.Rules, terms)
			}
		}
		if choice.Rules != nil {
			choices = append(choices, choice)
		}
	}
	return choices
}

// exactly holds each field to its present value, and an amount to no higher.
func exactly(action Action, now time.Time) Terms {
	terms := Terms{
		Capability: action.Capability, Exact: true, Resource: action.Resource.ID,
		Scopes: slices.Concat(action.OwnScopes, action.OtherScopes), Constraints: pin(action.judged(), ""),
		DailyCount: new(draftDailyCount), ExpiresAt: now.Add(draftLifetime).Truncate(time.Minute),
	}
	if money, found := AmountOf(action.Detail); found == Holds {
		terms.DailyCount = new(draftDailyPayings)
		terms.DailyAmount = money.Value.Mul(decimal.NewFromInt(draftDailyPayings)).String()
		terms.replace(Constraint{Field: money.field, Operator: Max, Value: money.Value.String()})
	}
	return terms
}

func pin(object strictjson.Node, prefix string) (constraints Constraints) {
	for _, member := range object.Children {
		hidesMember := slices.ContainsFunc(member.Children, func(inner strictjson.Node) bool { return !isAddressable(inner) })
		if member.Kind == strictjson.Object && len(member.Children) > 0 && !hidesMember {
			constraints = append(constraints, pin(member, prefix+member.Name+".")...)
		} else {
			constraints = append(constraints, Constraint{Field: prefix + member.Name, Operator: Equal, Value: string(member.JSON())})
		}
	}
	return constraints
}

func (t *Terms) replace(constraint Constraint) {
	for i, pinned := range t.Constraints {
		if pinned.Field == constraint.Field {
			t.Constraints[i] = constraint
		}
	}
}

func (t *Terms) free(field string) {
	t.Constraints = slices.DeleteFunc(t.Constraints, func(c Constraint) bool { return c.Field == field || strings.HasPrefix(c.Field, field+".") })
	t.Free = append(t.Free, field)
}

// keepUnderCwd lets the given fields be anywhere below the action's working folder.
func (t *Terms) keepUnderCwd(action Action, fields ...string) bool {
	cwd, found := action.Detail.Member("cwd")
	for _, field := range fields {
		t.replace(Constraint{Field: field, Operator: Under, Value: string(cwd.JSON())})
	}
	t.DailyCount = new(widerDailyCount)
	return found
}

// Programs whose arguments say what is run or destroyed. No draft lets those vary; the owner can still write such a rule.
var openEnded = regexp.MustCompile(`^(.*/)?(\w*sh|sudo|doas|su|env|xargs|find|nice|nohup|time|timeout|watch|ssh|scp|rsync|curl|wget|` +
	`rm|mv|cp|dd|tee|ln|chmod|chown|kill|pkill|g?awk|sed|perl|ruby|python[\d.]*|node|npx|deno|bunx?|uvx?|docker|kubectl|make|just|rake)$`)

// Programs that only read, whatever their operands. Any other needs a subcommand to stand for it.
var onlyReads = strings.Fields("ls cat head tail wc grep rg diff stat du df pwd echo which")

var subcommand = regexp.MustCompile(`^[a-z][a-z0-9:-]*$`)

// byLeadingWords keeps the program, its subcommands and its flags, since a flag such as -exec can make any program do anything.
func byLeadingWords(terms *Terms, action Action) bool {
	argv, _ := action.Detail.Member("argv")
	if action.Capability != capability.RunCommand || len(argv.Children) == 0 || openEnded.MatchString(argv.Children[0].Text) {
		return false
	}
	const mostWords = 3
	leading := 1
	for leading < min(len(argv.Children), mostWords) && subcommand.MatchString(argv.Children[leading].Text) {
		leading++
	}
	if leading == 1 && !slices.Contains(onlyReads, argv.Children[0].Text) {
		return false
	}
	start, flags := argv, argv
	start.Children = argv.Children[:leading]
	flags.Children = slices.DeleteFunc(slices.Clone(argv.Children), func(word strictjson.Node) bool { return !mayBeFlag(word) })
	terms.replace(Constraint{Field: "argv", Operator: StartsWith, Value: string(start.JSON())})
	terms.Constraints = append(terms.Constraints, Constraint{Field: "argv", Operator: FlagsIn, Value: string(flags.JSON())})
	return terms.keepUnderCwd(action, "cwd")
}

func byFolder(terms *Terms, action Action) bool {
	_, hasPath := action.Detail.Member("path")
	return hasPath && namesTool(terms, action) && terms.keepUnderCwd(action, "cwd", "path")
}

func byTool(terms *Terms, action Action) bool {
	// An MCP server keeps its folder, since the same command starts another server elsewhere.
	if _, found := action.Detail.Member("server"); found {
		terms.free("other_parameters") // which a retry adds
	} else {
		terms.free("cwd")
		terms.free("path")
	}
	terms.DailyCount = new(widerDailyCount)
	return namesTool(terms, action)
}

func namesTool(terms *Terms, action Action) bool {
	_, hasTool := action.Detail.Member("tool")
	terms.free("input")
	return action.Capability == capability.ToolCall && hasTool && terms.DailyAmount == ""
}
