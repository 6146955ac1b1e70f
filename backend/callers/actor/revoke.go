package actor

import (
	"errors"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/wire"
)

// List returns the actors in the settings, and those that tokens have named, by name.
func (d *Directory) List(tx *store.Tx) ([]Record, error) {
	known, err := records.Records(tx, store.Range{})
	for _, listed := range d.Settings.Get().Document.Actors {
		link := d.Describe(wire.Actor{Subject: listed.ID, Issuer: d.namespaceOf(listed)}, "")
		if key := d.keyOf(link.Actor); !records.Has(tx, key) {
			known = append(known, Record{Key: key, ID: listed.ID, Issuer: link.Actor.Issuer, Name: link.Name})
		}
	}
	for i, record := range known {
		listed, found := d.Listing(wire.Actor{Subject: record.ID, Issuer: record.Issuer})
		known[i].Standing = found && listed.MayActForOwner
	}
	slices.SortStableFunc(known, func(a, b Record) int { return strings.Compare(a.Name, b.Name) })
	return known, err
}

// Revoke ends every token whose chain has the actor, and bars it from new ones.
func (d *Directory) Revoke(tx *store.Tx, key string) error { return d.setBarred(tx, key, true) }

// Restore lifts the bar. The tokens that ended stay ended.
func (d *Directory) Restore(tx *store.Tx, key string) error { return d.setBarred(tx, key, false) }

func (d *Directory) setBarred(tx *store.Tx, key string, barred bool) error {
	known, err := d.List(tx)
	index := slices.IndexFunc(known, func(record Record) bool { return record.Key == key })
	if err != nil || index < 0 {
		return errors.Join(err, httpapi.NotFound("there is no such actor"))
	}
	record, kind := known[index], audit.ActorRestored
	record.Barred = barred
	if barred {
		record.Generation, kind = record.Generation+1, audit.ActorRevoked
	}
	return errors.Join(record.save(tx), d.Log.Append(tx, audit.Entry{Kind: kind, Text: record.Name}))
}

// EndClient ends every token whose chain has a client as an actor.
func (d *Directory) EndClient(tx *store.Tx, clientID string) error {
	record, found, err := records.Get(tx, d.keyOf(wire.Actor{Subject: clientID, Issuer: d.Issuer}))
	if !found {
		return err
	}
	record.Generation++
	return record.save(tx)
}
