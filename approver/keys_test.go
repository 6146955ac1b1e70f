package approver_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const rotatePath, day = "/owner/keys/rotate", 24 * 60 * 60

func wantKeys(s *kit.Server, count int) {
	s.T.Helper()
	if got := len(s.Get(kit.JWKSPath).OK().List("keys")); got != count {
		s.T.Errorf("the JWKS has %d keys, want %d", got, count)
	}
}

func TestRotationTakesAPasskey(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	before := owner.Get("/owner/keys").OK().Has(t, object{"place": "file", "rotated_at": nil})
	s.Stranger().Get("/owner/keys").Refused(401, "sign_in_required", "")
	s.Stranger().Post(rotatePath, nil).Refused(401, "sign_in_required", "")
	owner.Post(rotatePath, nil).Refused(403, "passkey_required", "")
	s.Window("POST", rotatePath, nil).Refused(403, "browser_required", "")
	owner.Get("/owner/keys").OK().Has(t, before)

	owner.Confirm(rotatePath, nil).Want(204)
	if after := owner.Get("/owner/keys").OK(); after["fingerprint"] == before["fingerprint"] || after["overlap_until"] == nil {
		t.Errorf("after the rotation: %v", after)
	}
	owner.Get("/owner/activity").OK().Has(t, object{"entries.0.kind": "keys.rotated"})
}

func TestTokensAndSubjectsOutlastARotation(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	login, oldKey := client.Login(object{"scope": "openid offline_access"}), s.StealKey()
	subject := object{"sub": kit.Claims(login.Text("id_token"))["sub"]}
	s.Rotate()
	s.Restart()
	wantKeys(s, 6)
	client.Userinfo(login.Text("access_token")).OK().Has(t, subject)
	if s.StealKey().Public().Thumbprint() == oldKey.Public().Thumbprint() {
		t.Error("the store still has the old private key")
	}

	s.Advance(day)
	wantKeys(s, 3)
	renewed := client.Refresh(login.Text("refresh_token"), nil).OK().Text("access_token")
	client.Userinfo(renewed).OK().Has(t, subject)
	client.Userinfo(kit.Sign(oldKey, "at+jwt", kit.Claims(renewed))).Refused(401, "invalid_token", "no known key")
	client.Request(object{"login_hint": nil, "id_token_hint": login["id_token"]}).Want(200)
}

func TestAnOldKeyStaysAsLongAsATokenNeedsIt(t *testing.T) {
	m := kit.NewMarket(t, nil)
	issue := func(days int) (id, token string) {
		id = m.Dashboard().Post("/owner/tokens", object{"name": "Till", "resource": kit.Shop, "scope": "cart:read", "days": days}).OK().Text("document.request_id")
		m.Approve(id)
		return id, m.Dashboard().Post("/owner/tokens/"+id+"/collect", nil).OK().Text("access_token")
	}
	_, token := issue(365)
	m.Rotate()
	m.Advance(364 * day)
	wantKeys(m.Server, 4)
	m.Till.Introspect(token).Has(t, object{"active": true})
	m.Advance(day + 60)
	wantKeys(m.Server, 3)

	revoked, _ := issue(365)
	m.Dashboard().Post("/owner/tokens/revoke", object{"id": revoked}).Want(204)
	m.Rotate()
	m.Advance(day)
	wantKeys(m.Server, 3)
}

func TestAnOldRSAKeyStaysAsLongAsATokenNeedsIt(t *testing.T) {
	m := kit.NewMarket(t, object{"resources": []object{{"id": kit.Shop, "client_id": "till", "access_token_signed_response_alg": "RS256"}}})
	id := m.Dashboard().Post("/owner/tokens", object{"name": "Till", "resource": kit.Shop, "days": 30}).OK().Text("document.request_id")
	m.Approve(id)
	token := m.Dashboard().Post("/owner/tokens/"+id+"/collect", nil).OK().Text("access_token")
	m.Rotate()
	m.Restart()
	m.Advance(29 * day)
	wantKeys(m.Server, 5) // and not the old P-256 key
	m.Till.Introspect(token).Has(t, object{"active": true})
	m.Advance(day + 60)
	wantKeys(m.Server, 3)
}

func TestARotationNeverOverfillsTheKeySet(t *testing.T) {
	s := kit.Dev(t, "")
	for range 4 {
		s.Dashboard().Post(rotatePath, nil).Want(204)
	}
	s.Dashboard().Post(rotatePath, nil).Refused(409, "too_many_keys", "try again in a day")
	wantKeys(s, 15)
	s.Advance(day)
	s.Dashboard().Post(rotatePath, nil).Want(204)
	wantKeys(s, 6)
}
