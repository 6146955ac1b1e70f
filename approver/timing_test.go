package approver_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// expectSilence restarts the server, and fails if anything is pushed before a test notification.
func (p *pushService) expectSilence(t *testing.T, owner *kit.Browser) {
	t.Helper()
	owner.Restart()
	owner.Post("/owner/devices/"+owner.Get("/owner/devices").OK().Text("devices.0.id")+"/test", nil).Want(204)
	(<-p.messages).Has(t, object{"body": "Notifications reach this device."})
}

func TestThePhoneIsToldOnlyIfTheDeskHasNotAnswered(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, desk, phone := owner.Pair(), subscribe(owner, nil), subscribe(owner.PairPhone(), nil)
	owner.Get("/owner/devices").OK().Has(t, object{"phone_delay_sec": 0})
	owner.Post("/owner/phone-delay", object{"seconds": 240}).Want(204)

	answered := agent.Ask(nil)
	desk.next(t).Has(t, object{"request_id": answered})
	owner.Click(answered).Want(204)
	left := agent.Ask(nil)
	desk.next(t).Has(t, object{"request_id": left})
	phone.expectSilence(t, owner)

	owner.Get("/owner/devices").OK().Has(t, object{"phone_delay_sec": 240})
	owner.SetClockAhead(4 * time.Minute)
	phone.next(t).Has(t, object{"request_id": left})
}

func TestThePhoneIsToldEarlierThanItsDelay(t *testing.T) {
	for name, test := range map[string]struct {
		ask  object
		then func(owner *kit.Browser)
	}{
		"when half of a short life is over": {
			object{"requested_expiry": "200"}, func(owner *kit.Browser) { owner.SetClockAhead(100 * time.Second) },
		},
		"when the owner changes to at once": {
			nil, func(owner *kit.Browser) { owner.Post("/owner/phone-delay", object{"seconds": 0}).Want(204) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			owner := kit.Real(t).Owner()
			agent, phone := owner.Pair(), subscribe(owner.PairPhone(), nil)
			owner.Post("/owner/phone-delay", object{"seconds": 300}).Want(204)
			id := agent.Ask(test.ask)
			test.then(owner)
			phone.next(t).Has(t, object{"request_id": id})
		})
	}
}

func TestDoNotDisturbHoldsBackPushesUntilItEnds(t *testing.T) {
	for name, test := range map[string]struct {
		setting object
		end     func(owner *kit.Browser)
	}{
		"by hand": {
			object{"on": true}, func(owner *kit.Browser) { owner.Post("/owner/do-not-disturb", object{"on": false}).Want(204) },
		},
		"by time": {
			object{"on": true, "minutes": 5}, func(owner *kit.Browser) { owner.SetClockAhead(5 * time.Minute) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			owner := kit.Real(t).Owner()
			agent, service := owner.Pair(), subscribe(owner, nil)
			owner.Post("/owner/do-not-disturb", test.setting).Want(204)
			id := agent.Ask(nil)
			owner.Get("/owner/inbox").OK().Has(t, object{"total": 1})
			service.expectSilence(t, owner)
			owner.Get("/owner/status").OK().Has(t, object{"do_not_disturb.on": true})
			owner.Stranger().Get("/owner/status").OK().Has(t, object{"do_not_disturb": nil})

			test.end(owner)
			service.next(t).Has(t, object{"request_id": id})
			owner.Get("/owner/status").OK().Has(t, object{"do_not_disturb": nil})
		})
	}
}

func TestTimingRefusals(t *testing.T) {
	owner := kit.Real(t).Owner()
	for name, test := range map[string]struct {
		path  string
		body  object
		cause string
	}{
		"a negative delay": {"/owner/phone-delay", object{"seconds": -1}, "from 0"},
		"too long a delay": {"/owner/phone-delay", object{"seconds": 301}, "to 300"},
		"a negative time":  {"/owner/do-not-disturb", object{"on": true, "minutes": -1}, "from 1"},
		"too long a time":  {"/owner/do-not-disturb", object{"on": true, "minutes": 1 << 40}, "to 10080"},
	} {
		t.Run(name, func(t *testing.T) {
			browserIn(t, owner).Post(test.path, test.body).Refused(400, "invalid_request", test.cause)
			browserIn(t, owner).Stranger().Post(test.path, test.body).Want(401)
		})
	}
}
