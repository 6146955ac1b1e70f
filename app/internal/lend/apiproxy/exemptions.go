package apiproxy

import (
	"net"
	"net/netip"
	"slices"
	"strings"
)

// exemptions are the entries of NO_PROXY. Go's own reader of
// it will not do: it exempts all of loopback, and curl, git and Python do not.
type exemptions []string

func exemptionsIn(list string) exemptions { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

// cover reports whether a client would go to a host:port without its proxy.
func (e exemptions) cover(address string) bool {
	return slices.ContainsFunc(e, func(entry string) bool { return exempts(entry, address) })
}

// without drops the entries that cover any of the addresses.
func (e exemptions) without(addresses []string) exemptions {
	return slices.DeleteFunc(slices.Clone(e), func(entry string) bool {
		return slices.ContainsFunc(addresses, func(address string) bool { return exempts(entry, address) })
	})
}

func exempts(entry, address string) bool {
	host, port, _ := net.SplitHostPort(strings.ToLower(address))
	if network, err := netip.ParsePrefix(entry); err == nil {
		ip, _ := netip.ParseAddr(host)
		return network.Contains(ip)
	}
	name, onlyPort, err := net.SplitHostPort(entry)
	if err != nil {
		name, onlyPort = strings.Trim(entry, "[]"), port
	}
	domain := strings.ToLower(strings.TrimLeft(name, "*."))
	isNamed := name == "*" || host == domain || strings.HasSuffix(host, "."+domain)
	return isNamed && port == onlyPort
}
