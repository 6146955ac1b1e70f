package client

import (
	"crypto/rand"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// A registration that the owner never approves lapses after a week. When the
// queue of them is full, one that is older than an hour makes room.
const (
	unapprovedLifetime = 7 * 24 * time.Hour
	unapprovedGrace    = time.Hour
)

const invalidMetadata = "invalid_client_metadata"

var (
	clients    = store.NewBucket[Client]("clients").Shared()
	unapproved = store.NewBucket[time.Time]("clients_unapproved") // when each registered
)

// Settings is the part of the owner's settings that concerns clients.
type Settings interface {
	ConfiguredClient(id string) (Client, bool)
	ConfiguredClients() []Client
	MaxUnapprovedClients() int
	TakesClientDocuments() bool
}

// Directory finds and registers clients.
type Directory struct {
	DB       *store.DB
	Clock    *clock.Clock
	Log      *audit.Log
	Settings Settings
}

// Find returns the client with the given id.
func (d *Directory) Find(tx *store.Tx, id string) (Client, bool, error) {
	if configured, found := d.Settings.ConfiguredClient(id); found {
		return configured, true, nil
	}
	if id == DashboardID {
		return Dashboard(), true, nil
	}
	registered, found, err := clients.Get(tx, id)
	return registered, found && (registered.FetchedAt.IsZero() || d.Settings.TakesClientDocuments()), err
}

// MarkApproved records that the owner has let a client in, which keeps it for good.
func (d *Directory) MarkApproved(tx *store.Tx, id string) error {
	client, found, err := d.Find(tx, id)
	if err != nil || !found || client.IsKnown() {
		return err
	}
	client.ApprovedAt = d.Clock.Now()
	if err := unapproved.Delete(tx, id); err != nil {
		return err
	}
	return clients.Put(tx, id, client, store.Forever)
}

// Known returns the clients that the owner has let in: those of the settings first, and then by age.
func (d *Directory) Known(tx *store.Tx) ([]Client, error) {
	registered, err := clients.Records(tx, store.Range{})
	registered = slices.DeleteFunc(registered, func(c Client) bool { return !c.IsKnown() })
	slices.SortFunc(registered, func(a, b Client) int { return a.ApprovedAt.Compare(b.ApprovedAt) })
	return append(d.Settings.ConfiguredClients(), registered...), err
}

// Revoke forgets a client. Its approvals stay void even if the settings name its id again.
func (d *Directory) Revoke(tx *store.Tx, doomed Client) error {
	return errors.Join(
		clients.Delete(tx, doomed.ID),
		unapproved.Delete(tx, doomed.ID),
		advance(tx, doomed.ID, func(epoch *Epoch) { epoch.ClientRevocations++ }),
		d.Log.Append(tx, audit.Entry{Kind: audit.ClientRevoked, ClientID: doomed.ID, Text: doomed.Name()}),
	)
}

// ServeRegistration is the endpoint of RFC 7591. It is open to all, and confers nothing.
func (d *Directory) ServeRegistration(w http.ResponseWriter, r *http.Request) error {
	client, err := readRegistration(r)
	if err != nil {
		return err
	}
	client.RegisteredAt = d.Clock.Now()
	answer := wire.ClientRegistration{
		ClientID: client.ID, IssuedAt: wire.At(d.Clock.Wall()), ClientMetadata: client.Metadata,
	}
	if client.UsesSecret() {
		answer.Secret, answer.SecretExpiresAt = secret.New(), new(wire.Time(0))
		client.SecretHash = secret.Hash(answer.Secret)
	}
	if err := d.DB.Update(func(tx *store.Tx) error { return d.register(tx, client) }); err != nil {
		return err
	}
	return httpapi.JSON(w, http.StatusCreated, answer)
}

func readRegistration(r *http.Request) (Client, error) {
	body, err := httpapi.ReadBody(r, httpapi.JSONType, httpapi.MaxBodyBytes)
	if err != nil {
		return Client{}, err
	}
	var metadata wire.ClientMetadata
	if err := strictjson.Unmarshal(body, &metadata); err != nil {
		return Client{}, httpapi.Refuse(invalidMetadata, "%v", err)
	}
	// Only the owner grants introspection.
	scopes := slices.DeleteFunc(strings.Fields(metadata.Scope), func(scope string) bool {
		return scope == wire.ScopeIntrospect
	})
	metadata.Scope = strings.Join(scopes, " ")

	client, err := New(strings.ToLower(rand.Text()), metadata)
	if errors.Is(err, errRedirectURI) {
		return Client{}, httpapi.Refuse("invalid_redirect_uri", "%v", err)
	}
	if err != nil {
		return Client{}, httpapi.Refuse(invalidMetadata, "%v", err)
	}
	return client, nil
}

func (d *Directory) register(tx *store.Tx, client Client) error {
	if err := d.makeRoom(tx); err != nil {
		return err
	}
	keepUntil := client.RegisteredAt.Add(unapprovedLifetime)
	return errors.Join(
		unapproved.Put(tx, client.ID, client.RegisteredAt, keepUntil),
		clients.Put(tx, client.ID, client, keepUntil),
		d.Log.Append(tx, audit.Entry{Kind: audit.ClientRegistered, ClientID: client.ID, Who: client.Name()}),
	)
}

func (d *Directory) makeRoom(tx *store.Tx) error {
	waiting, err := unapproved.List(tx, store.Range{})
	limit := d.Settings.MaxUnapprovedClients()
	if err != nil || len(waiting) < limit {
		return err
	}
	oldest := slices.MinFunc(waiting, func(a, b store.Entry[time.Time]) int { return a.Record.Compare(b.Record) })
	if d.Clock.Now().Sub(oldest.Record) < unapprovedGrace {
		return httpapi.Busy("%d registrations already await their first approval; the oldest makes room after an hour", limit)
	}
	return errors.Join(unapproved.Delete(tx, oldest.Key), clients.Delete(tx, oldest.Key))
}
