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
