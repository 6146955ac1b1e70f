package dev_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestControlRefusals(t *testing.T) {
	s := kit.Dev(t, "")
	id := s.Register(nil).Ask(nil)
	for _, path := range []string{"/dev/requests/" + id + "/approve", "/dev/requests/" + id + "/deny", "/dev/clock"} {
		s.Do("POST", path, "{}").Refused(401, "invalid_token", "control token")
	}
	s.Get("/dev/requests", kit.Header{"Authorization": "Bearer guess"}).Refused(401, "invalid_token", "control token")
	s.Control("POST", "/dev/requests/unknown/deny", "").Refused(404, "not_found", "")
	for _, body := range []string{`{}`, `{"advance_sec":-1}`, `{"advance_sec":"1"}`, `{"advance_sec":1e30}`, `{"advance_sec":9223372036854775807}`} {
		s.Control("POST", "/dev/clock", body).Refused(400, "invalid_request", "advance_sec")
	}
	s.NextPrompt().Has(t, kit.Object{"id": id, "binding_message": "", "authorization_details": []any{}})
}

func TestDecideAnswersBeforeTheRequestReturns(t *testing.T) {
	approving := kit.DevDeciding(t, "", "approve").Register(nil)
	kit.Claims(approving.Poll(approving.Ask(kit.Purchase())).OK().Text("access_token")).Has(t, kit.Object{"amr": []string{"scripted"}})
	denying := kit.DevDeciding(t, "", "deny").Register(nil)
	denying.Poll(denying.Ask(nil)).Refused(400, "access_denied", "")
}
