package effect

import (
	"net/netip"
	"net/url"
	"strings"
)

// hostOf returns the host of an address, in lower case, with its port if it is this machine.
// It is unknown if any part up to the path cannot be told.
func hostOf(address word) word {
	if address.isLentURL() { // whose variable names one API as well as a host would
		return word{text: address.lent}
	}
	text := address.text
	if before, _, isSCP := strings.Cut(text, ":"); isSCP && strings.Contains(before, "@") && !strings.Contains(text, "://") {
		text = before
	}
	if !strings.Contains(text, "://") {
		text = "http://" + text
	}
	scheme, rest, _ := strings.Cut(text, "://")
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		rest = rest[:end]
	}
	if host, port, _ := strings.Cut(rest, ":"); isThisMachine(host) && strings.HasPrefix(port, "$") && !strings.Contains(port, "@") {
		rest = host
	}
	parsed, err := url.Parse(scheme + "://" + rest)
	if err != nil || parsed.Hostname() == "" || strings.ContainsAny(rest, "$`{\\*") {
		return word{text: address.text, unknown: true}
	}
	host := strings.TrimSuffix(strings.ToLower(parsed.Hostname()), ".")
	if isThisMachine(host) {
		return word{text: strings.TrimSuffix("localhost:"+parsed.Port(), ":")}
	}
	return word{text: host}
}

func isThisMachine(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback() || address.IsUnspecified()
	}
	return host == "localhost" || strings.HasSuffix(host, ".localhost")
}

func isLocal(host word) bool {
	return host.text == "localhost" || strings.HasPrefix(host.text, "localhost:")
}

// The addresses at which a cloud machine is handed its credentials.
const metadataHosts = `169.254.169.254 169.254.170.2 fd00:ec2::254 metadata.google.internal`

// fetch adds the effect of reading from an address.
func (c *call) fetch(address word) {
	if file, isFile := strings.CutPrefix(strings.ToLower(address.text), "file:"); isFile {
		c.touch(reading, address.withText("/"+strings.TrimLeft(address.text[len(address.text)-len(file):], "/")))
		return
	}
	host := hostOf(address)
	c.output.downloaded = true
	if matchesAny(metadataHosts, host.text) {
		c.addOn(Secret, host, "Reads from "+host.text+", which hands out a cloud machine's credentials")
		return
	}
	c.addOn(Fetch, host, "Reads from "+excerpt(host.text))
}

// send adds the effect of a request that is not a read. The method is in upper case.
func (c *call) send(method, address word) {
	host := hostOf(address)
	c.output.downloaded = true
	withoutQuery, _, _ := strings.Cut(address.text, "?")
	exact := method.plus(word{text: " "}).plus(address.withText(withoutQuery))
	switch {
	case method.text == "DELETE":
		c.addOn(Delete, exact, "Sends DELETE to "+excerpt(address.text))
	case isLocal(host) && !method.unknown:
		c.addOn(Service, host, "Sends "+method.text+" to "+host.text+", on this machine")
	default:
		c.addOn(Publish, exact, "Sends "+method.text+" to "+excerpt(address.text))
	}
}

// download judges the write of a file or folder that comes from the
// network, and notes it for a later step that runs it.
func (c *call) download(file word) {
	c.touch(writing, file)
	if at := c.locate(file, c.folder, false); at.real != c.folder {
		c.downloads[at.real] = true
	}
}
