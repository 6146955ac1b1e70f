package httpapi

import (
	"context"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// GuardDev is Guard for a dev server, whose endpoints for clients are open to web pages.
func GuardDev(issuer *url.URL, next http.Handler) http.Handler {
	origin := issuer.String()
	return Harden(onlyAs(origin, loopbackHosts(issuer), sharingWithPages(next, onlyFrom(origin, next))))
}

// GuardService is GuardDev for a server that browsers and containers know by different names. Beside the
// issuer's, it admits each Host that nobody can register in the public DNS, so that rebinding still fails.
func GuardService(issuer *url.URL, next http.Handler) http.Handler {
	guarded := sharingWithPages(next, onlyFrom(issuer.String(), next))
	return Harden(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		called := &url.URL{Scheme: "http", Host: strings.ToLower(r.Host)}
		if r.TLS != nil {
			called.Scheme = "https"
		}
		switch {
		case called.Host == issuer.Host: // perhaps through a proxy that has ended TLS
			guarded.ServeHTTP(w, r)
		case called.Hostname() == issuer.Hostname() || isPrivateName(called.Hostname()):
			guarded.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), aliasKey{}, called.String())))
		default:
			Forbidden("this server answers only as %s, and by names that the public DNS cannot have", issuer).write(w)
		}
	}))
}

// privateDomains are reserved by RFC 6761, RFC 6762 and ICANN, or are Kubernetes' own.
var privateDomains = []string{".localhost", ".test", ".local", ".internal", ".svc"}

func isPrivateName(host string) bool {
	_, err := netip.ParseAddr(host)
	isAddress := err == nil
	isOneLabel := host != "" && !strings.Contains(host, ".") // as a container's name is
	isReserved := slices.ContainsFunc(privateDomains, func(domain string) bool { return strings.HasSuffix(host, domain) })
	return isAddress || isOneLabel || isReserved
}

type aliasKey struct{}

// OwnOrigin returns the server's origin as the caller knows it. That is
// issuer, unless GuardService has admitted another name.
func OwnOrigin(r *http.Request, issuer string) string {
	if alias, isAlias := r.Context().Value(aliasKey{}).(string); isAlias {
		return alias
	}
	return issuer
}
