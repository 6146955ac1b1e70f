package hook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/strictjson"
)

// Claude Code's tools that a card can answer. It shows its own dialog while a hook at PermissionRequest
// waits, and takes whichever answer comes first.
const claudeAsks, claudePlans = "AskUserQuestion", "ExitPlanMode"

// Reply is what the owner said on the card of a question or a plan.
type Reply struct {
	Answers []string // one for each question
	Note    string   // with a denial
}

// isConversation reports whether the tool is the agent's talk with its user, which only a person may answer.
func (i Input) isConversation() bool {
	return slices.Contains(
		[]string{claudeAsks, claudePlans, "EnterPlanMode", "ask_user_question", "exit_plan_mode", "enter_plan_mode"}, i.Tool,
	)
}

// converse puts a question or a plan on a card. Unless the owner answers there, the agent's own dialog stays.
func (r Run) converse(ctx context.Context, input Input, raw []byte) Verdict {
	ownDialog := Verdict{Decision: NoOpinion}
	if !r.Defer || !r.Agent.converses || input.Event != PermissionRequest {
		return ownDialog
	}
	watched := watchFrom(input.Transcript)
	call, err := conversationOf(input)
	if err != nil {
		return ownDialog
	}
	decided := r.askOwner(ctx, Question{Input: input, Raw: raw, Call: inSession(call, input)}, watched)
	switch {
	case decided.Reply == nil:
		return ownDialog
	case decided.Decision == Deny:
		return Verdict{Reason: sentBack(input.Tool, decided.Reply.Note)}
	}
	if decided.answered, err = answeredInput(input, decided.Reply.Answers); err != nil {
		return ownDialog
	}
	return decided
}

type claudeQuestion struct {
	Text    string `json:"question"`
	Header  string `json:"header"`
	Options []struct {
		Label       string `json:"label"`
		Description string `json:"description,omitempty"`
		Preview     string `json:"preview,omitempty"`
	} `json:"options"`
	MultiSelect bool `json:"multiSelect"`
}

func questionsIn(input Input) ([]claudeQuestion, error) {
	var asked struct {
		Questions []claudeQuestion `json:"questions"`
	}
	if err := strictjson.UnmarshalDeep(input.ToolInput, &asked); err != nil || len(asked.Questions) == 0 {
		return nil, errors.Join(errors.New("the input has no questions"), err)
	}
	return asked.Questions, nil
}

func conversationOf(input Input) (gate.Call, error) {
	if plan := textIn(input.ToolInput, "plan"); input.Tool == claudePlans && strings.TrimSpace(plan) != "" {
		return gate.Plan(plan, input.Cwd), nil
	}
	if input.Tool != claudeAsks {
		return gate.Call{}, errors.New("there is nothing to show")
	}
	questions, err := questionsIn(input)
	if err != nil {
		return gate.Call{}, err
	}
	var shown []object
	for _, each := range questions {
		shown = append(shown, object{
			"question": each.Text, "header": each.Header, "options": each.Options, "multiple": each.MultiSelect,
		})
	}
	encoded, err := json.Marshal(shown)
	if err != nil {
		return gate.Call{}, err
	}
	return gate.Questions(questions[0].Text, encoded, input.Cwd)
}

// answeredInput returns the input that the tool is to run with: Claude Code ignores an approval that has none.
// A plan goes back with no change of mode, so Claude returns to the mode that it planned from.
func answeredInput(input Input, answers []string) (string, error) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(input.ToolInput, &members); err != nil {
		return "", err
	}
	if input.Tool == claudePlans {
		// The card has shown no other member, and one such as allowedPrompts asks for permissions.
		maps.DeleteFunc(members, func(name string, _ json.RawMessage) bool {
			return name != "plan" && name != "planFilePath"
		})
		approved, err := json.Marshal(members)
		return string(approved), err
	}
	questions, err := questionsIn(input)
	if err != nil || len(answers) != len(questions) {
		return "", errors.Join(errors.New("the answers do not fit the questions"), err)
	}
	byQuestion := map[string]string{}
	for i, question := range questions {
		byQuestion[question.Text] = answers[i]
	}
	// Other members are left out, since one that the model wrote could pass for the user's words.
	answered, err := json.Marshal(object{"questions": members["questions"], "answers": byQuestion})
	return string(answered), err
}

// sentBack tells the model what to do after a no. Unlike a denied call, a plan is meant to be tried again.
func sentBack(tool, note string) string {
	switch {
	case tool == claudePlans && note != "":
		return "The user has not approved this plan. Stay in plan mode, and revise it as their note says: " + note
	case tool == claudePlans:
		return "The user has not approved this plan. Stay in plan mode, and ask them what to change."
	case note != "":
		return "The user chose not to answer, and wrote instead: " + note
	}
	return "The user chose not to answer. Do not ask the same again."
}

// claudeConversed finds a question or a plan that the user has answered in the terminal, which leaves the hook running.
func claudeConversed(input Input, line []byte) bool {
	type asked struct {
		Questions json.RawMessage `json:"questions"`
	}
	var own asked
	var record struct {
		Type   string `json:"type"`
		Name   string `json:"name"`
		Result asked  `json:"toolUseResult"`
	}
	if input.Tool == claudePlans { // whatever its text, which the user may have edited
		return bytes.Contains(line, []byte("call-started")) && json.Unmarshal(line, &record) == nil &&
			record.Type == "call-started" && record.Name == claudePlans
	}
	return bytes.Contains(line, []byte(`"toolUseResult"`)) && json.Unmarshal(line, &record) == nil &&
		json.Unmarshal(input.ToolInput, &own) == nil && isSameInput(record.Result.Questions, own.Questions)
}
