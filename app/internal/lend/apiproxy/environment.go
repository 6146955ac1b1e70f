package apiproxy

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
)

func (p *proxy) setEnvironment() error {
	for _, lent := range slices.Backward(p.loans) { // so that the first has a variable that two secrets name
		for _, variable := range lent.Environment(p.localURL(lent), lent.standIn) {
			name, value, _ := strings.Cut(variable, "=")
			p.run.Environment.Set(name, value)
		}
	}
	p.setProxy()
	if p.authority.certificate == nil {
		return nil
	}
	p.run.Environment.Set("NODE_USE_ENV_PROXY", "1") // only if it is needed, since Node 22 then prints a warning
	if err := p.setRoots(); err != nil {
		return fmt.Errorf("cannot write the run's certificates: %w", err)
	}
	return nil
}

// setProxy takes out of NO_PROXY whatever would bypass a secret's host.
// Other hosts still go as it said, by way of onward.
func (p *proxy) setProxy() {
	environment := &p.run.Environment
	own := (&url.URL{Scheme: "http", User: url.UserPassword(proxyUser, p.password), Host: p.address}).String()
	names := []string{"https_proxy", "HTTPS_PROXY"}
	if p.onward.proxies["http"] != nil { // which would be sent the requests to the local URL
		names = append(names, "http_proxy", "HTTP_PROXY")
	}
	for _, name := range names {
		environment.Set(name, own)
	}
	for _, name := range []string{"no_proxy", "NO_PROXY"} {
		earlier := exemptionsIn(environment.Get(name))
		if kept := earlier.without(p.authority.addresses); len(kept) < len(earlier) {
			environment.Set(name, strings.Join(kept, ","))
		}
	}
}
