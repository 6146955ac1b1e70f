package rule

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// similarCallsADay is the limit that a draft starts from if it covers more than one exact call.
const similarCallsADay = 2000

// drafter drafts rules for one command or tool call.
type drafter struct {
	call    *Call
	actions []Action // its effects, but for those that the project's rule covers already
	now     time.Time
}

func draftsForCall(actions []Action, isTrusted bool, now time.Time) (choices []Choice) {
	d := drafter{call: actions[0].Gated.Call, actions: actions, now: now}
	if d.call.Report.Class() == effect.Dangerous {
		return nil
	}
	if notRoutine := slices.DeleteFunc(slices.Clone(actions), isRoutine); isTrusted && len(notRoutine) > 0 {
		d.actions = notRoutine
	}
	for _, choice := range []Choice{d.exact(), d.similar(), d.folder(), d.tool()} {
		if choice.covers(d.actions) && !slices.ContainsFunc(choice.Rules, isForAnywhere) {
			choices = append(choices, choice)
		}
	}
	if project := d.project(); !isTrusted && d.call.Report.Project != "" && project.Rules[0].Constraints.Check() == nil {
		choices = append(choices, project)
	}
	return choices
}

func isForAnywhere(terms Terms) bool {
	return terms.namesEffects() && !terms.has(fieldProject) && !terms.has("cwd")
}

func isRoutine(action Action) bool { return action.Class() == effect.Routine }

// exact names a plain command by its words, so that spacing and quotes do not matter, and anything else whole.
func (d drafter) exact() Choice {
	choice := Choice{Kind: ExactChoice, Label: exactLabel, Rules: []Terms{d.exactly(d.call.whole, draftDailyCount)}}
	if !d.call.Report.Plain {
		return choice
	}
	byWords := choice
	byWords.Rules = []Terms{d.exactly(d.call.commandView(d.call.Report.Steps[0]), draftDailyCount)}
	if byWords.covers(d.actions) {
		return byWords
	}
	return choice
}

func (d drafter) exactly(view Action, callsADay int) Terms {
	terms := exactly(view, d.now)
	if terms.DailyAmount == "" {
		terms.DailyCount = &callsADay
	}
	return terms
}

// about returns terms for some effects in the call's project or, outside any, in its folder.
func (d drafter) about(names []string) Terms {
	whole := d.call.whole
	terms := Terms{
		Capability: whole.Capability, Resource: whole.Resource.ID, Scopes: whole.OtherScopes,
		DailyCount: new(similarCallsADay), ExpiresAt: d.now.Add(draftLifetime).Truncate(time.Minute),
		Constraints: Constraints{
			{
				Field: fieldEffect, Operator: In,
				Value: string(strictjson.Texts(slices.Compact(slices.Sorted(slices.Values(names)))).JSON()),
			},
		},
	}
	for _, field := range []string{fieldProject, "cwd"} {
		if place, found := whole.Detail.Member(field); found {
			terms.Constraints = append(terms.Constraints, Constraint{Field: field, Operator: Equal, Value: string(place.JSON())})
			break
		}
	}
	return terms
}

// byEffects covers each routine effect for its program alone, and each other effect by the names that nameOf gives it.
func (d drafter) byEffects(nameOf func(effect.Effect) []string) (rules []Terms) {
	var named []string
	routine := map[string][]string{}
	for _, action := range d.actions {
		if done, runs := action.Gated.Effect, action.Gated.Step.Runs; done.Class() == effect.Routine {
			routine[runs] = append(routine[runs], string(done.Kind), string(effect.Inspect), string(effect.Read))
		} else {
			named = append(named, nameOf(done)...)
		}
	}
	for _, runs := range slices.Sorted(maps.Keys(routine)) {
		terms := d.about(routine[runs])
		terms.Constraints = append(terms.Constraints, Constraint{
			Field: fieldRuns, Operator: Equal, Value: string(strictjson.Text(runs).JSON()),
		})
		rules = append(rules, terms)
	}
	if len(named) > 0 {
		rules = append(rules, d.about(named))
	}
	return rules
}

func (d drafter) isCommand() bool { return isCommand(d.actions[0].Gated.Step) }

func (d drafter) has(test func(effect.Effect) bool) bool {
	return slices.ContainsFunc(d.actions, func(action Action) bool { return test(action.Gated.Effect) })
}

// similar is left out where the folder or tool choice says the same.
func (d drafter) similar() Choice {
	if !d.isCommand() && !d.has(func(done effect.Effect) bool {
		return done.Class() > effect.Routine && done.Kind != effect.Tool && !done.ByName
	}) {
		return Choice{}
	}
	return Choice{
		Kind: SimilarChoice, Label: "Calls that do the same",
		Rules: d.byEffects(func(done effect.Effect) []string { return []string{done.Name()} }),
	}
}

func (d drafter) folder() Choice {
	if d.has(func(done effect.Effect) bool { return done.Area != "" }) {
		return d.folderElsewhere()
	}
	cwd, hasCwd := d.call.whole.Detail.Member("cwd")
	if d.isCommand() || !hasCwd || d.has(func(done effect.Effect) bool { return done.Path == "" || done.Class() > effect.Routine }) {
		return Choice{}
	}
	terms := d.exactly(d.actions[0].Gated.views[0], similarCallsADay)
	terms.free("input")
	terms.Constraints = slices.DeleteFunc(terms.Constraints, func(c Constraint) bool {
		return c.Field == "cwd" || c.Field == "path"
	})
	for _, field := range []string{"cwd", "path"} {
		terms.Constraints = append(terms.Constraints, Constraint{Field: field, Operator: Under, Value: string(cwd.JSON())})
	}
	return Choice{Kind: FolderChoice, Label: "This tool, on files in this folder and below", Rules: []Terms{terms}}
}

func (d drafter) folderElsewhere() Choice {
	var areas []string
	rules := d.byEffects(func(done effect.Effect) []string {
		if done.Area == "" {
			return []string{done.Name()}
		}
		areas = append(areas, d.call.Report.Shown(done.Area))
		return []string{
			string(done.Kind) + ":" + done.Area + allBelow, string(effect.ReadElsewhere) + ":" + done.Area + allBelow,
		}
	})
	areas = slices.Compact(slices.Sorted(slices.Values(areas)))
	return Choice{Kind: FolderChoice, Label: "The same, anywhere in " + strings.Join(areas, " and "), Rules: rules}
}

// tool is not offered for a file or shell tool, whose input is all that it does.
func (d drafter) tool() Choice {
	whole := d.call.whole
	name, _ := whole.Detail.Member("tool")
	_, hasServer := whole.Detail.Member("server")
	terms := d.exactly(whole, similarCallsADay)
	if whole.Capability != capability.ToolCall || !hasServer && effect.IsFileOrShellTool(name.Text) || terms.DailyAmount != "" {
		return Choice{}
	}
	terms.free("input")
	if hasServer { // which keeps its folder, since the same command starts another server elsewhere
		terms.free("other_parameters") // which a retry adds
	} else {
		terms.free("cwd")
	}
	return Choice{Kind: ToolChoice, Label: "This tool, with any input", Rules: []Terms{terms}}
}

func (d drafter) project() Choice {
	terms := d.about([]string{effect.Routine.String()})
	terms.DailyCount = nil
	return Choice{
		Kind: ProjectChoice, Label: "Routine work in this project", Rules: []Terms{terms},
		Covers: []string{
			"Reading and editing the project's files, and temporary ones",
			"Building, testing, linting and formatting",
			"Staging, committing, and making or switching a branch",
		},
		Excludes: []string{
			"Deleting, discarding work or rewriting history",
			"Pushing, publishing or using the network",
			"Secrets, and files that control what runs later",
			"Other folders, new packages, and programs or scripts that Assent does not know",
		},
		Caution: "Tests and builds run the project's code, which an agent can edit. This guards against mistakes, and is no sandbox.",
	}
}
