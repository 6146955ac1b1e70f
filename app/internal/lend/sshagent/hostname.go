package sshagent

import (
	"crypto/hmac"
	"crypto/sha1" // which is what known_hosts hashes names with
	"encoding/base64"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
)

// maxSSHFile is how much is read of one of ssh's files.
const maxSSHFile = 8 << 20

// hostName returns the name that known_hosts has for a host's key, with the port unless that is 22, or nothing.
//
// The protocol tells an agent no name, and known_hosts often has only a name's hash. So the names in the peer's
// arguments and configuration are tried. They are only guesses: a name counts if it is listed with this very key.
func (p peer) hostName(fingerprint string) string {
	if fingerprint == "" {
		return ""
	}
	clues := p.clues()
	var listed []string
	for _, file := range clues.knownHostsFiles {
		listed = append(listed, namesOf(fingerprint, string(p.readFile(expandHome(file), maxSSHFile)))...)
	}
	for _, host := range clues.hosts {
		for _, port := range clues.ports {
			name := knownhosts.Normalize(net.JoinHostPort(strings.ToLower(host), port))
			if slices.ContainsFunc(listed, func(entry string) bool { return isEntryFor(entry, name) }) {
				return withoutBrackets(name)
			}
		}
	}
	for _, entry := range listed {
		if isHashOrPattern := strings.ContainsAny(entry, "|*?!"); !isHashOrPattern {
			return withoutBrackets(entry)
		}
	}
	return ""
}

// namesOf returns the names, hashes and patterns that a known_hosts file
// lists with a key. It skips what it cannot read.
func namesOf(fingerprint, knownHosts string) (entries []string) {
	for line := range strings.Lines(knownHosts) {
		marker, hosts, key, _, _, err := ssh.ParseKnownHosts([]byte(line))
		if err == nil && marker == "" && ssh.FingerprintSHA256(key) == fingerprint {
			entries = append(entries, hosts...)
		}
	}
	return entries
}

// isEntryFor reports whether an entry is a name, or its hash in the form |1|salt|hash.
func isEntryFor(entry, name string) bool {
	saltAndHash, isHashed := strings.CutPrefix(entry, "|1|")
	if !isHashed {
		return entry == name
	}
	encodedSalt, hash, _ := strings.Cut(saltAndHash, "|")
	salt, _ := base64.StdEncoding.DecodeString(encodedSalt) // a damaged salt matches nothing
	mac := hmac.New(sha1.New, salt)
	mac.Write([]byte(name))
	return base64.StdEncoding.EncodeToString(mac.Sum(nil)) == hash
}

// withoutBrackets turns [host]:port into the usual host:port.
func withoutBrackets(name string) string {
	host, port, err := net.SplitHostPort(name)
	if err != nil {
		return name
	}
	return net.JoinHostPort(host, port)
}

// clues are what might name the host, and where ssh might have looked it up.
type clues struct {
	hosts, ports, knownHostsFiles []string
}

func (p peer) clues() clues {
	found := clues{ports: []string{"22"}, knownHostsFiles: []string{"~/.ssh/known_hosts", "/etc/ssh/ssh_known_hosts"}}
	configFile := "~/.ssh/config"
	for index := 1; index < len(p.argv); index++ {
		argument := p.argv[index]
		flag, value := argument[:min(2, len(argument))], argument[min(2, len(argument)):]
		if value == "" && index+1 < len(p.argv) {
			value = p.argv[index+1]
		}
		switch flag {
		case "-F":
			configFile = value
		case "-o":
			found.addOption(value)
		case "-p":
			found.ports = append(found.ports, value)
		default:
			found.addDestination(argument)
		}
	}
	for line := range strings.Lines(string(p.readFile(expandHome(configFile), maxSSHFile))) {
		found.addOption(line)
	}
	slices.Sort(found.ports)
	found.ports = slices.Compact(found.ports)
	return found
}

// addDestination takes an argument for [ssh://][user@]host[:port].
func (c *clues) addDestination(argument string) {
	if address, err := url.Parse(argument); err == nil && address.Scheme == "ssh" {
		c.hosts, c.ports = append(c.hosts, address.Hostname()), append(c.ports, address.Port())
		return
	}
	c.hosts = append(c.hosts, argument[strings.LastIndex(argument, "@")+1:])
}

// addOption takes a line of ssh_config, whichever host it is for.
func (c *clues) addOption(line string) {
	words := strings.Fields(strings.NewReplacer("=", " ", `"`, " ").Replace(line))
	if len(words) < 2 {
		return
	}
	switch strings.ToLower(words[0]) {
	case "hostname", "hostkeyalias":
		c.hosts = append(c.hosts, words[1])
	case "port":
		c.ports = append(c.ports, words[1])
	case "userknownhostsfile", "globalknownhostsfile":
		c.knownHostsFiles = append(c.knownHostsFiles, words[1:]...)
	}
}

func expandHome(path string) string {
	home, err := os.UserHomeDir()
	if rest, isInHome := strings.CutPrefix(path, "~/"); isInHome && err == nil {
		return home + "/" + rest
	}
	return path
}
