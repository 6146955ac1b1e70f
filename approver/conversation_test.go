package approver_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

var (
	colours   = []object{{"label": "Red"}, {"label": "Blue"}}
	questions = object{"type": wire.DetailQuestions, "project": "/src/shop", "questions": []object{
		{"question": "For the logo?", "options": colours}, {"question": "For the page?", "options": colours, "multiple": true},
	}}
	plan = object{"type": wire.DetailPlan, "plan": "# Move the table"}
	red  = object{"chosen": []string{"Red"}}
)

func asking(details ...object) object { return object{"authorization_details": kit.JSON(details)} }

func TestAnswersComeInTheToken(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	asker := owner.Pair()
	id := asker.Ask(asking(questions))
	owner.Card(id).Has(t, object{"document.project": "/src/shop", "document.learnable": nil})
	path, body := owner.Approval(id)
	for cause, answers := range map[string][]object{
		"one entry for each question: 2, and not 0": nil,
		"2, and not 1":                   {red},
		"question 2 is empty":            {red, {"text": " "}},
		"question 1 must be one option":  {{"chosen": []string{"Red", "Blue"}}, red},
		"must be one option, or a text":  {red.With(object{"text": "Green"}), red},
		"not one of its options":         {{"chosen": []string{"Green"}}, red},
		"twice":                          {red, {"chosen": []string{"Red", "Red"}}},
		"has the control character U+00": {red, {"text": "\x1b[2J"}},
	} {
		owner.Post(path, body.With(object{"answers": answers})).Refused(400, "invalid_request", cause)
	}
	answers := []object{{"text": "墨色"}, {"chosen": []string{"Red", "Blue"}, "text": "Green"}}
	owner.Post(path, object{"answers": answers}).Refused(409, "digest_mismatch", "")
	owner.Post(path, body.With(object{"answers": answers})).Want(204)
	kit.Claims(asker.Poll(id).OK().Text("access_token")).Has(t, object{"assent_answers": answers})

	path, body = owner.Approval(asker.Ask(asking(plan)))
	owner.Post(path, body.With(object{"answers": answers})).Refused(400, "invalid_request", "has no questions")
	owner.Post(path, body).Want(204)
}

func TestAPasskeySignsTheAnswers(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	id := owner.Pair().Ask(asking(questions).With(object{"acr_values": wire.ACRBiometric}))
	path, body := owner.Approval(id)
	given, other := body.With(object{"answers": []object{red, red}}), body.With(object{"answers": []object{red, {"text": "Green"}}})
	owner.Post(path, other, owner.Passkey.Assert(owner.Post(path, given))).Want(403)
	owner.Confirm(path, given).Want(204)

	signed := owner.Get("/owner/export/receipt?request="+id).OK().Has(t, object{"document.answers": given["answers"]})
	owner.Card(id).Has(t, object{"digest": secret.Hash(string(kit.Must(strictjson.Canonical(signed["document"]))))})
}

func TestOnlyTheOwnerDecidesAQuestionOrAPlan(t *testing.T) {
	for _, detail := range []object{questions, plan} {
		name := detail.Text("type")
		t.Run(name, func(t *testing.T) {
			s := kit.Real(t)
			owner := s.Owner()
			asker := owner.Pair()
			owner.Confirm("/owner/capabilities/"+name+"/strength", object{"strength": "none"}).Refused(400, "invalid_request", "no rule can answer")
			owner.Apply(asker, `{"default_policies": [{"capability": "`+name+`"}]}`)
			asker = asker.NewHost().NewSession(nil)
			id := asker.Ask(asking(detail))
			owner.Card(id).Has(t, object{"state": "pending"})
			if alerts := kit.Must(store.Read(s.Backend.DB, s.Approver.Alerts)); len(alerts) != 1 || alerts[0].Digest != "" {
				t.Errorf("want one alert, without buttons: %+v", alerts)
			}
			asker.Request(asking(detail, object{"type": "request_approval"})).Refused(400, "invalid_authorization_details", "go alone")
			asker.Request(asking(detail.With(object{"unseen": "x"}))).Refused(400, "invalid_authorization_details", "unseen")
		})
	}
}
