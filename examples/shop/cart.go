package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/resource/policy"
	"github.com/assent/assent/sdk/wire"
)

// cartRoute says what a policy judges when an agent adds to the cart. The
// price is the shop's own, and never the agent's.
var cartRoute = policy.Route{
	Input: func(r *http.Request) (map[string]any, error) {
		wanted, inStock := catalogue[r.PathValue("item")]
		if !inStock {
			return nil, errors.New("there is no such item")
		}
		return map[string]any{
			"action": "add_to_cart", "item": wanted.Item,
			"transaction": map[string]any{"amount": json.Number(wanted.Amount.Value), "currency": wanted.Amount.Currency},
		}, nil
	},
	Fields: map[string]wire.InputField{
		"action":               {Type: "string", Enum: []string{"add_to_cart"}, Required: true},
		"item":                 {Type: "string", Description: "The item's name"},
		"transaction.amount":   {Type: "number", Description: "The item's price", Required: true},
		"transaction.currency": {Type: "string", Required: true},
	},
}

func addToCart(w http.ResponseWriter, r *http.Request) {
	access, consent := resource.From(r.Context()), policy.From(r.Context())
	fmt.Fprintf(
		w, "One %s is in the cart of customer %.8s, on the evidence %s.\n", r.PathValue("item"), access.User, consent.ID,
	)
}
