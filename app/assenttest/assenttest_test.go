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
	for _, test := range []struct {
		name   string
		answer func(id string)
		want   error
	}{
		{"approve", server.Approve, nil},
		{"deny", server.Deny, agent.ErrDenied},
		{"expire", expire, agent.ErrExpired},
	} {
		t.Run(test.name, func(t *testing.T) {
			outcome := make(chan error)
			go func() {
				_, err := bot.Ask(t.Context(), agent.Request{Message: "Deploy?"})
				outcome <- err
			}()
			test.answer(server.Next().ID)
			if err := <-outcome; !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
		})
	}
	kit.Claims(server.Issue("id-token", `{"aud": "app"}`)).Has(t, kit.Object{"aud": "app", "sub": "test-owner"})
}
