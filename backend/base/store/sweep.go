package store

import (
	"slices"
	"sync"
	"time"
)

// SweptAt is the time of the last sweep that deleted anything.
var SweptAt = NewSingle[time.Time]("swept_at").Shared()

const (
	// sweepBatch keeps one sweep transaction short, so that requests get their turn.
	sweepBatch = 250
	// sweepReach is how many records of a bucket one sweep passes over. The next goes on from there.
	sweepReach = 20_000
)

// sweeper looks through the records for their deadlines, since an index of them would cost each commit several pages.
type sweeper struct {
	mu     sync.Mutex
	resume map[string][]byte // by bucket: the address at which the last sweep ran out of reach
}

// Sweep deletes the records whose retention ended before now. In a very large
// bucket, it can take several sweeps to come by each.
func (db *DB) Sweep(now time.Time) error {
	db.sweeper.mu.Lock()
	defer db.sweeper.mu.Unlock()
	buckets, err := Read(db, (*Tx).buckets)
	if err != nil {
		return err
	}
	resume := map[string][]byte{}
	for _, bucket := range buckets {
		pass := sweepPass{place: placeOf(bucket), now: now}
		pass.from, pass.to = boundsOf(bucket)
		if db.sweeper.resume[bucket] != nil {
			pass.from = db.sweeper.resume[bucket]
		}
		if err := pass.run(db); err != nil {
			return err
		}
		resume[bucket] = pass.from
	}
	db.sweeper.resume = resume
	return nil
}

// buckets returns the names of those that have a record.
func (tx *Tx) buckets() (names []string, _ error) {
	for from := []byte{1}; from != nil; {
		start := from
		from = nil
		for first := range tx.scan(start, lastAddress, false) {
			names = append(names, bucketAt(first.address))
			_, from = boundsOf(bucketAt(first.address))
			break
		}
	}
	return names, tx.damage
}

// sweepPass is one sweep's way through one bucket.
type sweepPass struct {
	place    place
	now      time.Time
	from, to []byte // what is left; from is nil at the end
	passed   int
}

func (p *sweepPass) run(db *DB) error {
	for p.from != nil && p.passed < sweepReach {
		due, err := Read(db, p.findDue)
		if err == nil && len(due) > 0 {
			err = db.Update(func(tx *Tx) error { return p.delete(tx, due) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *sweepPass) findDue(tx *Tx) (due [][]byte, _ error) {
	from := p.from
	p.from = nil
	for stored := range tx.scan(from, p.to, false) {
		switch {
		case len(due) == sweepBatch || p.passed == sweepReach:
			p.from = slices.Clone(stored.address)
			return due, nil
		case stored.deadline().isBefore(deadlineOf(p.now)):
			due = append(due, slices.Clone(stored.address))
		case p.place.layout == queue:
			return due, nil
		default:
			p.passed++
		}
	}
	return due, tx.damage
}

func (p *sweepPass) delete(tx *Tx, due [][]byte) error {
	if err := tx.storeChanges(p.place.bucket); err != nil {
		return err
	}
	clear(tx.held.checked) // which knows records by their keys
	for _, address := range due {
		stored, found, err := tx.find(address)
		if err != nil {
			return err
		}
		if !found || !stored.deadline().isBefore(deadlineOf(p.now)) { // it has been written since
			continue
		}
		if members := tx.memory.indexes[p.place.bucket]; members != nil {
			leaving, err := tx.openMember(stored)
			if err != nil {
				return err
			}
			tx.count(members, leaving, -1)
		}
		if err := tx.remove(address); err != nil {
			return err
		}
	}
	return SweptAt.Put(tx, p.now)
}
