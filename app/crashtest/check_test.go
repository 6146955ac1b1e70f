package crashtest_test

import (
	"slices"
	"strconv"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// check follows a restart. It leaves no request open.
func (w *world) check(stories []*story) {
	w.compare(stories)
	if w.t.Failed() {
		return
	}
	w.checkVictims()
	for _, s := range stories {
		s.replay()
		s.finish()
	}
	w.tippers = slices.DeleteFunc(w.tippers, func(agent *tipper) bool { return w.log.accounts[agent.ID].outOfRoom })
}

// compare holds the log to the answers, and the state to the log.
func (w *world) compare(stories []*story) {
	w.readLog()
	for _, s := range stories {
		logged := &history{}
		if id := w.log.ids[s.tag]; id != "" {
			s.id, logged = id, w.log.requests[id]
		}
		s.checkAnswers(logged)
		if logged.state != "" {
			s.checkState(logged)
		}
	}
	pending := 0
	for _, client := range w.log.accounts {
		pending += client.pending
	}
	if listed := w.server.Pending(); len(listed) != pending {
		w.t.Errorf("the log has %d requests pending, and the inbox %v", pending, listed)
	}
	meters := 0
	for _, rule := range w.owner.List("/owner/rules") {
		if rule.Text("terms.capability") == "tip" {
			client := w.log.accounts[rule.Text("holder.client_id")]
			rule.Has(w.t, kit.Object{"use.count": client.tips, "use.amount": strconv.Itoa(client.tipped)})
			meters++
		}
	}
	if meters < len(w.tippers) {
		w.t.Errorf("%d agents have %d meters", len(w.tippers), meters)
	}
}

func (s *story) checkAnswers(logged *history) {
	for _, kind := range []audit.Kind{
		audit.RequestOpened, audit.RequestApproved, audit.RequestDenied, audit.RequestWithdrawn, audit.TokenIssued, audit.TokenRevoked, audit.TokenReused,
	} {
		if least, count := s.acknowledged[kind], logged.kinds[kind]; count < least || count > least+s.doubtful[kind] {
			s.t.Errorf("%s: %s is logged %d times; %d were acknowledged, and %d in doubt", s.tag, kind, count, least, s.doubtful[kind])
		}
	}
	// One answer can be lost, but the token in it cannot have been used.
	if logged.kinds[audit.TokenIssued] > len(s.tokens)+1 {
		s.t.Errorf("%s: something was redeemed twice: %v", s.tag, logged.kinds)
	}
	if slices.Contains(s.ruledOut, logged.state) {
		s.t.Errorf("%s is %s, and an answer had said otherwise", s.tag, logged.state)
	}
}

func (s *story) checkState(logged *history) {
	if state := s.owner.Card(s.id).Text("state"); state != string(logged.state) {
		s.t.Errorf("%s is %s, and by the log %s", s.tag, state, logged.state)
	}
	revoked := ""
	if logged.kinds[audit.TokenRevoked] > 0 {
		revoked = s.revoked
	}
	ended := logged.kinds[audit.TokenReused] > 0 || slices.ContainsFunc(s.tokens, func(tokens kit.Object) bool { return tokens["refresh_token"] == revoked })
	for i, tokens := range s.tokens {
		for name, stands := range map[string]bool{"access_token": tokens["access_token"] != revoked, "refresh_token": i+1 == logged.kinds[audit.TokenIssued]} {
			// An agent has no secret to introspect with.
			if s.client.Secret != "" && s.client.WithKey(nil).Introspect(tokens.Text(name))["active"] != (stands && !ended) {
				s.t.Errorf("%s: whether %s %d is active goes against the log, which has %v", s.tag, name, i, logged.kinds)
			}
		}
	}
}

func (w *world) checkVictims() {
	for _, doomed := range w.doomed {
		logged := w.log.accounts[doomed.ID].kinds[doomed.kind] == 1
		asked := w.try(func() kit.Response { return doomed.Request(kit.Object{"scope": "openid proof:age"}) })
		if asked.succeeded() == logged || doomed.acknowledged && !logged {
			w.t.Errorf("%s: acknowledged %v, logged %v, and the agent gets %v", doomed.kind, doomed.acknowledged, logged, asked)
		}
		w.tally.add("agents revoked by the owner")
	}
	w.doomed = nil
}

// replay sends each call again. A proof is spent if its call was accepted, and is not if that was refused.
func (s *story) replay() {
	opened := s.id != ""
	for _, c := range s.calls {
		send := func(header kit.Header) answer {
			return s.try(func() kit.Response { return s.client.Post(c.path, c.form, c.header, header) })
		}
		isAsk := c.path == kit.BackchannelPath
		accepted := c.answer.succeeded() || !isAsk && c.answer.isPending() || isAsk && opened
		refused := !accepted && (isAsk || c.answer.status != 0 && !c.early)
		again := send(nil)
		switch spent := again.is(wire.InvalidDPoPProof); {
		case accepted && !spent, refused && spent && again.says("used before"):
			s.t.Errorf("%s: %s got %v, and with the same proof %v", s.tag, c.path, c.answer, again)
		case !spent:
			s.note(c.path, again, c.learn)
		case c.answer.status == 0:
			s.tally.add("calls cut off after their proof was spent")
		default:
			s.tally.add("proofs refused on replay")
		}
		if accepted && c.header[wire.AgentAssertionHeader] != "" {
			if again := send(kit.Header{"DPoP": kit.Proof(s.client.Key, s.server.URL+c.path, nil)}); !again.says(wire.AgentAssertionHeader) {
				s.t.Errorf("%s: its assertion was replayed, and got %v", s.tag, again)
			}
			s.tally.add("assertions refused on replay")
		}
	}
}

// finish denies what is pending, redeems what is approved, and tries to redeem all else.
func (s *story) finish() {
	if s.id == "" {
		return
	}
	if s.owner.Card(s.id).Text("state") == string(consent.Pending) {
		s.deny()
	}
	s.poll(false)
}
