package approver_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strconv"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

func TestDecisionNamesWhatWasShown(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), s.Register(nil)
	id, other := client.Ask(object{"binding_message": "<Deploy>"}), client.Ask(nil)

	card := owner.Card(id).Has(t, object{
		"state": "pending", "document.binding_message": "<Deploy>", "document.strength": "session",
		"document.client":    object{"id": client.ID, "name": "Test client", "public": true, "first_contact": true},
		"document.abilities": []string{"renew", "register_agents"},
	})
	if want := secret.Hash(string(kit.Must(strictjson.Canonical(card["document"])))); card["digest"] != want {
		t.Errorf("digest %v, want %s", card["digest"], want)
	}
	path, body := owner.Approval(id)
	owner.Post(path, nil).Refused(409, "digest_mismatch", "")
	owner.Post(path, object{"digest": owner.Card(other)["digest"]}).Refused(409, "digest_mismatch", "")
	owner.Post("/owner/requests/unknown/approve", body).Refused(404, "not_found", "no such request")

	owner.Post(path, body).Want(204)
	owner.Post("/owner/requests/"+id+"/deny", nil).Refused(409, "not_pending", "already approved")
	tokens := client.Poll(id).OK()
	kit.Claims(tokens.Text("access_token")).Has(t, object{"amr": []string{"click"}, "acr": wire.ACRSession, "assent_dev": nil})
	owner.Card(client.Ask(nil)).Has(t, object{"document.client.first_contact": nil})
}

func TestPasskeyApproval(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), s.Register(nil)
	id := client.Ask(kit.Purchase())
	path, body := owner.Approval(id)

	owner.Passkey.Authenticator.Options.UserNotVerified = true
	owner.Confirm(path, body).Refused(403, "access_denied", "verif")
	owner.Passkey.Authenticator.Options.UserNotVerified = false

	beforeRestart := owner.Passkey.Assert(owner.Post(path, body))
	s.Restart()
	owner.Post(path, body, beforeRestart).Refused(403, "access_denied", "has expired")

	owner.Confirm(path, body).Want(204)
	kit.Claims(client.Poll(id).OK().Text("access_token")).Has(t, object{"amr": []string{"passkey"}, "acr": wire.ACRBiometric})

	// The receipt ties the passkey's own signature to the document.
	proof, clientData := owner.Get("/owner/export/receipt?request="+id).OK(), object{}
	decode := func(name string) []byte { return kit.Must(base64.RawURLEncoding.DecodeString(proof.Text(name))) }
	kit.Check(json.Unmarshal(decode("client_data_json"), &clientData))
	challenge := sha256.Sum256(slices.Concat(decode("nonce"), []byte(body.Text("digest"))))
	clientData.Has(t, object{"challenge": base64.RawURLEncoding.EncodeToString(challenge[:])})
	if len(decode("nonce")) != 32 {
		t.Errorf("the nonce has %d bytes", len(decode("nonce")))
	}
}

func TestAssertionWorksOnce(t *testing.T) {
	owner := kit.Real(t).Owner()
	assertion := owner.Passkey.Assert(owner.Post("/owner/sign-in", nil))
	owner.Post("/owner/sign-in", nil, assertion).Want(200)
	owner.Post("/owner/sign-in", nil, assertion).Refused(403, "access_denied", "was used")
}

func TestCopiedAuthenticatorIsRefused(t *testing.T) {
	owner := kit.Real(t).Owner()
	owner.Passkey.Credential.Counter = 5
	owner.Confirm("/owner/sign-in", nil).Want(200)
	owner.Passkey.Credential.Counter = 3
	owner.Confirm("/owner/sign-in", nil).Refused(403, "access_denied", "counter")
}

func TestRealServerTakesNoScriptedDecision(t *testing.T) {
	s := kit.Real(t)
	id := s.Register(nil).Ask(nil)
	if s.Backend.DB.Update(func(tx *store.Tx) error {
		request := kit.Must(s.Backend.Consent.Undecided(tx, id))
		return s.Backend.Consent.Approve(tx, id, consent.Decision{Method: consent.Scripted, Digest: request.Digest})
	}) == nil || s.Backend.AdvanceClock(1) == nil {
		t.Error("a real server obeyed a script")
	}
}

func TestInboxAndActivityArePaged(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.ClickOnlyOwner(), s.Register(nil)
	for i := range 55 {
		owner.Post("/owner/requests/"+client.Ask(object{"binding_message": strconv.Itoa(i)})+"/deny", nil).Want(204)
	}
	newest := owner.Get("/owner/activity").OK().Has(t, object{
		"entries.0.text": "54", "entries.0.kind": "request.denied", "entries.0.method": "click", "entries.49.text": "5", "entries.50": nil,
	})
	owner.Get("/owner/activity?before="+newest.Text("next")).OK().Has(t, object{
		"entries.0.text": "4", "entries.5.kind": "owner.click_only", "entries.6": nil, "next": nil,
	})

	for i := range 22 {
		client.Ask(object{"binding_message": strconv.Itoa(i)})
	}
	owner.Get("/owner/inbox").OK().Has(t, object{
		"total": 22, "cards.0.document.binding_message": "0", "cards.19.document.binding_message": "19", "cards.20": nil,
	})
	s.Register(nil).Ask(object{"binding_message": "Not hidden by a flood"})
	owner.Get("/owner/inbox").OK().Has(t, object{"total": 23, "cards.19.document.binding_message": "Not hidden by a flood"})
}

func TestAClickCannotSlipInBehindNewSettings(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	id := s.Register(nil).Ask(nil)
	stricter, _, err := s.Backend.Settings.Get().Propose([]byte(`{"capabilities":[{"name":"request_approval","approval_strength":"biometric"}]}`))
	kit.Check(err)
	kit.Check(s.Backend.DB.Update(func(tx *store.Tx) error { return s.Backend.Settings.Replace(tx, stricter) })) // and no card is cancelled yet
	owner.Click(id).Refused(409, "not_pending", "now needs a passkey")
}
