package apiproxy

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/secretuse"
)

// target is where a request goes with a key.
type target struct {
	loan         loan
	reach        secretuse.Reach
	path         string // canonical
	isByLocalURL bool
}

// ServeHTTP takes requests to a local URL, requests to the proxy, and those within a connection that it has opened.
func (p *proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.serving.RLock()
	defer p.serving.RUnlock()
	if err := p.route(w, r); err != nil {
		refusalOf(err).write(w, r)
	}
}

func (p *proxy) route(w http.ResponseWriter, r *http.Request) error {
	origin, isOpened := r.Context().Value(originKey{}).(string)
	isConnect := r.Method == http.MethodConnect
	switch {
	case isOpened && (isConnect || originOf("https", r.Host) != origin):
		return refuse(http.StatusMisdirectedRequest, "this connection is only for requests to %s", origin)
	case isOpened:
		return p.serveProxied(w, r, origin)
	case !isConnect && (!r.URL.IsAbs() || p.isOwnHost(r.Host)):
		return p.serveLocalURL(w, r)
	case !p.hasPassword(r):
		w.Header().Set("Proxy-Authenticate", `Basic realm="assent with"`)
		return refuse(http.StatusProxyAuthRequired, "this proxy is only for the command of one assent with")
	case isConnect:
		return p.serveConnect(w, r)
	}
	return p.serveProxied(w, r, originOf(r.URL.Scheme, r.URL.Host))
}

func (p *proxy) isOwnHost(host string) bool {
	return strings.Replace(strings.ToLower(host), "localhost", "127.0.0.1", 1) == p.address
}

func (p *proxy) hasPassword(r *http.Request) bool {
	_, password, _ := basicCredentials(r.Header.Get("Proxy-Authorization"))
	return secret.Equal(password, p.password)
}

func basicCredentials(value string) (user, password string, found bool) {
	return (&http.Request{Header: http.Header{"Authorization": {value}}}).BasicAuth()
}

// serveLocalURL takes the stand-in from the path or, for an SDK that lets only the host be set, from a header.
func (p *proxy) serveLocalURL(w http.ResponseWriter, r *http.Request) error {
	if !p.isOwnHost(r.Host) { // as after DNS rebinding
		return refuse(http.StatusForbidden, "this listener answers only as %s", p.address)
	}
	path := pathAsSent(r.URL)
	firstSegment, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	index := slices.IndexFunc(p.loans, func(each loan) bool { return secret.Equal(firstSegment, each.standIn) })
	if index >= 0 {
		path = cmp.Or(p.loans[index].Reaches[0].BasePath+strings.TrimPrefix(path, "/"+firstSegment), "/")
	} else {
		index = slices.IndexFunc(p.loans, func(each loan) bool { return each.isPresentedIn(r.Header) })
	}
	if index < 0 {
		return refuse(
			http.StatusForbidden, "this listener is only for the command of one assent with, at the URL that it got",
		)
	}
	lent := p.loans[index]
	path, err := secretuse.CanonicalPath(path)
	if err != nil {
		return refuse(http.StatusForbidden, "%v", err)
	}
	reach, isInReach := lent.ReachOf(lent.Reaches[0].Origin, path)
	if !isInReach {
		return refuse(http.StatusForbidden, "the key of %s goes only to %s", lent.Name, lent.Reaches[0].URL())
	}
	return p.call(w, r, target{loan: lent, reach: reach, path: path, isByLocalURL: true})
}

// serveProxied uses a key for a request that lies within its reach, and passes any other on without one.
func (p *proxy) serveProxied(w http.ResponseWriter, r *http.Request, origin string) error {
	if !p.isLentOrigin(origin) {
		return p.passOn(w, r, origin)
	}
	path, err := secretuse.CanonicalPath(pathAsSent(r.URL))
	if err != nil {
		return refuse(http.StatusForbidden, "%v", err)
	}
	var covering []target
	for _, lent := range p.loans {
		if reach, isInReach := lent.ReachOf(origin, path); isInReach {
			covering = append(covering, target{loan: lent, reach: reach, path: path})
		}
	}
	if len(covering) == 0 {
		return p.passOn(w, r, origin)
	}
	if named := slices.IndexFunc(covering, func(each target) bool { return each.loan.isPresentedIn(r.Header) }); named >= 0 {
		return p.call(w, r, covering[named])
	}
	return p.call(w, r, slices.MaxFunc(covering, func(a, b target) int {
		return cmp.Compare(len(a.reach.BasePath), len(b.reach.BasePath))
	}))
}

func (p *proxy) isLentOrigin(origin string) bool {
	return slices.ContainsFunc(p.loans, func(lent loan) bool {
		return slices.ContainsFunc(lent.Reaches, func(reach secretuse.Reach) bool { return reach.Origin == origin })
	})
}

func (l loan) isPresentedIn(header http.Header) bool {
	for _, values := range header {
		if slices.ContainsFunc(values, l.isPresentedBy) {
			return true
		}
	}
	return false
}

func (l loan) isPresentedBy(value string) bool {
	user, password, _ := basicCredentials(value)
	words := append(strings.Fields(value), user, password)
	return slices.ContainsFunc(words, func(word string) bool { return secret.Equal(word, l.standIn) })
}

// mentionsStandIn reports whether a header's value or a parameter would tell the API or the log a stand-in.
func (p *proxy) mentionsStandIn(text string) bool {
	return slices.ContainsFunc(p.loans, func(lent loan) bool {
		return strings.Contains(text, lent.standIn) || lent.isPresentedBy(text)
	})
}

func pathAsSent(address *url.URL) string { return cmp.Or(address.RawPath, address.EscapedPath(), "/") }

var defaultPorts = map[string]string{"http": "80", "https": "443"}

// originOf returns an origin in the form that a reach has.
func originOf(scheme, host string) string {
	return scheme + "://" + strings.TrimSuffix(strings.ToLower(host), ":"+defaultPorts[scheme])
}

func hostAndPort(address *url.URL) string {
	return net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), defaultPorts[address.Scheme]))
}
