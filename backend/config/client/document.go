package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxDocumentBytes = 5 << 10
	documentLifetime = 10 * time.Minute
)

// Documents finds clients, and also those whose id is the URL of their own
// metadata, if the owner has opted in to that.
type Documents struct {
	Directory *Directory
	HTTP      *http.Client // one that follows no redirect
}

// Resolve returns the client with the given id, or the refusal that says why there is none.
func (d *Documents) Resolve(ctx context.Context, id string) (Client, error) {
	directory := d.Directory
	if configured, isConfigured := directory.Settings.ConfiguredClient(id); isConfigured { // which takes no transaction
		return configured, nil
	}
	var known Client
	var found bool
	if err := directory.DB.View(func(tx *store.Tx) (err error) {
		known, found, err = directory.Find(tx, id)
		return err
	}); err != nil {
		return known, err
	}
	isDocument := strings.Contains(id, "://") && directory.Settings.TakesClientDocuments() && !known.Configured
	switch {
	case id == "":
		return known, httpapi.Invalid("client_id is required")
	case !isDocument && !found:
		return known, httpapi.Refuse(wire.InvalidClient, "there is no client %s; register first", id)
	case !isDocument || found && directory.Clock.Now().Sub(known.FetchedAt).Abs() < documentLifetime:
		return known, nil
	}
	fetched, err := d.fetch(ctx, id)
	if err != nil {
		return known, httpapi.Refuse(wire.InvalidClient, "the client's metadata document: %v", err)
	}
	return store.Write(directory.DB, func(tx *store.Tx) (Client, error) { return d.keep(tx, fetched) })
}

func (d *Documents) keep(tx *store.Tx, fetched Client) (Client, error) {
	directory := d.Directory
	earlier, found, err := clients.Get(tx, fetched.ID)
	fetched.FetchedAt, fetched.RegisteredAt, fetched.ApprovedAt = directory.Clock.Now(), earlier.RegisteredAt, earlier.ApprovedAt
	switch {
	case err != nil:
	case !found:
		fetched.RegisteredAt = fetched.FetchedAt
		err = directory.register(tx, fetched)
	case fetched.IsKnown():
		err = clients.Put(tx, fetched.ID, fetched, store.Forever)
	default:
		err = clients.Put(tx, fetched.ID, fetched, fetched.RegisteredAt.Add(unapprovedLifetime))
	}
	return fetched, err
}

func (d *Documents) fetch(ctx context.Context, id string) (Client, error) {
	address, err := outbound.ParseURL(id)
	switch {
	case err != nil:
		return Client{}, fmt.Errorf("its URL %w", err)
	case len(address.Path) < 2 || path.Clean(address.Path) != strings.TrimSuffix(address.Path, "/"):
		return Client{}, errors.New("its URL must have a path, with no dot segments")
	case outbound.IsLoopback(address) && d.Directory.DB.Kind() != store.Dev:
		return Client{}, errors.New("only a dev server fetches one from this machine")
	}
	body, err := outbound.Get(ctx, d.HTTP, id, maxDocumentBytes)
	if err != nil {
		return Client{}, err
	}
	var document wire.ClientRegistration
	if err := strictjson.Unmarshal(body, &document); err != nil {
		return Client{}, err
	}
	metadata := document.ClientMetadata
	metadata.AuthMethod = cmp.Or(metadata.AuthMethod, wire.AuthNone)
	// The document is for all servers, so it may list grants that this one lacks. And since
	// it can change after the owner has seen it, it gets no more than the redirect flow needs.
	metadata.GrantTypes = slices.DeleteFunc(metadata.GrantTypes, func(grant string) bool {
		return grant != wire.GrantAuthorizationCode && grant != wire.GrantRefreshToken
	})
	metadata.DeliveryMode, metadata.SubjectType, metadata.AgentSubjectType = "", "", ""
	described, err := New(id, metadata)
	switch described.Sector = ownSectorPrefix + id; {
	case err != nil:
	case document.ClientID != id:
		err = errors.New("its client_id must be its own URL")
	case described.UsesSecret() || document.Secret != "":
		err = errors.New("it cannot use a shared secret")
	case metadata.Name == "" || len(metadata.RedirectURIs) == 0:
		err = errors.New("client_name and redirect_uris are required")
	}
	return described, err
}
