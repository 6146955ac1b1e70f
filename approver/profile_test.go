package approver_test

import (
	"bytes"
	"encoding/base64"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secret"
)

var person = object{"name": "Test Person", "birthdate": "2020-02-03", "address": object{"locality": "Test Village"}}

func typed(passphrase string) header {
	return header{"Profile-Passphrase": base64.RawURLEncoding.EncodeToString([]byte(passphrase))}
}

func show(owner *kit.Browser, headers ...header) kit.Response {
	const path = "/owner/profile/show"
	return owner.Post(path, nil, append([]header{owner.Passkey.Assert(owner.Post(path, nil))}, headers...)...)
}

func TestIdentityRelease(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	facts := func() object {
		return agent.Userinfo(agent.Poll(agent.Ask(object{"scope": "openid proof:age proof:compliance proof:verification"})).OK().Text("access_token")).OK()
	}
	facts().Has(t, object{"age_over_18": nil, "profile_complete": false})
	owner.Confirm("/owner/profile", object{"profile": person}).Want(204)
	facts().Has(t, object{"age_over_18": false, "identity_verified": false, "birthdate": nil, "self_asserted": true})

	// Two approvals at once must not swap their data.
	forName, forAddress := agent.Ask(object{"scope": "openid identity.name"}), agent.Ask(object{"scope": "openid identity.address identity.nationality"})
	owner.Click(forName).Refused(403, "passkey_required", "")
	owner.Confirm(owner.Approval(forName)).Want(204)
	owner.Confirm(owner.Approval(forAddress)).Want(204)
	nameTokens := agent.Poll(forName).OK()
	agent.Userinfo(agent.Poll(forAddress).OK().Text("access_token")).OK().Has(t, object{"address": person["address"], "name": nil, "nationality": nil})
	agent.Userinfo(nameTokens.Text("access_token")).OK().Has(t, object{"name": "Test Person", "address": nil})
	agent.Userinfo(nameTokens.Text("access_token")).OK().Has(t, object{"name": nil})
	outcome(owner, agent, object{"scope": "openid identity.name"}).Has(t, object{"state": "pending"})

	elsewhere := append(owner.StoreBytes(), kit.JSON([]object{kit.Claims(nameTokens.Text("access_token")), kit.Claims(nameTokens.Text("id_token"))})...)
	for _, private := range []string{"Test Person", "2020-02-03", "Test Village", owner.Passkey.PRF, owner.RecoveryCode} {
		if bytes.Contains(elsewhere, []byte(private)) {
			t.Errorf("the store or a token holds %s", private)
		}
	}
	owner.Post("/owner/profile/delete", nil).Want(204)
	facts().Has(t, object{"age_over_18": nil})
	show(owner).OK().Has(t, object{"name": nil})
}

func TestEachPasskeyAndTheRecoveryCodeUnlock(t *testing.T) {
	s := kit.Real(t)
	first := s.Owner()
	enrol := func() *kit.Browser {
		added := &kit.Browser{Server: s, Passkey: s.NewPasskey(), Session: first.Session}
		first.Finish(added.Passkey, first.Confirm("/owner/passkeys", nil).OK()).Want(200)
		return added
	}
	before := enrol()
	first.Confirm("/owner/profile", object{"profile": person}).Want(204)
	after := enrol()
	code := after.Confirm("/owner/recovery/renew", nil).OK().Text("recovery_code")
	s.Restart()
	for _, each := range []*kit.Browser{first, before, after} {
		show(each).OK().Has(t, person)
	}

	wrongSecret := header{"Passkey-Secret": secret.New()}
	show(first, wrongSecret).Refused(403, "passphrase_required", "")
	show(first, wrongSecret, typed(first.RecoveryCode)).Refused(403, "access_denied", "neither")
	show(first, wrongSecret, typed(code)).OK().Has(t, person)
	first.Post("/owner/profile/show", nil, typed(code), header{"Passkey-Secret": first.Passkey.PRF}).Refused(403, "passkey_required", "")

	first.Confirm("/owner/passkeys/"+first.List("/owner/passkeys")[1].Text("id")+"/remove", nil).Want(204)
	show(first, header{"Passkey-Secret": before.Passkey.PRF}).Refused(403, "passphrase_required", "")
}

func TestPasskeyWithoutPRFNeedsAPassphrase(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	plain := &kit.Browser{Server: s, Passkey: s.NewPasskey(), Session: owner.Session}
	plain.Passkey.PRF = ""
	owner.Finish(plain.Passkey, owner.Confirm("/owner/passkeys", nil).OK()).Want(200)

	for cause, body := range map[string]object{
		"at least 10":   {"profile": person},
		"past date":     {"profile": object{"birthdate": "31/01/1990"}},
		"capital":       {"profile": object{"nationality": "France"}},
		"must be one l": {"profile": object{"name": "a\nb"}},
	} {
		t.Run(cause, func(t *testing.T) {
			browserIn(t, owner).Post("/owner/profile", body).Refused(400, "invalid_request", cause)
		})
	}
	plain.Confirm("/owner/profile", object{"profile": person, "passphrase": "caf\u00e9 au lait"}).Want(204)
	show(plain).Refused(403, "passphrase_required", "")
	show(plain, typed("cafe\u0301 au lait")).OK().Has(t, person)
	show(owner).OK().Has(t, person)
}
