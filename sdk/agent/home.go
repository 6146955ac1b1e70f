package agent

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/assent/assent/internal/atomicfile"
)

// home is the client's folder, as one program sees it for one server.
type home struct {
	folder  string
	issuer  string
	program string
}

func (h home) path(kind, identity string) string {
	sum := sha256.Sum256([]byte(identity))
	return filepath.Join(h.folder, kind, hex.EncodeToString(sum[:])+".json")
}

func (h home) pairingPath() string { return h.path("pairings", h.issuer+":"+h.program) }

// hostPath follows PACT section 4.1.
func (h home) hostPath(paired pairing) string {
	return h.path("hosts", h.issuer+":"+paired.ClientID+":"+paired.Subject)
}

func (h home) ownerKeysPath() string { return h.path("owners", h.issuer+":"+h.program) }

func (h home) markerPath() string { return h.pairingPath() + ".prompting" }

// announcePairing tells processes that wait for the lock that they wait for the
// owner, until the result is called. It only informs, so it ignores errors.
func (h home) announcePairing() (done func()) {
	_ = os.WriteFile(h.markerPath(), nil, 0o600)
	return func() { _ = os.Remove(h.markerPath()) }
}

// lock keeps other processes out of this program's files. It calls onPairing
// once if the one that holds them is waiting for the owner.
func (h home) lock(ctx context.Context, onPairing func()) (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(h.pairingPath()), 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the folder for the client's keys: %w", err)
	}
	file := flock.New(h.pairingPath()+".lock", flock.SetPermissions(0o600))
	for retry := 2 * time.Millisecond; ; {
		if locked, err := file.TryLock(); err != nil {
			return nil, fmt.Errorf("cannot lock %s: %w", file.Path(), err)
		} else if locked {
			_ = os.Remove(h.markerPath())            // which a killed process may have left
			return func() { _ = file.Unlock() }, nil // the system unlocks it at exit in any case
		}
		if _, err := os.Stat(h.markerPath()); err == nil {
			onPairing()
			onPairing, retry = func() {}, 25*time.Millisecond
		}
		if !sleep(ctx, retry) {
			return nil, ctx.Err()
		}
	}
}

// load reads a file into record, and leaves record alone if there is none. A
// file that cannot be read is an error: replacing it would drop a pin or a key unseen.
func load(path string, record any) error {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(data, record)
	}
	if err != nil {
		return fmt.Errorf("cannot read %s: %w; mend it, or delete it to start afresh", path, err)
	}
	return nil
}

// save replaces a file whole or not at all, readable by its owner alone.
func save(path string, record any) error {
	data, err := json.MarshalIndent(record, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, data, 0o600)
}
