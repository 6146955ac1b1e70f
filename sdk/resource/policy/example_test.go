package policy_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/assent/assent/internal/exampleserver"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/resource/policy"
	"github.com/assent/assent/sdk/wire"
)

func Example() {
	defer exampleserver.Start().Stop() // in place of "assent dev --decide approve" and its ASSENT_… variables

	// The resource server. Leave AllowScripted out, except with a dev server.
	const shop = "http://localhost:3000"
	guard, err := resource.New(resource.Config{Issuer: os.Getenv("ASSENT_URL"), Resource: shop, AllowScripted: true})
	if err != nil {
		panic(err)
	}
	prices := map[string]int{"kettle": 49, "lamp": 51}
	addToCart := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusCreated) })
	mux := http.NewServeMux()
	mux.Handle("POST /cart/{item}", policy.Protect(guard, addToCart, policy.Route{
		Input: func(r *http.Request) (map[string]any, error) {
			price, inStock := prices[r.PathValue("item")]
			if !inStock {
				return nil, errors.New("there is no such item")
			}
			return map[string]any{"amount": price}, nil
		},
		Fields: map[string]wire.InputField{"amount": {Type: "number", Required: true}},
	}))

	// An agent, whose owner approves anything up to 50.
	config, err := agent.ConfigFromEnv("Shopper")
	if err != nil {
		panic(err)
	}
	bot, err := agent.New(config)
	if err != nil {
		panic(err)
	}
	approval, err := bot.Propose(context.Background(), agent.Proposal{
		Policy:   "package agent\nallow if input.amount <= 50",
		Resource: shop,
	})
	if err != nil {
		panic(err)
	}
	for _, item := range []string{"kettle", "lamp"} {
		request := httptest.NewRequest(http.MethodPost, shop+"/cart/"+item, nil)
		if err := approval.Authorize(request); err != nil {
			panic(err)
		}
		answer := httptest.NewRecorder()
		mux.ServeHTTP(answer, request)
		fmt.Println(item, answer.Code)
	}
	// Output:
	// kettle 201
	// lamp 403
}
