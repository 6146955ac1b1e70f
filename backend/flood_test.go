package backend_test

import (
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

var withSecret = kit.Object{"token_endpoint_auth_method": wire.AuthSecretBasic}

func TestPromptsThatNobodyAnswersAreThrottled(t *testing.T) {
	s := kit.Dev(t, `{"limits":{"unanswered_per_minute":1}}`)
	flooder, other := s.NewAgent(), s.NewAgent()
	for range 5 { // what the owner answers comes at their own pace
		s.Deny(flooder.Ask(nil))
	}
	flooder.Post(kit.WithdrawPath, kit.Object{"auth_req_id": flooder.Ask(nil)}).Want(204)
	flooder.Request(nil).Refused(429, "slow_down", "leave the owner time")
	other.Ask(nil)
	if !flooder.Passes(kit.Object{"scope": "openid proof:age"}) {
		t.Error("a request that a rule decides was throttled")
	}
	s.Advance(60)
	flooder.Ask(nil)

	stranger := s.Register(nil)
	stranger.Post(kit.WithdrawPath, kit.Object{"auth_req_id": stranger.Ask(nil)}).Want(204)
	s.Register(nil).Request(nil).Refused(429, "slow_down", "leave the owner time")
}

func TestFailuresShutOutOnlyWhoeverFails(t *testing.T) {
	s := kit.Dev(t, `{"limits":{"failures_per_minute":1}}`)
	failing, victim, public := s.Register(withSecret), s.Register(withSecret), s.Register(nil)
	failing.Poll(failing.Ask(nil)).Refused(400, "authorization_pending", "")
	failing.Poll("unknown").Refused(400, "invalid_grant", "")
	failing.Request(nil).Refused(429, "slow_down", "have failed")

	for _, impostor := range []*kit.Client{{Server: s, ID: victim.ID, Secret: "guess"}, public} {
		impostor.Poll("unknown")
		impostor.Poll("unknown").Refused(429, "slow_down", "have failed")
	}
	victim.Ask(nil)
	public.Ask(nil)
	s.Advance(60)
	failing.Ask(nil)
}

func TestWaitingCallsHoldUpNoOther(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(withSecret)
	id := client.Ask(nil)
	var waiting sync.WaitGroup
	for range 40 { // which is more than a client has slots
		waiting.Go(func() { client.Poll(id, kit.Header{"Prefer": "wait=30"}).Refused(400, "expired_token", "withdrew") })
	}
	var uploads []*io.PipeWriter
	for range 3 { // and these large bodies never end
		body, upload := io.Pipe()
		uploads = append(uploads, upload)
		waiting.Go(func() {
			response, err := http.Post(s.URL+kit.BackchannelPath, "application/x-www-form-urlencoded", body)
			kit.Check(err)
			kit.Check(response.Body.Close())
		})
		kit.Must(io.WriteString(upload, strings.Repeat("x", 70<<10)))
	}
	client.Ask(nil)
	client.Post(kit.WithdrawPath, kit.Object{"auth_req_id": id}).Want(204)
	for _, upload := range uploads {
		kit.Check(upload.Close())
	}
	waiting.Wait()
}

func TestASpentAssertionCannotShutOutItsClient(t *testing.T) {
	s, key := kit.Dev(t, `{"limits":{"failures_per_minute":1}}`), kit.NewKey()
	client := s.Register(kit.Object{"token_endpoint_auth_method": wire.AuthPrivateKeyJWT, "jwks": kit.JWKS(key)})
	signed := func() kit.Object {
		claims := kit.Fresh(client.ID).With(kit.Object{"sub": client.ID, "aud": s.URL})
		return kit.Object{"client_assertion_type": wire.AssertionJWTBearer, "client_assertion": kit.Sign(key, "JWT", claims)}
	}
	spent, flaw := signed(), kit.Object{"scope": "profile"}
	client.Ask(spent)
	client.Request(spent).Refused(401, "invalid_client", "used before")
	client.Request(spent.With(flaw)).Refused(429, "slow_down", "have failed")
	client.Ask(signed())

	client.Request(signed().With(flaw)).Refused(400, "invalid_scope", "")
	client.Request(signed()).Refused(429, "slow_down", "have failed")
}
