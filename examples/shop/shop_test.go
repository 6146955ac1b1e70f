package main

import (
	"errors"
	"fmt"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
)

func open(t *testing.T) (config agent.Config, shopURL string) {
	s := kit.DevDeciding(t, "", "approve")
	site := httptest.NewUnstartedServer(nil)
	shopURL = "http://" + site.Listener.Addr().String()
	site.Config.Handler = kit.Must(newShop(resource.Config{Issuer: s.URL, Resource: shopURL, AllowScripted: true}))
	site.Start()
	t.Cleanup(site.Close)
	return agent.Config{URL: s.URL, Home: t.TempDir(), Program: "Shopper", AllowScripted: true}, shopURL
}

func TestShopSellsWhatWasApprovedOnce(t *testing.T) {
	config, shopURL := open(t)
	if receipt, err := buy(t.Context(), config, shopURL, "Widget"); err != nil || !strings.HasPrefix(receipt, "One Widget for customer") {
		t.Fatalf("got %q, %v", receipt, err)
	}

	request := agent.Request{Message: "Buy?", Details: []byte(kit.JSON([]purchase{catalogue["Widget"]})), Resource: shopURL}
	approval := kit.Must(kit.Must(agent.New(config)).Ask(t.Context(), request))
	for _, step := range []struct{ item, want string }{{"Gadget", "403"}, {"Gizmo", "404"}, {"Widget", "<nil>"}, {"Widget", "409"}} {
		if _, err := post(t.Context(), kit.Must(approval.For(t.Context(), shopURL)), shopURL+"/orders/"+step.item); !strings.Contains(fmt.Sprint(err), step.want) {
			t.Errorf("%+v: got %v", step, err)
		}
	}
}

func TestAnAgentLearnsFromARefusal(t *testing.T) {
	config, shopURL := open(t)
	var out strings.Builder
	kit.Check(fillCart(t.Context(), config, shopURL, []string{"Widget", "Kettle", "Lamp"}, &out))
	evidence := regexp.MustCompile(`urn:uuid:\S+`).FindAllString(out.String(), -1)
	if len(evidence) != 3 || evidence[0] != evidence[1] || evidence[1] == evidence[2] {
		t.Errorf("want one approval for 29.99 and 49, and another for 51:\n%s", out.String())
	}
}

func TestASubAgentGetsAPart(t *testing.T) {
	config, shopURL := open(t)
	ctx, first := t.Context(), kit.Must(agent.New(config))
	config.Program = "Sub-agent"
	second := kit.Must(agent.New(config))
	part := agent.Delegation{To: kit.Must(second.ID(ctx)), Policy: "package agent\nallow if input.item != \"Widget\""}

	proposal := agent.Proposal{Policy: underFifty, Resource: shopURL}
	if _, err := kit.Must(first.Propose(ctx, proposal)).Delegate(ctx, part); !strings.Contains(fmt.Sprint(err), "delegation_allowed") {
		t.Errorf("got %v", err)
	}
	proposal.Delegate = true
	token := kit.Must(kit.Must(first.Propose(ctx, proposal)).Delegate(ctx, part))
	if _, err := first.Adopt(ctx, token); !errors.Is(err, agent.ErrInvalid) {
		t.Errorf("got %v", err)
	}
	adopted := kit.Must(second.Adopt(ctx, token))
	for item, want := range map[string]string{"Kettle": "<nil>", "Widget": "a delegation added", "Lamp": "the owner approved"} {
		t.Run(item, func(t *testing.T) {
			if _, err := post(ctx, adopted, shopURL+"/cart/"+item); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v", item, err)
			}
		})
	}
	proposal.Policy = "package agent\nallow if http.send({})"
	if _, err := first.Propose(ctx, proposal); !errors.Is(err, agent.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}
