package agent

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

// Request is what the owner is asked.
type Request struct {
	// Message is the question, in one line of at most wire.MaxBindingMessage characters.
	Message string
	// Details is authorization_details: an array of objects, each with a capability as its type.
	Details json.RawMessage
	// Biometric demands a passkey, whatever the capabilities need, and checks its receipt.
	Biometric bool
	Scopes    []string // besides openid
	Resource  string   // the API that the token is for, if any
}

// Approval is the owner's yes to one Request, verified with the server's pinned keys.
type Approval struct {
	AccessToken string
	Claims      wire.AccessToken
	client      *client
	requestID   string
}

// Authorize adds the token, and a DPoP proof for it, to a request to a resource server.
func (a *Approval) Authorize(request *http.Request) error {
	return a.client.authorize(request.Header, request.Method, request.URL.String(), a.AccessToken)
}

// For exchanges the token for one that a resource server can act on: it carries
// the approved details, and nothing about the agent but an id for that audience.
// The audience is a resource's URL or a client's id.
func (a *Approval) For(ctx context.Context, audience string) (*Approval, error) {
	answer, err := a.client.exchange(ctx, a.AccessToken, audience)
	if err != nil {
		return nil, err
	}
	return &Approval{AccessToken: answer.AccessToken, Claims: answer.claims, client: a.client, requestID: a.requestID}, nil
}

// Ask puts a request to the owner and waits for the answer, for ten minutes at
// most. When ctx ends first, it withdraws the prompt and returns ErrExpired.
// If the process is killed, the prompt goes within seconds.
func (a *Agent) Ask(ctx context.Context, request Request) (*Approval, error) {
	if err := request.check(); err != nil {
		return nil, err
	}
	approval, err := a.ask(ctx, request)
	return approval, expiredIfDone(ctx, err)
}

func (a *Agent) ask(ctx context.Context, request Request) (*Approval, error) {
	taskID := rand.Text()
	current, opened, err := a.open(ctx, request, taskID, nil)
	if current != nil && refusedWith(err, wire.InvalidRequest, wire.InvalidClient) { // the session may have ended
		current, opened, err = a.open(ctx, request, taskID, current)
	}
	if err != nil {
		return nil, err
	}
	answer, err := current.client.await(ctx, opened, Wait{})
	if err != nil {
		return nil, err
	}
	switch claims := answer.claims; {
	case claims.Task == nil || claims.Task.ID != taskID:
		return nil, fmt.Errorf("%w: its token is for another request", ErrWrongServer)
	case request.Biometric && claims.ACR != wire.ACRBiometric:
		return nil, fmt.Errorf("%w: its token was not approved with a passkey", ErrWrongServer)
	}
	approval := &Approval{
		AccessToken: answer.AccessToken, Claims: answer.claims, client: current.client, requestID: opened.AuthReqID,
	}
	// A dev server's script has no passkey, and so gives no receipt.
	isScripted := a.config.AllowScripted && slices.Contains(answer.claims.AMR, wire.ApprovedByScript)
	if request.Biometric && !isScripted {
		if err := a.demandReceipt(ctx, approval, request); err != nil {
			return nil, err
		}
	}
	return approval, nil
}

func (a *Agent) open(
	ctx context.Context, request Request, taskID string, refused *session,
) (*session, wire.BackchannelResponse, error) {
	current, err := a.currentSession(ctx, refused, request)
	if err != nil {
		return nil, wire.BackchannelResponse{}, err
	}
	assertion, err := current.key.Sign(jose.Header{Type: wire.TypeAgentAssertion}, wire.AgentAssertion{
		Claims: jose.NewProof(current.id, time.Now()), HostID: current.hostID, TaskID: taskID,
		TaskHash: wire.TaskHash(request.Message),
	})
	if err != nil {
		return nil, wire.BackchannelResponse{}, err
	}
	parameters := backchannelRequest{
		Scope:          withOpenID(request.Scopes),
		BindingMessage: request.Message, Details: request.Details, Resource: request.Resource,
	}
	if request.Biometric {
		parameters.ACRValues = wire.ACRBiometric
	}
	opened, err := current.client.open(ctx, parameters, http.Header{wire.AgentAssertionHeader: {assertion}})
	return current, opened, err
}

// check finds what it can before the owner is troubled with a pairing.
func (r Request) check() error {
	if strings.TrimSpace(r.Message) == "" {
		return fmt.Errorf("%w: the message is empty", ErrInvalid)
	}
	if err := wire.CheckBindingMessage(r.Message); err != nil {
		return fmt.Errorf("%w: the message %w", ErrInvalid, err)
	}
	_, err := r.detailTypes()
	return err
}

// checkTypes refuses details of a type that the server does not know.
func (r Request) checkTypes(known []string) error {
	types, err := r.detailTypes()
	for _, name := range types {
		if !slices.Contains(known, name) {
			return fmt.Errorf(
				"%w: the details: the type %q is not one of %s", ErrInvalid, visible.Excerpt(name, 40),
				visible.Text(strings.Join(known, ", ")),
			)
		}
	}
	return err
}

func (r Request) detailTypes() (types []string, _ error) {
	if len(r.Details) == 0 {
		return nil, nil
	}
	var details []struct {
		Type string `json:"type"`
	}
	if err := strictjson.Unmarshal(r.Details, &details); err != nil {
		return nil, fmt.Errorf("%w: the details: %w", ErrInvalid, err)
	}
	for i, detail := range details {
		if detail.Type == "" {
			return nil, fmt.Errorf(
				"%w: the details: [%d] has no type, such as \"purchase\" or \"request_approval\"", ErrInvalid, i,
			)
		}
		types = append(types, detail.Type)
	}
	return types, nil
}
