package store

import (
	"errors"
	"fmt"
)

// Kind keeps scripted approvals out of real stores: a store opens only as the
// kind that it was created as.
type Kind string

// The kinds of store.
const (
	Real Kind = "real"
	Dev  Kind = "dev"
)

// A migration rewrites a store from one format to the next.
type migration func(*Tx) error

// migrations[i] turns format i+1 into format i+2, so the current format is
// len(migrations)+1. Append to it; never change a released step.
var migrations []migration

type format struct {
	Version int  `json:"version"`
	Kind    Kind `json:"kind"`
}

var formatRecord = NewSingle[format]("format")

// upgrade stamps a new store, or brings an old one to the current format. It
// runs in one transaction, so a failed step leaves the store as it was.
func upgrade(tx *Tx, kind Kind, steps []migration) error {
	current := format{Version: len(steps) + 1, Kind: kind}
	stored, found, err := formatRecord.Get(tx)
	if err != nil {
		return err
	}
	if !found {
		if name, _ := tx.bolt.Cursor().First(); name != nil {
			return errors.New("it was not written by Assent")
		}
		return formatRecord.Put(tx, current)
	}
	switch {
	case stored.Kind != kind && kind == Dev:
		return errors.New("it belongs to a real server, and assent dev never opens one; choose another --data folder")
	case stored.Kind != kind:
		return errors.New("it belongs to assent dev, and a real server never opens one; choose another --data folder")
	case stored.Version < 1 || stored.Version > current.Version:
		return fmt.Errorf("it has format %d and this Assent reads up to %d; install a newer Assent", stored.Version, current.Version)
	case stored.Version == current.Version:
		return nil
	}
	for version := stored.Version; version < current.Version; version++ {
		if err := steps[version-1](tx); err != nil {
			return fmt.Errorf("upgrading it from format %d: %w", version, err)
		}
	}
	return formatRecord.Put(tx, current)
}
