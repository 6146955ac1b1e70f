package secrets

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

var (
	defaultPorts = map[string]string{"http": "80", "https": "443"}
	// The last label begins with a letter, since resolvers take 127.1 or 0x7f.1 for an address.
	hostPattern = memo.MustCompile(`^([a-z0-9_][a-z0-9_-]{0,62}\.)*[a-z][a-z0-9_-]{0,62}$`)
)

// parseAPI returns the origin and base path of an API's URL, each in the form that calls are compared in.
func parseAPI(text string) (reach secretuse.Reach, _ error) {
	address, err := outbound.ParseURL(text)
	if err == nil && strings.Contains(text, "?") {
		err = errors.New("must have no query")
	}
	if err == nil {
		reach.Origin, err = originOf(address)
	}
	if err == nil {
		reach.BasePath, err = basePathOf(address)
	}
	if err != nil {
		return secretuse.Reach{}, fmt.Errorf("the API's URL %w", err)
	}
	return reach, nil
}

func originOf(address *url.URL) (string, error) {
	host := strings.ToLower(address.Hostname())
	if ip, err := netip.ParseAddr(host); err == nil && ip.Zone() == "" {
		host = ip.Unmap().String()
	} else if !hostPattern.MatchString(host) { // nor one in another script, which could pass for a known one
		return "", errors.New("must name one host in ASCII, with no wildcard and no final dot")
	}
	port, err := strconv.ParseUint(portOf(address), 10, 16)
	if err != nil || port == 0 {
		return "", errors.New("must have a port from 1 to 65535")
	}
	authority := net.JoinHostPort(host, strconv.FormatUint(port, 10))
	return address.Scheme + "://" + strings.TrimSuffix(authority, ":"+defaultPorts[address.Scheme]), nil
}

func portOf(address *url.URL) string { return cmp.Or(address.Port(), defaultPorts[address.Scheme]) }

// basePathOf refuses what servers read in different ways, since the reach would be unclear.
func basePathOf(address *url.URL) (string, error) {
	path, err := secretuse.CanonicalPath(cmp.Or(address.EscapedPath(), "/"))
	switch {
	case err != nil:
		return "", fmt.Errorf("cannot be used: %w", err)
	case strings.Contains(path, "//"), strings.Contains(path, ";"), strings.Contains(path, "%5C"):
		return "", errors.New("must have no double slash, semicolon or backslash in its path")
	}
	return strings.TrimSuffix(path, "/"), nil
}

// CheckNotOwn refuses a secret that reaches the server at issuer. Its calls would come from Assent to Assent.
func CheckNotOwn(described secretuse.Description, issuer string) error {
	own, err := url.Parse(issuer)
	if err != nil {
		return err
	}
	for _, reach := range described.Reaches {
		address, err := url.Parse(reach.Origin)
		if err != nil {
			return err
		}
		isOwnHost := strings.EqualFold(address.Hostname(), own.Hostname()) || namesThisMachine(address)
		if isOwnHost && portOf(address) == portOf(own) {
			return errors.New("the API's URL is Assent's own address")
		}
	}
	return nil
}

func namesThisMachine(address *url.URL) bool {
	ip, _ := netip.ParseAddr(address.Hostname())
	return outbound.IsLoopback(address) || ip.IsUnspecified() || strings.HasSuffix(address.Hostname(), ".localhost")
}
