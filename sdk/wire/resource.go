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
	if err != nil || !address.IsAbs() || len(id) > 2048 || strings.ContainsAny(id, "# ") || address.User != nil ||
		!utf8.ValidString(id) || address.Host == "" && strings.HasPrefix(address.Path, "//") { // whose path would come to read as a host
		return "", errors.New("must be an absolute URI without a fragment or credentials, such as https://shop.example")
	}
	address.Host = strings.ToLower(address.Host)
	if address.Path == "/" {
		address.Path = ""
	}
	return address.String(), nil
}

// SameResource reports whether two identifiers name one resource.
func SameResource(a, b string) bool {
	keyOfA, errA := ResourceKey(a)
	keyOfB, errB := ResourceKey(b)
	return errA == nil && errB == nil && keyOfA == keyOfB
}
