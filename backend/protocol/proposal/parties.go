package proposal

import (
	"cmp"
	"errors"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// readParties verifies the agent and the user of a proposal that goes to the owner.
func (r *Reader) readParties(
	call *caller.Call, form httpapi.Form, parties binding, established *Established, proposed *consent.Proposal,
) error {
	name, userToken := "user_identity_token", cmp.Or(parties.UserToken, established.IDToken)
	lacksPolicy := proposed.Policy == nil && !r.hasForeignHint(form)
	switch hint := form["id_token_hint"]; {
	case lacksPolicy || form["delegatee_wit"]+form["delegatee_id"]+form["requested_sub_operation"] != "":
		return httpapi.Invalid("a proposal needs a policy, and a delegation needs a subject_token that has one")
	case proposed.Spelling == evidence.Operation && (parties.AgentToken == "" || userToken == "" && established.User == ""):
		return httpapi.Invalid("agent_operation_proposal needs agent_user_binding_proposal, with user_identity_token and agent_workload_token")
	case hint != "" && cmp.Or(userToken, hint) != hint:
		return httpapi.Invalid("id_token_hint and user_identity_token differ")
	case hint != "":
		name, userToken = "id_token_hint", hint
	}
	agent, err := r.agentOf(call, parties, established)
	if err != nil {
		return err
	}
	proposed.Origin, proposed.User, proposed.Levels.Identity = established.Origin, established.User, agent.Level
	if agent.Key != "" {
		proposed.Key = cmp.Or(call.Key, agent.Key)
	}
	if userToken != "" {
		if err := r.readUser(call, userToken, form["id_token_hint_issuer"], agent, proposed); err != nil {
			return httpapi.Invalid("%s: %v", name, err)
		}
	}
	above := established.Chain
	if last, found := above.Last(); found && last.Actor.Is(agent.Actor) {
		above = above[:len(above)-1]
		agent.Actor, agent.Inherited = last.Actor, last.Inherited // whatever its own credential says of it
	}
	return r.admit(call, above, agent, proposed)
}

// hasForeignHint reports whether a request's id_token_hint claims to be from another issuer.
func (r *Reader) hasForeignHint(form httpapi.Form) bool {
	var claimed wire.Claims
	_, err := jose.Parse(form["id_token_hint"], &claimed)
	return err == nil && claimed.Issuer != "" && claimed.Issuer != r.Tokens.URL
}

func (r *Reader) agentOf(
	call *caller.Call, parties binding, established *Established,
) (agent actortoken.Party, err error) {
	last, _ := established.Chain.Last()
	switch {
	case parties.AgentToken != "":
		if agent, err = r.Agents.Agent(call, parties.AgentToken); err == nil {
			err = r.Agents.Prove(call, agent)
		}
		if err != nil {
			return agent, httpapi.Invalid("agent_workload_token: %v", err)
		}
	case established.IsProven && last.VouchedBy != "":
		agent = actortoken.Party{Link: last, Level: r.Tokens.Settings.Get().IdentityLevel(last.VouchedBy, last.Actor.Subject)}
	default:
		if agent, err = r.Agents.Caller(call); err != nil {
			return agent, httpapi.Invalid("%v", err)
		}
	}
	return agent, nil
}

// readUser takes a live ID token for the owner that was issued to this
// agent: this server's own, or a trusted provider's.
func (r *Reader) readUser(
	call *caller.Call, text, namedIssuer string, agent actortoken.Party, proposed *consent.Proposal,
) error {
	var claims struct {
		wire.IDToken
		AuthorizedParty string           `json:"azp"`
		Binding         *consent.Binding `json:"third_party_binding"`
	}
	parsed, err := jose.Parse(text, &claims)
	isForAgent := func(audience string) bool {
		return audience == call.Client.ID || audience == agent.Actor.Subject
	}
	const maxAccount = 255
	switch {
	case err != nil:
		return err
	case parsed.Header.Type != "" && !parsed.Header.HasType(wire.TypeIDToken):
		return errors.New("its typ is that of another kind of token")
	case claims.Issuer == "" || cmp.Or(namedIssuer, claims.Issuer) != claims.Issuer:
		return errors.New("its iss is missing, or is not id_token_hint_issuer")
	case !slices.ContainsFunc(claims.Audience, isForAgent):
		return errors.New("its aud names neither this agent nor its client")
	case claims.AuthorizedParty != "" && !isForAgent(claims.AuthorizedParty):
		return errors.New("its azp is another client")
	case claims.IsScripted() && r.Tokens.DB.Kind() != store.Dev:
		return errors.New("it is from a dev server")
	case claims.Binding != nil && (claims.Binding.App == "" || claims.Binding.Account == "" || len(claims.Binding.Account) > maxAccount):
		return errors.New("its third_party_binding needs an app and a user_id")
	}
	if err := jose.CheckLifetime(claims.Claims, r.Tokens.Clock.Wall(), jose.AnyLifetime); err != nil {
		return err
	}
	proposed.User = claims.Subject
	if claims.Issuer == r.Tokens.URL {
		login, err := r.Tokens.LoginOf(text, call.Client.ID)
		proposed.Origin = consent.Origin{Login: login}
		return err
	}
	issuer, err := r.Trust.Owner(call.HTTP.Context(), settings.RoleIDToken, claims.Claims, parsed)
	proposed.Origin, proposed.Binding = consent.Origin{
		Issuer: issuer.ID, Role: settings.RoleIDToken, Subject: claims.Subject,
	}, claims.Binding
	return err
}
