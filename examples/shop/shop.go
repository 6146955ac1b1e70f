package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/resource/policy"
)

type amount struct {
	Value    string `json:"value"`
	Currency string `json:"currency"`
}

// purchase is the authorization detail that the owner approves.
type purchase struct {
	Type     string `json:"type"`
	Merchant string `json:"merchant"`
	Item     string `json:"item"`
	Amount   amount `json:"amount"`
}

var catalogue = map[string]purchase{
	"Widget": {Type: "purchase", Merchant: "Example shop", Item: "Widget", Amount: amount{"29.99", "USD"}},
	"Gadget": {Type: "purchase", Merchant: "Example shop", Item: "Gadget", Amount: amount{"120.00", "USD"}},
	"Kettle": {Type: "purchase", Merchant: "Example shop", Item: "Kettle", Amount: amount{"49.00", "USD"}},
	"Lamp":   {Type: "purchase", Merchant: "Example shop", Item: "Lamp", Amount: amount{"51.00", "USD"}},
}

type shop struct {
	fulfilled sync.Map // approvals and their items; a real shop keeps these with its orders
}

func newShop(config resource.Config) (http.Handler, error) {
	config.Name, config.DetailsTypes = "Example shop", []string{"purchase"}
	guard, err := resource.New(config)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("GET "+guard.MetadataPath(), guard.Metadata())
	mux.Handle("POST /orders/{item}", guard.Protect(http.HandlerFunc((&shop{}).order)))
	mux.Handle("POST /cart/{item}", policy.Protect(guard, http.HandlerFunc(addToCart), cartRoute))
	return mux, nil
}

func (s *shop) order(w http.ResponseWriter, r *http.Request) {
	wanted, inStock := catalogue[r.PathValue("item")]
	if !inStock {
		http.Error(w, "There is no such item.", http.StatusNotFound)
		return
	}
	access := resource.From(r.Context())
	if !slices.ContainsFunc(access.Details, func(detail json.RawMessage) bool {
		var approved purchase
		return json.Unmarshal(detail, &approved) == nil && approved == wanted
	}) {
		http.Error(w, "The owner has not approved this purchase at this price.", http.StatusForbidden)
		return
	}
	if _, spent := s.fulfilled.LoadOrStore(access.ApprovalID+wanted.Item, true); spent {
		http.Error(w, "That approval has been spent.", http.StatusConflict)
		return
	}
	fmt.Fprintf(w, "One %s for customer %.8s, ordered by agent %.8s.\n", wanted.Item, access.User, access.Actor)
}
