package crashtest_test

import (
	"math/rand/v2"
	"sync"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/sdk/wire"
)

// tipper is an agent with a meter of its own. Small tips meet the daily count, and large ones the amount.
type tipper struct {
	*kit.Agent
	most int
}

// victim is an agent that the owner revokes under load.
type victim struct {
	*kit.Agent
	path, id     string
	kind         audit.Kind
	acknowledged bool
}

func together(steps ...func()) {
	var all sync.WaitGroup
	for _, step := range steps {
		all.Go(step)
	}
	all.Wait()
}

func (w *world) play(random *rand.Rand) {
	switch pick := random.IntN(20); {
	case pick == 0:
		w.revokeVictim()
	case pick < 6:
		agent := w.tippers[random.IntN(len(w.tippers))]
		w.newStory(agent.Client).playTip(agent, max(1, agent.most-random.IntN(2)))
	default:
		s := w.newStory(w.clients[random.IntN(len(w.clients))])
		if s.ask(kit.Object{"scope": "openid offline_access"}, nil) {
			s.playDecision(random)
			s.playTokens(random)
		}
	}
}

func (s *story) playTip(agent *tipper, amount int) {
	if s.ask(kit.Tip(amount).With(kit.Object{"scope": "openid"}), agent.Assertion(kit.Object{"task_hash": wire.TaskHash(s.tag)})) && s.poll(false).isPending() {
		s.deny() // an approval would count against the rule
	}
}

func (s *story) playDecision(random *rand.Rand) {
	poll, wait := func() { s.poll(false) }, func() { s.poll(true) }
	together([][]func(){
		{s.approve}, {s.approve, s.approve}, {s.approve, wait}, {s.approve, wait, wait},
		{s.deny, wait}, {s.approve, s.deny}, {s.approve, s.deny, wait}, {s.approve, s.withdraw, poll},
	}[random.IntN(8)]...)
	s.decided = true
	together([]func(){poll, poll, poll}[random.IntN(3):]...)
}

func (s *story) playTokens(random *rand.Rand) {
	if len(s.tokens) == 0 {
		return
	}
	last := 0
	for refreshes := random.IntN(3); last < refreshes; last++ {
		if !s.refresh(last, s.tokens[last].Text("refresh_token")) {
			return
		}
	}
	tokens := s.tokens[last]
	refresh := func() { s.refresh(last, tokens.Text("refresh_token")) }
	switch random.IntN(4) {
	case 0:
		s.revoke(tokens.Text("access_token"))
	case 1:
		s.revoke(tokens.Text("refresh_token"))
	case 2:
		together(refresh, refresh)
	}
}

func (w *world) revokeVictim() {
	select {
	case doomed := <-w.victims:
		got := w.try(func() kit.Response { return w.owner.Post(doomed.path, kit.Object{"id": doomed.id}) })
		doomed.acknowledged = got.succeeded()
		if got.status != 0 && !got.succeeded() {
			w.t.Errorf("%s got %d %v", doomed.path, got.status, got.body)
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		w.doomed = append(w.doomed, doomed)
	default:
	}
}
