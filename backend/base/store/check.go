package store

import (
	"bytes"
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/seal"
)

// findings are what a reading of the whole file has shown.
type findings struct {
	isBroken bool     // the structure of the file is damaged
	losses   []string // the buckets that have lost a record, or may have
}

func (f *findings) lose(buckets ...string) {
	f.isBroken = true
	for _, bucket := range buckets {
		if bucket != "" && !slices.Contains(f.losses, bucket) {
			f.losses = append(f.losses, bucket)
		}
	}
}

func (f *findings) fault() error {
	switch {
	case len(f.losses) > 0:
		return damaged("records are altered or missing", f.losses...)
	case f.isBroken:
		return damaged("its pages do not agree")
	}
	return nil
}

// surveyor follows the chain through whatever entries the pages yield.
type surveyor struct {
	findings
	tx       *Tx
	previous entry    // the last one whose address is certain
	copyTo   *builder // nil for none
}

func (s *surveyor) visit(tree string, stored entry) {
	if tree != string(recordsTree) {
		return
	}
	if bytes.Equal(stored.address, firstAddress) && s.previous.value == nil {
		s.previous = stored
		return
	}
	var opened record
	isAuthentic := bytes.Equal(stored.address, lastAddress)
	hasRecord := !isAuthentic
	if hasRecord {
		_ = surviveDamage(func() error { // a body is read through bbolt
			opened, isAuthentic = s.tx.unseal(stored)
			return nil
		})
	}
	switch isExpected := s.previous.isLinkedTo(s.tx.db.key, stored.address); {
	case isExpected && !isAuthentic:
		s.lose(bucketAt(stored.address))
	case isExpected:
	case !isAuthentic || bytes.Compare(stored.address, s.previous.address) <= 0:
		s.lose() // the next good entry shows what is missing
		return
	default:
		s.loseUpTo(stored.address)
	}
	s.previous = stored
	if isAuthentic && hasRecord && s.copyTo != nil {
		s.copyTo.add(bucketAt(stored.address), opened)
	}
}

func (s *surveyor) loseUpTo(address []byte) {
	s.lose(append(bucketsBetween(s.previous.address, address), bucketAt(s.previous.address))...)
}

// survey reads every page and record of the last commit, and copies the authentic
// records if it is given a builder. Writes go on meanwhile.
func (db *DB) survey(copyTo *builder) (*findings, error) {
	s := &surveyor{previous: entry{address: firstAddress}, copyTo: copyTo}
	db.file.writing.Lock() // until the snapshot has begun, so that it is that of latest
	isLocked := true
	defer func() {
		if isLocked {
			db.file.writing.Unlock()
		}
	}()
	if err := db.file.verify(); err != nil {
		return &s.findings, err
	}
	latest, err := db.file.meta()
	if err != nil {
		return &s.findings, err
	}
	return &s.findings, db.file.view(func(tx *bolt.Tx) error {
		isLocked = false
		db.file.writing.Unlock()
		sequences, err := readSequences(tx, db.key)
		if err != nil {
			return err
		}
		s.tx = &Tx{db: db, bolt: tx}
		if copyTo != nil {
			copyTo.sequences = sequences
		}
		if db.file.walk(latest, s.visit).isBroken {
			s.lose()
		}
		if !bytes.Equal(s.previous.address, lastAddress) {
			s.loseUpTo(lastAddress)
		}
		return nil
	})
}

// Check reads the whole file, and quarantines the store unless all of it is as it was written.
func (db *DB) Check() error {
	db.checks.Lock()
	defer db.checks.Unlock()
	if err := db.Quarantined(); err != nil {
		return err
	}
	found, err := db.survey(nil)
	if err == nil {
		err = found.fault()
	}
	return db.quarantineOn(err)
}

// IsSmall reports whether Check takes only milliseconds.
func (db *DB) IsSmall() bool {
	db.file.writing.Lock()
	defer db.file.writing.Unlock()
	return db.file.isSmall()
}

// ErrEarlyFormat reports a store from before records were sealed, in which damage cannot be told from data.
var ErrEarlyFormat = errors.New("it has an earlier format, and Assent upgrades it at its next start")

// Stopped is a store that no server has open, held for reading. It may be damaged.
type Stopped struct{ db *DB }

// Inspect opens the store in a key store's folder without changing it. Its
// errors include those of KindIn, and ErrEarlyFormat if nothing else is seen to be wrong.
func Inspect(keys seal.KeyStore) (*Stopped, error) {
	path := filepath.Join(keys.Folder, FileName)
	if isMissing(path) && hasRescuedCopy(keys.Folder) {
		return nil, explainOpening(path, errDeleted)
	}
	opened, err := openFile(path, readOnly)
	if err != nil {
		return nil, explainOpening(path, err)
	}
	found, err := opened.header()
	if err == nil {
		err = found.admit(found.Kind)
	}
	if err == nil && found.Version < currentFormat {
		_, err = checkEarlyFormat(opened, found, keys)
		err = cmp.Or(err, ErrEarlyFormat)
	}
	var key *seal.Key
	if err == nil {
		key, err = keys.Fetch(found.DataKey)
	}
	if err != nil {
		return nil, errors.Join(explainOpening(path, err), opened.close())
	}
	return &Stopped{newDB(opened, found.Kind, key)}, nil
}

// Close releases the file.
func (s *Stopped) Close() error { return s.db.file.close() }

// Check is DB.Check.
func (s *Stopped) Check() error { return s.db.Check() }

// Salvage writes a store with every authentic record, and puts it in this one's place. Before that,
// mend gets the new store and the buckets that have lost records, and its error leaves all as it was.
func (s *Stopped) Salvage(mend func(tx *Tx, losses []string) error) error {
	return rewrite(s.db.file, s.db.kind, s.db.key, func(b *builder) error {
		found, err := s.db.survey(b)
		if err != nil {
			return err
		}
		if err := b.flush(); err != nil {
			return err
		}
		return b.db.Update(func(tx *Tx) error { return mend(tx, found.losses) })
	})
}
