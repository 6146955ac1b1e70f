package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"strings"
	"syscall"

	bolterrors "go.etcd.io/bbolt/errors"
)

// ErrLocked reports that another process has the store open.
var ErrLocked = errors.New("in use by another Assent")

// Fault is a failure of the disk or of the file. Nothing was changed.
type Fault struct {
	problem   string
	cause     error
	distrusts bool // the file cannot be trusted any more
}

func (f *Fault) Error() string { return fmt.Sprintf("%s (%v)", f.problem, f.cause) }

func (f *Fault) Unwrap() error { return f.cause }

// Outage says what is wrong, in words that any caller may read.
func (f *Fault) Outage() string { return f.problem }

// damaged reports damage to some buckets, or with none to the structure of the file.
func damaged(cause any, buckets ...string) error {
	return &Fault{
		problem: "the store is damaged, in " + InWords(buckets) +
			"; quit Assent, and run assent repair, or bring back a backup with assent restore",
		cause: fmt.Errorf("%v", cause), distrusts: true,
	}
}

// IsDamage reports whether an error shows that a store's file cannot be trusted.
func IsDamage(err error) bool {
	fault, isFault := errors.AsType[*Fault](err)
	return isFault && fault.distrusts
}

// Quarantined returns the fault for which the store refuses every transaction, or nil.
func (db *DB) Quarantined() error {
	if fault := db.quarantine.Load(); fault != nil {
		return fault
	}
	return nil
}

// WhenQuarantined returns a channel that is closed when the store is quarantined.
func (db *DB) WhenQuarantined() <-chan struct{} { return db.quarantined }

// quarantineOn returns err, and quarantines the store if err shows that its file cannot be trusted.
// To go on with the rest would let tokens work that their owner may be unable to revoke.
func (db *DB) quarantineOn(err error) error {
	if fault, isFault := errors.AsType[*Fault](err); isFault && fault.distrusts && db.quarantine.CompareAndSwap(nil, fault) {
		close(db.quarantined)
	}
	return err
}

// unwritable explains a failed commit.
func unwritable(cause error) error {
	switch {
	case cause == nil:
		return nil
	case errors.Is(cause, syscall.ENOSPC):
		return &Fault{
			problem: "the disk is full, so nothing can be asked, approved or revoked; free some space", cause: cause,
		}
	}
	return &Fault{
		problem: "the store cannot be written, so nothing can be asked, approved or revoked; check that its disk has space and is not read-only",
		cause:   cause,
	}
}

// surviveDamage returns as an error what bbolt does about a page that is not what
// it should be: it panics, or reads outside the file.
func surviveDamage(use func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if _, isFault := cause.(interface{ Addr() uintptr }); !isFault && !bytes.Contains(debug.Stack(), []byte("go.etcd.io/bbolt")) {
			panic(cause)
		}
		err = damaged(cause)
	}()
	return use()
}

func explainOpening(path string, cause error) error {
	switch {
	case errors.Is(cause, bolterrors.ErrTimeout):
		return fmt.Errorf("the store %s is %w; quit that one, or choose another --data folder", path, ErrLocked)
	case errors.Is(cause, fs.ErrPermission) || errors.Is(cause, syscall.EROFS):
		cause = &Fault{
			problem: "it is read-only, or another account's; Assent has to write each decision before it answers", cause: cause,
		}
	case errors.Is(cause, bolterrors.ErrInvalid) || errors.Is(cause, bolterrors.ErrChecksum) || errors.Is(cause, bolterrors.ErrVersionMismatch) ||
		strings.Contains(cause.Error(), "file size too small"):
		cause = damaged(cause)
	case errors.Is(cause, syscall.ENOSPC):
		cause = unwritable(cause)
	}
	return fmt.Errorf("cannot open the store %s: %w", path, cause)
}
