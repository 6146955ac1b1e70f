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

// open puts a request to the server. If the process dies, the request still ends at ctx's deadline.
func (c *client) open(ctx context.Context, request backchannelRequest, header http.Header) (opened wire.BackchannelResponse, err error) {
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
	ctx, cancel := linger(ctx)
	defer cancel()
	maps.Copy(header, c.preferences(false))
	err = c.post(ctx, c.directory.OAuth.BackchannelEndpoint, header, url.Values{"request": {signed}}, &opened)
	return opened, outcome(err)
}

// await returns the request's tokens. If it gives up, it withdraws the prompt.
func (c *client) await(ctx context.Context, opened wire.BackchannelResponse, wait Wait) (issued, error) {
	wait.URL = strings.Replace(c.directory.PACT.ApprovalPageTemplate, "{auth_req_id}", url.PathEscape(opened.AuthReqID), 1)
	answer, err := c.poll(ctx, opened, func() { c.config.OnWait(wait) })
	if err = outcome(err); err != nil && !errors.Is(err, ErrDenied) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), withdrawTimeout)
		defer cancel()
		// If this fails too, the prompt ends when it expires.
		_ = c.post(ctx, c.directory.OAuth.WithdrawalEndpoint, http.Header{}, url.Values{"auth_req_id": {opened.AuthReqID}}, nil)
	}
	return answer, err
}

func (c *client) poll(ctx context.Context, opened wire.BackchannelResponse, onPending func()) (issued, error) {
	interval := time.Duration(max(opened.Interval, 1)) * time.Second
	isHeld := false // the first poll is not, so that onPending comes at once
	var outageSince time.Time
	for {
		started := time.Now()
		answer, err := c.token(ctx, c.preferences(isHeld), url.Values{"grant_type": {wire.GrantCIBA}, "auth_req_id": {opened.AuthReqID}})
		pause := interval - time.Since(started)
		switch {
		case errors.Is(err, ErrUnreachable):
			if outageSince.IsZero() {
				outageSince = time.Now()
			}
			if time.Since(outageSince) > outageLimit || !sleep(ctx, outageRetry) {
				return issued{}, err
			}
			isHeld = false // so that the end of the outage shows at once
			continue
		case refusedWith(err, wire.SlowDown) && isHeld:
			interval += 5 * time.Second
			pause = interval
		case !refusedWith(err, wire.AuthorizationPending, wire.SlowDown):
			return answer, err
		case !isHeld:
			isHeld = true
			onPending()
			onPending, pause = func() {}, 0
		}
		outageSince = time.Time{}
		if !sleep(ctx, pause) {
			return issued{}, ctx.Err()
		}
	}
}

func (c *client) preferences(isHeld bool) http.Header {
	header := http.Header{}
	if isHeld {
		header.Add("Prefer", "wait=30")
	}
	if c.config.OneShot {
		header.Add("Prefer", wire.PreferAttended)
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

// outcome marks the server's refusals that have a meaning for the caller.
func outcome(err error) error {
	switch {
	case refusedWith(err, wire.AccessDenied):
		return marked{ErrDenied, err}
	case refusedWith(err, wire.ExpiredToken):
		return marked{ErrExpired, err}
	case refusedWith(err, wire.InvalidAuthorizationDetails, wire.InvalidBindingMessage, wire.InvalidScope, wire.InvalidTarget):
		return marked{ErrInvalid, err}
	}
	return err
}

// marked is a refusal that also is one of the package's errors.
type marked struct{ mark, refusal error }

func (m marked) Error() string   { return m.refusal.Error() }
func (m marked) Unwrap() []error { return []error{m.mark, m.refusal} }

// gaveUp turns the end of ctx into ErrExpired, unless err already says more.
func gaveUp(ctx context.Context, err error) error {
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)) {
		return fmt.Errorf("%w: %w", ErrExpired, ctx.Err())
	}
	return err
}
