package approver_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestLogsHoldNoTokenKeyOrProfile(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair()
	owner.Confirm("/owner/profile", object{"profile": person}).Want(204)
	released := agent.Ask(object{"scope": "openid identity.name"})
	owner.Confirm(owner.Approval(released)).Want(204)
	agent.Userinfo(agent.Poll(released).OK().Text("access_token")).OK().Has(t, object{"name": "Test Person"})

	client := s.Register(object{
		"token_endpoint_auth_method": wire.AuthSecretPost, "backchannel_token_delivery_mode": "ping",
		"backchannel_client_notification_endpoint": "http://" + kit.ReserveAddress(t) + "/ping?key=in-the-address",
	})
	id := client.Ask(object{"client_notification_token": "for-the-ping"})
	owner.Click(id).Want(204)
	tokens := client.Poll(id).OK()
	client.Refresh(tokens.Text("refresh_token"), nil).OK()
	client.Refresh(tokens.Text("refresh_token"), nil).Want(400)
	kit.Eventually(t, "a logged failure", func() bool { return strings.Contains(s.Logged(), "not delivered") })

	logs := s.Logged() + string(owner.Get("/owner/export/jsonl").Want(200).Body)
	for _, private := range []string{
		"eyJ", "assent_rt_", `"d":`, "Test Person", "in-the-address", "for-the-ping", client.Secret, owner.Session, owner.RecoveryCode, owner.Passkey.PRF,
	} {
		if strings.Contains(logs, private) || !strings.Contains(logs, "token.reused") {
			t.Errorf("the logs hold %s, or are not whole", private)
		}
	}
}
