package backend_test

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestPolling(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	id := client.Request(object{"requested_expiry": "99999999999999999999"}).OK().Has(t, object{"expires_in": 600, "interval": 1}).Text("auth_req_id")

	if bits := 8 * len(kit.Must(base64.RawURLEncoding.DecodeString(id))); bits != 256 || id == client.Ask(nil) {
		t.Errorf("auth_req_id %s has %d bits", id, bits)
	}
	client.Poll(id).Refused(400, "authorization_pending", "not answered")
	kit.Eventually(t, "slow_down", func() bool { return client.Poll(id).Object()["error"] == "slow_down" })
	s.Advance(1)
	client.Poll(id).Refused(400, "authorization_pending", "not answered")

	s.Approve(id)
	s.Register(nil).Poll(id).Refused(400, "invalid_grant", "another client's")
	answer := client.Poll(id) // however soon: only a pending request is slowed
	answer.OK().Has(t, object{"token_type": "Bearer", "scope": "openid"})
	if got := answer.Header.Get("Cache-Control"); got != "no-store" {
		t.Errorf("Cache-Control = %q", got)
	}
	client.Poll(id).Refused(400, "invalid_grant", "already redeemed")
	client.Poll("unknown").Refused(400, "invalid_grant", "unknown")
	client.Poll("").Refused(400, "invalid_request", "auth_req_id is required")
}

func TestDenialAndExpiry(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	short := object{"requested_expiry": 30}
	denied, ignored, uncollected, longer := client.Ask(short), client.Ask(short), client.Ask(short), client.Ask(nil)
	s.Deny(denied)
	s.Approve(uncollected)
	s.Advance(30)

	client.Poll(denied).Refused(400, "access_denied", "denied")
	client.Poll(ignored).Refused(400, "expired_token", "expired")
	client.Poll(uncollected).Refused(400, "expired_token", "expired")
	client.Poll(longer).Refused(400, "authorization_pending", "")
	s.Control("POST", "/dev/requests/"+ignored+"/approve", "").Refused(409, "not_pending", "expired")
	s.Control("POST", "/dev/requests/"+denied+"/approve", "").Refused(409, "not_pending", "denied")
}

func TestPreferWaitHoldsUntilTheDecision(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	wait := header{"Prefer": "respond-async, wait=30"}

	id := client.Ask(nil)
	client.Poll(id, header{"Prefer": "wait=1"}).Refused(400, "authorization_pending", "")
	answer := make(chan kit.Response)
	go func() { answer <- client.Poll(id, wait) }()
	client.Poll(id, header{"Prefer": "wait=1"}).Refused(400, "authorization_pending", "") // by now the other one is held
	s.Approve(id)
	(<-answer).Want(200)

	client.Poll(client.Ask(object{"requested_expiry": 1}), wait).Refused(400, "expired_token", "expired")
}

func TestRedemptionHappensOnce(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	id := client.Ask(nil)
	var issued atomic.Int32
	var polls sync.WaitGroup
	for range 24 {
		polls.Go(func() {
			if answer := client.Poll(id, header{"Prefer": "wait=30"}); answer.Status == http.StatusOK {
				issued.Add(1)
			} else {
				answer.Refused(400, "invalid_grant", "already redeemed")
			}
		})
	}
	s.Approve(id)
	polls.Wait()
	if issued.Load() != 1 {
		t.Errorf("%d polls got tokens", issued.Load())
	}
}

func TestWithdrawal(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	withdraw := func(by *kit.Client, id string) kit.Response {
		return by.Post(kit.WithdrawPath, object{"auth_req_id": id})
	}
	pending, approved := client.Ask(nil), client.Ask(nil)
	s.Approve(approved)

	withdraw(s.Register(nil), pending).Refused(400, "invalid_grant", "another client's")
	s.NextPrompt().Has(t, object{"id": pending})
	for _, id := range []string{pending, pending, approved} {
		withdraw(client, id).Want(204)
		client.Poll(id).Refused(400, "expired_token", "withdrew")
	}
	s.Control("POST", "/dev/requests/"+pending+"/approve", "").Refused(409, "not_pending", "withdrawn")
}

func TestRequestsSurviveARestart(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	expired := client.Ask(object{"requested_expiry": 60})
	s.Advance(60)
	pending, approved, redeemed := client.Ask(nil), client.Ask(nil), client.Ask(nil)
	s.Approve(approved)
	s.Approve(redeemed)
	client.Poll(redeemed).Want(200)

	s.Restart()
	s.NextPrompt().Has(t, object{"id": pending})
	client.Poll(approved).Want(200)
	client.Poll(redeemed).Refused(400, "invalid_grant", "already redeemed")
	client.Poll(expired).Refused(400, "expired_token", "")
}

// pingTarget answers each ping with the next status, and with 204 once they run out.
func pingTarget(t *testing.T, statuses ...int) (endpoint object, pings chan *http.Request) {
	pings = make(chan *http.Request, 8)
	var calls atomic.Int32
	target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status := http.StatusNoContent
		if call := int(calls.Add(1)); call <= len(statuses) {
			status = statuses[call-1]
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		pings <- r
	}))
	t.Cleanup(target.Close)
	return object{"backchannel_token_delivery_mode": "ping", "backchannel_client_notification_endpoint": target.URL + "/ping"}, pings
}

func wantPing(t *testing.T, pings chan *http.Request, token string) {
	t.Helper()
	kit.Eventually(t, "a ping", func() bool { return len(pings) > 0 })
	if ping := <-pings; ping.URL.Path != "/ping" || ping.Header.Get("Authorization") != "Bearer "+token {
		t.Errorf("ping to %s with %q, want the token %s", ping.URL, ping.Header.Get("Authorization"), token)
	}
}

func TestPingFollowsEachOutcome(t *testing.T) {
	s := kit.Dev(t, "")
	endpoint, pings := pingTarget(t)
	client := s.Register(endpoint)
	client.Request(nil).Refused(400, "invalid_request", "client_notification_token is required")
	client.Request(object{"client_notification_token": "a\r\nX: b"}).Refused(400, "invalid_request", "must be a bearer token")
	ask := func(token string) string { return client.Ask(object{"client_notification_token": token}) }
	approved, denied, _ := ask("approved"), ask("denied"), ask("expired")

	s.Restart()
	s.Approve(approved)
	wantPing(t, pings, "approved")
	client.Poll(approved).Want(200)
	s.Deny(denied)
	wantPing(t, pings, "denied")
	s.Advance(600)
	wantPing(t, pings, "expired")
}

func TestPingRetriesAFailureAndFollowsNoRedirect(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	endpoint, pings := pingTarget(t, http.StatusServiceUnavailable, http.StatusTemporaryRedirect)
	client := s.Register(endpoint)
	id := client.Ask(object{"client_notification_token": "first"})
	wantPing(t, pings, "first")
	wantPing(t, pings, "first")
	client.Poll(id).Want(200)

	client.Ask(object{"client_notification_token": "second"})
	wantPing(t, pings, "second")
}
