//go:build unix

package brokertest_test

import (
	"fmt"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const (
	burstCalls  = 60 // more than a client may have waiting
	cardsAtOnce = 24
)

// startBurst has curl make many calls at once, as a package manager does, and waits for their first cards.
func (m *machine) startBurst() *process {
	burst := m.with("shop", fmt.Sprintf(
		`curl -sS --parallel --parallel-immediate --parallel-max %d "$ASSENT_SHOP_URL/packages/[1-%[1]d]"`, burstCalls,
	))
	kit.Eventually(m.T, "the cards", func() bool { return len(m.Pending()) >= cardsAtOnce })
	return burst
}

func TestABurstOfCallsWaitsItsTurnAndLeavesRoomForOtherAgents(t *testing.T) {
	m, _ := guardedShop(t, nil)
	burst := m.startBurst()
	other := m.start(assent, "ask", "Is there room?")
	kit.Eventually(t, "the other's card", func() bool { return strings.Contains(kit.JSON(m.Pending()), "Is there room?") })
	if waiting := len(m.Pending()); waiting != cardsAtOnce+1 {
		t.Errorf("%d cards wait", waiting)
	}
	for range burstCalls + 1 {
		kit.Eventually(t, "a card", func() bool { return len(m.Pending()) > 0 })
		m.Approve(m.Pending()[0].Text("id"))
	}
	other.wait().want(0)
	if done := burst.wait().want(0); strings.Count(done.stdout, "hello from") != burstCalls {
		t.Errorf("some calls failed: %s", done.stderr)
	}
}

func TestOneRuleAnswersTheWaitingCallsThatItCoversAndNoOthers(t *testing.T) {
	m, a := guardedShop(t, nil)
	burst := m.startBurst()
	m.with("shop", `curl -X DELETE "$ASSENT_SHOP_URL/packages/1"`)
	m.with("shop", `curl -d x "$ASSENT_SHOP_URL/packages/1"`)
	m.start(assent, "with", "--biometric", "shop", "--", "sh", "-c", `curl "$ASSENT_SHOP_URL/packages/1"`)
	const uncovered = 3
	kit.Eventually(t, "all cards", func() bool { return len(m.Pending()) == cardsAtOnce+uncovered })

	m.allowCardAs(m.Pending()[0].Text("id"), "All reading from this API")
	burst.wait().want(0)
	if left, made := len(m.Pending()), len(a.received()); left != uncovered || made != burstCalls {
		t.Errorf("%d cards are left, and %d calls were made", left, made)
	}
}

func TestARulesLimitHoldsForTheWaitingCalls(t *testing.T) {
	const limit = 5
	m, a := guardedShop(t, nil)
	m.startBurst()
	owner, id := m.owner(), m.Pending()[0].Text("id")
	path := "/owner/requests/" + id + "/rules"
	choices := owner.List(path)
	limited := choices[len(choices)-1].List("rules")[0].With(kit.Object{"daily_limit_count": limit})
	owner.Post(path, kit.Object{"digest": owner.Card(id)["digest"], "rules": []kit.Object{limited}}).Want(204)
	kit.Eventually(t, "the next cards", func() bool {
		return len(m.Pending()) == cardsAtOnce && len(a.received()) >= limit
	})
	if made := len(a.received()); made != limit {
		t.Errorf("%d calls were made", made)
	}
}
