package approver_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func firstPasskey(owner *kit.Browser) string {
	return owner.List("/owner/passkeys")[0].Text("id")
}

func TestSetupLinkMakesOneOwner(t *testing.T) {
	s := kit.Real(t)
	stale := s.SetupToken()
	s.Restart()
	browser, link := s.Stranger(), object{"setup_token": s.SetupToken()}
	browser.Post("/owner/setup/passkey", object{"setup_token": stale}).Refused(403, "access_denied", "before Assent last started")
	browser.Post("/owner/setup/passkey", link.With(object{"name": "a\nb"})).Refused(400, "invalid_request", "one line")

	unverified := s.NewPasskey()
	unverified.Authenticator.Options.UserNotVerified = true
	browser.Finish(unverified, browser.Post("/owner/setup/passkey", link).OK()).Refused(403, "access_denied", "verif")

	slower := browser.Post("/owner/setup/passkey", link).OK()
	s.Owner()
	browser.Finish(s.NewPasskey(), slower).Refused(403, "access_denied", "set-up is over")
	for _, path := range []string{"/owner/setup/passkey", "/owner/setup/click-only", "/owner/setup/link"} {
		t.Run(path, func(t *testing.T) {
			browserIn(t, browser).Post(path, link).Refused(403, "access_denied", "set-up is over")
		})
	}
}

func TestFirstPasskeyEndsClickOnlyModeForGood(t *testing.T) {
	s := kit.Real(t)
	clicker := s.ClickOnlyOwner()
	s.Restart()
	if s.SetupToken() != "" {
		t.Error("a server with an owner offers a set-up link at start")
	}
	clicker.Click(s.Register(nil).Ask(nil)).Want(204)

	clicker.Post("/owner/setup/link", nil).Want(204)
	owner := &kit.Browser{Server: s, Passkey: s.NewPasskey()}
	start := owner.Post("/owner/setup/passkey", object{"setup_token": kit.TokenOf(<-s.Links)}).OK()
	owner.Session = owner.Finish(owner.Passkey, start).OK().Text("session")
	clicker.Get("/owner/inbox").Want(401)

	owner.Confirm("/owner/passkeys/"+firstPasskey(owner)+"/remove", nil).Want(204)
	s.Restart()
	owner.Get("/owner/status").OK().Has(t, object{"mode": "passkey", "has_passkey": false, "signed_in": false})
	owner.Post("/owner/setup/link", nil).Refused(403, "access_denied", "set-up is over")
	owner.Post("/owner/sign-in", nil).Refused(409, "no_passkey", "")
}

func TestDesktopNeedsTheWindowForTheFirstPasskey(t *testing.T) {
	s := kit.Desktop(t)
	browser := s.Stranger()
	browser.Post("/owner/setup/link", nil).Refused(403, "access_denied", "window")

	enrol := func(confirm bool) (object, kit.Response) {
		s.Window("POST", "/owner/setup/link", nil).Want(200)
		link := object{"setup_token": kit.TokenOf(<-s.Links)}
		browser.Post("/owner/setup/click-only", link).Refused(403, "access_denied", "window")
		start := browser.Post("/owner/setup/passkey", link).OK()
		finished := make(chan kit.Response)
		go func() { finished <- browser.Finish(s.NewPasskey(), start) }()
		kit.Eventually(t, "the window's question", s.Approver.AwaitsConfirmation)

		browser.Get("/owner/status").OK().Has(t, object{"has_passkey": false, "candidates": nil})
		shown := s.Window("GET", "/owner/status", nil).OK().Has(t, object{"candidates.0.match_code": start.Text("match_code")})
		path := "/owner/candidates/" + shown.Text("candidates.0.id")
		browser.Post(path, object{"confirm": true}).Want(403)
		s.Window("POST", path, object{"confirm": confirm}).Want(204)
		s.Window("POST", path, object{"confirm": true}).Refused(404, "not_found", "no longer waiting")
		return link, <-finished
	}
	link, rejected := enrol(false)
	rejected.Refused(403, "access_denied", "rejected")
	browser.Post("/owner/setup/passkey", link).Refused(403, "access_denied", "link is wrong")

	_, confirmed := enrol(true)
	browser.Session = confirmed.OK().Text("session")
	browser.Get("/owner/status").OK().Has(t, object{"mode": "passkey", "signed_in": true})
}

func TestRecoveryCodeWorksOnce(t *testing.T) {
	s := kit.Real(t)
	lost, browser := s.Owner(), s.Stranger()
	begin := func(code string) kit.Response {
		return browser.Post("/owner/recovery/passkey", object{"recovery_code": code})
	}

	first, second := begin(strings.ToLower(lost.RecoveryCode)).OK(), begin(lost.RecoveryCode).OK()
	browser.Passkey = s.NewPasskey()
	recovered := browser.Finish(browser.Passkey, first).OK()
	browser.Finish(s.NewPasskey(), second).Refused(403, "access_denied", "not the current")
	lost.Get("/owner/inbox").Want(401)
	lost.Confirm("/owner/sign-in", nil).Refused(403, "access_denied", "passkey was refused")

	browser.Session = recovered.Text("session")
	renewed := browser.Confirm("/owner/recovery/renew", nil).OK()
	begin(recovered.Text("recovery_code")).Refused(403, "access_denied", "not the current")
	begin(renewed.Text("recovery_code")).Want(200)
}

func TestRemovedPasskeyVouchesForNothing(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	spare := &kit.Browser{Server: s, Passkey: s.NewPasskey()}
	owner.Finish(spare.Passkey, owner.Confirm("/owner/passkeys", object{"name": "Spare"}).OK()).OK().Has(t, object{"recovery_code": nil})
	owner.Finish(spare.Passkey, owner.Confirm("/owner/passkeys", nil).OK()).Refused(403, "access_denied", "already enrolled")
	spare.Session = spare.Confirm("/owner/sign-in", nil).OK().Text("session")

	vouched := owner.Confirm("/owner/passkeys", nil).OK()
	signIn := owner.Passkey.Assert(owner.Post("/owner/sign-in", nil))
	spare.Confirm("/owner/passkeys/"+firstPasskey(spare)+"/remove", nil).Want(204)

	owner.Finish(s.NewPasskey(), vouched).Refused(404, "not_found", "no such passkey")
	owner.Post("/owner/sign-in", nil, signIn).Refused(403, "access_denied", "passkey was refused")
	owner.Get("/owner/inbox").Want(401)
	spare.Post("/owner/log-out", nil).Want(204)
	spare.Get("/owner/inbox").Want(401)
}
