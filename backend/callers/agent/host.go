// Package agent keeps PACT's identities: durable hosts, their short-lived
// sessions, and the assertion with which a session signs a request.
//
// Directory.AddHost and RegisterSession make them. An endpoint checks an assertion with
// VerifyAssertion, and spends it with Assert in the transaction of its request.
package agent

import (
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// The trust tiers of PACT section 4.4.
const (
	Unverified = "unverified"
	Attested   = "attested"
)

// Host is one installation of a client (PACT section 4.1).
type Host struct {
	ID           string         `json:"id"`
	ClientID     string         `json:"client_id"`
	Name         string         `json:"name"`
	Key          jose.PublicKey `json:"key"`
	Attester     string         `json:"attester,omitempty"` // the issuer that vouched for the key
	RegisteredAt time.Time      `json:"registered_at"`
}

var (
	hosts = store.NewBucket[Host]("hosts").Shared()
	// From a thumbprint to a host's id. A revoked host's entry stays, so that its key cannot return.
	hostsByKey    = store.NewBucket[string]("hosts_by_key")
	hostsByClient = store.NewBucket[string]("hosts_by_client") // client id/host id to host id
)

// Directory registers and finds hosts and sessions.
type Directory struct {
	Clock    *clock.Clock
	Log      *audit.Log
	Settings *settings.Current
	// OnSessionEnd runs in the transaction that ends a session.
	OnSessionEnd func(*store.Tx, Session) error

	wasPaused atomic.Bool
}

func newID(prefix string) string { return prefix + strings.ToLower(rand.Text()) }

func clientPrefix(clientID string) string { return url.PathEscape(clientID) + "/" }

// Trust returns a host's tier and who vouches for it. An attestation counts only while its issuer is trusted.
func (d *Directory) Trust(host Host) (tier string, attester settings.Issuer) {
	for _, issuer := range d.Settings.Get().IssuersFor(settings.RoleAttestation) {
		if issuer.ID == host.Attester {
			return Attested, issuer
		}
	}
	return Unverified, settings.Issuer{}
}

// NeedsApproval is the refusal of a host that only a new login, with a new key, gets past.
func NeedsApproval(cause string) error {
	return httpapi.Refuse(wire.InteractionRequired, "%s; make a new host key, and ask the owner for a new login token", cause).
		WithStatus(http.StatusForbidden)
}

// KnownHost returns the client's host with the given key, if it has one.
func (d *Directory) KnownHost(tx *store.Tx, clientID string, key jose.PublicKey) (Host, bool, error) {
	id, known, err := hostsByKey.Get(tx, key.Thumbprint())
	if err != nil || !known {
		return Host{}, false, err
	}
	host, found, err := hosts.Get(tx, id)
	switch {
	case err != nil:
	case !found:
		err = NeedsApproval("the owner revoked this host")
	case host.ClientID != clientID:
		err = httpapi.Conflict(wire.InvalidRequest, "this key is the host key of another client; make a new key")
	}
	return host, err == nil, err
}

// AddHost registers a host whose key is not known, and gives it its ID and time.
func (d *Directory) AddHost(tx *store.Tx, host Host) (Host, error) {
	siblings, err := hostsByClient.List(tx, store.Range{Prefix: clientPrefix(host.ClientID)})
	if err != nil {
		return Host{}, err
	}
	if limit := d.Settings.Get().HostsPerClient; len(siblings) >= limit {
		return Host{}, httpapi.Forbidden(
			"this client already has %d hosts; keep the host key on disk and use it again", limit,
		)
	}
	host.ID, host.RegisteredAt = newID("host_"), d.Clock.Now()
	return host, errors.Join(
		hosts.Put(tx, host.ID, host, store.Forever),
		hostsByKey.Put(tx, host.Key.Thumbprint(), host.ID, store.Forever),
		hostsByClient.Put(tx, clientPrefix(host.ClientID)+host.ID, host.ID, store.Forever),
		d.Log.Append(tx, host.entry(audit.HostRegistered)),
	)
}

// Attest records that an issuer has vouched for a known host.
func (d *Directory) Attest(tx *store.Tx, host Host, attester string) (Host, error) {
	if attester == "" || attester == host.Attester {
		return host, nil
	}
	host.Attester = attester
	return host, errors.Join(hosts.Put(tx, host.ID, host, store.Forever), d.Log.Append(tx, host.entry(audit.HostAttested)))
}

func (h Host) entry(kind audit.Kind) audit.Entry {
	return audit.Entry{Kind: kind, ClientID: h.ClientID, Text: h.Name}
}

// Host returns a host, or the refusal that there is none.
func (d *Directory) Host(tx *store.Tx, id string) (Host, error) {
	host, found, err := hosts.Get(tx, id)
	if err == nil && !found {
		err = httpapi.NotFound("there is no such host")
	}
	return host, err
}

// HasHost reports whether a host is registered, and not revoked.
func (d *Directory) HasHost(tx *store.Tx, id string) bool { return hosts.Has(tx, id) }

// HostsOf returns a client's hosts.
func (d *Directory) HostsOf(tx *store.Tx, clientID string) (own []Host, err error) {
	ids, err := hostsByClient.Records(tx, store.Range{Prefix: clientPrefix(clientID)})
	for _, id := range ids {
		host, hostErr := d.Host(tx, id)
		own, err = append(own, host), errors.Join(err, hostErr)
	}
	return own, err
}

// RevokeHost ends a host and its sessions for good.
func (d *Directory) RevokeHost(tx *store.Tx, host Host) error {
	return errors.Join(
		d.revokeSessions(tx, host.ID+"/", func(liveSession) bool { return true }),
		hosts.Delete(tx, host.ID),
		hostsByClient.Delete(tx, clientPrefix(host.ClientID)+host.ID),
		d.Log.Append(tx, host.entry(audit.HostRevoked)),
	)
}
