package agent_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/assent/assent/internal/exampleserver"
	"github.com/assent/assent/sdk/agent"
)

func Example() {
	defer exampleserver.Start().Stop() // in place of "assent dev --decide approve" and its ASSENT_… variables

	config, err := agent.ConfigFromEnv("Release bot")
	if err != nil {
		panic(err)
	}
	bot, err := agent.New(config)
	if err != nil {
		panic(err)
	}
	_, err = bot.Ask(context.Background(), agent.Request{Message: "Deploy to production?"})
	switch {
	case err == nil:
		fmt.Println("approved")
	case errors.Is(err, agent.ErrDenied):
		fmt.Println("denied")
	default:
		fmt.Println("no answer:", err)
	}
	// Output: approved
}

// An API gets a token of its own, which carries the details that the owner approved.
func ExampleApproval_For() {
	defer exampleserver.Start().Stop() // in place of "assent dev --decide approve" and its ASSENT_… variables

	const shop = "http://localhost:3000"
	ctx := context.Background()
	config, err := agent.ConfigFromEnv("Shopper")
	if err != nil {
		panic(err)
	}
	bot, err := agent.New(config)
	if err != nil {
		panic(err)
	}
	approval, err := bot.Ask(ctx, agent.Request{
		Message:  "Buy it?",
		Details:  json.RawMessage(`[{"type":"purchase","merchant":"Acme","amount":{"value":"29.99","currency":"USD"}}]`),
		Resource: shop,
	})
	if err != nil {
		panic(err)
	}
	forShop, err := approval.For(ctx, shop)
	if err != nil {
		panic(err)
	}
	order, err := http.NewRequestWithContext(ctx, http.MethodPost, shop+"/orders", nil)
	if err != nil {
		panic(err)
	}
	if err := forShop.Authorize(order); err != nil {
		panic(err)
	}
	fmt.Println("audience:", forShop.Claims.Audience)
	fmt.Println("has a proof:", order.Header.Get("DPoP") != "")
	// Output:
	// audience: [http://localhost:3000]
	// has a proof: true
}

// One approval of a policy covers every request that the policy allows.
func ExampleAgent_Propose() {
	defer exampleserver.Start().Stop() // in place of "assent dev --decide approve" and its ASSENT_… variables

	config, err := agent.ConfigFromEnv("Shopper")
	if err != nil {
		panic(err)
	}
	bot, err := agent.New(config)
	if err != nil {
		panic(err)
	}
	approval, err := bot.Propose(context.Background(), agent.Proposal{
		Policy:   "package agent\nallow if input.transaction.amount <= 50",
		Resource: "http://localhost:3000",
		Summary:  "Add cheap things to the cart",
	})
	if err != nil {
		panic(err)
	}
	fmt.Println("bound to a policy:", approval.Claims.IsPolicyBound())
	// Output: bound to a policy: true
}
