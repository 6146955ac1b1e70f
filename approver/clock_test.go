package approver_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

func TestAClockThatGoesBackStopsEverythingUntilItIsRight(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent, plain := owner.Pair(), s.Register(nil)
	pending := agent.Ask(nil)
	s.SetClockAhead(-20 * time.Second) // as a time service may
	plain.Ask(nil)

	s.SetClockAhead(-time.Hour)
	for range 2 {
		plain.Request(nil).Refused(503, "temporarily_unavailable", "clock has gone back")
		agent.Call(kit.SessionEndPath, nil).Refused(503, "temporarily_unavailable", "clock has gone back")
		owner.Click(pending).Refused(503, "temporarily_unavailable", "clock has gone back")
		if owner.Get("/owner/status").OK()["clock_was"] == nil {
			t.Error("the owner is not told")
		}
		s.Restart()
	}
	s.SetClockAhead(0)
	owner.Click(pending).Want(204)
	agent.Poll(pending).OK()
	owner.Post("/owner/clock/accept", nil).Refused(409, "no_change", "has not gone back")
}

func TestAWrongLeapAheadLosesNothingAndIsNoDeadEnd(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent, plain := owner.Pair(), s.Register(nil)
	before := owner.Get("/owner/log/check").OK()["entries"]
	s.SetClockAhead(10 * 365 * 24 * time.Hour)
	kit.Check(s.Backend.Sweep())
	owner.Get("/owner/log/check").OK().Has(t, object{"entries": before})
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	future := plain.Ask(object{"scope": "openid offline_access"})
	owner.Click(future).Want(204)
	token := plain.Poll(future).OK().Text("access_token")

	s.SetClockAhead(0)
	plain.Request(nil).Refused(503, "temporarily_unavailable", "clock has gone back")
	owner.Confirm("/owner/clock/accept", nil).Want(204)
	s.Restart()
	plain.Ask(nil)
	plain.Userinfo(token).Refused(401, "invalid_token", "by a clock that was wrong")
	agent.Request(nil).Refused(400, "invalid_request", "session")
	owner.Get("/owner/log/check").OK().Has(t, object{"problem": nil})
}

func TestNothingOutlastsASleep(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	client := s.Register(nil)
	pending, approved, redeemed := client.Ask(nil), client.Ask(nil), client.Ask(nil)
	owner.Click(approved).Want(204)
	owner.Click(redeemed).Want(204)
	token := client.Poll(redeemed).OK().Text("access_token")
	s.SetClockAhead(8 * time.Hour) // in which no timer has run
	owner.Click(pending).Refused(409, "not_pending", "expired")
	client.Poll(approved).Refused(400, "expired_token", "expired")
	client.Userinfo(token).Refused(401, "invalid_token", "expired")
}

func TestHistoryIsSweptAfterItsDays(t *testing.T) {
	s := kit.Dev(t, `{"limits":{"history_days":1}}`)
	id := s.Register(nil).Ask(nil)
	s.Deny(id)
	for hours, status := range []int{200, 404} {
		s.SetClockAhead(time.Duration(hours+1) * 20 * time.Hour)
		kit.Check(s.Backend.Sweep())
		s.Dashboard().Get("/owner/requests/" + id).Want(status)
	}
	s.Get("/owner/log/check").OK().Has(t, object{"problem": nil})
	s.Dashboard().Get("/owner/activity?words=denied").OK().Has(t, object{"entries": []object{}})
}

func TestAcceptingTheClockEndsSessionsThatALeapHadExpired(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair()
	s.SetClockAhead(2 * time.Hour) // which is too little to hold the sweep
	kit.Check(s.Backend.Sweep())
	s.SetClockAhead(0)
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	owner.Confirm("/owner/clock/accept", nil).Want(204)
	agent.Request(object{"scope": "openid proof:age"}).Refused(400, "invalid_request", "session is revoked")
}

func TestTheHoldAfterALeapOutlastsARestart(t *testing.T) {
	for name, isNoticed := range map[string]bool{"noticed before the restart": true, "noticed after it": false} {
		t.Run(name, func(t *testing.T) {
			s := kit.Real(t)
			owner := s.Owner()
			kit.Check(s.Backend.Sweep())
			s.SetClockAhead(10 * 365 * 24 * time.Hour)
			if isNoticed {
				kit.Check(s.Backend.Sweep())
			}
			owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
			before := owner.Get("/owner/log/check").OK()["entries"]
			s.Restart()
			kit.Check(s.Backend.Sweep())
			owner.Get("/owner/log/check").OK().Has(t, object{"entries": before})
			for range 60 {
				kit.Check(s.Backend.Sweep())
			}
			owner.Get("/owner/log/check").OK().Has(t, object{"entries": 1})
		})
	}
}

func TestAClockThatGoesBackIsNoticedWithAnEmptyLog(t *testing.T) {
	s := kit.Dev(t, `{"limits":{"history_days":1}}`)
	client := s.Register(nil)
	for _, lead := range []time.Duration{20 * time.Hour, 40 * time.Hour} {
		s.SetClockAhead(lead)
		kit.Check(s.Backend.Sweep())
	}
	s.Get("/owner/log/check").OK().Has(t, object{"entries": 0})
	s.Stop()
	s.SetClockAhead(0)
	s.Resume()
	client.Request(nil).Refused(503, "temporarily_unavailable", "clock has gone back")
}
