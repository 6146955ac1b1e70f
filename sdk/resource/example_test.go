package resource_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/assent/assent/internal/exampleserver"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
)

func Example() {
	defer exampleserver.Start().Stop() // in place of "assent dev --decide approve" and its ASSENT_… variables

	// The resource server. Leave AllowScripted out, except with a dev server.
	const shop = "http://localhost:3000"
	guard, err := resource.New(resource.Config{Issuer: os.Getenv("ASSENT_URL"), Resource: shop, AllowScripted: true})
	if err != nil {
		panic(err)
	}
	orders := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A real handler compares Details with the order, and acts once on each ApprovalID.
		for _, detail := range resource.From(r.Context()).Details {
			var approved struct{ Merchant string }
			if json.Unmarshal(detail, &approved) == nil {
				fmt.Fprint(w, "approved for ", approved.Merchant)
			}
		}
	})
	mux := http.NewServeMux()
	mux.Handle("GET "+guard.MetadataPath(), guard.Metadata())
	mux.Handle("POST /orders", guard.Protect(orders))

	// A request without a token.
	order := httptest.NewRequest(http.MethodPost, shop+"/orders", nil)
	answer := httptest.NewRecorder()
	mux.ServeHTTP(answer, order)
	fmt.Println(answer.Code)

	// An agent's request, with the owner's approval.
	if err := approvePurchase(shop).Authorize(order); err != nil {
		panic(err)
	}
	answer = httptest.NewRecorder()
	mux.ServeHTTP(answer, order)
	fmt.Println(answer.Code, answer.Body)
	// Output:
	// 401
	// 200 approved for Acme
}

// approvePurchase is the agent's part: it asks the owner, and gets a token for the shop.
func approvePurchase(shop string) *agent.Approval {
	config, err := agent.ConfigFromEnv("Shopper")
	if err != nil {
		panic(err)
	}
	bot, err := agent.New(config)
	if err != nil {
		panic(err)
	}
	approval, err := bot.Ask(context.Background(), agent.Request{
		Message:  "Buy it?",
		Details:  json.RawMessage(`[{"type":"purchase","merchant":"Acme","amount":{"value":"29.99","currency":"USD"}}]`),
		Resource: shop,
	})
	if err != nil {
		panic(err)
	}
	forShop, err := approval.For(context.Background(), shop)
	if err != nil {
		panic(err)
	}
	return forShop
}
