package apiproxy

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/assent/assent/internal/secretuse"
)

var linkTarget = regexp.MustCompile(`<[^<>]*>`)

// localizeLinks keeps a client of the local URL on it, when it follows a redirect
// or a link within the API. Any other is made absolute, and is followed without the key.
func localizeLinks(header http.Header, call secretuse.APICall, api secretuse.Reach, localURL string) {
	base, err := url.Parse(call.URL())
	if err != nil {
		return
	}
	localize := func(link string) string {
		address, err := base.Parse(link)
		if err != nil {
			return link
		}
		path, err := secretuse.CanonicalPath(pathAsSent(address))
		if err != nil || !api.Covers(originOf(address.Scheme, address.Host), path) {
			return address.String()
		}
		afterPath := url.URL{RawQuery: address.RawQuery, Fragment: address.Fragment, RawFragment: address.RawFragment}
		return localURL + strings.TrimPrefix(path, api.BasePath) + afterPath.String()
	}
	for _, name := range []string{"Location", "Content-Location"} {
		for i, link := range header[name] {
			header[name][i] = localize(link)
		}
	}
	for i, links := range header["Link"] {
		header["Link"][i] = linkTarget.ReplaceAllStringFunc(links, func(bracketed string) string {
			return "<" + localize(strings.Trim(bracketed, "<>")) + ">"
		})
	}
}
