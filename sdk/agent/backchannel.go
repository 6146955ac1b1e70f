package agent

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

const (
	// A request survives a restart of the server, so a poll is retried through an outage this long.
	outageLimit     = 30 * time.Second
	outageRetry     = 250 * time.Millisecond
	withdrawTimeout = 2 * time.Second
)

// backchannelRequest is sent signed, so that nothing on the way can lower its strength or change its details.
type backchannelRequest struct {
	wire.Claims
	LoginHint       string          `json:"login_hint"`
	Scope           string          `json:"scope"`
	BindingMessage  string          `json:"binding_message"`
	Details         json.RawMessage `json:"authorization_details,omitempty"`
	Resource        string          `json:"resource,omitempty"`
	ACRValues       string          `json:"acr_values,omitempty"`
	RequestedExpiry int             `json:"requested_expiry,omitempty"`
	proposalRequest
}

// withOpenID returns the scope parameter of a CIBA request, which must have openid.
func withOpenID(scopes []string) string {
	return strings.Join(append([]string{wire.ScopeOpenID}, scopes...), " ")
}

// open puts a request to the server. If the process dies, the request still ends at ctx's deadline.
func (c *client) open(
	ctx context.Context, request backchannelRequest, header http.Header,
) (opened wire.BackchannelResponse, err error) {
	if err := ctx.Err(); err != nil {
		return opened, err
	}
	request.Claims = jose.NewProof(c.id, time.Now())
	request.Audience, request.NotBefore, request.LoginHint = wire.Audience{c.server.Issuer}, request.IssuedAt, "owner"
	if deadline, ok := ctx.Deadline(); ok {
		request.RequestedExpiry = max(1, int(math.Ceil(time.Until(deadline).Seconds())))
	}
	signed, err := c.key.Sign(jose.Header{Type: "oauth-authz-req+jwt"}, request)
	if err != nil {
		return opened, err
	}
	ctx, cancel := withGracePeriod(ctx)
	defer cancel()
	maps.Copy(header, preferences(false))
	header.Add("Prefer", wire.PreferAnswerable)
	header.Add("Prefer", wire.PreferStrict) // an approval must be of all that the caller asked for
	err = c.post(ctx, c.directory.OAuth.BackchannelEndpoint, header, url.Values{"request": {signed}}, &opened)
	return opened, classify(err)
}

// await returns the request's tokens. If it gives up, it withdraws the prompt.
func (c *client) await(ctx context.Context, opened wire.BackchannelResponse, wait Wait) (verifiedTokens, error) {
	wait.URL = strings.Replace(c.directory.PACT.ApprovalPageTemplate, "{auth_req_id}", url.PathEscape(opened.AuthReqID), 1)
	answer, err := c.poll(ctx, opened, func() { c.config.OnWait(wait) })
	err = classify(err)
	if err != nil && !errors.Is(err, ErrDenied) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), withdrawTimeout)
		defer cancel()
		// If this fails too, the prompt ends when it expires.
		_ = c.post(
			ctx, c.directory.OAuth.WithdrawalEndpoint, http.Header{}, url.Values{"auth_req_id": {opened.AuthReqID}}, nil,
		)
	}
	return answer, err
}

func (c *client) poll(ctx context.Context, opened wire.BackchannelResponse, onPending func()) (verifiedTokens, error) {
	interval := time.Duration(max(opened.Interval, 1)) * time.Second
	isLongPoll := false // the first poll is a short one, so that onPending comes at once
	var outageSince time.Time
	for {
		started := time.Now()
		answer, err := c.token(ctx, preferences(isLongPoll), url.Values{
			"grant_type": {wire.GrantCIBA}, "auth_req_id": {opened.AuthReqID},
		})
		pause := interval - time.Since(started)
		switch {
		case errors.Is(err, ErrUnreachable):
			if outageSince.IsZero() {
				outageSince = time.Now()
			}
			if time.Since(outageSince) > outageLimit || !sleep(ctx, outageRetry) {
				return verifiedTokens{}, err
			}
			isLongPoll = false // so that the end of the outage shows at once
			continue
		case refusedWith(err, wire.SlowDown) && isLongPoll:
			interval += 5 * time.Second
			pause = interval
		case !refusedWith(err, wire.AuthorizationPending, wire.SlowDown):
			return answer, err
		case !isLongPoll:
			isLongPoll = true
			onPending()
			onPending, pause = func() {}, 0
		}
		outageSince = time.Time{}
		if !sleep(ctx, pause) {
			return verifiedTokens{}, ctx.Err()
		}
	}
}

func preferences(isLongPoll bool) http.Header {
	header := http.Header{"Prefer": {wire.PreferAttended}}
	if isLongPoll {
		header.Add("Prefer", "wait=30")
	}
	return header
}

// sleep reports whether the pause ran its course.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return ctx.Err() == nil
	}
}

// classify makes a refusal by the server match the package's error of the same meaning, if there is one.
func classify(err error) error {
	switch {
	case refusedWith(err, wire.AccessDenied):
		return classifiedError{ErrDenied, err}
	case refusedWith(err, wire.ExpiredToken):
		return classifiedError{ErrExpired, err}
	}
	return invalidIf(
		err, wire.InvalidAuthorizationDetails, wire.InvalidBindingMessage, wire.InvalidScope, wire.InvalidTarget,
	)
}

// invalidIf makes a refusal with one of the given codes match ErrInvalid.
func invalidIf(err error, codes ...string) error {
	if refusedWith(err, codes...) {
		return classifiedError{ErrInvalid, err}
	}
	return err
}

// classifiedError has the text of the server's refusal, and also matches one of the package's errors.
type classifiedError struct{ class, refusal error }

func (e classifiedError) Error() string   { return e.refusal.Error() }
func (e classifiedError) Unwrap() []error { return []error{e.class, e.refusal} }

// expiredIfDone turns the end of ctx into ErrExpired, unless err already says more.
func expiredIfDone(ctx context.Context, err error) error {
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)) {
		return fmt.Errorf("%w: %w", ErrExpired, ctx.Err())
	}
	return err
}
