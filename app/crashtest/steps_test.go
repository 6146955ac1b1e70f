package crashtest_test

import (
	"net/http"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// Each step notes what its answer promises. A refusal promises too: what it has read must be on disk.

func (s *story) ask(form kit.Object, header kit.Header) bool {
	return s.begin(&call{
		path: kit.BackchannelPath, form: form.With(kit.Object{"login_hint": "owner", "binding_message": s.tag}), header: header,
		may: []audit.Kind{audit.RequestOpened},
		learn: func(got answer) bool {
			if !got.succeeded() {
				s.tally.add("requests refused for want of room")
				return got.status == http.StatusTooManyRequests
			}
			s.id = got.body.Text("auth_req_id")
			s.acknowledged[audit.RequestOpened]++
			return true
		},
	}).succeeded()
}

func (s *story) approve() {
	path := "/owner/requests/" + s.id
	if card := s.note("the card", s.try(func() kit.Response { return s.owner.Get(path) }), answer.succeeded); card.succeeded() {
		s.decide(path+"/approve", kit.Object{"digest": card.body["digest"]}, audit.RequestApproved)
	}
}

func (s *story) deny() { s.decide("/owner/requests/"+s.id+"/deny", nil, audit.RequestDenied) }

func (s *story) decide(path string, body kit.Object, kind audit.Kind) {
	s.note(path, s.try(func() kit.Response { return s.owner.Post(path, body) }), func(got answer) bool {
		switch {
		case got.succeeded():
			s.acknowledged[kind]++
		case got.says("already approved"):
			s.ruleOutAllBut(consent.Approved, consent.Redeemed, consent.Withdrawn)
		case got.says("already denied"):
			s.ruleOutAllBut(consent.Denied)
		case got.says("already withdrawn"):
			s.ruleOutAllBut(consent.Withdrawn)
		default:
			return false
		}
		return true
	}, kind)
}

func (s *story) withdraw() {
	s.begin(&call{
		path: kit.WithdrawPath, form: kit.Object{"auth_req_id": s.id}, may: []audit.Kind{audit.RequestWithdrawn},
		learn: func(got answer) bool {
			s.doubtful[audit.RequestWithdrawn]++ // it is acknowledged also when it comes too late
			s.ruleOutAllBut(consent.Withdrawn, consent.Denied, consent.Redeemed)
			return got.succeeded()
		},
	})
}

func (s *story) poll(waits bool) answer {
	return s.begin(&call{
		path: kit.TokenPath, form: kit.Object{"grant_type": wire.GrantCIBA, "auth_req_id": s.id}, waits: waits, early: !s.decided,
		may: []audit.Kind{audit.TokenIssued},
		learn: func(got answer) bool {
			switch {
			case got.succeeded():
				s.acknowledged[audit.TokenIssued]++
				s.tokens = append(s.tokens, got.body)
				return len(s.tokens) == 1
			case got.says("already redeemed"):
				s.tally.add("second redemptions refused")
				s.ruleOutAllBut(consent.Redeemed)
			case got.is(wire.AccessDenied):
				s.ruleOutAllBut(consent.Denied)
			case got.says("withdrew"):
				s.ruleOutAllBut(consent.Withdrawn)
			default:
				return got.isPending()
			}
			return true
		},
	})
}

func (a answer) isPending() bool { return a.is(wire.AuthorizationPending) || a.is(wire.SlowDown) }

// refresh uses the refresh token of the given response.
func (s *story) refresh(index int, token string) bool {
	return s.begin(&call{
		path: kit.TokenPath, form: kit.Object{"grant_type": wire.GrantRefreshToken, "refresh_token": token},
		may: []audit.Kind{audit.TokenIssued, audit.TokenReused},
		learn: func(got answer) bool {
			if !got.succeeded() {
				s.acknowledged[audit.TokenReused] = 1
				return got.says("used before")
			}
			s.acknowledged[audit.TokenIssued]++
			s.tokens = append(s.tokens, got.body)
			return len(s.tokens) == index+2
		},
	}).succeeded()
}

func (s *story) revoke(token string) {
	s.revoked = token
	s.begin(&call{
		path: kit.RevokePath, form: kit.Object{"token": token}, may: []audit.Kind{audit.TokenRevoked},
		learn: func(got answer) bool {
			s.acknowledged[audit.TokenRevoked] = 1
			return got.succeeded()
		},
	})
}
