package main

import (
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
)

func TestShopSellsWhatWasApprovedOnce(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	site := httptest.NewUnstartedServer(nil)
	shopURL := "http://" + site.Listener.Addr().String()
	site.Config.Handler = kit.Must(newShop(resource.Config{Issuer: s.URL, Resource: shopURL, AllowScripted: true}))
	site.Start()
	defer site.Close()
	config := agent.Config{URL: s.URL, Home: t.TempDir(), Program: "Shopper", AllowScripted: true}

	if receipt, err := buy(t.Context(), config, shopURL, "Widget"); err != nil || !strings.HasPrefix(receipt, "One Widget for customer") {
		t.Fatalf("got %q, %v", receipt, err)
	}

	request := agent.Request{Message: "Buy?", Details: []byte(kit.JSON([]purchase{catalogue["Widget"]})), Resource: shopURL}
	approval := kit.Must(kit.Must(agent.New(config)).Ask(t.Context(), request))
	for _, step := range []struct{ item, want string }{{"Gadget", "403"}, {"Gizmo", "404"}, {"Widget", "<nil>"}, {"Widget", "409"}} {
		if _, err := placeOrder(t.Context(), kit.Must(approval.For(t.Context(), shopURL)), shopURL+"/orders/"+step.item); !strings.Contains(fmt.Sprint(err), step.want) {
			t.Errorf("%+v: got %v", step, err)
		}
	}
}
