// Package quick answers a hook's quick check (see the package verdict). An approval here takes the same
// path through consent as any other, and is as durable. It gives no token: the hook gets a signed verdict.
package quick

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"sync"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/stack"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
	"github.com/assent/assent/sdk/wire"
)

// Endpoint serves the quick check.
type Endpoint struct {
	Issuer  string
	DB      *store.DB
	Keys    *keys.Ring
	Clients *client.Directory
	Agents  *agent.Directory
	Consent *consent.Service
	Tokens  *token.Issuer
	Recent  *Recent
	// Sightings hears of every query that its host has signed, since most leave no other trace.
	Sightings *agent.Sightings

	copied sync.Map // by host: the edition that it has last copied from this process
}

// check is one query, with what is known of who sent it.
type check struct {
	verdict.Query
	draft consent.Draft
	asker routing.Holder
	proof *agent.HostProof // nil if nothing can be approved for it
}

// call returns the one detail of a query that is not for a copy.
func (c check) call() strictjson.Node { return c.draft.Document().Details[0] }

// Serve answers one query.
func (e *Endpoint) Serve(w http.ResponseWriter, r *http.Request) error {
	stack.Reserve()
	body, err := httpapi.ReadBody(r, "application/json", httpapi.MaxRequestBytes)
	if err != nil {
		return err
	}
	answer, err := e.readAndAnswer(body, r.Header.Get(verdict.ProofHeader))
	switch {
	case err == nil:
		return httpapi.OK(w, answer)
	case e.Agents.WasPaused(): // a hook takes an outage for a stopped server, and would let routine calls pass
		return httpapi.OK(w, verdict.Answer{Outcome: verdict.Denied, Reason: agent.PauseReason})
	}
	return err
}

func (e *Endpoint) readAndAnswer(body []byte, proof string) (verdict.Answer, error) {
	c, err := e.read(body, proof)
	if err != nil {
		return verdict.Answer{}, err
	}
	e.noteSighting(c)
	return e.answer(c)
}

// sign returns the proof of an answer that a hook acts on.
func (e *Endpoint) sign(c check, kind, digest string) (string, error) {
	return e.Keys.Sign(jose.EdDSA, kind, verdict.Proof{Issuer: e.Issuer, ID: c.proof.ID, Digest: digest})
}

func (e *Endpoint) read(body []byte, proof string) (c check, err error) {
	if err := strictjson.UnmarshalDeep(body, &c.Query); err != nil {
		return c, httpapi.Invalid("the query: %v", err)
	}
	if !slices.Contains([]verdict.Need{verdict.Restrictions, verdict.Opinion, verdict.Decision, verdict.Copy}, c.Need) {
		return c, httpapi.Invalid("need must be restrictions, opinion, decision or copy")
	}
	if c.Agent == "" || client.CheckLabel(c.Agent) != nil {
		return c, httpapi.Invalid("agent must be one short line")
	}
	if client.CheckLabel(c.Model) != nil {
		c.Model = ""
	}
	asker, err := store.Read(e.DB, func(tx *store.Tx) (client.Client, error) {
		return e.identify(tx, &c, proof, verdict.Digest(body))
	})
	if err != nil || c.Need == verdict.Copy {
		return c, err
	}
	c.draft, err = e.Consent.Prepare(consent.Ask{
		Client: asker, Scope: wire.ScopeOpenID, BindingMessage: c.Message, Details: string(c.Details), Once: true,
	})
	if err != nil {
		return c, err
	}
	if !isOneGatedCall(c.draft) {
		return c, httpapi.Refuse(wire.InvalidAuthorizationDetails, "the details must be one run_command or tool_call")
	}
	if _, isFirst := c.call().At("about", verdict.AboutEvent); isFirst && c.Follows != "" {
		return c, httpapi.Invalid("a call at its first hook event follows no other")
	}
	return c, nil
}

func (e *Endpoint) noteSighting(c check) {
	if c.proof == nil { // anyone can name a host
		return
	}
	var project string
	if details := c.draft.Document().Details; len(details) > 0 { // the report of a halt has none
		project = details[0].TextAt(effect.FactsMember, "project")
	}
	e.Sightings.Note(c.asker.HostID, c.Agent, project, e.Agents.Clock.Now())
}

func isOneGatedCall(draft consent.Draft) bool {
	shown := draft.Document()
	return len(shown.Details) == 1 && rule.IsForGates(shown.Purpose().Name)
}

// identify takes the query's word for its host, which can only bring more
// restrictions to bear. An approval needs the proof.
func (e *Endpoint) identify(tx *store.Tx, c *check, proof, digest string) (client.Client, error) {
	host, err := e.Agents.Host(tx, c.HostID)
	if _, isUnknown := errors.AsType[*httpapi.Refusal](err); isUnknown {
		return client.Client{}, nil // it has not paired, or has to pair again
	} else if err != nil {
		return client.Client{}, err
	}
	asker, _, err := e.Clients.Find(tx, host.ClientID)
	c.asker = routing.Holder{ClientID: host.ClientID, HostID: host.ID}
	if err != nil || proof == "" || !e.wouldCount(c.Query) {
		return asker, err
	}
	c.proof, err = e.Agents.VerifyHostProof(host, proof, digest)
	if c.Need == verdict.Restrictions { // whose proof only vouches for a sighting, and is not worth a card
		return asker, nil
	}
	return asker, err
}

// wouldCount reports whether the hook would accept this server's approval, so that no rule is charged in vain.
func (e *Endpoint) wouldCount(query verdict.Query) bool {
	isPinned := query.ServerKey == endorsement.Current(e.Keys.Public())
	return isPinned && (query.Scripted || e.DB.Kind() != store.Dev)
}

func (e *Endpoint) answer(c check) (verdict.Answer, error) {
	if c.Need == verdict.Copy {
		return store.Read(e.DB, func(tx *store.Tx) (verdict.Answer, error) { return e.copyRestrictions(tx, c) })
	}
	if c.proof != nil && c.Need != verdict.Restrictions {
		switch answer, err := e.decideAndSign(c); {
		case errors.Is(err, consent.ErrNeedsOwner), errors.Is(err, errNoSession):
		case httpapi.IsOutage(err) && e.isRestricted(c): // which the hook's own copy may not know
			return verdict.Answer{Outcome: verdict.Denied, Reason: "a restriction covers it, and the owner cannot be asked"}, nil
		default:
			return answer, err
		}
	}
	return store.Read(e.DB, func(tx *store.Tx) (verdict.Answer, error) {
		answer, err := e.screen(tx, c)
		if err != nil {
			return answer, err
		}
		return e.withoutApproval(tx, c, answer)
	})
}

// isRestricted only reads, so it works with a full disk or a wrong clock. It is false if the store cannot tell.
func (e *Endpoint) isRestricted(c check) bool {
	ruling, _ := store.Read(e.DB, func(tx *store.Tx) (routing.Ruling, error) {
		return e.Consent.Restrictions(tx, c.draft, c.asker)
	})
	return ruling.Restricted
}

// withoutApproval completes an answer that lets no call start. The edition tells the hook whether its copy is fresh.
func (e *Endpoint) withoutApproval(tx *store.Tx, c check, answer verdict.Answer) (_ verdict.Answer, err error) {
	e.Recent.forget(c.asker.HostID, c.call())
	answer.Edition, err = routing.Edition(tx)
	return answer, err
}

// screen says whether a restriction applies. A paired hook is sent on to ask, so that a denial is recorded.
func (e *Endpoint) screen(tx *store.Tx, c check) (verdict.Answer, error) {
	if err := agent.RequireUnpaused(tx); err != nil {
		return verdict.Answer{}, err
	}
	switch ruling, err := e.Consent.Restrictions(tx, c.draft, c.asker); {
	case err != nil:
		return verdict.Answer{}, err
	case ruling.Denied && c.asker.HostID == "":
		return verdict.Answer{Outcome: verdict.Denied, Reason: consent.DeniedByRule}, nil
	case ruling.Restricted, c.Need == verdict.Decision:
		return verdict.Answer{Outcome: verdict.AskOwner, IsRestricted: ruling.Restricted}, nil
	}
	return verdict.Answer{Outcome: verdict.Unrestricted}, nil
}

// copyRestrictions answers only a paired host, since restrictions name the owner's folders.
func (e *Endpoint) copyRestrictions(tx *store.Tx, c check) (answer verdict.Answer, err error) {
	if c.proof == nil {
		return answer, httpapi.Invalid("a copy needs the proof of a paired host")
	}
	restrictions, err := e.Consent.Rules.CopyFor(tx, c.asker.ClientID)
	if err == nil && len(restrictions) > 0 {
		answer.Restrictions, err = json.Marshal(restrictions)
	}
	if err != nil {
		return answer, err
	}
	answer.Outcome = verdict.Copied
	if answer.Edition, err = routing.Edition(tx); err != nil {
		return answer, err
	}
	e.copied.Store(c.asker.HostID, answer.Edition)
	answer.Proof, err = e.sign(c, verdict.TypeCopy, verdict.Digest(answer.Restrictions))
	return answer, err
}

// proofTypes has the outcomes that let a call go on.
var proofTypes = map[verdict.Outcome]string{
	verdict.Approved: verdict.TypeApproval, verdict.Continued: verdict.TypeContinuation,
}

// decideAndSign signs while it waits for the commit, and hands the proof out only after that.
func (e *Endpoint) decideAndSign(c check) (verdict.Answer, error) {
	var proof string
	var signErr error
	answer, err := store.Write(e.DB, func(tx *store.Tx) (verdict.Answer, error) {
		answer, err := e.decide(tx, c)
		if kind, goesOn := proofTypes[answer.Outcome]; goesOn {
			tx.Meanwhile(func() { proof, signErr = e.sign(c, kind, c.proof.Digest) })
		}
		return answer, err
	})
	if err := cmp.Or(err, signErr); err != nil {
		return verdict.Answer{}, err
	}
	answer.Proof = proof
	return answer, nil
}

var errNoSession = errors.New("the host has no login that still stands")

func (e *Endpoint) decide(tx *store.Tx, c check) (verdict.Answer, error) {
	caller, err := e.caller(tx, c)
	if err != nil {
		return verdict.Answer{}, err
	}
	if c.Follows != "" {
		ruling, err := e.Consent.Restrictions(tx, c.draft, c.asker)
		if err := cmp.Or(err, agent.RequireUnpaused(tx)); err != nil {
			return verdict.Answer{}, err
		}
		if !ruling.Denied && e.Recent.take(c.asker.HostID, c.Follows, c.call()) {
			return verdict.Answer{Outcome: verdict.Continued}, nil
		}
	}
	request, err := e.Consent.SubmitToRules(tx, c.draft, caller)
	switch {
	case err != nil:
		return verdict.Answer{}, err
	case request.State != consent.Approved:
		return e.withoutApproval(tx, c, verdict.Answer{Outcome: verdict.Denied, Reason: e.Consent.WhyNot(request)})
	}
	current, err := routing.Edition(tx)
	copied, _ := e.copied.Load(c.asker.HostID) // so that the hook need not read its copy at each call
	approval := verdict.Answer{Outcome: verdict.Approved, CopyIsStale: copied != current}
	return approval, errors.Join(err, e.Consent.Redeem(tx, request))
}

// caller spends the proof. It asks of the host's login what the registration of a session would.
func (e *Endpoint) caller(tx *store.Tx, c check) (*agent.Caller, error) {
	login, err := e.Agents.LoginOf(tx, c.asker.HostID)
	if err == nil {
		_, err = e.Tokens.Again(tx, login)
	}
	if _, hasEnded := errors.AsType[token.Inactive](err); hasEnded {
		return nil, errNoSession
	} else if err != nil {
		return nil, err
	}
	return e.Agents.AssertByHost(
		tx, c.proof, login, wire.AgentDisplay{Name: c.Agent, Type: agent.CodingAgent, Model: c.Model}, c.Message,
	)
}
