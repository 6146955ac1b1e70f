package evidence

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Lineage is the verified way from the owner's confirmation to a token.
type Lineage struct {
	Evidence
	Hops []Hop // the oldest first
}

// Policies returns each policy that has to allow a request, the owner's first.
func (l Lineage) Policies() []wire.PolicyRef {
	policies := []wire.PolicyRef{l.Policy}
	for _, hop := range l.Hops {
		if hop.Policy != nil {
			policies = append(policies, *hop.Policy)
		}
	}
	return policies
}

// Verify checks the evidence and the delegation chain of a verified token: each
// signature, and that they lead without a gap to this token's actor and policy.
func Verify(token wire.AccessToken, keys jose.KeySet) (found Lineage, err error) {
	if found.Evidence, err = readEvidence(token.Evidence, keys); err != nil {
		return Lineage{}, fmt.Errorf("evidence: %w", err)
	}
	sameUser := found.Subject == token.Subject
	sameAudience := slices.Equal(token.Audience, wire.Audience{found.Audience})
	sameApproval := found.ID == evidenceIDOf(token)
	if !sameUser || !sameAudience || !sameApproval {
		return Lineage{}, errors.New("evidence: it is for another user, audience or approval")
	}
	if len(token.DelegationChain) >= wire.MaxChainDepth {
		return Lineage{}, errors.New("delegation_chain: it is too long")
	}
	for i, text := range slices.Backward(token.DelegationChain) {
		hop, err := readHop(text, keys)
		if err != nil {
			return Lineage{}, fmt.Errorf("delegation_chain[%d]: %w", i, err)
		}
		found.Hops = append(found.Hops, hop)
	}
	if err := found.leadsTo(token); err != nil {
		return Lineage{}, fmt.Errorf("delegation_chain: %w", err)
	}
	if !namesOnly(token, found.Policy) {
		return Lineage{}, errors.New("the token names another policy than its evidence does")
	}
	return found, nil
}

// namesOnly reports whether a token names the approved policy, and no other, in the claim of either draft.
func namesOnly(token wire.AccessToken, approved wire.PolicyRef) bool {
	refAgrees := token.PolicyRef == nil || reflect.DeepEqual(*token.PolicyRef, approved)
	operationAgrees := token.Operation == nil || token.Operation.PolicyID == approved.ID
	return token.IsPolicyBound() && refAgrees && operationAgrees
}

func evidenceIDOf(token wire.AccessToken) string {
	switch {
	case token.AuditTrail != nil:
		return token.AuditTrail.EvidenceID
	case token.OperationTrail != nil:
		return token.OperationTrail.EvidenceID
	}
	return ""
}

func (l Lineage) leadsTo(token wire.AccessToken) error {
	holders, since := []string{l.Agent}, l.At
	for _, hop := range l.Hops {
		sameApproval := hop.EvidenceID == l.ID
		fromLastHolder := hop.Delegator == holders[len(holders)-1]
		inOrder := hop.At >= since
		switch {
		case !l.DelegationAllowed:
			return errors.New("the owner allowed no delegation")
		case !sameApproval || !fromLastHolder || !inOrder:
			return errors.New("a record does not follow from the one before")
		case hop.Identity != nil && (token.AgentIdentity == nil || hop.Identity.IssuedTo != token.AgentIdentity.IssuedTo):
			return errors.New("a record is for another user")
		}
		holders, since = append(holders, hop.Delegatee), hop.At
	}
	actors := []string{""} // as the agent of a token that names none
	for _, actor := range token.Actor.Chain() {
		actors = append(actors, actor.Subject)
	}
	if len(actors) < len(holders) || !slices.Equal(actors[len(actors)-len(holders):], holders) {
		return errors.New("it does not lead to the token's actors")
	}
	return nil
}
