package main

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/assent/assent/sdk/agent"
)

const underFifty = `package agent

allow if {
	input.action == "add_to_cart"
	input.transaction.amount <= 50
}`

// fillCart asks once for a policy, and again only when the shop says that an item is beyond it.
func fillCart(ctx context.Context, config agent.Config, shopURL string, items []string, out io.Writer) error {
	shopper, err := agent.New(config)
	if err != nil {
		return err
	}
	approval, err := shopper.Propose(ctx, agent.Proposal{
		Policy: underFifty, Resource: shopURL, Summary: "Add cheap things to the cart",
	})
	for err == nil && len(items) > 0 {
		var receipt string
		receipt, err = post(ctx, approval, shopURL+"/cart/"+items[0])
		if refused, ok := errors.AsType[refusal](err); ok && refused.StatusCode == http.StatusForbidden {
			approval, receipt, err = askAgain(ctx, shopper, refused.Response)
		}
		if err == nil {
			_, err = io.WriteString(out, receipt)
		}
		items = items[1:]
	}
	return err
}

func askAgain(
	ctx context.Context, shopper *agent.Agent, refused *http.Response,
) (_ *agent.Approval, receipt string, _ error) {
	proposal, err := shopper.ProposalFor(refused, nil)
	if err != nil {
		return nil, "", err
	}
	proposal.Summary = "One item costs more than that"
	approval, err := shopper.Propose(ctx, proposal)
	if err == nil {
		receipt, err = post(ctx, approval, refused.Request.URL.String())
	}
	return approval, receipt, err
}
