package agent

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/sdk/wire"
)

// Proposal asks for a token that serves any number of requests, each within a policy.
type Proposal struct {
	// Policy is Rego source with a rule allow. The owner reads it as sentences.
	Policy   string
	Resource string
	Scopes   []string
	// Summary and Prompt, a reference to the owner's instruction, are shown as the agent's own words.
	Summary, Prompt string
	Context         json.RawMessage // an object, which the policy can read as input.context
	Lifetime        time.Duration   // zero for an hour; a day at most
	// Delegate asks the owner to let the agent hand on parts of it. Claims.DelegationAllowed has their answer.
	Delegate bool
}

// proposalRequest holds a proposal's members of a signed request.
type proposalRequest struct {
	Policy   *wire.Policy    `json:"policy_proposal,omitempty"`
	Context  json.RawMessage `json:"policy_context,omitempty"`
	Prompt   string          `json:"prompt_reference,omitempty"`
	Lifetime int             `json:"policy_lifetime,omitempty"`
	Delegate bool            `json:"delegation_allowed,omitempty"`
}

// Propose puts a policy to the owner, and waits as Ask does. The approval's token
// is for the proposal's Resource as it is, and outlasts Close.
func (a *Agent) Propose(ctx context.Context, proposal Proposal) (*Approval, error) {
	if strings.TrimSpace(proposal.Policy) == "" || proposal.Resource == "" {
		return nil, fmt.Errorf("%w: a proposal needs a Policy and a Resource", ErrInvalid)
	}
	if err := wire.CheckBindingMessage(proposal.Summary); err != nil {
		return nil, fmt.Errorf("%w: the summary %w", ErrInvalid, err)
	}
	approval, err := a.propose(ctx, proposal)
	return approval, expiredIfDone(ctx, err)
}

func (a *Agent) propose(ctx context.Context, proposal Proposal) (*Approval, error) {
	request := backchannelRequest{
		Scope: withOpenID(proposal.Scopes), BindingMessage: proposal.Summary, Resource: proposal.Resource,
		proposalRequest: proposalRequest{
			Policy: &wire.Policy{Type: wire.PolicyRego, Content: proposal.Policy}, Context: proposal.Context,
			Prompt:   proposal.Prompt,
			Lifetime: int(proposal.Lifetime.Seconds()), Delegate: proposal.Delegate,
		},
	}
	paired, err := a.paired(ctx)
	if err != nil {
		return nil, err
	}
	opened, err := paired.open(ctx, request, http.Header{})
	if err != nil {
		return nil, invalidIf(err, wire.InvalidRequest)
	}
	answer, err := paired.await(ctx, opened, Wait{})
	if err != nil {
		return nil, err
	}
	lineage, err := evidence.Verify(answer.claims, paired.pinned.get().At(time.Now()))
	isForThisPolicy := err == nil && lineage.Policy.Hash == wire.PolicyHash(proposal.Policy)
	if !isForThisPolicy {
		return nil, fmt.Errorf("%w: its token is for another policy", ErrWrongServer)
	}
	return &Approval{
		AccessToken: answer.AccessToken, Claims: answer.claims, client: paired, requestID: opened.AuthReqID,
	}, nil
}

// paired returns the agent's client, and pairs it if the server does not take it now.
func (a *Agent) paired(ctx context.Context) (found *client, err error) {
	err = a.withPairing(ctx, pairingNeed{
		started: time.Now(), mayPrompt: true, mustRenew: true,
	}, func(p *lockedPairing) error {
		found = p.client
		return nil
	})
	return found, err
}

// ID returns what another agent calls this one in Delegate. It pairs first, if it has to.
func (a *Agent) ID(ctx context.Context) (string, error) {
	paired, err := a.paired(ctx)
	if err != nil {
		return "", expiredIfDone(ctx, err)
	}
	return paired.id, nil
}

// Delegation is the part of an approved proposal that another agent is to have.
type Delegation struct {
	To      string   // that agent's ID
	Policy  string   // which has to allow a request too; empty to add none
	Scopes  []string // nil for all of the approval's
	Summary string
}

// Delegate returns a token for another paired agent, which only that agent's key can use. It passes the token to Adopt.
func (a *Approval) Delegate(ctx context.Context, part Delegation) (token string, err error) {
	if part.To == "" {
		return "", fmt.Errorf("%w: a delegation needs To", ErrInvalid)
	}
	form := exchangeForm(a.AccessToken, part.Scopes)
	form.Set("delegatee_id", part.To)
	form.Set("operation_summary", part.Summary)
	if part.Policy != "" {
		policy, err := json.Marshal(wire.Policy{Type: wire.PolicyRego, Content: part.Policy})
		if err != nil {
			return "", err
		}
		form.Set("policy_proposal", string(policy))
	}
	var answer wire.TokenResponse
	err = a.client.post(ctx, a.client.directory.OAuth.TokenEndpoint, http.Header{}, form, &answer)
	return answer.AccessToken, invalidIf(classify(err), wire.InvalidRequest)
}

// Adopt verifies a token that another agent has delegated to this one.
func (a *Agent) Adopt(ctx context.Context, token string) (*Approval, error) {
	paired, err := a.paired(ctx)
	if err != nil {
		return nil, expiredIfDone(ctx, err)
	}
	keys := paired.pinned.get().At(time.Now())
	claims, err := paired.verify(token, keys)
	if err == nil {
		_, err = evidence.Verify(claims, keys)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: the token: %w", ErrInvalid, err)
	case claims.IsScripted() && !a.config.AllowScripted:
		return nil, ErrScripted
	}
	return &Approval{AccessToken: token, Claims: claims, client: paired}, nil
}
