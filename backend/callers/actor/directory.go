package actor

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

// A record outlives the longest-lived token that can name its actor.
const retention = 400 * 24 * time.Hour

const maxName = 100

// Record is what is kept of an actor that a token has named, or that the owner has revoked.
type Record struct {
	Key        string    `json:"key"`
	ID         string    `json:"id"`
	Issuer     string    `json:"issuer"`
	Name       string    `json:"name"`
	Generation int       `json:"generation,omitempty"`
	Barred     bool      `json:"barred,omitempty"`
	LastUsedAt time.Time `json:"last_used_at,omitzero"`
	Standing   bool      `json:"standing,omitempty"` // set by List
}

var records = store.NewBucket[Record]("actors")

// keyOf is the same for each identity that one entry of the settings covers.
func (d *Directory) keyOf(actor wire.Actor) string {
	if listed, found := d.Listing(actor); found {
		actor.Issuer = d.namespaceOf(listed)
	}
	return secret.Hash(actor.Issuer + "\x00" + actor.Subject)
}

func (r Record) save(tx *store.Tx) error {
	if r.Generation > 0 {
		return records.Put(tx, r.Key, r, store.Forever)
	}
	return records.Put(tx, r.Key, r, r.LastUsedAt.Add(retention))
}

// Directory judges the actors of one server.
type Directory struct {
	Issuer   string
	Clock    *clock.Clock
	Log      *audit.Log
	Settings *settings.Current
	Clients  *client.Directory
}

// Listing returns the settings' entry for an actor. An entry without an issuer is for a
// client of this server, or for the issuer whose trust domain holds its id.
func (d *Directory) Listing(actor wire.Actor) (settings.Actor, bool) {
	current := d.Settings.Get()
	listed, found := current.Actor(actor.Subject)
	isOwnClient := actor.Issuer == d.Issuer && slices.Contains([]string{listed.Issuer, listed.ClientID}, listed.ID)
	return listed, found && (isOwnClient || actor.Issuer == d.namespaceOf(listed))
}

func (d *Directory) namespaceOf(listed settings.Actor) string {
	covering, _ := d.Settings.Get().IssuerCovering(listed.ID)
	return cmp.Or(listed.Issuer, covering.ID, d.Issuer)
}

// Describe returns the link for an actor that is new to a chain.
func (d *Directory) Describe(actor wire.Actor, ownName string) Link {
	link := Link{Actor: actor, Name: cmp.Or(ownName, visible.Excerpt(actor.Subject, maxName))}
	if listed, found := d.Listing(actor); found {
		link.Listed, link.Name, link.Actor.Profile = true, cmp.Or(listed.Name, link.Name), cmp.Or(listed.SubProfile, actor.Profile)
	}
	return link
}

// OfKey returns the link for an agent that only its own key speaks for. Its id is
// the key's (RFC 9278), so that it can claim no other's.
func (d *Directory) OfKey(thumbprint, ownName string) Link {
	id := wire.Actor{
		Subject: "urn:ietf:params:oauth:jwk-thumbprint:sha-256:" + thumbprint, Issuer: d.Issuer, Profile: wire.ProfileAgent,
	}
	return d.Describe(id, visible.Excerpt(ownName, maxName))
}

// EnrolledName returns the name under which a token has named an actor
// before, unless none has, or the owner has revoked it.
func (d *Directory) EnrolledName(tx *store.Tx, link Link) (name string, isEnrolled bool, err error) {
	record, found, err := records.Get(tx, d.keyOf(link.Actor))
	return record.Name, found && !record.Barred, err
}

// Inherit returns the links of a chain that a trusted issuer has conveyed. Its actors stay as they are.
func (d *Directory) Inherit(claim *wire.Actor, voucher, role string) (chain Chain) {
	for _, actor := range claim.Chain() {
		link := d.Describe(actor, "")
		link.Actor, link.VouchedBy, link.VouchedAs, link.Inherited = actor, voucher, role, true
		chain = append(chain, link)
	}
	return chain
}

// Named resolves an id: to an actor in the settings, a registered client, or a workload of a trusted domain.
func (d *Directory) Named(tx *store.Tx, id, clientID string) (Link, error) {
	registered, isClient, err := d.Clients.Find(tx, id)
	if err != nil {
		return Link{}, err
	}
	listed, isListed := d.Settings.Get().Actor(id)
	covering, isCovered := d.Settings.Get().IssuerCovering(id)
	var link Link
	switch {
	case isListed:
		link = d.Describe(wire.Actor{Subject: id, Issuer: d.namespaceOf(listed)}, "")
	case isClient && (!registered.IsPublic() || registered.Metadata.JWKS != nil):
		link = d.Describe(wire.Actor{Subject: id, Issuer: d.Issuer}, registered.Name())
	case isCovered:
		link = d.Describe(wire.Actor{Subject: id, Issuer: covering.ID}, "")
	}
	if err := link.Claim().Check(1); err != nil || !d.MayPresent(link, clientID) {
		return Link{}, httpapi.Invalid("requested_actor is no actor that this client may name")
	}
	if link.Actor.Issuer != d.Issuer {
		link.VouchedBy = link.Actor.Issuer
	}
	return link, d.RefuseBarred(tx, link)
}

// Requested is Named for requested_actor, which has to prove itself later. Else
// the owner would approve a code that nobody can redeem.
func (d *Directory) Requested(tx *store.Tx, id, clientID string) (Link, error) {
	link, err := d.Named(tx, id, clientID)
	if err != nil || link.Actor.Issuer != d.Issuer {
		return link, err
	}
	registered, isClient, err := d.Clients.Find(tx, id)
	if isClient && !canProveItself(registered) {
		return Link{}, httpapi.Invalid("requested_actor is a client that cannot make an actor_token; it has to register a key in jwks")
	}
	return link, err
}

// canProveItself reports whether a client can come by an actor_token: an
// assertion that it signs, or a token for itself.
func canProveItself(named client.Client) bool {
	getsOwnToken := named.Configured && !named.IsPublic() && named.Uses(wire.GrantClientCredentials)
	return named.Metadata.JWKS != nil || getsOwnToken
}

// Claim returns the link's actor, as a claim of its own.
func (l Link) Claim() *wire.Actor { return &l.Actor }

// MayPresent reports whether the settings leave an actor to this client.
func (d *Directory) MayPresent(link Link, clientID string) bool {
	listed, found := d.Listing(link.Actor)
	return !found || listed.ClientID == "" || listed.ClientID == clientID
}

// IsAssigned reports whether the settings name this very client as an actor's presenter.
func (d *Directory) IsAssigned(link Link, clientID string) bool {
	listed, found := d.Listing(link.Actor)
	return found && listed.ClientID == clientID
}

// HasStanding reports whether the settings let an actor act for the owner, through this client, without a prompt.
func (d *Directory) HasStanding(link Link, clientID string) bool {
	listed, found := d.Listing(link.Actor)
	return found && listed.MayActForOwner && d.MayPresent(link, clientID)
}

// RefuseBarred refuses a chain that has an actor whom the owner has revoked.
func (d *Directory) RefuseBarred(tx *store.Tx, chain ...Link) error {
	for _, link := range chain {
		record, _, err := records.Get(tx, d.keyOf(link.Actor))
		if record.Barred {
			err = httpapi.Refuse(wire.AccessDenied, "the owner has revoked the actor %s", link.Actor.Subject)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Admit notes that a token names a chain, and returns the chain as Lapsed will judge it.
func (d *Directory) Admit(tx *store.Tx, chain Chain) (Chain, error) {
	if err := d.RefuseBarred(tx, chain...); err != nil {
		return nil, err
	}
	chain = slices.Clone(chain)
	for i, link := range chain {
		record, _, err := records.Get(tx, d.keyOf(link.Actor))
		chain[i].Generation = record.Generation
		record = Record{
			Key: d.keyOf(link.Actor), ID: link.Actor.Subject, Issuer: link.Actor.Issuer, Name: link.Name,
			Generation: record.Generation, LastUsedAt: d.Clock.Now(),
		}
		if err := errors.Join(err, record.save(tx)); err != nil {
			return nil, err
		}
	}
	return chain, nil
}

// Lapsed says why an admitted chain no longer stands, or returns the empty string.
func (d *Directory) Lapsed(tx *store.Tx, chain Chain) (string, error) {
	for _, link := range chain {
		record, _, err := records.Get(tx, d.keyOf(link.Actor))
		listed, isListed := d.Listing(link.Actor)
		lostListing := link.Listed && !isListed
		lostStanding := link.Standing && !listed.MayActForOwner
		lostPresenter := link.Presenter != "" && !d.MayPresent(link, link.Presenter) // the settings leave it to another client
		switch {
		case err != nil:
			return "", err
		case record.Generation != link.Generation:
			return "one of its actors was revoked", nil
		case lostListing, lostStanding, lostPresenter:
			return "the owner's settings no longer let one of its actors act", nil
		case link.VouchedBy != "" && !d.Settings.Get().Vouches(link.VouchedBy, link.VouchedAs, link.Actor.Subject):
			return "the issuer that vouched for one of its actors is no longer trusted", nil
		}
	}
	return "", nil
}
