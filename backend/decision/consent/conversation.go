package consent

import (
	"errors"
	"fmt"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// describeConversation keeps a question or a plan alone in its request, so that to answer it approves nothing else.
func describeConversation(shown *display.Document, ask Ask) error {
	if !shown.IsConversation() {
		return nil
	}
	isOneDetail := len(shown.Details) == 1 && len(shown.Capabilities) == 1 &&
		capability.IsConversation(capability.TypeOf(shown.Details[0]))
	onlyOpenID := slices.Equal(shown.ScopeNames(), []string{wire.ScopeOpenID})
	isForAnother := ask.Proposal != nil || shown.Actors != nil || shown.Resource != nil
	if !isOneDetail || !onlyOpenID || isForAnother {
		return httpapi.Refuse(
			wire.InvalidAuthorizationDetails, "%s and %s go alone: as the one detail, with the scope openid and no resource",
			wire.DetailQuestions, wire.DetailPlan,
		)
	}
	shown.Project = shown.Details[0].TextAt("project")
	return nil
}

// questions returns none for a request of any other kind.
func (r Request) questions() (questions []wire.Question, err error) {
	if len(r.Document.Details) != 1 || capability.TypeOf(r.Document.Details[0]) != wire.DetailQuestions {
		return nil, nil
	}
	listed, _ := r.Document.Details[0].Member("questions")
	return questions, strictjson.Unmarshal(listed.JSON(), &questions)
}

// Answered returns the request with the owner's answers in its document, and so with another
// digest. A passkey signs that digest, and tokens are minted from that document.
func (r Request) Answered(answers []wire.Answer) (Request, error) {
	questions, err := r.questions()
	switch {
	case err != nil:
		return Request{}, err
	case len(questions) == 0 && len(answers) == 0:
		return r, nil
	case len(questions) == 0:
		return Request{}, httpapi.Invalid("this request has no questions, so it takes no answers")
	case len(answers) != len(questions):
		return Request{}, httpapi.Invalid(
			"answers must have one entry for each question: %d, and not %d", len(questions), len(answers),
		)
	}
	r.Document.Answers = slices.Clone(answers)
	for i, question := range questions {
		answer := &r.Document.Answers[i]
		answer.Text = tidied(answer.Text)
		if err := checkAnswer(question, *answer); err != nil {
			return Request{}, httpapi.Invalid("the answer to question %d %v", i+1, err)
		}
	}
	r.Digest, err = r.Document.Digest()
	return r, err
}

func checkAnswer(question wire.Question, answer wire.Answer) error {
	parts := len(answer.Chosen)
	if answer.Text != "" {
		parts++
	}
	switch {
	case parts == 0:
		return errors.New("is empty")
	case parts > 1 && !question.Multiple:
		return errors.New("must be one option, or a text")
	}
	for i, label := range answer.Chosen {
		if !slices.ContainsFunc(question.Options, func(option wire.Option) bool { return option.Label == label }) {
			return fmt.Errorf("has %q, which is not one of its options", label)
		}
		if slices.Index(answer.Chosen, label) != i {
			return fmt.Errorf("has %q twice", label)
		}
	}
	return wire.CheckNote(answer.Text)
}

// scriptedAnswers takes the first option of each question.
func (r Request) scriptedAnswers() (answers []wire.Answer) {
	questions, _ := r.questions() // Answered reports the error
	for _, question := range questions {
		answer := wire.Answer{Text: "A scripted answer."}
		if len(question.Options) > 0 {
			answer = wire.Answer{Chosen: []string{question.Options[0].Label}}
		}
		answers = append(answers, answer)
	}
	return answers
}
