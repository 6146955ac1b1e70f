package approver_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// pushService takes the messages of one subscription.
type pushService struct {
	key      *ecdh.PrivateKey
	auth     []byte
	target   object
	messages chan object
}

func newPushService(t testing.TB, answer http.HandlerFunc) *pushService {
	p := &pushService{key: kit.Must(ecdh.P256().GenerateKey(rand.Reader)), auth: []byte("sixteen byte key"), messages: make(chan object, 64)}
	listener := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.messages <- p.decrypt(kit.Must(io.ReadAll(r.Body)))
		if answer != nil {
			answer(w, r)
		}
	}))
	t.Cleanup(func() { listener.CloseClientConnections(); listener.Close() })
	encode := base64.RawURLEncoding.EncodeToString
	p.target = object{"endpoint": listener.URL + "/secret", "keys": object{"p256dh": encode(p.key.PublicKey().Bytes()), "auth": encode(p.auth)}}
	return p
}

func subscribe(browser *kit.Browser, answer http.HandlerFunc) *pushService {
	p := newPushService(browser.T, answer)
	browser.Confirm("/owner/push", object{"subscription": p.target}).Want(204)
	return p
}

// decrypt follows RFC 8291.
func (p *pushService) decrypt(body []byte) (message object) {
	salt, sender, sealed := body[:16], body[21:86], body[86:]
	shared := kit.Must(p.key.ECDH(kit.Must(ecdh.P256().NewPublicKey(sender))))
	material := kit.Must(hkdf.Key(sha256.New, shared, p.auth, "WebPush: info\x00"+string(p.key.PublicKey().Bytes())+string(sender), 32))
	derive := func(name string, size int) []byte {
		return kit.Must(hkdf.Key(sha256.New, material, salt, "Content-Encoding: "+name+"\x00", size))
	}
	opener := kit.Must(cipher.NewGCM(kit.Must(aes.NewCipher(derive("aes128gcm", 16)))))
	kit.Check(json.Unmarshal(bytes.TrimRight(kit.Must(opener.Open(nil, derive("nonce", 12), sealed, nil)), "\x00\x02"), &message))
	return message
}

// next returns the next alert, and skips outcomes.
func (p *pushService) next(t *testing.T) object {
	t.Helper()
	for {
		select {
		case message := <-p.messages:
			if message["settled"] == nil {
				return message
			}
		case <-time.After(time.Minute):
			t.Fatal("no push came")
		}
	}
}

func answerOf(pushed object) object {
	return pushed.With(object{"title": nil, "body": nil, "approve": true})
}

func TestOnlyAWholeRequestCanBeAnsweredFromItsNotification(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, service := owner.Pair(), subscribe(owner, nil)
	worker := owner.Stranger()
	for name, ask := range map[string]func(agent *kit.Agent) string{
		"biometric":      func(agent *kit.Agent) string { return agent.Ask(object{"acr_values": "urn:assent:acr:biometric"}) },
		"identity":       func(agent *kit.Agent) string { return agent.Ask(object{"scope": "openid identity.name"}) },
		"more scopes":    func(agent *kit.Agent) string { return agent.Ask(object{"scope": "openid email"}) },
		"a resource":     func(agent *kit.Agent) string { return agent.Ask(object{"resource": "http://localhost:1"}) },
		"a risky effect": func(agent *kit.Agent) string { return agent.Ask(runCommand("make", "deploy")) },
		"too long":       func(agent *kit.Agent) string { return agent.Ask(runCommand(strings.Repeat("<", 5000))) },
		"hidden text":    func(agent *kit.Agent) string { return agent.Ask(runCommand("ls\u202e")) },
		"wide text":      func(agent *kit.Agent) string { return agent.Ask(runCommand("ls", "⸻⸻⸻", "-R")) },
		"a false frame": func(agent *kit.Agent) string {
			return agent.Ask(object{"authorization_details": []object{{"type": "run_command", `argv ["ls"] and not`: "rm"}}})
		},
		"first contact": func(agent *kit.Agent) string { return agent.Register(nil).Ask(nil) },
	} {
		t.Run(name, func(t *testing.T) {
			id := ask(agent.In(t))
			if pushed := service.next(t).Has(t, object{"request_id": id}); pushed["action_token"] != nil || pushed["digest"] != nil {
				t.Errorf("the alert can be answered: %v", pushed)
			}
			browserIn(t, owner).Post("/owner/requests/"+id+"/deny", nil).Want(204)
		})
	}

	first := agent.Ask(runCommand("make", "test"))
	pushed := service.next(t)
	if body := pushed.Text("body"); !strings.HasPrefix(body, "Unverified agent") || !strings.HasSuffix(body, `asks for argv ["make","test"] · and says: `+kit.Message) {
		t.Errorf("the body is %q", body)
	}
	second := agent.Ask(nil)
	later, answer := service.next(t), answerOf(pushed)
	worker.Post("/owner/push/answer", answer.With(object{"request_id": second})).Refused(403, "access_denied", "on its card")
	worker.Post("/owner/push/answer", answer.With(object{"request_id": second, "digest": later["digest"]})).Refused(403, "access_denied", "cannot answer")
	worker.Post("/owner/push/answer", answer).Want(204)
	worker.Post("/owner/push/answer", answer).Refused(409, "not_pending", "")
	agent.Poll(first).Want(200)

	owner.Post("/owner/alerts", object{"discreet": true}).Want(204)
	worker.Post("/owner/push/answer", answerOf(later)).Refused(403, "access_denied", "on its card")
	owner.Post("/owner/alerts", object{"discreet": false}).Refused(403, "passkey_required", "")
}

func TestANotificationMasksSecretsAndThenHasNoButtons(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, service := owner.Pair(), subscribe(owner, nil)
	detail := func(members object) object { return object{"authorization_details": []object{members}} }
	for name, request := range map[string]object{
		"in a line":          detail(object{"type": "run_command", "command": "API_KEY=hunter2 ls"}),
		"among arguments":    runCommand("mysql", "-phunter2"),
		"after a flag":       runCommand("echo", "--password", "hunter2"),
		"in a tool's input":  detail(object{"type": "tool_call", "tool": "log_in", "input": object{"password": "hunter2"}}),
		"where a cut begins": runCommand("echo", "https://sam:hunter2"+strings.Repeat("x", 200)+"@a.example"),
	} {
		t.Run(name, func(t *testing.T) {
			id := agent.In(t).Ask(request)
			body := service.next(t).Has(t, object{"request_id": id, "digest": nil, "action_token": nil}).Text("body")
			if strings.Contains(body, "hunter2") || !strings.Contains(body, "•••") {
				t.Errorf("the body is %q", body)
			}
			browser := browserIn(t, owner)
			if card := browser.Get("/owner/requests/" + id).OK(); !strings.Contains(kit.JSON(card), "hunter2") {
				t.Error("the card is masked too")
			}
			browser.Post("/owner/requests/"+id+"/deny", nil).Want(204)
		})
	}
}

func TestSubscriptionRefusals(t *testing.T) {
	owner := kit.Real(t).Owner()
	target := newPushService(t, nil).target
	for cause, changes := range map[string]object{
		"must use https": {"endpoint": "http://push.example/a"}, "private network": {"endpoint": "https://10.0.0.1/a"},
		"no credentials": {"endpoint": "https://me@push.example/a"}, "P-256": {"keys": object{"p256dh": "AA", "auth": "AA"}},
	} {
		t.Run(cause, func(t *testing.T) {
			browserIn(t, owner).Post("/owner/push", object{"subscription": target.With(changes)}).Refused(400, "invalid_request", cause)
		})
	}
	owner.Stranger().Post("/owner/push", object{"subscription": target}).Want(401)
	owner.Post("/owner/push", object{"subscription": target}).Refused(403, "passkey_required", "")

	subscribe(owner, nil)
	owner.Get("/owner/status").OK().Has(t, object{"pushes": true})
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	owner.Post("/owner/log-out", nil).Want(204)
	owner.Get("/owner/status").OK().Has(t, object{"pushes": false})
}

func TestRemovingABrowserEndsItsLaterSessionsToo(t *testing.T) {
	owner := kit.Real(t).Owner()
	subscribe(owner, nil)
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	owner.Post("/owner/devices/"+owner.Get("/owner/devices").OK().Text("devices.0.id")+"/remove", nil).Want(204)
	owner.Get("/owner/inbox").Want(401)
}

func TestAPhoneThatCannotReachTheServerGetsNoPush(t *testing.T) {
	owner := kit.Real(t).Owner()
	subscribe(owner.PairPhone(), nil)
	owner.Confirm("/owner/public", nil).Want(204)
	owner.Get("/owner/status").OK().Has(t, object{"pushes": false})
	owner.Get("/owner/devices").OK().Has(t, object{"devices.0.stranded": true})
}

func TestDeliveryIsRetriedWithinBoundsAndItsStateShown(t *testing.T) {
	for name, test := range map[string]struct {
		statuses   []int
		retryAfter string
		want       object
	}{
		"a passing failure":    {[]int{406, 429, 201}, "1", object{"devices.0.deliveries.0.problem": nil}},
		"a wait beyond expiry": {[]int{429}, "3600", object{"devices.0.deliveries.0.problem": "the push service answered 429"}},
		"a date beyond expiry": {[]int{503}, "Fri, 31 Dec 2100 00:00:00 GMT", object{"devices.0.deliveries.0.problem": "the push service answered 503"}},
		"a refusal":            {[]int{403}, "", object{"devices.0.deliveries.0.problem": "the push service answered 403"}},
		"a redirect":           {[]int{307}, "", object{"devices.0.deliveries.0.problem": "the push service answered 307"}},
		"not found":            {[]int{404}, "", object{"devices": []any{}}},
		"gone":                 {[]int{410}, "", object{"devices": []any{}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			owner := kit.Real(t).Owner()
			var attempts atomic.Int32
			subscribe(owner, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Retry-After", test.retryAfter)
				w.Header().Set("Location", "/elsewhere")
				w.WriteHeader(test.statuses[min(int(attempts.Add(1)), len(test.statuses))-1])
			})
			before := owner.Get("/owner/devices").OK()
			sent := owner.Post("/owner/devices/"+before.Text("devices.0.id")+"/test", nil)
			owner.Restart()
			owner.Get("/owner/devices").OK().Has(t, test.want).Has(t, object{"push_key": before["push_key"]})
			if int(attempts.Load()) != len(test.statuses) || (sent.Status == 204) != (len(test.statuses) > 1) {
				t.Errorf("%d attempts; answer %d", attempts.Load(), sent.Status)
			}
		})
	}
}

func TestAStalledPushServiceHoldsNothingUp(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	stalled := subscribe(owner, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	other := subscribe(owner, nil)
	id := agent.Ask(nil)
	stalled.next(t)
	owner.Stranger().Post("/owner/push/answer", answerOf(other.next(t))).Want(204)
	agent.Poll(id).Want(200)
	(<-other.messages).Has(t, object{"settled": true, "request_id": id, "title": "Request approved"})
}
