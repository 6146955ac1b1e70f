package store

import (
	"bytes"
	"crypto/hmac"
	"iter"
	"slices"
	"unsafe"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/seal"
)

// A seal shows that a record is unchanged, but not that none is missing, and a lost restriction widens access.
// So each entry has a link: a tag over its own address and head, and the address of the next entry.
// The entry before a gap thus proves that the gap is empty, as NSEC does in
// DNS. Two entries without a record end the chain.
var firstAddress, lastAddress = []byte{0}, []byte{0xff}

// Most keys are appended, so a page that splits has little more to take.
const fillPercent = 0.9

func (e entry) linkTo(key *seal.Key, next []byte) seal.Tag {
	return key.Tag(linkTag, e.address, e.value[linkSize:headSize], next)
}

func (e entry) isLinkedTo(key *seal.Key, next []byte) bool {
	if len(e.value) < headSize {
		return false
	}
	link := e.linkTo(key, next)
	return hmac.Equal(e.value[:linkSize], link[:])
}

// linked sets the link of an entry that is not in the file yet, and returns its value.
func (e entry) linked(key *seal.Key, next []byte) []byte {
	link := e.linkTo(key, next)
	copy(e.value, link[:])
	return e.value
}

// startChain makes the trees of a new store.
func startChain(tx *bolt.Tx, key *seal.Key) error {
	if _, err := tx.CreateBucket(bodiesTree); err != nil {
		return err
	}
	tree, err := tx.CreateBucket(recordsTree)
	if err != nil {
		return err
	}
	if err := tree.Put(lastAddress, []byte{0}); err != nil {
		return err
	}
	return tree.Put(firstAddress, entry{firstAddress, make([]byte, headSize)}.linked(key, lastAddress))
}

// seek moves the cursor to the first entry at or after an address. There always is one.
func (tx *Tx) seek(address []byte) (found entry, _ error) {
	if tx.cursor == nil {
		tree := tx.bolt.Bucket(recordsTree)
		if tree == nil {
			return entry{}, tx.fail(damaged("a tree is missing"))
		}
		tree.FillPercent, tx.cursor = fillPercent, tree.Cursor()
	}
	found.address, found.value = tx.cursor.Seek(address)
	if bytes.Compare(found.address, address) < 0 {
		return entry{}, tx.fail(damaged("its records are out of order"))
	}
	return found, nil
}

// stepBack moves the cursor from the entry at next to the one before, which
// has to be below bound and to vouch for next.
func (tx *Tx) stepBack(next, bound, wanted []byte) (previous entry, _ error) {
	// Deletions leave empty pages until the commit. At one, Prev gives nil, as it does for ever at the start.
	const maxEmptyPages = 1 << 20
	for i := 0; previous.address == nil && i < maxEmptyPages; i++ {
		previous.address, previous.value = tx.cursor.Prev()
	}
	if bytes.Compare(previous.address, bound) >= 0 {
		return entry{}, tx.fail(damaged("its records are out of order"))
	}
	return previous, tx.vouch(previous, next, wanted)
}

// vouch fails unless an entry is current and next follows it. The caller came for what is at wanted.
func (tx *Tx) vouch(stored entry, next, wanted []byte) error {
	if !stored.isLinkedTo(tx.db.key, next) || tx.isOnFreePage(stored) {
		return tx.fail(damaged("a record is altered or missing", bucketsBetween(wanted, wanted)...))
	}
	return nil
}

// isOnFreePage catches a damaged pointer that leads to an earlier version of a page, whose seals and links are all
// good. Only a write can ask, since a snapshot rightly reads pages that have been freed since it began. bbolt does not
// say which page an entry is on. Its keys point into the mapped file, so a key's address in memory does.
func (tx *Tx) isOnFreePage(stored entry) bool {
	if tx.memory == nil {
		return false
	}
	mapped := tx.held.mapped
	offset := uintptr(unsafe.Pointer(unsafe.SliceData(stored.address))) - mapped.Data //nolint:gosec // only compared
	if uint64(offset) >= uint64(tx.bolt.Size()) {                                     //nolint:gosec // a size is not negative
		return false // this batch has written it
	}
	page, err := tx.bolt.Page(int(offset / uintptr(mapped.PageSize))) //nolint:gosec // within the file
	return err != nil || page == nil || page.Type == "free"
}

// locate returns the entry at an address or, if there is none, the last
// before it, and the address of the entry after that.
func (tx *Tx) locate(address []byte) (stored entry, next []byte, err error) {
	if stored, err = tx.seek(address); err != nil {
		return entry{}, nil, err
	}
	if !bytes.Equal(stored.address, address) {
		next = stored.address
		stored, err = tx.stepBack(next, address, address)
		return stored, next, err
	}
	next, _ = tx.cursor.Next()
	return stored, next, tx.vouch(stored, next, address)
}

func (tx *Tx) find(address []byte) (_ entry, found bool, _ error) {
	stored, _, err := tx.locate(address)
	return stored, err == nil && bytes.Equal(stored.address, address), err
}

// scan yields the entries from one address up to another. In a write, both have to be in one bucket.
// Damage ends it early, so look at tx.damage afterwards. Whoever takes the entries may open them,
// and must not otherwise use the transaction.
func (tx *Tx) scan(from, to []byte, descending bool) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		if tx.storeChanges(bucketAt(from)) == nil {
			tx.scanTree(from, to, descending, yield)
		}
	}
}

// scanTree is scan without the batch's changes.
func (tx *Tx) scanTree(from, to []byte, descending bool, yield func(entry) bool) {
	if descending {
		tx.scanDown(from, to, yield)
	} else {
		tx.scanUp(from, to, yield)
	}
}

func (tx *Tx) scanUp(from, to []byte, yield func(entry) bool) {
	if _, _, err := tx.locate(from); err != nil { // which proves that nothing is missing before the first
		return
	}
	current, err := tx.seek(from)
	for err == nil && bytes.Compare(current.address, to) < 0 {
		var next entry
		next.address, next.value = tx.cursor.Next()
		if err = tx.vouch(current, next.address, current.address); err == nil && !yield(current) {
			return
		}
		current = next
	}
}

func (tx *Tx) scanDown(from, to []byte, yield func(entry) bool) {
	current, err := tx.seek(to)
	for err == nil {
		current, err = tx.stepBack(current.address, to, from)
		if err != nil || bytes.Compare(current.address, from) < 0 || !yield(current) {
			return
		}
	}
}

// relink makes a stored entry vouch for another address.
func (tx *Tx) relink(stored entry, next []byte) error {
	changed := entry{stored.address, slices.Clone(stored.value)}
	return tx.replace(tx.cursor.Bucket(), stored.address, stored.value, changed.linked(tx.db.key, next))
}

// storeRun stores the first of some sorted changes, unless the same is there, and all that
// follow it before the next entry. Each is linked once. It returns how many it has dealt with.
func (tx *Tx) storeRun(sorted []*change) (count int, _ error) {
	first := sorted[0]
	near, next, err := tx.locate(first.address)
	if err != nil {
		return 0, err
	}
	var old []byte
	switch {
	case !bytes.Equal(near.address, first.address):
		err = tx.relink(near, first.address)
	case tx.holds(near, first.record):
		return 1, nil
	default:
		old, err = near.value, tx.removeBody(near)
	}
	if err != nil {
		return 0, err
	}
	for isLast := false; !isLast; count, old = count+1, nil {
		successor := next
		isLast = count+1 == len(sorted) || bytes.Compare(sorted[count+1].address, next) >= 0
		if !isLast {
			successor = sorted[count+1].address
		}
		if err := tx.storeChange(sorted[count], old, successor); err != nil {
			return 0, err
		}
	}
	return count, nil
}

func (tx *Tx) storeChange(added *change, old, next []byte) error {
	made, err := tx.setBodyApart(added.record.sealed(tx.db.key, added.address))
	if err != nil {
		return err
	}
	if added.shared != nil && !made.hasBodyApart() {
		added.shared.rememberAs(tx.versionOf(made))
	}
	return tx.replace(tx.cursor.Bucket(), added.address, old, made.linked(tx.db.key, next))
}

func (tx *Tx) holds(stored entry, wanted record) bool {
	if stored.deadline() != wanted.deadline || !stored.hasBodyApart() && len(stored.value) != wanted.sealedSize() {
		return false
	}
	opened, err := tx.open(stored)
	return err == nil && bytes.Equal(opened.content, wanted.content)
}

// remove deletes an entry. Its bucket's changes have to be stored.
func (tx *Tx) remove(address []byte) error {
	doomed, next, err := tx.locate(address)
	if err != nil || !bytes.Equal(doomed.address, address) {
		return err
	}
	// A cursor also finds an entry that a damaged branch leads past, which bbolt would then silently fail to delete.
	if tx.cursor.Bucket().Get(address) == nil {
		return tx.fail(damaged("its records are out of order"))
	}
	if _, err := tx.seek(address); err != nil {
		return err
	}
	previous, err := tx.stepBack(address, address, address)
	if err != nil {
		return err
	}
	if err := tx.removeBody(doomed); err != nil {
		return err
	}
	if err := tx.relink(previous, next); err != nil {
		return err
	}
	return tx.replace(tx.cursor.Bucket(), address, doomed.value, nil)
}
