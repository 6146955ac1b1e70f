package assenttest_test

import (
	"errors"
	"testing"
	"time"

	"github.com/assent/assent/app/assenttest"
	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
)

func TestATestPlaysTheOwner(t *testing.T) {
	server := assenttest.Start(t, assenttest.Options{Script: `[{"match": {"binding_message": "Pair"}, "outcome": "approve"}]`})
	bot := kit.Must(agent.New(server.AgentConfig("My bot")))
	expire := func(string) { server.Advance(10 * time.Minute) }
	for want, answer := range map[error]func(string){nil: server.Approve, agent.ErrDenied: server.Deny, agent.ErrExpired: expire} {
		outcome := make(chan error)
		go func() {
			_, err := bot.Ask(t.Context(), agent.Request{Message: "Deploy?"})
			outcome <- err
		}()
		answer(server.Next().ID)
		if err := <-outcome; !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	kit.Claims(server.Issue("id-token", `{"aud": "app"}`)).Has(t, kit.Object{"aud": "app", "sub": "test-owner"})
}
