// Package seal encrypts the server's secrets in the store.
//
// Open returns the store's data key, which lives in the OS keyring or in a file
// beside the store. Declare a Secret for each record that is sealed under it.
package seal

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"

	"github.com/assent/assent/backend/base/store"
)

// Place is where a data key lives.
type Place string

// The places. The values are part of the store's format.
const (
	Keyring Place = "keyring"
	File    Place = "file"
)

// KeyStore says where data keys may be kept.
type KeyStore struct {
	Folder  string // the store's
	Keyring bool   // the OS keyring may be used
	// Visiting is for a command that is no server. It writes nothing to the keyring,
	// and leaves it to the next server to choose where a new key lives.
	Visiting bool
	Logger   *slog.Logger
}

// label is what the store knows of its data key.
type label struct {
	ID          string   `json:"id"`
	Place       Place    `json:"place"`
	Provisional bool     `json:"provisional,omitempty"` // no server has chosen the place yet
	Secrets     []string `json:"secrets,omitempty"`     // by which one that was lost is told from one that was never made
	Residue     bool     `json:"residue,omitempty"`     // free pages, or a provisional file, may hold what must not stay
}

var labelRecord = store.NewSingle[label]("data_key")

// Open returns the store's data key. It makes one only for a store that has never had one:
// a key that is missing, locked, wrong or damaged is an error. Nothing else may be using the store.
func (k KeyStore) Open(db *store.DB) (*Key, error) {
	k.Keyring = k.Keyring && db.Kind() == store.Real
	known, err := store.Read(db, readLabel)
	if err != nil {
		return nil, err
	}
	var key *Key
	if known.ID == "" {
		key, err = k.create(db, nil)
	} else if key, err = k.fetch(known); err == nil && known.Provisional && !k.Visiting {
		err = k.settle(db, key)
	}
	if err != nil {
		return nil, err
	}
	return key, k.clearResidue(db)
}

// Adopt seals a copy of a store under a data key of its own. The copy came with exported, which is from Key.Export.
func (k KeyStore) Adopt(db *store.DB, exported string) (*Key, error) {
	former, err := parseKey(exported)
	if err != nil {
		return nil, fmt.Errorf("its data key %w", err)
	}
	if known, err := store.Read(db, readLabel); err != nil || known.ID == "" { // else it would be given new keys
		return nil, cmp.Or(err, errors.New("its store was never sealed"))
	}
	key, err := k.create(db, former)
	if err != nil {
		return nil, err
	}
	return key, k.clearResidue(db)
}

func readLabel(tx *store.Tx) (label, error) {
	known, _, err := labelRecord.Get(tx)
	if err != nil || known.ID != "" {
		return known, err
	}
	orphans, err := sealed.List(tx, store.Range{Limit: 1})
	if len(orphans) > 0 {
		err = errors.New("the store has sealed keys, and has lost the record of their data key; " + restoreHint)
	}
	return known, err
}

func changeLabel(tx *store.Tx, change func(*label)) error {
	known, _, err := labelRecord.Get(tx)
	if err != nil {
		return err
	}
	change(&known)
	return labelRecord.Put(tx, known)
}

// create makes a key, and seals under it what is plain or is sealed under former. The key is kept
// before the store names it, and under a name of its own, so a crash leaves at worst a key that nothing uses.
func (k KeyStore) create(db *store.DB, former *Key) (*Key, error) {
	key := newKey()
	key.place = File
	if k.offerToKeyring(key) {
		key.place = Keyring
	} else if err := k.writeFile(key); err != nil {
		return nil, err
	}
	return key, db.Update(func(tx *store.Tx) error {
		if err := changeLabel(tx, func(l *label) { l.ID, l.Place, l.Provisional = key.id, key.place, k.Visiting }); err != nil {
			return err
		}
		if former != nil {
			return key.takeOver(tx, former)
		}
		return key.sealPlain(tx)
	})
}

// settle moves a provisional key from its file to the keyring, if one answers.
func (k KeyStore) settle(db *store.DB, key *Key) error {
	if k.offerToKeyring(key) {
		key.place = Keyring
	}
	return db.Update(func(tx *store.Tx) error {
		return changeLabel(tx, func(l *label) {
			l.Place, l.Provisional, l.Residue = key.place, false, l.Residue || key.place == Keyring
		})
	})
}

// clearResidue is a step of its own, so that the next start repeats it after a crash.
func (k KeyStore) clearResidue(db *store.DB) error {
	known, err := store.Read(db, readLabel)
	if err != nil || !known.Residue {
		return err
	}
	if known.Place == Keyring {
		err = k.removeFile(known.ID)
	}
	if err := errors.Join(err, db.EraseFreePages()); err != nil {
		return fmt.Errorf("cannot erase old copies of the server's keys: %w", err)
	}
	return db.Update(func(tx *store.Tx) error { return changeLabel(tx, func(l *label) { l.Residue = false }) })
}
