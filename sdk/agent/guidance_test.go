package agent_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
)

func TestProposalForTrustsNoServer(t *testing.T) {
	const issuer = "http://localhost:1" // which nothing here calls
	bot := kit.Must(agent.New(agent.Config{URL: issuer, Home: t.TempDir(), Program: "Bot"}))
	field := func(path, kind string, observed any) kit.Object {
		return kit.Object{"constraints": kit.Object{path: kit.Object{"type": kind, "required": true, "observed": observed}}}
	}
	propose := func(changes kit.Object, wanted map[string]any) (agent.Proposal, error) {
		body := kit.Object{"rego_profile": field("cart.total", "number", 51).With(kit.Object{"auth_server": issuer}).With(changes)}
		return bot.ProposalFor(&http.Response{
			StatusCode: http.StatusForbidden, Body: io.NopCloser(strings.NewReader(kit.JSON(body))), Request: httptest.NewRequest(http.MethodPost, kit.Shop+"/cart", nil),
		}, wanted)
	}
	for want, got := range map[string]agent.Proposal{
		`input["cart"]["total"] <= 51`:      kit.Must(propose(nil, nil)),
		`input["cart"]["total"] <= 60`:      kit.Must(propose(nil, map[string]any{"cart.total": 60})),
		`input["item"] == "x\" }\nallow {"`: kit.Must(propose(field("item", "string", "x\" }\nallow {"), nil)),
	} {
		t.Run(want, func(t *testing.T) {
			if got.Policy != "package agent\n\nallow if {\n\t"+want+"\n}\n" || got.Resource != kit.Shop {
				t.Errorf("want %s, got %+v", want, got)
			}
		})
	}
	for name, test := range map[string]struct {
		changes kit.Object
		wanted  map[string]any
		want    error
	}{
		"another authorization server": {kit.Object{"auth_server": "https://elsewhere.example"}, nil, agent.ErrWrongServer},
		"another resource":             {kit.Object{"resource": "https://bank.example"}, nil, agent.ErrWrongServer},
		"no authorization server":      {kit.Object{"auth_server": nil}, nil, agent.ErrNoGuidance},
		"no required field":            {kit.Object{"constraints": nil}, nil, agent.ErrInvalid},
		"code in a path":               {field("a }\nallow { true", "number", 1), nil, agent.ErrInvalid},
		"code in a value":              {field("a", "number", "1; true"), nil, agent.ErrInvalid},
		"a value outside the enum":     {kit.Object{"constraints": kit.Object{"a": kit.Object{"type": "string", "enum": []string{"x"}}}}, map[string]any{"a": "y"}, agent.ErrInvalid},
		"an unknown field":             {nil, map[string]any{"other": 1}, agent.ErrInvalid},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := propose(test.changes, test.wanted); !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
		})
	}
}
