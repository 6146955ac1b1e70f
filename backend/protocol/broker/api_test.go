package broker_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
)

const shopKey = "made-up-key-of-the-shop"

// shop is an agent that posts straight to the broker, and an API that counts the whole requests that have its key.
type shop struct {
	*kit.Agent
	origin string
	calls  *atomic.Int32
}

func newShop(t *testing.T) shop {
	s := shop{Agent: kit.Dev(t, "").NewAgent(), calls: new(atomic.Int32)}
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err == nil && r.Header.Get("Authorization") == "Bearer "+shopKey {
			s.calls.Add(1)
		}
		fmt.Fprint(w, r.Method, " ", r.RequestURI, " ", r.Header.Get("Account"))
	}))
	t.Cleanup(api.Close)
	s.origin = api.URL
	s.AddAPISecret("shop", api.URL+"/v1", shopKey)
	return s
}

func (s shop) call(changes kit.Object) kit.Object {
	detail := kit.Object{
		"type": secretuse.APICallType, "secret": "shop", "method": "POST", "origin": s.origin, "path": "/v1/tea",
	}
	return kit.Object{"authorization_details": []kit.Object{detail.With(changes)}}
}

func (s shop) post(token, body string, headers ...kit.Header) kit.Response {
	headers = append(headers, s.Present(token, http.MethodPost, secretuse.APICallPath))
	return s.Do(http.MethodPost, secretuse.APICallPath, body, headers...)
}

func (s shop) in(t *testing.T) shop { return shop{s.In(t), s.origin, s.calls} }

func (s shop) wantCalls(want int32) {
	s.T.Helper()
	if got := s.calls.Load(); got != want {
		s.T.Errorf("the API got %d calls, want %d", got, want)
	}
}

func digested(body string) kit.Object {
	return kit.Object{"body_sha256": fmt.Sprintf("%x", sha256.Sum256([]byte(body))), "body_bytes": len(body)}
}

func TestAnApprovalGivesOneCall(t *testing.T) {
	s := newShop(t)
	token := s.Token(s.call(kit.Object{"query": "cups=2"}))
	var racing sync.WaitGroup
	for range 8 {
		racing.Go(func() {
			answer := s.post(token, "", kit.Header{"Account": "another", "X-HTTP-Method-Override": "DELETE"})
			if answer.Status != http.StatusConflict && string(answer.Body) != "POST /v1/tea?cups=2 " {
				t.Errorf("got %d %s", answer.Status, answer.Body)
			}
		})
	}
	racing.Wait()
	s.Restart()
	s.post(token, "").Refused(409, "already_used", "one use")
	s.wantCalls(1)
}

func TestACallThatNoSecretCouldServeRaisesNoCard(t *testing.T) {
	s := newShop(t)
	s.AddSSHSecret("deploy", kit.NewSSHKey())
	stranger := s.Register(nil)
	for name, test := range map[string]struct {
		changes kit.Object
		cause   string
	}{
		"no such secret": {kit.Object{"secret": "gone"}, "no secret named gone"},
		"an SSH key":     {kit.Object{"secret": "deploy"}, "does not go to"},
		"another origin": {kit.Object{"origin": "https://other.localhost"}, "does not go to"},
		"another path":   {kit.Object{"path": "/v2/tea"}, "does not go to"},
	} {
		t.Run(name, func(t *testing.T) {
			s.In(t).Request(s.call(test.changes)).Refused(400, "invalid_authorization_details", test.cause)
			stranger.In(t).Request(s.call(test.changes)).Refused(400, "invalid_authorization_details", "a paired client")
		})
	}
	stranger.Request(s.call(nil)).Refused(400, "invalid_authorization_details", "a paired client")
	if cards := s.Pending(); len(cards) > 0 {
		t.Errorf("the owner was asked about %s", kit.JSON(cards))
	}
}

func TestNoOtherTokenGivesACall(t *testing.T) {
	s := newShop(t)
	token := s.Token(s.call(nil))
	s.Do(http.MethodPost, secretuse.APICallPath, "").Want(401)
	s.Do(http.MethodPost, secretuse.APICallPath, "", kit.Header{"Authorization": "Bearer " + token}).Want(401)
	shop{Agent: &kit.Agent{Client: s.WithKey(kit.NewKey())}}.post(token, "").Refused(401, "invalid_token", "another key")
	s.post(s.Narrow(token, kit.Object{"audience": s.URL}).OK().Text("access_token"), "").Refused(403, "access_denied", "own token")
	s.post(s.Token(kit.Purchase()), "").Refused(403, "access_denied", "not the token of one")
	one := s.call(nil).List("authorization_details")[0]
	s.post(s.Token(kit.Object{"authorization_details": []kit.Object{one, one}}), "").Refused(403, "access_denied", "not the token of one")

	s.AddAPISecret("shop", s.origin+"/v1", shopKey)
	s.post(token, "").Refused(403, "access_denied", "was replaced")
	token = s.Token(s.call(nil))
	s.Advance(601)
	s.post(token, "").Refused(401, "invalid_token", "expired")
	s.wantCalls(0)
}

func TestOnlyATokenThatIsBoundAndForNothingElseGivesACall(t *testing.T) {
	s := newShop(t)
	s.post(s.Token(s.call(nil).With(kit.Object{"scope": "openid proof:age"})), "").Refused(403, "access_denied", "not the token of one")
	unbound := s.Register(nil).WithKey(nil)
	unbound.Login(nil)
	id := unbound.Ask(s.call(nil))
	s.Approve(id)
	bearer := kit.Header{"Authorization": "Bearer " + unbound.Poll(id).OK().Text("access_token")}
	s.Do(http.MethodPost, secretuse.APICallPath, "", bearer).Refused(403, "access_denied", "bound to its key")
	s.wantCalls(0)
}

func TestWhatTheOwnerDoesAfterAnApprovalStopsItsCall(t *testing.T) {
	restriction := kit.Object{"effect": "deny", "terms": kit.Object{"capability": secretuse.APICallType}}
	for name, test := range map[string]struct {
		path  string
		body  kit.Object
		cause string
	}{
		"a pause":       {"/owner/pause", nil, "paused"},
		"a logout":      {"/owner/log-out", nil, "logged out"},
		"a restriction": {"/owner/rules", restriction, "now denies"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			token := s.Token(s.call(nil))
			s.Dashboard().Post(test.path, test.body).Want(204)
			if refusal := s.post(token, ""); !strings.Contains(string(refusal.Body), test.cause) {
				t.Errorf("got %d %s", refusal.Status, refusal.Body)
			}
			s.wantCalls(0)
		})
	}
}

func TestAnApprovedCallIsStillHeldToTheSecretsReach(t *testing.T) {
	s := newShop(t)
	other := newShop(t)
	for name, changes := range map[string]kit.Object{
		"another port": {"origin": other.origin}, "a longer name": {"path": "/v1evil"}, "dots": {"path": "/v1/../admin"},
		"encoded dots": {"path": "/v1/%2E%2E/admin"}, "an encoded letter": {"path": "/v1/%61dmin"},
		"a fragment": {"query": "a#b"}, "TRACE": {"method": "TRACE"}, "CONNECT": {"method": "CONNECT"},
		"a host":                     {"headers": kit.Object{"host": "other.localhost"}},
		"a coding":                   {"headers": kit.Object{"accept-encoding": "br"}},
		"a prefix":                   {"headers": kit.Object{"x-forwarded-path": "/admin"}},
		"a URL as PHP reads it":      {"headers": kit.Object{"x.original.url": "/admin"}},
		"a type that only CGI reads": {"headers": kit.Object{"content_type": "application/json"}},
		"an upgrade":                 {"headers": kit.Object{"upgrade": "websocket"}},
		"a name in upper case":       {"headers": kit.Object{"X-HTTP-Method-Override": "DELETE"}},
		"a line within a header":     {"headers": kit.Object{"account": "1\r\nHost: other.localhost"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := s.in(t)
			asked := s.Request(s.call(changes))
			if asked.Status == http.StatusBadRequest { // so it did not even get a card
				return
			}
			id := asked.OK().Text("auth_req_id")
			s.Approve(id)
			s.post(s.Poll(id).OK().Text("access_token"), "").Refused(403, "access_denied", "")
		})
	}
	s.wantCalls(0)
	other.wantCalls(0)
}

func TestOnlyTheApprovedBodyIsSent(t *testing.T) {
	s := newShop(t)
	large, zeros, object := strings.Repeat("a", 3<<20), strings.Repeat("0", 40), strings.Repeat("1", 40)
	deletion := fmt.Sprintf("%04x", 4+82+len("refs/heads/main")) + object + " " + zeros + " refs/heads/main0000"
	pushing := func(updates ...kit.Object) kit.Object {
		return digested(deletion).With(kit.Object{
			"path": "/v1/git-receive-pack", "body": deletion, "git": kit.Object{"updates": updates},
		})
	}
	for name, test := range map[string]struct {
		approved kit.Object
		sent     string
	}{
		"where there was none":     {nil, "tea"},
		"none":                     {digested("tea").With(kit.Object{"body": "tea"}), ""},
		"another":                  {digested("tea").With(kit.Object{"body": "tea"}), "gin"},
		"another than was shown":   {digested("gin").With(kit.Object{"body": "tea"}), "gin"},
		"a text that was not":      {digested("gin"), "gin"},
		"other bytes":              {digested("\xff1"), "\xff2"},
		"a large one with its end": {digested(large), large[1:] + "b"},
		"a shorter large one":      {digested(large), large[1:]},
		"a push of other refs":     {pushing(kit.Object{"ref": "refs/heads/topic", "old": zeros, "new": object}), deletion},
	} {
		t.Run(name, func(t *testing.T) {
			s := s.in(t)
			s.post(s.Token(s.call(test.approved)), test.sent).Refused(403, "access_denied", "not the one that was approved")
		})
	}
	s.wantCalls(0)
	s.post(s.Token(s.call(digested(large))), large).Want(200)
	s.post(s.Token(s.call(pushing(kit.Object{"ref": "refs/heads/main", "old": object, "new": zeros}))), deletion).Want(200)
	s.wantCalls(2)
}

func TestOnlyACallThatReadsHasARange(t *testing.T) {
	s := newShop(t)
	part := kit.Header{"Range": "bytes=0-9"}
	s.post(s.Token(s.call(kit.Object{"method": "PUT"})), "", part).Refused(403, "access_denied", "Range")
	s.wantCalls(0)
	s.post(s.Token(s.call(kit.Object{"method": "GET"})), "", part).Want(200)
}

func TestAnOverrideAtTheEndOfALargeBodyStopsIt(t *testing.T) {
	s := newShop(t)
	body := "a=" + strings.Repeat("a", 2<<20) + "&_method=DELETE"
	s.post(s.Token(s.call(digested(body))), body).Refused(403, "access_denied", "_method")
	s.wantCalls(0)
}

func TestADetailThatCannotBeCarriedOutIsRefused(t *testing.T) {
	s := newShop(t)
	s.Request(s.call(kit.Object{"program": kit.Object{"parents": []int{1}}})).Want(400)
	s.post(s.Token(s.call(kit.Object{"body_bytes": 1e30})), "").Refused(400, "invalid_request", "detail is wrong")
}

func TestACallThatChangesSomethingIsNotRepeatedWhenItsConnectionBreaks(t *testing.T) {
	retriable := kit.Object{"headers": kit.Object{"idempotency-key": "1"}}
	for name, test := range map[string]struct {
		changes kit.Object
		body    string
		status  int
		calls   int32
	}{
		"with an idempotency key": {retriable, "", 502, 1},
		"with a body too":         {retriable.With(digested("tea")).With(kit.Object{"body": "tea"}), "tea", 502, 1},
		"a GET that deletes":      {kit.Object{"method": "GET", "query": "_method=DELETE"}, "", 502, 1},
		"but one that reads is":   {kit.Object{"method": "GET"}, "", 200, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := shop{Agent: kit.Dev(t, "").NewAgent(), calls: new(atomic.Int32)}
			api := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/v1/tea" && s.calls.Add(1) == 1 {
					panic(http.ErrAbortHandler)
				}
			}))
			defer api.Close()
			s.origin = api.URL
			s.AddAPISecret("shop", api.URL, shopKey)
			s.post(s.Token(s.call(kit.Object{"path": "/"})), "").Want(200) // since only a used connection is retried
			s.post(s.Token(s.call(test.changes)), test.body).Want(test.status)
			s.wantCalls(test.calls)
		})
	}
}

func TestAWithheldBodyDoesNotKeepACallBeyondARevocation(t *testing.T) {
	s := newShop(t)
	token := s.Token(s.call(digested("tea").With(kit.Object{"body": "tea"})))
	body, sender := io.Pipe()
	request := kit.Must(http.NewRequest(http.MethodPost, s.URL+secretuse.APICallPath, body))
	for name, value := range s.Present(token, http.MethodPost, secretuse.APICallPath) {
		request.Header.Set(name, value)
	}
	request.Header.Set("Expect", "100-continue") // so that the first write returns once the server is reading
	status := make(chan int, 1)
	go func() {
		defer close(status)
		if answer, err := (&http.Transport{ExpectContinueTimeout: time.Minute}).RoundTrip(request); err == nil {
			status <- answer.StatusCode
			_ = answer.Body.Close()
		}
	}()
	kit.Must(io.WriteString(sender, "te"))
	s.Post(kit.RevokePath, kit.Object{"token": token}).Want(200)
	kit.Must(io.WriteString(sender, "a"))
	kit.Check(sender.Close())
	if got := <-status; got != http.StatusUnauthorized {
		t.Errorf("got the status %d", got)
	}
	s.wantCalls(0)
}

func TestOnlyAPairedClientMayGuessAKeyAndOnlySlowly(t *testing.T) {
	s := newShop(t)
	ask := func(suspects ...string) kit.Response {
		return s.Call(secretuse.LendingPath, kit.Object{"names": []string{"shop"}, "suspects": suspects})
	}
	key := secretuse.Digest(shopKey)
	s.PostJSON(secretuse.LendingPath, kit.Object{"names": []string{"shop"}, "suspects": []string{key}}).Want(401)
	ask(secretuse.Digest(shopKey[1:]), key).OK().Has(t, kit.Object{"keys": []string{key}, "secrets.0.name": "shop"})
	guesses := func(round int) (digests []string) {
		for i := range secretuse.MaxSuspects {
			digests = append(digests, secretuse.Digest(fmt.Sprint(round, " ", i)))
		}
		return digests
	}
	for range 5 { // as one environment does, run after run
		ask(guesses(0)...).OK().Has(t, kit.Object{"keys": nil})
	}
	ask(guesses(1)...)
	ask(guesses(2)[2:]...).OK() // which, with the first two, uses up the allowance
	ask(guesses(3)...).Refused(429, "slow_down", "too many")
}
