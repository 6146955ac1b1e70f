package backend_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/property"
	"github.com/assent/assent/sdk/wire"
)

const smallTips = `"constraints": {"amount.value": {"max": 5}, "amount.currency": {"eq": "USD"}}`

// tipServer has a default policy for tips with the given members.
func tipServer(t *testing.T, policy string) *kit.Server {
	return kit.Dev(t, `{
		"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}],
		"resources": [{"id": "https://shop.example", "scopes": ["cart:write"]}],
		"default_policies": [{"capability": "tip", `+policy+`}, {"capability": "purchase", `+smallTips+`}]}`)
}

func wantPasses(t *testing.T, agent *kit.Agent, request object, want bool) {
	t.Helper()
	if got := agent.Passes(request); got != want {
		t.Errorf("%s passes silently: %v, want %v", kit.JSON(request), got, want)
	}
}

func TestSilentApproval(t *testing.T) {
	agent := tipServer(t, smallTips).NewAgent()
	kit.Claims(agent.Poll(agent.Ask(kit.Tip("5.00"))).OK().Text("access_token")).Has(t, object{
		"acr": wire.ACRNone, "amr": []string{"rule"},
		"capabilities": []object{{"action": "tip", "constraints": []object{
			{"field": "amount.value", "op": "max", "value": 5}, {"field": "amount.currency", "op": "eq", "value": "USD"},
		}}},
	})
	wantPasses(t, agent, object{"scope": "openid proof:age"}, true)
	wantPasses(t, agent, kit.Tip(1).With(object{"scope": "openid tip proof:age", "resource": "https://shop.example"}), true)
}

func TestWhatIsNeverSilent(t *testing.T) {
	s := tipServer(t, smallTips)
	agent := s.NewAgent()
	details := func(text string) object { return object{"authorization_details": text} }
	const tip = `{"type":"tip","amount":{"value":1,"currency":"USD"}}`
	for name, request := range map[string]object{
		"a bare question":             nil, // the default policy for request_approval does not lower its strength
		"over the limit":              kit.Tip("5.01"),
		"one of two over the limit":   kit.Tip(1, 6),
		"a negative amount":           kit.Tip(-1),
		"a null amount":               kit.Tip(nil),
		"no amount":                   details(`[{"type":"tip"}]`),
		"another currency":            details(`[{"type":"tip","amount":{"value":1,"currency":"EUR"}}]`),
		"a purchase":                  details(`[{"type":"purchase","amount":{"value":1,"currency":"USD"}}]`),
		"a command beside it":         details(`[` + tip + `,{"type":"run_command"}]`),
		"a scope without details":     {"scope": "openid tip"},
		"identity":                    {"scope": "openid proof:age identity.name"},
		"an e-mail address beside it": kit.Tip(1).With(object{"scope": "openid email"}),
		"a resource's scope":          kit.Tip(1).With(object{"scope": "openid cart:write"}),
		"a new resource":              kit.Tip(1).With(object{"resource": "http://localhost:3000"}),
		"a demand for a click":        kit.Tip(1).With(object{"acr_values": wire.ACRSession}),
		"a demand for a passkey":      kit.Tip(1).With(object{"acr_values": wire.ACRBiometric}),
	} {
		t.Run(name, func(t *testing.T) {
			agent := agent.In(t)
			wantPasses(t, agent, request, false)
		})
	}
	agent.Poll(agent.Client.Ask(kit.Tip(1))).Refused(400, "authorization_pending", "") // no assertion

	wantPasses(t, tipServer(t, `"daily_limit_count": 9`).NewAgent(), kit.Tip(1), false) // no bound on the amount
	lowered := kit.Dev(t, `{"capabilities": [{"name": "read_profile", "approval_strength": "none"}], "default_policies": [{"capability": "read_profile"}]}`)
	wantPasses(t, lowered.NewAgent(), object{"scope": "openid identity.name"}, false)
}

func TestLimitsAreSharedAndSurviveARestart(t *testing.T) {
	s := tipServer(t, smallTips+`, "daily_limit_count": 3, "daily_limit_amount": 0.3`)
	agent := s.NewAgent()
	wantPasses(t, agent, kit.Tip(0.1), true)
	wantPasses(t, agent.NewSession(nil), kit.Tip("0.2"), true) // exactly the limit, which doubles would miss
	s.Restart()
	wantPasses(t, agent.NewHost().NewSession(nil), kit.Tip(0.01), false)
	wantPasses(t, agent, kit.Tip(0, 0), false)
	wantPasses(t, agent, kit.Tip(0), true)
	wantPasses(t, agent, kit.Tip(0), false)
	wantPasses(t, s.NewAgent(), kit.Tip(0.3), true)
}

func TestCooldownAndExpiry(t *testing.T) {
	end := time.Now().Add(20 * time.Minute).Format(time.RFC3339)
	s := tipServer(t, smallTips+`, "cooldown_sec": 300, "expires_at": "`+end+`"`)
	agent := s.NewAgent()
	wantPasses(t, agent, kit.Tip(1, 1), false)
	wantPasses(t, agent, kit.Tip(1), true)
	wantPasses(t, agent, kit.Tip(1), false)
	s.Advance(300)
	wantPasses(t, agent, kit.Tip(1), true)
	s.Advance(900)
	wantPasses(t, agent, kit.Tip(1), false)
}

func TestHumanApprovalsEnterTheLedger(t *testing.T) {
	agent := tipServer(t, smallTips+`, "daily_limit_amount": 10`).NewAgent()
	kit.Claims(agent.Token(kit.Tip(8))).Has(t, object{"capabilities.0.constraints": []any{}})
	wantPasses(t, agent, kit.Tip(8), false) // approving one request activated nothing
	wantPasses(t, agent, kit.Tip(3), false)
	wantPasses(t, agent, kit.Tip(2), true)
}

func TestDailyAmountIsInOneCurrency(t *testing.T) {
	agent := tipServer(t, `"daily_limit_amount": 10`).NewAgent()
	euros := object{"authorization_details": `[{"type":"tip","amount":1,"currency":"EUR"}]`}
	wantPasses(t, agent, kit.Tip(1), true)
	wantPasses(t, agent, euros, false)
	agent.Token(euros)
	wantPasses(t, agent, euros, false)
	wantPasses(t, agent, kit.Tip(1), false)
}

func TestSeedingAndProposals(t *testing.T) {
	agent := tipServer(t, smallTips).NewAgent()
	requested := func(capabilities ...any) object { return object{"requestedCapabilities": capabilities} }
	tipsUpTo := func(limit int) object {
		return object{"name": "tip", "constraints": []object{{"field": "amount.value", "op": "max", "value": limit}}}
	}
	agent.RegisterSession(kit.NewKey(), requested("tip", "run_command")).Want(201).Object().Has(t, object{"grants": []object{
		{"capability": "tip", "status": "active"}, {"capability": "purchase", "status": "active"},
		{"capability": "check_compliance", "status": "active"}, {"capability": "request_approval", "status": "active"},
		{"capability": "run_command", "status": "pending"},
	}})
	wantPasses(t, agent.NewSession(requested("run_command")), object{"authorization_details": `[{"type":"run_command"}]`}, false)

	modest, greedy := agent.NewSession(requested(tipsUpTo(2))), agent.NewSession(requested(tipsUpTo(100)))
	wantPasses(t, modest, kit.Tip(2), true)
	wantPasses(t, modest, kit.Tip(3), false)
	wantPasses(t, greedy, kit.Tip(5), true)
	wantPasses(t, greedy, kit.Tip(6), false)

	unknown := requested(object{"name": "tip", "constraints": object{"amount.value": object{"about": 5}}})
	agent.RegisterSession(kit.NewKey(), unknown).Refused(400, "constraint_violated", "about")
}

// spending is a plain model of the ledger: what passed, and when by the advanced clock.
type spending struct{ at, cents int }

func usedSince(ledger []spending, start int) (count, cents int) {
	for _, line := range ledger {
		if line.at > start {
			count, cents = count+1, cents+line.cents
		}
	}
	return count, cents
}

func TestNoSequenceOrRacePassesALimit(t *testing.T) {
	const day, dailyCount, dailyCents = 86400, 4, 1000
	s := kit.Dev(t, fmt.Sprintf(`{
		"capabilities": [{"name": "tip", "description": "Tip", "approval_strength": "none"}, {"name": "nudge", "description": "Nudge", "approval_strength": "none"}],
		"session": {"idle_ttl_sec": 31536000, "max_lifetime_sec": 31536000},
		"default_policies": [{"capability": "tip", %s, "daily_limit_count": %d, "daily_limit_amount": 10}, {"capability": "nudge", "cooldown_sec": 7200}]}`, smallTips, dailyCount))
	race := func(sessions []*kit.Agent, racers int, request object) int {
		var passed atomic.Int32
		var group sync.WaitGroup
		for i := range racers {
			group.Go(func() {
				if sessions[i%len(sessions)].Passes(request) {
					passed.Add(1)
				}
			})
		}
		group.Wait()
		return int(passed.Load())
	}
	property.Check(t, 8, func(t *rapid.T) {
		first := s.NewAgent()
		sessions := []*kit.Agent{first, first.NewSession(nil), first.NewHost().NewSession(nil)}
		var ledger []spending
		now, lastNudge := 0, -day
		for range 8 {
			cents, racers := rapid.IntRange(0, 60).Draw(t, "dimes")*10, rapid.IntRange(1, 4).Draw(t, "racers")
			want := 0
			for count, used := usedSince(ledger, now-day); want < racers && cents <= 500 && count+want < dailyCount && used+(want+1)*cents <= dailyCents; want++ {
				ledger = append(ledger, spending{now, cents})
			}
			if got := race(sessions, racers, kit.Tip(fmt.Sprintf("%d.%02d", cents/100, cents%100))); got != want {
				t.Fatalf("%d of %d tips passed, want %d; ledger %v", got, racers, want, ledger)
			}
			want = 0
			if now-lastNudge >= 7200 {
				want, lastNudge = 1, now
			}
			if got := race(sessions, 2, object{"authorization_details": `[{"type":"nudge"}]`}); got != want {
				t.Fatalf("%d nudges passed, want %d", got, want)
			}
			pause := 3600 * rapid.SampledFrom([]int{0, 1, 2, 11, 23, 24}).Draw(t, "hours")
			s.Advance(pause)
			now += pause
		}
	})
}
