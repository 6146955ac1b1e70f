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
	start, err := secretuse.ReadStart(r.Body)
	if err != nil {
		return httpapi.Invalid("the body did not arrive whole")
	}
	approved, err := spend[secretuse.APICall](a.tokens, r, secretuse.APICallType)
	if err != nil {
		return err
	}
	outgoing, key, err := newRequest(r.Context(), approved, r.Header)
	if err != nil {
		return err
	}
	if err := attachBody(outgoing, approved.detail, start, r.Body); err != nil {
		return err
	}
	if !approved.onlyReads {
		outgoing = withoutRetries(outgoing)
	}
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Time{}) // an upload takes as long as the API does
	_ = connection.EnableFullDuplex()           // an API may answer before it has read all
	defer r.Body.Close()                        // and net/http cannot be left to finish such a body
	return a.relay(w, outgoing, key)
}

// newRequest returns the approved call with its key and without its body, and what finds that key in the answer.
func newRequest(
	ctx context.Context, approved use[secretuse.APICall], posted http.Header,
) (*http.Request, *echo.Key, error) {
	call, secret := approved.detail, approved.secret
	if err := secretuse.CheckMethod(call.Method); err != nil {
		return nil, nil, httpapi.Forbidden("%v", err)
	}
	address, isCanonical := canonicalURL(call)
	reach, isInReach := secret.ReachOf(call.Origin, call.Path)
	changesRange := !approved.onlyReads && posted.Get("Range") != "" // which picks what some APIs write or delete
	switch {
	case !isCanonical: // so a card or a rule may have read it otherwise than the API would
		return nil, nil, httpapi.Forbidden("the call's URL is not in its canonical form")
	case !isInReach:
		return nil, nil, httpapi.Forbidden("the key of %s does not go to %s", secret.Name, call.Origin+call.Path)
	case changesRange:
		return nil, nil, httpapi.Forbidden("only a call that reads can have a Range, since no card shows that")
	}
	header, err := approvedHeader(call, posted)
	if err != nil {
		return nil, nil, err
	}
	name, credential := secret.Credential(reach, call.Path)
	header.Set(name, credential)
	request := &http.Request{Method: call.Method, URL: address, Header: header}
	return request.WithContext(ctx), echo.Of(secret.Key.Reveal(), credential), nil
}

func canonicalURL(call secretuse.APICall) (_ *url.URL, isCanonical bool) {
	path, err := secretuse.CanonicalPath(call.Path)
	if err != nil || path != call.Path || secretuse.CanonicalQuery(call.Query) != call.Query {
		return nil, false
	}
	address, err := url.Parse(call.URL())
	return address, err == nil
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

// relay sends a request, and follows no redirect.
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
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) { failure = refuseUpstream(outgoing, err) },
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
