package settings

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
)

// Revision is a document, and which change of the stored settings made it.
type Revision struct {
	Number   int      `json:"number"`
	Document Document `json:"document"`
}

var stored = store.NewSingle[Revision]("settings")

// Current holds the settings that are in force.
type Current struct {
	settings atomic.Pointer[Settings]
}

// Load returns the stored settings, or override in their place if it is not nil.
// An issuer, if given, is trusted beside theirs.
func Load(db *store.DB, override *Settings, issuer *Issuer) (*Current, error) {
	return store.Read(db, func(tx *store.Tx) (*Current, error) {
		revision, _, err := stored.Get(tx)
		if err != nil {
			return nil, err
		}
		if override == nil {
			if override, err = Check(revision.Document); err != nil {
				return nil, fmt.Errorf("the stored settings: %w", err)
			}
		}
		loaded := *override
		loaded.Revision, loaded.isDev = revision.Number, db.Kind() == store.Dev
		if err := loaded.refuseTestUsers(); err != nil {
			return nil, err
		}
		if issuer != nil {
			loaded.Document.TrustedIssuers = slices.Concat(
				loaded.WithoutIssuer(issuer.ID).Document.TrustedIssuers, []Issuer{*issuer},
			)
		}
		current := &Current{}
		current.settings.Store(&loaded)
		return current, nil
	})
}

// Get returns the settings of this moment. Read them once for one decision.
func (c *Current) Get() *Settings { return c.settings.Load() }

// Replace stores the next revision, and puts it in force once that is durable.
func (c *Current) Replace(tx *store.Tx, next Revision) error {
	last, _, err := stored.Get(tx)
	if err != nil {
		return err
	}
	if next.Number != last.Number+1 {
		return httpapi.Conflict("settings_changed", "the settings have changed in the meantime; try again")
	}
	checked, err := c.Get().checkNext(next.Document)
	if err != nil {
		return httpapi.Invalid("%v", err)
	}
	checked.Revision = next.Number
	tx.Install(func() { c.settings.Store(checked) })
	return stored.Put(tx, Revision{Number: next.Number, Document: checked.Document})
}

// checkNext is Check for a document that is to take the place of these settings.
func (s *Settings) checkNext(document Document) (*Settings, error) {
	next, err := Check(document)
	if err != nil {
		return nil, err
	}
	next.isDev = s.isDev
	return next, next.refuseTestUsers()
}

// ConfiguredClient implements client.Settings.
func (c *Current) ConfiguredClient(id string) (client.Client, bool) {
	configured, found := c.Get().clients[id]
	return configured, found
}

// ConfiguredClients implements client.Settings.
func (c *Current) ConfiguredClients() (all []client.Client) {
	current := c.Get()
	for _, written := range current.Document.Clients {
		all = append(all, current.clients[written.ID])
	}
	return all
}

// MaxUnapprovedClients implements client.Settings.
func (c *Current) MaxUnapprovedClients() int { return c.Get().UnapprovedClients }

// TakesClientDocuments implements client.Settings.
func (c *Current) TakesClientDocuments() bool { return c.Get().Document.ClientDocuments }
