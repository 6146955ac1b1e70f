package httpapi

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
	"connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Guard keeps web pages away from next. It admits only the loopback names of
// issuer's port as Host, which defeats DNS rebinding, and no request that a
// browser made for another origin, except that a link may lead here.
func Guard(issuer *url.URL, next http.Handler) http.Handler {
	return Harden(onlyAs(issuer.String(), loopbackHosts(issuer), onlyFrom(issuer.String(), next)))
}

// GuardPublic is Guard for an HTTPS origin. A proxy in front has to pass Host on.
func GuardPublic(origin *url.URL, next http.Handler) http.Handler {
	return Harden(onlyAs(origin.String(), []string{origin.Host, origin.Host + ":443"}, onlyFrom(origin.String(), next)))
}

func loopbackHosts(issuer *url.URL) []string {
	port := ""
	if issuer.Port() != "" {
		port = ":" + issuer.Port()
	}
	return []string{"localhost" + port, "127.0.0.1" + port, "[::1]" + port}
}

func onlyAs(origin string, hosts []string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !slices.Contains(hosts, strings.ToLower(r.Host)) {
			Forbidden("this server answers only as %s", origin).write(w)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func onlyFrom(origin string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if fromElsewhere(r, OwnOrigin(r, origin)) {
			Forbidden("web pages of other origins may not call this server").write(w)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func fromElsewhere(r *http.Request, origin string) bool {
	if claimed := r.Header.Values("Origin"); len(claimed) > 0 {
		return len(claimed) > 1 || claimed[0] != origin
	}
	// Another port of localhost is same-site, and still another origin.
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
	return site != "" && site != "same-origin" && site != "none" && !followsLink
}

var hardening = http.Header{
	"Content-Security-Policy":      {contentSecurityPolicy},
	"X-Frame-Options":              {"DENY"},
	"X-Content-Type-Options":       {"nosniff"},
	"Referrer-Policy":              {"same-origin"},
	"Cross-Origin-Opener-Policy":   {"same-origin"},
	"Cross-Origin-Resource-Policy": {"same-origin"},
}

// Harden adds the headers that forbid framing, sniffing and foreign content.
// Answers share their values, which a handler may replace but not edit in place.
func Harden(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		maps.Copy(w.Header(), hardening)
		next.ServeHTTP(w, r)
	})
}
