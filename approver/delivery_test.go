package approver_test

import (
	"io"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

func TestAnAlertOutlastsAnOutageOfThePushService(t *testing.T) {
	t.Parallel()
	const failures = 5 // which take some 15 seconds
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	var attempts atomic.Int32
	service := subscribe(owner, func(w http.ResponseWriter, _ *http.Request) {
		if attempts.Add(1) <= failures {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	id := agent.Ask(nil)
	for range failures + 1 {
		service.next(t).Has(t, object{"request_id": id})
	}
}

func TestPushesHaveNoTopicAndShareAToken(t *testing.T) {
	owner := kit.Real(t).Owner()
	headers := make(chan http.Header, 3)
	subscribe(owner, func(_ http.ResponseWriter, r *http.Request) { headers <- r.Header })
	send := func() (token string) {
		owner.Post("/owner/devices/"+owner.Get("/owner/devices").OK().Text("devices.0.id")+"/test", nil).Want(204)
		sent := <-headers
		if sent.Get("Topic") != "" {
			t.Error("the push has a topic, which Android's service would throttle")
		}
		return sent.Get("Authorization")
	}
	first := send()
	owner.SetClockAhead(time.Hour)
	if send() != first {
		t.Error("a new token was made within an hour")
	}
	owner.SetClockAhead(7 * time.Hour)
	if send() == first {
		t.Error("the token was not renewed")
	}
}

func TestAPushServicesReasonIsShown(t *testing.T) {
	owner := kit.Real(t).Owner()
	subscribe(owner, func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusForbidden)
		_, _ = io.WriteString(w, "BadJwtToken\nfor "+r.URL.Path)
	})
	const problem = "the push service answered 403: BadJwtToken for /…"
	owner.Post("/owner/devices/"+owner.Get("/owner/devices").OK().Text("devices.0.id")+"/test", nil).Refused(409, "not_delivered", "BadJwtToken")
	owner.Get("/owner/devices").OK().Has(t, object{"devices.0.deliveries.0.problem": problem})
	owner.Stranger().Get("/owner/status").OK().Has(t, object{"push_problem": problem})
}
