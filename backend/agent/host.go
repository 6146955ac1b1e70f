// Package agent keeps PACT's identities: durable hosts, their short-lived
// sessions, and the assertion with which a session signs a request.
package agent

import (
	"crypto/rand"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/clock"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/jose"
)

// Unverified is the trust tier of a host that no vendor has attested.
const Unverified = "unverified"

// Host is one installation of a client (PACT section 4.1).
type Host struct {
	ID           string         `json:"id"`
	ClientID     string         `json:"client_id"`
	Name         string         `json:"name"`
	Key          jose.PublicKey `json:"key"`
	Tier         string         `json:"tier"`
	RegisteredAt time.Time      `json:"registered_at"`
}

var (
	hosts         = store.NewBucket[Host]("hosts")
	hostsByKey    = store.NewBucket[string]("hosts_by_key")    // thumbprint to host id
	hostsByClient = store.NewBucket[string]("hosts_by_client") // client id/host id to host id
)

// Directory registers and finds hosts and sessions.
type Directory struct {
	Clock    *clock.Clock
	Log      *audit.Log
	Settings *settings.Current
}

func newID(prefix string) string { return prefix + strings.ToLower(rand.Text()) }

func clientPrefix(clientID string) string { return url.PathEscape(clientID) + "/" }

// RegisterHost returns the client's host with the given key, and whether it is new.
func (d *Directory) RegisterHost(tx *store.Tx, clientID, name string, key jose.PublicKey) (Host, bool, error) {
	id, known, err := hostsByKey.Get(tx, key.Thumbprint())
	if err != nil {
		return Host{}, false, err
	}
	if known {
		host, _, err := hosts.Get(tx, id)
		if err == nil && host.ClientID != clientID {
			err = httpapi.Conflict("invalid_request", "this key is the host key of another client; make a new key")
		}
		return host, false, err
	}
	siblings, err := hostsByClient.List(tx, store.Range{Prefix: clientPrefix(clientID)})
	if err != nil {
		return Host{}, false, err
	}
	if limit := d.Settings.Get().HostsPerClient; len(siblings) >= limit {
		return Host{}, false, httpapi.Forbidden("this client already has %d hosts; keep the host key on disk and use it again", limit)
	}
	host := Host{ID: newID("host_"), ClientID: clientID, Name: name, Key: key, Tier: Unverified, RegisteredAt: d.Clock.Now()}
	return host, true, errors.Join(
		hosts.Put(tx, host.ID, host, store.Forever),
		hostsByKey.Put(tx, key.Thumbprint(), host.ID, store.Forever),
		hostsByClient.Put(tx, clientPrefix(clientID)+host.ID, host.ID, store.Forever),
		d.Log.Append(tx, audit.Entry{Kind: audit.HostRegistered, ClientID: clientID, Text: name}),
	)
}
