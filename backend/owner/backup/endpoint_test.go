package backup_test

import (
	"bytes"
	"io"
	"net/http"
	"testing"

	"filippo.io/age"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

type object = kit.Object

func newIdentity() *age.X25519Identity { return kit.Must(age.GenerateX25519Identity()) }

func backupTo(recipient string) object {
	return object{"authorization_details": []object{{"type": wire.BackUp, "recipient": recipient}}}
}

func fetch(agent *kit.Agent, token string) kit.Response {
	return agent.Do(http.MethodPost, wire.BackupPath, "", agent.Present(token, http.MethodPost, wire.BackupPath))
}

func approvedToken(owner *kit.Browser, agent *kit.Agent, to *age.X25519Identity) string {
	id := agent.Ask(backupTo(to.Recipient().String()))
	owner.Confirm(owner.Approval(id)).Want(204)
	return agent.Poll(id).OK().Text("access_token")
}

func TestAnApprovalGivesOneBackupToItsRecipient(t *testing.T) {
	owner, identity := kit.Real(t).Owner(), newIdentity()
	agent, recipient := owner.Pair(), identity.Recipient().String()
	id := agent.Ask(backupTo(recipient))
	owner.Card(id).Has(t, object{"document.strength": "biometric", "document.learnable": nil, "document.abilities": nil, "document.details.0.children.0.text": recipient})
	owner.Click(id).Refused(403, "passkey_required", "")
	owner.Confirm(owner.Approval(id)).Want(204)
	token := agent.Poll(id).OK().Text("access_token")

	fetch(&kit.Agent{Client: agent.WithKey(kit.NewKey())}, token).Refused(401, "invalid_token", "another key")
	fetch(agent, agent.Narrow(token, object{"audience": owner.URL}).OK().Text("access_token")).Refused(403, "access_denied", "not the token of a backup")
	kit.Must(io.ReadAll(kit.Must(age.Decrypt(bytes.NewReader(fetch(agent, token).Want(200).Body), identity))))
	owner.Get("/owner/activity").OK().Has(t, object{"entries.0.kind": "store.backed_up"})
	owner.Restart()
	fetch(agent, token).Refused(409, "already_served", "one backup")
}

func TestNothingElseGivesABackup(t *testing.T) {
	owner, identity := kit.Real(t).Owner(), newIdentity()
	agent, request := owner.Pair(), backupTo(identity.Recipient().String())
	const badDetails = "invalid_authorization_details"
	owner.Register(nil).Request(request).Refused(400, badDetails, "paired client")
	agent.Request(request.With(object{"scope": "openid offline_access"})).Refused(400, badDetails, "no scope but openid")
	agent.Request(request.With(object{"resource": "http://localhost:9"})).Refused(400, badDetails, "no resource")
	agent.Request(object{"scope": "openid " + wire.BackUp}, kit.Header{"Prefer": wire.PreferStrict}).Refused(400, "invalid_scope", "")
	agent.Request(object{"authorization_details": []object{{"type": wire.BackUp, "recipient": identity.Recipient().String()}, {"type": "tool_call"}}}).
		Refused(400, badDetails, "not a capability")
	for _, recipient := range []string{"", "age1", identity.String(), identity.Recipient().String() + "\n" + newIdentity().Recipient().String()} {
		agent.Request(backupTo(recipient)).Refused(400, badDetails, "one age public key")
	}
	for _, twin := range []string{"recipient", "Recipient"} { // of which the card and the server might each read another
		details := `[{"type": "back_up_assent", "` + twin + `": "` + newIdentity().Recipient().String() + `", "recipient": "` + identity.Recipient().String() + `"}]`
		agent.Request(object{"authorization_details": details}).Refused(400, badDetails, "")
	}
	agent.Request(kit.Proposal(`{"capabilities": [{"name": "back_up_assent", "approval_strength": "none"}]}`)).Refused(400, badDetails, "is reserved")
	owner.Post("/owner/capabilities/"+wire.BackUp+"/strength", object{"strength": "none"}).Want(404)
	owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": object{"capability": wire.BackUp}}).
		Refused(400, "invalid_request", "is not one of")

	owner.Do(http.MethodPost, wire.BackupPath, "").Want(401)
	other := agent.Ask(object{"acr_values": wire.ACRBiometric})
	owner.Confirm(owner.Approval(other)).Want(204)
	fetch(agent, agent.Poll(other).OK().Text("access_token")).Refused(403, "access_denied", "not the token of a backup")

	token := approvedToken(owner, agent, identity)
	owner.Post("/owner/pause", nil).Want(204)
	fetch(agent, token).Refused(403, "access_denied", "paused")
}

func TestClickOnlyModeCannotApproveABackup(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner()
	agent := owner.Pair()
	id := agent.Ask(backupTo(newIdentity().Recipient().String()))
	if owner.Click(id).Status < 400 {
		t.Error("a click approved it")
	}
	agent.Poll(id).Refused(400, "authorization_pending", "")
}
