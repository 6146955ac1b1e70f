// Package backup writes and restores encrypted copies of a store.
//
// A backup is an age file. Inside is one line of JSON, which has the data key, and then the store's own file.
//
// A running server hands one out through Endpoint, and WriteStopped copies the store of a stopped one.
// Target.Restore puts one back. Without a backup, Repair saves what it safely can of a damaged store.
package backup

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"filippo.io/age"

	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
)

const archiveFormat = 1

type header struct {
	Format  int        `json:"assent_backup"`
	Kind    store.Kind `json:"kind"`
	MadeAt  time.Time  `json:"made_at"`
	DataKey string     `json:"data_key"`
}

// Write writes a backup of an open store. Check the store first, so that one which would not
// restore is refused while the owner still has earlier backups.
func Write(w io.Writer, to age.Recipient, db *store.DB, now time.Time) error {
	encrypted, err := age.Encrypt(w, to)
	if err != nil {
		return err
	}
	if err := json.NewEncoder(encrypted).Encode(header{archiveFormat, db.Kind(), now.UTC(), db.DataKey().Export()}); err != nil {
		return err
	}
	if err := db.Snapshot(encrypted); err != nil {
		return err // and no last chunk, so that what was written cannot pass for a whole backup
	}
	return encrypted.Close()
}

// WriteStopped writes a backup of the store in the key store's folder. Its
// error is store.ErrLocked if a server has that open.
func WriteStopped(w io.Writer, to age.Recipient, keyStore seal.KeyStore, now time.Time) (err error) {
	kind, err := store.KindIn(keyStore.Folder)
	if err != nil {
		return err
	}
	keyStore.Visiting = true
	db, err := store.OpenWith(keyStore, kind)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if err := db.Check(); err != nil {
		return err
	}
	return Write(w, to, db, now)
}

// Reencrypt copies a backup from one key to another, and so checks that it is whole.
func Reencrypt(w io.Writer, to age.Recipient, backup io.Reader, from age.Identity) error {
	plain, err := decrypt(backup, from)
	if err != nil {
		return err
	}
	encrypted, err := age.Encrypt(w, to)
	if err != nil {
		return err
	}
	if _, err := io.Copy(encrypted, plain); err != nil {
		return err
	}
	return encrypted.Close()
}

func decrypt(backup io.Reader, identities ...age.Identity) (io.Reader, error) {
	plain, err := age.Decrypt(backup, identities...)
	if _, isWrongKey := errors.AsType[*age.NoIdentityMatchError](err); isWrongKey {
		return nil, errors.New("the passphrase or identity does not open this backup; one that was made with --recipient needs --identity")
	}
	if err != nil { // whose text may quote the file
		return nil, errors.New("this is not a backup, or its beginning is damaged; try another copy")
	}
	return explained{plain}, nil
}

// explained tells a fault of the backup from one of the disk that it is copied to.
type explained struct{ io.Reader }

func (e explained) Read(into []byte) (int, error) {
	read, err := e.Reader.Read(into)
	if err != nil && err != io.EOF { //nolint:errorlint // an EOF that age has wrapped means a cut file
		err = fmt.Errorf("the backup is damaged or cut short (%s); try another copy", err.Error())
	}
	return read, err
}

// open returns a backup's header, and a reader of its store that fails unless all of it is as it was written.
func open(backup io.Reader, identities []age.Identity) (found header, _ io.Reader, _ error) {
	plain, err := decrypt(backup, identities...)
	if err != nil {
		return header{}, nil, err
	}
	buffered := bufio.NewReader(plain)
	line, err := buffered.ReadSlice('\n')
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return header{}, nil, err
	case json.Unmarshal(line, &found) != nil || found.Format < 1:
		return header{}, nil, errors.New("this file opens, but is not a backup of Assent")
	case found.Format > archiveFormat:
		return header{}, nil, fmt.Errorf(
			"the backup has format %d and this Assent reads up to %d; install a newer Assent", found.Format, archiveFormat,
		)
	}
	return found, buffered, nil
}
