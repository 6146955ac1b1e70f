package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

// Each puts an earlier copy in the place of the store at path.
var replacements = map[string]func(path string, earlier []byte) error{
	"renamed over": func(path string, earlier []byte) error {
		return errors.Join(os.WriteFile(path+".new", earlier, 0o600), os.Rename(path+".new", path))
	},
	"deleted and written": func(path string, earlier []byte) error {
		return errors.Join(os.Remove(path), os.WriteFile(path, earlier, 0o600))
	},
	"overwritten": func(path string, earlier []byte) error { return os.WriteFile(path, earlier, 0o600) },
}

func TestNoWriteIsAcknowledgedOnceTheFileIsReplaced(t *testing.T) {
	for how, replace := range replacements {
		for when, isDuring := range map[string]bool{"before a write": false, "during one": true} {
			t.Run(how+" "+when, func(t *testing.T) {
				folder := t.TempDir()
				db, path := openIn(t, folder), filepath.Join(folder, FileName)
				check(t, db.Update(put("a", 1, Forever)))
				earlier := contentIn(t, folder)
				check(t, db.Update(put("b", 2, Forever)))
				if !isDuring {
					check(t, replace(path, earlier))
				}
				wantFault(t, db.Update(func(tx *Tx) error {
					err := put("c", 3, Forever)(tx)
					if isDuring {
						err = errors.Join(err, replace(path, earlier))
					}
					return err
				}), "replaced")
				wantFault(t, db.View(func(*Tx) error { return nil }), "replaced")
				check(t, db.Close())

				db = openIn(t, folder)
				wantRecords(t, db, Range{}, 1)
				for _, isDue := range []bool{true, false} {
					if got, err := Write(db, TakeReplaced); got != isDue || err != nil {
						t.Errorf("got %v, %v", got, err)
					}
				}
			})
		}
	}
}

func TestADeletedStoreIsRescuedAndNotMadeAnew(t *testing.T) {
	for name, remove := range map[string]func(folder string) error{
		"alone":               func(folder string) error { return os.Remove(filepath.Join(folder, FileName)) },
		"with its key's file": func(folder string) error { return errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o700)) },
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			db := openIn(t, folder)
			check(t, errors.Join(db.Update(put("a", 1, Forever)), remove(folder), db.Close()))
			wantOpenError(t, folder, Real, "rename "+RescuedName)
			check(t, os.Rename(filepath.Join(folder, RescuedName), filepath.Join(folder, FileName)))
			wantRecords(t, openIn(t, folder), Range{}, 1)
		})
	}
}

func TestAStoreThatWasOnlyTouchedGoesOn(t *testing.T) {
	folder := t.TempDir()
	db := openIn(t, folder)
	check(t, db.Update(put("a", 1, Forever)))
	check(t, os.WriteFile(filepath.Join(folder, FileName), contentIn(t, folder), 0o600))
	check(t, db.Update(put("b", 2, Forever)))
	wantRecords(t, db, Range{}, 1, 2)
}
