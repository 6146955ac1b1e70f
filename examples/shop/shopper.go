package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/assent/assent/sdk/agent"
)

// buy asks the owner, and then places the order.
func buy(ctx context.Context, config agent.Config, shopURL, item string) (receipt string, err error) {
	wanted, inStock := catalogue[item]
	if !inStock {
		return "", fmt.Errorf("the shop has no %s; try Widget or Gadget", item)
	}
	details, err := json.Marshal([]purchase{wanted})
	if err != nil {
		return "", err
	}
	shopper, err := agent.New(config)
	if err != nil {
		return "", err
	}
	approval, err := shopper.Ask(ctx, agent.Request{Message: "Buy one " + item + "?", Details: details, Resource: shopURL})
	if err != nil {
		return "", err
	}
	forShop, err := approval.For(ctx, shopURL)
	if err != nil {
		return "", err
	}
	return post(ctx, forShop, shopURL+"/orders/"+item)
}

// refusal is an answer of the shop's other than 200.
type refusal struct {
	*http.Response
	body []byte
}

func (r refusal) Error() string { return fmt.Sprintf("the shop answered %s: %s", r.Status, r.body) }

func post(ctx context.Context, approval *agent.Approval, address string) (receipt string, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, nil)
	if err != nil {
		return "", err
	}
	if err := approval.Authorize(request); err != nil {
		return "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		return "", refusal{response, body}
	}
	return string(body), err
}
