package backend_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestACardGoesIfItsAskerHasEndedWhileTheServerWasDown(t *testing.T) {
	t.Parallel()
	s := kit.Dev(t, "")
	client, attended := s.Register(nil), header{"Prefer": "attended"}
	form := object{"scope": "openid", "login_hint": "owner"}
	ask := func(headers ...header) string {
		return client.Post(kit.BackchannelPath, form, headers...).OK().Text("auth_req_id")
	}
	returning, patient, gone := ask(attended), ask(), ask(attended)
	s.Restart()
	client.Poll(returning).Refused(400, "authorization_pending", "")
	kit.Eventually(t, "a card to go", func() bool { return len(s.Pending()) < 3 })
	client.Poll(gone).Refused(400, "expired_token", "withdrew")
	for _, id := range []string{returning, patient} {
		s.Approve(id)
		client.Poll(id).Want(200)
	}
}
