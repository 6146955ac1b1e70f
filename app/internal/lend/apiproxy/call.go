package apiproxy

import (
	"net/http"
	"net/http/httputil"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
)

// call asks for one request, has the server make it, and streams the answer back.
func (p *proxy) call(w http.ResponseWriter, r *http.Request, to target) error {
	if err := checkCall(r); err != nil {
		return err
	}
	call := secretuse.APICall{
		Type: secretuse.APICallType, Secret: to.loan.Name, Method: r.Method, Origin: to.reach.Origin, Path: to.path,
		Query: secretuse.CanonicalQuery(p.withoutStandIns(r.URL.RawQuery)), Asker: p.run.Asker,
	}
	var transport http.Header
	call.Headers, transport = p.sortHeaders(r.Header, to.reach)
	body, err := keepBody(&call, r.Body, p.run.Folder)
	if err != nil {
		return err
	}
	defer body.close()

	_, host, _ := strings.Cut(call.Origin, "://")
	summary := call.Method + " " + host + call.Path
	err = relay(w, r, func() (*http.Response, error) {
		approval, err := p.run.Ask(r.Context(), summary, call)
		if err != nil {
			return nil, err
		}
		return p.run.Post(r.Context(), approval, secretuse.APICallPath, transport, body.Reader)
	}, func(answer *http.Response) error {
		err := secretuse.UnwrapAnswer(answer)
		if to.isByLocalURL {
			localizeLinks(answer.Header, call, to.loan.Reaches[0], p.localURL(to.loan))
		}
		return err
	})
	if err != nil && r.Context().Err() == nil { // git, for one, does not show the answer's body
		lend.Notify("%s: %s", summary, lend.Reason(err))
	}
	return err
}

func checkCall(r *http.Request) error {
	// Node's fetch sends Sec-Fetch-Mode, so that one tells nothing.
	isFromBrowser := slices.ContainsFunc([]string{"Origin", "Sec-Fetch-Site", "Sec-Fetch-Dest"}, func(name string) bool {
		return len(r.Header.Values(name)) > 0
	})
	upgrade := r.Header.Get("Upgrade")
	needsUpgrade := upgrade != "" && upgrade != "h2c" // which a client only offers
	switch err := secretuse.CheckMethod(r.Method); {
	case isFromBrowser:
		return refuse(http.StatusForbidden, "web pages may not use a secret")
	case err != nil:
		return refuse(http.StatusForbidden, "%v", err)
	case needsUpgrade:
		return refuse(http.StatusNotImplemented, "a key is not used for %s, whose messages nobody could approve", upgrade)
	}
	return nil
}

// sortHeaders returns the headers that the owner approves, and the transport headers. The rest are dropped.
func (p *proxy) sortHeaders(
	sent http.Header, reach secretuse.Reach,
) (approved map[string]string, transport http.Header) {
	approved, transport = map[string]string{}, http.Header{"User-Agent": {""}} // so that Go adds none of its own
	for name, values := range sent {
		isCredential := strings.EqualFold(name, reach.Header) || slices.ContainsFunc(values, p.mentionsStandIn)
		isOfConnection := httpguts.HeaderValuesContainsToken(sent["Connection"], name)
		switch {
		case isCredential, isOfConnection:
		case secretuse.IsTransportHeader(name):
			transport[name] = values
		case name == "Cookie":
			approved["cookie"] = strings.Join(values, "; ")
		case secretuse.IsCallHeader(name):
			approved[strings.ToLower(name)] = strings.Join(values, ", ")
		}
	}
	return approved, transport
}

func (p *proxy) withoutStandIns(query string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(query, "&"), p.mentionsStandIn), "&")
}

// relay streams the answer that fetch gets, once adapt has seen it. When it returns an error, it has written nothing.
func relay(
	w http.ResponseWriter, r *http.Request, fetch func() (*http.Response, error), adapt func(*http.Response) error,
) (failure error) {
	w.Header()["Content-Type"] = nil // so that none is guessed for an answer that has none
	(&httputil.ReverseProxy{
		Rewrite: func(*httputil.ProxyRequest) {}, Transport: fetcher(fetch), ModifyResponse: adapt,
		FlushInterval: -1, ErrorLog: silent,
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) { failure = err },
	}).ServeHTTP(w, r)
	return failure
}

type fetcher func() (*http.Response, error)

func (f fetcher) RoundTrip(*http.Request) (*http.Response, error) { return f() }
