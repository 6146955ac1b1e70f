//go:build unix

package brokertest_test

import (
	"bufio"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestCurlCallsAnAPIOnceApproved(t *testing.T) {
	for name, base := range map[string]string{"local URL": "$ASSENT_SHOP_URL", "proxy": "$API/v1"} {
		t.Run(name, func(t *testing.T) {
			m, a := guardedShop(t, nil)
			curl := m.in(t, "API="+a.origin).with("shop", `curl -sS "`+base+`/%6Frders/a%2fb?n=1;m=%zz&key=$ASSENT_SHOP_KEY" `+
				`-H "Authorization: Bearer $ASSENT_SHOP_KEY" -H 'Shop-Account: 7' -H 'Content-Type: text/plain' -d 'two teas'`)
			card := m.NextPrompt()
			card.Has(t, kit.Object{"binding_message": "POST " + a.host() + "/v1/orders/a%2Fb"})
			card.List("authorization_details")[0].Has(t, kit.Object{
				"secret": "shop", "method": "POST", "origin": a.origin, "path": "/v1/orders/a%2Fb", "query": "n=1;m=%zz",
				"headers": kit.Object{"shop-account": "7", "content-type": "text/plain"}, "program.argv.0": "sh",
				"body": "two teas", "body_bytes": 8, "body_sha256": fmt.Sprintf("%x", sha256.Sum256([]byte("two teas"))),
			})
			a.wantCalls(t)
			m.Approve(card.Text("id"))
			curl.wait().want(0, "hello from /v1/orders")
			a.wantCalls(t, "POST /v1/orders/a%2Fb?n=1;m=%zz +key")
			got := a.received()[0]
			if got.body != "two teas" || got.header.Get("Shop-Account") != "7" || !strings.HasPrefix(got.header.Get("User-Agent"), "curl/") {
				t.Errorf("the API got %v", got)
			}
			if sent := fmt.Sprint(got.header); strings.Contains(strings.ToLower(sent), "dpop") || strings.Contains(sent, "Proxy") {
				t.Errorf("the API got %s", sent)
			}
		})
	}
}

func TestAnAnswerArrivesAsTheAPISentIt(t *testing.T) {
	m, _ := shop(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header()["Content-Type"], w.Header()["Set-Cookie"] = nil, []string{"a=1", "b=2"}
		var status int
		_, _ = fmt.Sscanf(r.URL.Path, "/v1/%d", &status)
		w.Header().Set("Content-Length", "6")
		w.WriteHeader(status)
		fmt.Fprint(w, "<html>")
	})
	run := m.lend("shop")
	for name, test := range map[string]struct {
		method       string
		status       int
		body, length string
	}{
		"created": {"POST", 201, "<html>", "6"}, "head": {"HEAD", 200, "", "6"}, "no content": {"DELETE", 204, "", ""},
		"not modified": {"GET", 304, "", ""}, "the API's own refusal": {"GET", 401, "<html>", "6"},
	} {
		t.Run(name, func(t *testing.T) {
			got := run.do(t, test.method, fmt.Sprint(run.shopURL(), "/", test.status), "").Want(test.status)
			if string(got.Body) != test.body || got.Header.Get("Content-Length") != test.length {
				t.Errorf("got %q with %v", got.Body, got.Header)
			}
			got.Header.Del("Date")
			got.Header.Del("Content-Length")
			if len(got.Header) != 1 || len(got.Header["Set-Cookie"]) != 2 {
				t.Errorf("its headers are %v", got.Header)
			}
		})
	}
}

func TestAnSDKThatSetsOnlyTheHostShowsItsStandIn(t *testing.T) {
	m, a := shop(t, nil)
	run := m.lend("shop")
	standIn := kit.Header{"X-Api-Key": run.variables["ASSENT_SHOP_KEY"]}
	run.get(t, "http://"+run.listener()+"/v1/charges", standIn).Want(200)
	wantRefusal(run.get(t, "http://"+run.listener()+"/v1evil", standIn), 403, "goes only to "+a.origin+"/v1")
	a.wantCalls(t, "GET /v1/charges +key")
}

func TestACallThatIsNotApprovedSaysWhy(t *testing.T) {
	for name, test := range map[string]struct {
		before, after func(m *machine)
		says          string
	}{
		"denied": {nil, func(m *machine) { m.Deny(m.NextPrompt().Text("id")) }, `denied`},
		"denied with a note": {nil, func(m *machine) { m.DenyWithNote(m.NextPrompt().Text("id"), "use staging") },
			"Their note: use staging"},
		"not answered": {nil, func(m *machine) { m.NextPrompt(); m.Advance(61) }, "did not answer in time"},
		"paused":       {func(m *machine) { m.owner().Post("/owner/pause", nil).Want(204) }, nil, "paused"},
	} {
		t.Run(name, func(t *testing.T) {
			m, a := guardedShop(t, nil)
			run := m.lend("--timeout", "1m", "shop")
			if test.before != nil {
				test.before(m)
			}
			curl := m.start("curl", "-sS", "-w", "status %{http_code}", run.shopURL()+"/orders")
			if test.after != nil {
				test.after(m)
			}
			curl.wait().want(0, "status 403", test.says)
			a.wantCalls(t)
		})
	}
}

func TestARunOutlivesItsSessionAndItsServer(t *testing.T) {
	m, a := shop(t, nil)
	run := m.lend("shop")
	run.get(t, run.shopURL()+"/first").Want(200)
	m.Advance(2 * 24 * 3600)
	run.get(t, run.shopURL()+"/later").Want(200)
	m.Stop()
	wantRefusal(run.get(t, run.shopURL()+"/stopped"), 503, "no Assent server answers")
	m.Resume()
	run.get(t, run.shopURL()+"/resumed").Want(200)
	a.wantCalls(t, "GET /v1/first +key", "GET /v1/later +key", "GET /v1/resumed +key")
}

func TestACardGoesWithItsCaller(t *testing.T) {
	m, a := guardedShop(t, nil)
	run := m.lend("shop")
	awaitNoCard := func() { kit.Eventually(t, "the withdrawal", func() bool { return len(m.Pending()) == 0 }) }

	curl := m.start("curl", "-d", "x", run.shopURL()+"/hangs-up")
	m.NextPrompt()
	kit.Check(curl.Process.Kill())
	awaitNoCard()

	m.start("curl", run.shopURL()+"/outlives-the-run")
	m.NextPrompt()
	kit.Check(run.Process.Signal(syscall.SIGTERM))
	run.wait().want(128 + int(syscall.SIGTERM))
	if left := m.Pending(); len(left) > 0 {
		t.Errorf("the run has left %v", left)
	}
	if connection, err := net.Dial("tcp", run.listener()); err == nil {
		t.Error("the listener is still there", connection.Close())
	}
	if left := kit.Must(os.ReadDir(m.temp)); len(left) > 0 {
		t.Errorf("the run has left %v", left)
	}
	a.wantCalls(t)
}

func TestParallelCallsEachHaveTheirOwnCard(t *testing.T) {
	const calls = 8
	m, _ := guardedShop(t, func(w http.ResponseWriter, r *http.Request) { _, _ = io.Copy(w, r.Body) })
	run := m.lend("shop")
	answers := make([]kit.Response, calls)
	var calling sync.WaitGroup
	for i := range calls {
		calling.Go(func() { answers[i] = run.do(t, "POST", run.shopURL()+"/orders", fmt.Sprint(i)) })
	}
	kit.Eventually(t, "all cards", func() bool { return len(m.Pending()) == calls })
	for _, card := range m.Pending() {
		if card.Text("authorization_details.0.body") < "4" {
			m.Approve(card.Text("id"))
		} else {
			m.Deny(card.Text("id"))
		}
	}
	calling.Wait()
	for i, answer := range answers {
		if i >= 4 {
			answer.Want(403)
		} else if string(answer.Want(200).Body) != fmt.Sprint(i) {
			t.Errorf("call %d got %s", i, answer.Body)
		}
	}
}

func TestAStreamIsPassedOnAsItComesAndEndsWithItsReader(t *testing.T) {
	next, ended := make(chan string), make(chan struct{})
	m, a := shop(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		for http.NewResponseController(w).Flush() == nil {
			select {
			case event := <-next:
				fmt.Fprint(w, event)
			case <-r.Context().Done():
				ended <- struct{}{}
				return
			}
		}
	})
	run := m.lend("shop")
	for name, base := range map[string]string{"local URL": run.shopURL(), "proxy": a.origin + "/v1"} {
		t.Run(name, func(t *testing.T) {
			ctx, hangUp := context.WithCancel(t.Context())
			answer, err := run.client.Do(kit.Must(http.NewRequestWithContext(ctx, http.MethodGet, base+"/events", nil)))
			kit.Check(err)
			defer answer.Body.Close()
			events := bufio.NewReader(answer.Body)
			for _, event := range []string{"data: one\n", "data: two\n"} {
				next <- event
				if got := kit.Must(events.ReadString('\n')); got != event {
					t.Errorf("got %q", got)
				}
			}
			hangUp()
			<-ended
		})
	}
}

func TestAnAnswerThatBreaksOffDoesNotPassForWhole(t *testing.T) {
	m, _ := shop(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintln(w, "the start")
		_ = http.NewResponseController(w).Flush()
		panic(http.ErrAbortHandler)
	})
	if got := m.with("shop", `curl -fsS "$ASSENT_SHOP_URL/file"`).wait(); got.code == 0 {
		t.Errorf("curl succeeded with %q", got.stdout)
	}
}

func TestALargeBodyIsApprovedByItsDigest(t *testing.T) {
	m, a := guardedShop(t, nil)
	body := strings.Repeat("0123456789", 300_000)
	kit.Check(os.WriteFile(m.home+"/upload", []byte(body), 0o600))
	curl := m.with("shop", `curl -fsS -T - "$ASSENT_SHOP_URL/file" <upload`)
	m.Approve(m.NextPrompt().Has(t, kit.Object{
		"authorization_details.0.body": nil, "authorization_details.0.body_bytes": len(body),
		"authorization_details.0.body_sha256": fmt.Sprintf("%x", sha256.Sum256([]byte(body))),
	}).Text("id"))
	curl.wait().want(0, "hello")
	if a.received()[0].body != body {
		t.Error("the API got another body")
	}
}

func TestTheLargestBodyThatIsShownGoesThrough(t *testing.T) {
	m, a := shop(t, nil)
	run := m.lend("shop")
	for i, body := range []string{strings.Repeat("\x01", 1<<20), strings.Repeat("a", 1<<20+1), "\xff\x00 no text"} {
		run.do(t, "PUT", run.shopURL()+"/file", body).Want(200)
		if a.received()[i].body != body {
			t.Errorf("the API got another body than that of %d bytes", len(body))
		}
	}
}

func TestAnAPIThatCannotBeTrustedOrReachedGetsNoKey(t *testing.T) {
	m, a := newApprovingMachine(t), newAPI(t, "https://other.localhost", nil)
	m.AddAPISecret("shop", a.origin, apiKey)
	m.AddAPISecret("gone", fmt.Sprint("http://127.0.0.1:", kit.ReservePort(t)), apiKey)
	run := m.lend("shop,gone")
	wantRefusal(run.get(t, run.shopURL()), 502, "is not trusted, so the key was not sent")
	wantRefusal(run.get(t, run.variables["ASSENT_GONE_URL"]), 502, "connection refused")
	a.wantCalls(t)
}
