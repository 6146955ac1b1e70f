package token

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/sdk/wire"
)

var userActions = map[consent.Method]string{
	consent.Click:    "confirmed_via_button_click",
	consent.Passkey:  "confirmed_via_passkey",
	consent.Scripted: "scripted",
}

// followProvenance makes a spec what the operation's approval was for, whichever grant type redeems it.
func (i *Issuer) followProvenance(tx *store.Tx, spec *Spec) error {
	provenance := spec.Grant.Provenance
	spec.Lifetime = time.Duration(spec.Grant.Document.Operation.LifetimeSec) * time.Second
	if provenance.ParentID == "" {
		return nil
	}
	parent, err := i.Find(tx, provenance.ParentID)
	if err != nil {
		return err
	}
	spec.Parent, spec.Audience, spec.MaxDepth = &parent.Access, parent.Audience, parent.MaxDepth
	if provenance.Holder != "" {
		holder, found, err := i.Clients.Find(tx, provenance.Holder)
		spec.Client = holder
		if !found {
			return cmp.Or[error](err, Inactive("the client that it was for was revoked"))
		}
	}
	return nil
}

// bindToAgent binds an operation's token to its agent's key. Only a delegator
// may fetch a token for a key other than its own.
func bindToAgent(spec *Spec) error {
	provenance := spec.Grant.Provenance
	if provenance == nil || provenance.Key == "" {
		return nil
	}
	if spec.Key != "" && spec.Key != provenance.Key && provenance.ParentID == "" {
		return httpapi.Refuse(wire.InvalidGrant, "the approval is bound to its agent's key, and the DPoP proof has another")
	}
	spec.Key = provenance.Key
	return nil
}

// attest signs what an operation's tokens carry, when its first is minted, and registers its policy.
func (i *Issuer) attest(tx *store.Tx, grant *Grant, holderFormat string, access Access) (err error) {
	if grant.Provenance == nil || !grant.KeepUntil.IsZero() {
		return nil
	}
	if err := i.checkChain(tx, access.Chain); err != nil {
		return OnVoid(err, wire.InvalidGrant)
	}
	operation := grant.Document.Operation
	switch {
	case operation.Delegated:
		grant.Attested, err = i.attestHop(tx, *grant, access)
	case operation.Policy != nil:
		grant.Attested, err = i.attestApproval(*grant, holderFormat, access)
	}
	grant.Attested.Deployment = &operation.Levels
	return errors.Join(
		err, registerPolicy(tx, operation.Policy, access.ExpiresAt.Add(i.Settings.Get().History)),
		listOperation(tx, *grant, access),
	)
}

func (i *Issuer) signEvidence(tokenType string, payload json.RawMessage) (string, error) {
	return i.Keys.Sign(defaultAlgorithm, tokenType, payload)
}

func (i *Issuer) attestApproval(
	grant Grant, holderFormat string, access Access,
) (claims wire.OperationClaims, err error) {
	operation, provenance := grant.Document.Operation, grant.Provenance
	agent, _ := access.Chain.Last()
	action, isOwners := userActions[grant.Method]
	digest, err := grant.Document.Digest()
	if err != nil || !isOwners {
		return claims, cmp.Or(err, errors.New("there is no evidence of an approval that the owner did not give"))
	}
	proposalID := uuid.New().URN()
	confirmed := evidence.Evidence{ID: uuid.New().URN(), SessionID: proposalID, Device: provenance.Device, Confirmation: evidence.Confirmation{
		Displayed: operation.Displayed(), Action: action, At: grant.AuthTime, Policy: operation.Policy.Ref, Digest: digest,
		Subject:  cmp.Or(operation.Account, i.SubjectOf(grant.Document.TestUser, access.Audience)),
		Audience: access.Audience.ID, Agent: agent.Actor.Subject,
		DelegationAllowed: grant.Document.Gives(display.Delegate),
	}}
	claims.DelegationAllowed = confirmed.DelegationAllowed
	if provenance.Spelling == evidence.Operation {
		user := cmp.Or(provenance.Origin.Issuer, i.URL) + "|" + cmp.Or(provenance.User, confirmed.Subject)
		claims.AgentIdentity, claims.Operation = i.identify(grant, access, user), &wire.OperationAuthorization{
			PolicyID: confirmed.Policy.ID,
		}
		claims.References = &wire.References{ProposalID: proposalID, Prompt: provenance.Prompt}
		claims.OperationTrail = &wire.OperationTrail{
			EvidenceID: confirmed.ID, ExpansionLevel: provenance.Expansion, AcknowledgedAt: confirmed.At,
			InterfaceVersion: evidence.InterfaceVersion,
		}
	} else {
		claims.PolicyRef = &operation.Policy.Ref
		claims.AuditTrail = &wire.AuditTrail{
			EvidenceID: confirmed.ID, ExpansionLevel: provenance.Expansion, ProposalID: proposalID, Prompt: provenance.Prompt,
		}
	}
	spelling := provenance.Spelling
	if holderFormat == wire.EvidenceAsCredential {
		spelling = evidence.Credential
	}
	claims.Evidence, err = confirmed.Sign(spelling, i.URL, i.signEvidence)
	return claims, err
}

// attestHop keeps the parent's evidence, since the owner has confirmed nothing new, and adds a record. The token
// goes on naming the owner's policy, so that a resource server that reads no chain still allows no more than that.
func (i *Issuer) attestHop(tx *store.Tx, grant Grant, access Access) (claims wire.OperationClaims, err error) {
	parent, err := i.Find(tx, access.ParentID)
	if err != nil {
		return claims, err
	}
	delegator := i.Claims(parent.Grant, parent.Access, parent.Audience)
	lineage, err := evidence.Verify(delegator, i.Keys.Public())
	if err != nil {
		return claims, err
	}
	operation, spelling := grant.Document.Operation, grant.Provenance.Spelling
	delegatee, _ := access.Chain.Last()
	hop := evidence.Hop{
		Delegator: delegator.Actor.Subject, Delegatee: delegatee.Actor.Subject, At: max(access.IssuedAt, parent.IssuedAt),
		EvidenceID: lineage.ID,
		Summary:    grant.Document.BindingMessage, TokenID: parent.ID, Identity: delegator.AgentIdentity,
	}
	claims = delegator.OperationClaims
	claims.DelegationAllowed = operation.AsksToDelegate && len(access.Chain) < wire.MaxChainDepth
	if operation.Policy != nil {
		hop.Policy = &operation.Policy.Ref
	}
	if claims.AgentIdentity != nil {
		claims.AgentIdentity = i.identify(grant, access, claims.AgentIdentity.IssuedTo)
	}
	record, err := hop.Sign(spelling, i.signEvidence)
	claims.DelegationChain = slices.Concat([]json.RawMessage{record}, claims.DelegationChain)
	return claims, err
}

func (i *Issuer) identify(grant Grant, access Access, user string) *wire.AgentIdentity {
	agent, _ := access.Chain.Last()
	platform := agent.Actor.Issuer
	if id, err := url.Parse(agent.Actor.Subject); err == nil && id.Host != "" {
		platform = id.Host
	}
	from := access.IssuedAt.Time().UTC()
	return &wire.AgentIdentity{
		Version: "1.0", ID: uuid.New().URN(), Issuer: i.URL, IssuedTo: user, IssuanceDate: from, ValidFrom: from,
		Expires: access.Expiry.Time().UTC(),
		IssuedFor: wire.IssuedFor{
			Platform: platform, Client: cmp.Or(grant.Provenance.Holder, grant.Document.Client.ID),
			ClientInstance: cmp.Or(grant.Provenance.Device, access.Key, agent.Actor.Subject),
		},
	}
}

// addOperation adds an operation's claims. Any reader learns that a policy
// binds the token, and only its audience the rest.
func addOperation(claims *wire.AccessToken, grant Grant, forAudience bool) {
	attested := grant.Attested
	if !forAudience {
		claims.OperationClaims = wire.OperationClaims{
			PolicyRef: attested.PolicyRef, Operation: attested.Operation, Deployment: attested.Deployment,
		}
		return
	}
	claims.OperationClaims, claims.Subject = attested, cmp.Or(grant.Document.Operation.Account, claims.Subject)
}

// withAgentUser returns a chain with the framework's agent_user_id on each actor that this
// server has added. So an actor reads the same once it is nested, and an inherited one stays as it came.
func withAgentUser(chain actor.Chain, provenance *consent.Provenance) actor.Chain {
	if provenance == nil || provenance.Spelling != evidence.Framework || provenance.Origin.Issuer == "" {
		return chain
	}
	user, _ := json.Marshal(provenance.Origin.Subject) // a string always encodes
	chain = slices.Clone(chain)
	for i, link := range chain {
		if !link.Inherited {
			chain[i].Actor.Extensions = maps.Collect(maps.All(link.Actor.Extensions))
			chain[i].Actor.Extensions["agent_user_id"] = user
		}
	}
	return chain
}
