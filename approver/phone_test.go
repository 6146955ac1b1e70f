package approver_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestThePublicListenerServesOnlyTheOwner(t *testing.T) {
	owner := kit.Real(t).Owner()
	phone := owner.PairPhone()
	owner.Restart()
	phone.Get("/owner/inbox").Want(200)
	for _, path := range []string{"/.well-known/openid-configuration", kit.JWKSPath, kit.AuthorizePath, "/setup", "/owner/public", "/owner/log/check"} {
		t.Run("GET "+path, func(t *testing.T) {
			browserIn(t, phone).Get(path).Want(404)
		})
	}
	for _, path := range []string{kit.RegisterPath, kit.BackchannelPath, kit.TokenPath, "/owner/setup/passkey", "/owner/setup/link", "/owner/setup/click-only"} {
		t.Run("POST "+path, func(t *testing.T) {
			browserIn(t, phone).Post(path, nil).Want(404)
		})
	}
	phone.Server.Get("/owner/status").Refused(403, "access_denied", "answers only as")
	phone.Post("/owner/pause", nil, kit.Header{"Origin": owner.URL}).Refused(403, "access_denied", "other origins")

	// Neither a session nor a passkey of one origin works at the other.
	phone.Post("/owner/pause", nil, kit.Header{"Authorization": "Bearer " + owner.Session}).Want(401)
	owner.Post("/owner/pause", nil, kit.Header{"Authorization": "Bearer " + phone.Session}).Want(401)
	borrowed := *owner.Passkey
	borrowed.Origin = kit.PublicURL
	phone.Post("/owner/sign-in", nil, borrowed.Assert(phone.Post("/owner/sign-in", nil))).Refused(403, "access_denied", "refused")
}

func TestPublicSettingRefusals(t *testing.T) {
	owner := kit.Real(t).Owner()
	phone := owner.OpenToPhones()
	good := object{"url": kit.PublicURL, "listen": kit.ReserveAddress(t)}
	for cause, changes := range map[string]object{
		"must be https://": {"url": "http://assent.example"}, "no path": {"url": kit.PublicURL + "/a"}, "a host name": {"url": "https://me@assent.example"},
		"IP address": {"url": "https://192.0.2.1"}, "a host and a port": {"listen": "7468"}, "on loopback": {"listen": ":0"}, "go together": {"tls_cert": "a"},
	} {
		t.Run(cause, func(t *testing.T) {
			browserIn(t, owner).Post("/owner/public", good.With(changes)).Refused(400, "invalid_request", cause)
		})
	}
	owner.Post("/owner/public", good).Refused(403, "passkey_required", "")
	owner.Confirm("/owner/public", good.With(object{"tls_cert": "gone", "tls_key": "gone"})).Refused(400, "invalid_request", "cannot serve phones")
	phone.Get("/owner/status").OK().Has(t, object{"surface": "phone"})
	owner.Confirm("/owner/public", nil).Want(204)
	owner.Post("/owner/invitation", nil).Refused(409, "no_public_url", "")
}

func TestPairingTakesTheCodeAndAnExistingPasskey(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	phone := owner.OpenToPhones()
	begin := func(from *kit.Browser, link string) kit.Response {
		return from.Post("/owner/invitation/passkey", object{"invitation": kit.TokenOf(link)})
	}
	s.Stranger().Post("/owner/invitation", nil).Want(403)
	begin(phone, "#").Refused(403, "access_denied", "pairing code")
	replaced, link := owner.Post("/owner/invitation", nil).OK().Text("link"), owner.Post("/owner/invitation", nil).OK().Text("link")
	begin(phone, replaced).Want(403)
	begin(s.Stranger(), link).Want(403)
	rival := begin(phone, link).OK()

	judge, answer := owner.Offer(phone, link)
	begin(phone, link).Want(403)
	phone.Finish(phone.Passkey, rival).Refused(403, "access_denied", "pairing code")
	phone.Get("/owner/status").OK().Has(t, object{"candidates": nil})
	phone.Post(judge, object{"confirm": true}).Want(403)
	owner.Post(judge, object{"confirm": true}).Refused(403, "passkey_required", "")
	owner.Post(judge, object{"confirm": false}).Want(204)
	answer().Refused(403, "access_denied", "rejected")
	owner.Get("/owner/devices").OK().Has(t, object{"devices": []any{}})
}

func TestAClickOnlySessionCannotPairAPhone(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner()
	owner.OpenToPhones()
	owner.Post("/owner/invitation", nil).Refused(403, "access_denied", "set-up link")
	owner.Post("/owner/invitation", nil, kit.Header{"Setup-Token": "guess"}).Want(403)
}

func TestTheFirstDecisionWinsAndARemovedPhoneHasNoMore(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, phone := owner.Pair(), owner.PairPhone()
	subscribed := subscribe(phone, nil)
	id := agent.Ask(nil)
	pushed := subscribed.next(t)
	phone.Click(id).Want(204)
	owner.Post("/owner/requests/"+id+"/deny", nil).Refused(409, "not_pending", "")

	device := owner.Get("/owner/devices").OK().Text("devices.0.id")
	owner.Post("/owner/devices/"+device+"/remove", nil).Want(204)
	phone.Get("/owner/inbox").Want(401)
	phone.Post("/owner/sign-in", nil).Refused(409, "no_passkey", "")
	phone.Post("/owner/push/answer", answerOf(pushed)).Refused(403, "access_denied", "removed")
	owner.Get("/owner/devices").OK().Has(t, object{"devices": []any{}, "subscribed": []any{}})
	owner.Post("/owner/devices/"+owner.List("/owner/passkeys")[0].Text("id")+"/remove", nil).Want(404)
}

func TestInTheAppOnlyTheWindowConfirmsAPhoneAsTheFirstPasskey(t *testing.T) {
	s := kit.Desktop(t)
	listen := kit.ReserveAddress(t)
	s.Window("POST", "/owner/public", object{"url": kit.PublicURL, "listen": listen}).Want(204)
	phone := s.PhoneAt(listen)
	link := s.Window("POST", "/owner/invitation", nil).OK().Text("link")
	start := phone.Post("/owner/invitation/passkey", object{"invitation": kit.TokenOf(link)}).OK()
	finished := make(chan kit.Response)
	go func() { finished <- phone.Finish(phone.Passkey, start) }()
	kit.Eventually(t, "a candidate", s.Approver.AwaitsConfirmation)

	judge := "/owner/candidates/" + s.Window("GET", "/owner/status", nil).OK().Text("candidates.0.id")
	setupToken := kit.TokenOf(s.Window("POST", "/owner/setup/link", nil).OK().Text("link"))
	s.Stranger().Post(judge, object{"confirm": true}, kit.Header{"Setup-Token": setupToken}).Want(403)
	s.Window("POST", judge, object{"confirm": true}).Want(204)
	phone.Session = (<-finished).OK().Text("session")
	phone.Get("/owner/status").OK().Has(t, object{"mode": "passkey", "signed_in": true})

	// It is now the last passkey, so a click no longer removes it.
	device := phone.Get("/owner/devices").OK().Text("devices.0.id")
	phone.Post("/owner/devices/"+device+"/remove", nil).Refused(403, "passkey_required", "")
}
