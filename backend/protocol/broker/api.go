package broker

import (
	"context"
	"io"
	"log"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/protocol/broker/echo"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secretuse"
)

// APIs makes approved calls to APIs, with their keys.
type APIs struct {
	tokens   *token.Issuer
	upstream http.RoundTripper
}

// NewAPIs returns the endpoint for the tokens of one server.
func NewAPIs(tokens *token.Issuer) *APIs { return &APIs{tokens: tokens, upstream: newUpstream()} }

// ServeCall makes the call that its token was approved for, and streams the answer back with the key masked.
// The request gives only the call's body and its transport headers.
func (a *APIs) ServeCall(w http.ResponseWriter, r *http.Request) error {
	call, secret, err := spend[secretuse.APICall](a.tokens, r, secretuse.APICallType)
	if err != nil {
		return err
	}
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Time{}) // an upload takes as long as the API does
	outgoing, err := newRequest(r.Context(), call, secret, r.Header)
	if err != nil {
		return err
	}
	if err := attachBody(outgoing, call, r.Body); err != nil {
		return err
	}
	_ = connection.EnableFullDuplex() // an API may answer before it has read all
	defer r.Body.Close()              // and net/http cannot be left to finish such a body
	return a.relay(w, outgoing, echo.Of(secret.Key.Reveal()))
}

// newRequest returns the approved call with its key, and without its body.
func newRequest(
	ctx context.Context, call secretuse.APICall, secret secrets.Secret, posted http.Header,
) (*http.Request, error) {
	if err := secretuse.CheckMethod(call.Method); err != nil {
		return nil, httpapi.Forbidden("%v", err)
	}
	path, err := secretuse.CanonicalPath(call.Path)
	isAsShown := err == nil && path == call.Path && secretuse.CanonicalQuery(call.Query) == call.Query
	reach, isInReach := secret.ReachOf(call.Origin, call.Path)
	address, err := url.Parse(call.URL())
	switch {
	case !isAsShown, err != nil: // so a card or a rule may have read it otherwise than the API would
		return nil, httpapi.Forbidden("the call's URL is not in its canonical form")
	case !isInReach:
		return nil, httpapi.Forbidden("the key of %s does not go to %s", secret.Name, call.Origin+call.Path)
	}
	header, err := approvedHeader(call, posted)
	if err != nil {
		return nil, err
	}
	header.Set(secret.Credential(reach, call.Path))
	return (&http.Request{Method: call.Method, URL: address, Header: header}).WithContext(ctx), nil
}

func approvedHeader(call secretuse.APICall, posted http.Header) (http.Header, error) {
	header := http.Header{}
	for name, values := range posted {
		if secretuse.IsTransportHeader(name) {
			header[name] = values
		}
	}
	for name, value := range call.Headers {
		isWellFormed := httpguts.ValidHeaderFieldName(name) && httpguts.ValidHeaderFieldValue(value)
		isAsRulesRead := name == strings.ToLower(name)
		if !isWellFormed || !isAsRulesRead || !secretuse.IsCallHeader(name) {
			return nil, httpapi.Forbidden("a call cannot have the header %s", name)
		}
		header.Set(name, value)
	}
	return header, nil
}

// relay sends a request once, and so follows no redirect.
func (a *APIs) relay(w http.ResponseWriter, outgoing *http.Request, key *echo.Key) (failure error) {
	askForReadable(outgoing.Header)
	wanted := widenRange(outgoing.Header, key.Longest())
	proxy := httputil.ReverseProxy{
		Transport: a.upstream, FlushInterval: -1,
		Rewrite: func(request *httputil.ProxyRequest) { request.Out.URL = outgoing.URL }, // with its query untouched
		ModifyResponse: func(answer *http.Response) error {
			if err := maskAnswer(answer, key, wanted); err != nil {
				return err
			}
			secretuse.WrapAnswer(answer)
			return nil
		},
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) { failure = refuseUpstream(outgoing.URL, err) },
		ErrorLog:     log.New(io.Discard, "", 0), // which would quote what the API sent
	}
	proxy.ServeHTTP(finalOnly{w}, outgoing)
	return failure
}

// finalOnly drops informational answers, which ReverseProxy passes on with their headers unmasked.
type finalOnly struct{ http.ResponseWriter }

func (w finalOnly) WriteHeader(status int) {
	if status >= http.StatusOK {
		w.ResponseWriter.WriteHeader(status)
	}
}

func (w finalOnly) Unwrap() http.ResponseWriter { return w.ResponseWriter }
