package backup

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
)

// Loss is what a repair has dropped.
type Loss struct {
	Of            string `json:"of"`             // in words
	HasRestraints bool   `json:"has_restraints"` // it may include restrictions, or uses of limits
}

// The loss that a store has had, until a server has dealt with that.
var unsettledLoss = store.NewSingle[*Loss]("unsettled_loss")

// TakeLoss returns what a repair has dropped, once. Otherwise it is nil.
func TakeLoss(tx *store.Tx) (*Loss, error) {
	loss, _, err := unsettledLoss.Get(tx)
	if err != nil || loss == nil {
		return nil, err
	}
	return loss, unsettledLoss.Put(tx, nil)
}

// Repaired is the outcome of a repair.
type Repaired struct {
	Loss  *Loss  // nil if no record was lost
	Aside string // the folder of the damaged store; empty if there was no damage
}

// Repair replaces a damaged store with one that has all its authentic records, and keeps the damaged one aside.
// It refuses, and changes nothing, if what is lost could widen access in a way that the next start cannot make up for.
func Repair(keyStore seal.KeyStore) (done Repaired, _ error) {
	stopped, err := store.Inspect(keyStore)
	if err != nil {
		return Repaired{}, beyondRepair(err)
	}
	defer func() { _ = stopped.Close() }() // nothing was written to it
	if stopped.Check() == nil {
		return Repaired{}, nil
	}
	keyFiles, err := keyFilesIn(keyStore.Folder)
	if err == nil {
		done.Aside, err = keepAside(keyStore.Folder, append(keyFiles, store.FileName))
	}
	if err == nil {
		err = stopped.Salvage(func(tx *store.Tx, losses []string) (err error) {
			done.Loss, err = noteLoss(tx, losses)
			return errors.Join(err, dropDependents(tx, losses))
		})
	}
	if err != nil {
		return Repaired{}, errors.Join(beyondRepair(err), os.RemoveAll(done.Aside))
	}
	return done, nil
}

const afresh = "bring back a backup with assent restore --force or, if you have none, move " + store.FileName +
	" out of its folder to start afresh"

func noteLoss(tx *store.Tx, buckets []string) (*Loss, error) {
	if len(buckets) == 0 {
		return nil, nil //nolint:nilnil // only the structure was damaged
	}
	barring := slices.DeleteFunc(slices.Clone(buckets), func(bucket string) bool { return costOfLosing[bucket] != vital })
	if len(barring) > 0 {
		return nil, fmt.Errorf("the damage may reach %s, which cannot safely be dropped; %s", store.InWords(barring), afresh)
	}
	earlier, _, err := unsettledLoss.Get(tx)
	loss := &Loss{Of: store.InWords(buckets), HasRestraints: earlier != nil && earlier.HasRestraints}
	for _, bucket := range buckets {
		loss.HasRestraints = loss.HasRestraints || costOfLosing[bucket] == restraining
		if costOfLosing[bucket] == logged {
			err = errors.Join(err, audit.ExcuseGaps(tx))
		}
	}
	return loss, errors.Join(err, unsettledLoss.Put(tx, loss))
}

func dropDependents(tx *store.Tx, losses []string) error {
	for _, lost := range losses {
		for _, name := range dependent[lost] {
			bucket := store.NewBucket[json.RawMessage](name)
			all, err := bucket.List(tx, store.Range{})
			for _, each := range all {
				err = errors.Join(err, bucket.Delete(tx, each.Key))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// beyondRepair keeps the store's own advice, which is to repair it, from leading in a circle.
func beyondRepair(err error) error {
	switch {
	case store.IsDamage(err):
		return errors.New("the damage leaves no way to tell what was lost; " + afresh)
	case errors.Is(err, store.ErrEarlyFormat):
		return errors.New("the store has an earlier format, which cannot be repaired; if Assent does not start, " + afresh)
	}
	return err
}
