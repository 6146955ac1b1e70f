// Package proposal reads a policy proposal, in any draft's form, for whichever endpoint it came to.
//
// An endpoint calls Reader.Read, and puts the result in its consent.Ask. One that takes no proposal
// checks IsIn, and answers RefuseMisplaced. Read verifies the parties, and leaves the policy itself to consent.
package proposal

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// How long an operation's token lives.
const (
	DefaultLifetime = time.Hour
	MaxLifetime     = 24 * time.Hour
)

// Parameters lists what a proposal adds to an endpoint's own.
var Parameters = []string{
	"agent_operation_proposal", "agent_user_binding_proposal", "context", "policy_proposal", "policy_context",
	"id_token_hint_issuer",
	"operation_summary", "prompt_reference", "semantic_expansion_level", "policy_lifetime", "delegation_allowed",
	"subject_token", "actor_token", "delegatee_wit", "delegatee_id", "requested_sub_operation",
}

// Reader reads proposals for one server.
type Reader struct {
	Tokens *token.Issuer
	Agents *actortoken.Verifier
	Trust  *trust.Issuers
}

// Established is what the subject of a JWT grant or an exchange has established already.
type Established struct {
	Origin  consent.Origin
	User    string
	IDToken string // that it is, if it is one
	Chain   actor.Chain
	// IsProven means that the caller stands for the chain's last actor.
	IsProven bool
}

// IsIn reports whether a request proposes a policy or names an agent for one.
func IsIn(form httpapi.Form) bool {
	names := []string{
		"agent_operation_proposal", "agent_user_binding_proposal", "policy_proposal", "requested_sub_operation",
		"delegatee_wit", "delegatee_id",
	}
	return slices.ContainsFunc(names, func(name string) bool { return form[name] != "" }) || policyDetails(form) != nil
}

// RefuseMisplaced refuses a proposal that came another way than it can.
func RefuseMisplaced() error {
	return httpapi.Invalid("a policy is proposed by PAR, CIBA or a JWT grant, and handed on by PAR or token exchange")
}

// Read returns the proposal among a request's parameters, or nil if there is none. Another issuer's id_token_hint makes
// one even without a policy. Read takes the proposal's own parameters out of the form, puts in the resource, scope and
// message that follow from it, and adds its proofs to the call's.
// It may fetch keys, so call it outside a transaction.
func (r *Reader) Read(call *caller.Call, form httpapi.Form, established *Established) (*consent.Proposal, error) {
	isDelegation := established == nil && form["subject_token"] != ""
	established = cmp.Or(established, &Established{})
	bringsUser := established.User == "" && r.hasForeignHint(form) // which the framework takes with or without a policy
	if !IsIn(form) && !isDelegation && !bringsUser {
		return nil, nil
	}
	proposed := &consent.Proposal{Levels: wire.Deployment{Token: wire.TokenRuntime}}
	var parties binding
	if text := form["agent_user_binding_proposal"]; text != "" {
		if err := strictjson.Unmarshal([]byte(text), &parties); err != nil {
			return nil, httpapi.Invalid("agent_user_binding_proposal: %v", err)
		}
	}
	if err := cmp.Or(readPolicy(form, proposed), readOptions(form, parties, proposed)); err != nil {
		return nil, err
	}
	var err error
	if isDelegation {
		err = r.readDelegation(call, form, parties, proposed)
	} else {
		err = r.readParties(call, form, parties, established, proposed)
	}
	for _, name := range append([]string{"id_token_hint"}, Parameters...) {
		delete(form, name)
	}
	return proposed, err
}

// binding is agent_user_binding_proposal.
type binding struct {
	UserToken  string `json:"user_identity_token"`
	AgentToken string `json:"agent_workload_token"`
	Device     string `json:"device_fingerprint"`
}

func readOptions(form httpapi.Form, parties binding, proposed *consent.Proposal) error {
	const maxReference = 256
	proposed.Prompt, proposed.Expansion, proposed.Device = form["prompt_reference"], form["semantic_expansion_level"], parties.Device
	proposed.AsksToDelegate = form["delegation_allowed"] == "true"
	seconds, err := strconv.Atoi(cmp.Or(form["policy_lifetime"], strconv.Itoa(int(DefaultLifetime.Seconds()))))
	switch summary := form["operation_summary"]; {
	case err != nil || seconds < 1 || seconds > int(MaxLifetime.Seconds()):
		return httpapi.Invalid("policy_lifetime must be from 1 to %.0f seconds", MaxLifetime.Seconds())
	case !slices.Contains([]string{"", "true", "false"}, form["delegation_allowed"]):
		return httpapi.Invalid("delegation_allowed must be true or false")
	case !slices.Contains([]string{"", "none", "low", "medium", "high"}, proposed.Expansion):
		return httpapi.Invalid("semantic_expansion_level must be none, low, medium or high")
	case len(proposed.Prompt) > maxReference || len(proposed.Device) > maxReference:
		return httpapi.Invalid("prompt_reference and device_fingerprint may each have %d bytes", maxReference)
	case form["requested_actor"] != "":
		return httpapi.Invalid("a proposal names its agent itself, and takes no requested_actor")
	case summary != "" && cmp.Or(form["binding_message"], summary) != summary:
		return httpapi.Invalid("operation_summary and binding_message are one text; send either")
	case summary != "":
		form["binding_message"] = summary
	}
	proposed.Lifetime = time.Duration(seconds) * time.Second
	return nil
}

// admit ends a proposal's chain with its agent.
func (r *Reader) admit(call *caller.Call, above actor.Chain, agent actortoken.Party, proposed *consent.Proposal) error {
	actors, presenter := r.Tokens.Actors, call.Client.ID
	if agent.Client != nil {
		presenter = agent.Client.ID
	}
	agent.Presenter = presenter
	if !actors.MayPresent(agent.Link, presenter) {
		return httpapi.Invalid("the owner's settings leave the agent %s to another client", agent.Actor.Subject)
	}
	proposed.Chain = above.With(agent.Link)
	if len(proposed.Chain) > wire.MaxChainDepth {
		return token.RefuseDepth()
	}
	return r.Tokens.DB.View(func(tx *store.Tx) error {
		name, isKnown, err := actors.EnrolledName(tx, agent.Link)
		if agent.Client != nil { // the owner approves it as a client
			isKnown = agent.Client.IsKnown() || isKnown
		} else if isKnown && !agent.Listed { // so that a key cannot come back under another's name
			proposed.Chain[len(above)].Name = name
		}
		proposed.Enrolled = isKnown || agent.VouchedBy != "" || agent.Listed
		return errors.Join(err, actors.RefuseBarred(tx, proposed.Chain...))
	})
}
