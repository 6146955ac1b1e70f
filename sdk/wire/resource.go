package wire

import (
	"errors"
	"net/url"
	"strings"
	"unicode/utf8"
)

// ResourceKey returns the spelling by which two resource identifiers (RFC 8707)
// are compared: scheme and host in lower case, and no lone trailing slash.
func ResourceKey(id string) (string, error) {
	address, err := url.Parse(id)
	if err != nil || !isResourceID(id, address) {
		return "", errors.New("must be an absolute URI without a fragment or credentials, such as https://shop.example")
	}
	address.Host = strings.ToLower(address.Host)
	if address.Path == "/" {
		address.Path = ""
	}
	return address.String(), nil
}

func isResourceID(id string, address *url.URL) bool {
	const maxBytes = 2048
	switch {
	case len(id) > maxBytes, !utf8.ValidString(id):
		return false
	case !address.IsAbs(), strings.ContainsAny(id, "# "): // RFC 8707 section 2
		return false
	case address.User != nil:
		return false
	case address.Host == "" && strings.HasPrefix(address.Path, "//"): // written out again, its path would read as a host
		return false
	}
	return true
}

// SameResource reports whether two identifiers name one resource.
func SameResource(a, b string) bool {
	keyOfA, errA := ResourceKey(a)
	keyOfB, errB := ResourceKey(b)
	return errA == nil && errB == nil && keyOfA == keyOfB
}
