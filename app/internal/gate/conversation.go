package gate

import (
	"encoding/json"
	"strings"

	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// The capabilities with which an agent talks to its owner. The package wire
// describes them, and is too large for a hook.
const questionsDetail, planDetail = "assent_questions", "assent_plan"

// Questions is an agent's questions to its user, as a list of wire.Question. The first is given in words.
func Questions(first string, questions json.RawMessage, folder string) (Call, error) {
	listed, err := strictjson.Parse(questions)
	return conversation(questionsDetail, strings.Join(strings.Fields(first), " "), folder).With("questions", listed), err
}

// Plan is what an agent proposes to do, in Markdown.
func Plan(plan, folder string) Call {
	summary := "Go ahead with this plan?"
	firstLine, _, _ := strings.Cut(strings.TrimSpace(plan), "\n")
	if title, hasTitle := strings.CutPrefix(firstLine, "# "); hasTitle {
		summary = "Go ahead with “" + strings.TrimSpace(title) + "”?"
	}
	return conversation(planDetail, summary, folder).With("plan", strictjson.Text(plan))
}

func conversation(name, summary, folder string) Call {
	call := newCall(name)
	call.summary = summary
	call.report = &effect.Report{} // talk has no effects, and so needs no facts about the disk
	if project := ProjectOf(folder); project != "" {
		return call.With("project", strictjson.Text(project))
	}
	return call
}

// ProjectOf returns the project that a command in a folder would count to, or "" if there is none.
func ProjectOf(folder string) string { return Argv([]string{"true"}).In(folder).Report().Project }
