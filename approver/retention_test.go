package approver_test

import (
	"bytes"
	"maps"
	"net/url"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
)

const clearPath = "/owner/history/clear"

var largeText = strings.Repeat("<line>\n", 30_000) + "the end"

func largeWrite() object {
	return object{"authorization_details": []object{{"type": "tool_call", "tool": "Write", "input": object{"content": largeText, "file_path": "big.txt"}}}}
}

func TestTheInboxAbridgesALargeCardAndOmitsADecidedOne(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair()
	denied := agent.Ask(runCommand("echo", agentText))
	owner.Post("/owner/requests/"+denied+"/deny", nil).Want(204)
	large := agent.Ask(largeWrite())
	agent.Ask(runCommand("ls"))
	s.Restart()

	inbox := owner.Get("/owner/inbox")
	inbox.OK().Has(t, object{"total": 2, "cards.0.abridged": true, "cards.1.abridged": nil, "cards.1.document.details.0.children.0.name": "argv"})
	if text := string(inbox.Body); len(text) > 8<<10 || !strings.Contains(text, "big.txt") || strings.Contains(text, denied) || strings.Contains(text, agentText) {
		t.Errorf("the inbox is %.9000s", text)
	}
	owner.Get("/owner/requests/"+large+"/summary").OK().Has(t, object{"abridged": true})
	owner.Card(large).Has(t, object{"abridged": nil, "document.details.0.children.0.children.0.text": largeText})
	owner.Click(large).Want(204)
	if s.Backend.DB.Update(func(tx *store.Tx) error {
		summary, _, _ := s.Backend.Consent.Peek(tx, large)
		return s.Backend.Consent.Redeem(tx, summary)
	}) == nil {
		t.Error("a summary was redeemed")
	}
	agent.Poll(large).OK().Has(t, object{"authorization_details.0.input.content": largeText})
}

func TestWholeRequestsGoBeforeTheLogAndReceiptsDo(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair()
	signed := agent.Ask(largeWrite().With(object{"acr_values": "urn:assent:acr:biometric"}))
	owner.Confirm(owner.Approval(signed)).Want(204)
	receipt := owner.Get("/owner/export/receipt?request=" + signed).Want(200).Body
	denied := []string{agent.Ask(runCommand("make", "deploy")), agent.Ask(largeWrite())}
	for _, id := range denied {
		owner.Post("/owner/requests/"+id+"/deny", nil).Want(204)
	}
	for hours := 20; hours <= 180; hours += 20 { // in steps that are not taken for a wrong clock
		s.SetClockAhead(time.Duration(hours) * time.Hour)
		kit.Check(s.Backend.Sweep())
		owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
		for _, id := range denied {
			if isKept := owner.Get("/owner/requests/"+id).Status == 200; isKept != (hours < 7*24) {
				t.Errorf("after %d hours, kept is %v", hours, isKept)
			}
		}
	}
	owner.Get("/owner/activity?words=make").OK().Has(t, object{"entries.0.action": "make deploy"})
	if !bytes.Equal(owner.Get("/owner/export/receipt?request="+signed).Body, receipt) {
		t.Error("the receipt is lost")
	}
}

func TestClearingHistoryChangesNoDecision(t *testing.T) {
	s := kit.Real(t)
	f := furnish(s.Owner())
	owner, client := f.owner, s.Register(nil)
	login := client.Ask(nil)
	owner.Click(login).Want(204)
	tokens := client.Poll(login).OK()
	unredeemed, denied := f.agent.Ask(largeWrite()), f.agent.Ask(largeWrite())
	owner.Click(unredeemed).Want(204)
	owner.Post("/owner/requests/"+denied+"/deny", nil).Want(204)
	for range 130 { // more entries than one batch
		f.agent.Poll(f.agent.Ask(runCommand("git"))).Want(200)
	}
	assertion := f.agent.Assertion(nil)
	f.agent.Request(runCommand("git"), assertion).Want(200)
	before, earlier := f.answers(), owner.Get("/owner/log/check").OK()["head"]

	s.Stranger().Post(clearPath, nil).Refused(401, "sign_in_required", "")
	owner.Post(clearPath, nil).Object().Has(t, object{"error": "passkey_required"})
	owner.Card(denied)
	held := s.StoreBytes()
	owner.Confirm(clearPath, nil).Want(204)

	const page = 4096
	blank := func(file []byte) int { return bytes.Count(file[:len(held)], make([]byte, page)) * page }
	if erased := blank(s.StoreBytes()) - blank(held); erased < len(largeText) {
		t.Errorf("only %d bytes were overwritten", erased)
	}
	owner.Get("/owner/requests/" + denied).Want(404)
	owner.Get("/owner/activity?show=all").OK().Has(t, object{"entries.0.kind": "owner.history_cleared", "entries.1": nil})
	owner.Get("/owner/activity/summary").OK().Has(t, object{"silent": 0, "asked": 0})
	if verdict := owner.Get("/owner/log/check?witness=" + url.QueryEscape(kit.JSON(earlier))).OK(); verdict["problem"] != nil || verdict["cleared_at"] == nil {
		t.Errorf("the log's check says %v", verdict)
	}
	if after := f.answers(); !maps.Equal(before, after) {
		t.Errorf("before %v, and after %v", before, after)
	}
	f.agent.Request(runCommand("git"), assertion).Want(400)
	f.agent.Poll(unredeemed).Want(200)
	client.Userinfo(tokens.Text("access_token")).Want(200)
	client.Refresh(tokens.Text("refresh_token"), nil).Want(200)
	s.Get("/owner/store/check").Want(204)
}

func TestAClearingThatWasCutOffIsFinished(t *testing.T) {
	s := kit.Real(t)
	owner := s.ClickOnlyOwner()
	id := s.Register(nil).Ask(nil)
	owner.Post("/owner/requests/"+id+"/deny", nil).Want(204)
	kit.Check(s.Backend.DB.Update(s.Backend.Control.ClearHistory))
	s.Restart()
	s.Get("/owner/log/check").OK().Has(t, object{"problem": nil, "entries": 1})
	kit.Check(s.Backend.Sweep())
	owner.Get("/owner/requests/" + id).Want(404)
	owner.Get("/owner/activity?show=all").OK().Has(t, object{"entries.1": nil})
}
