package crashtest_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
)

// earlyStore is a store that a release wrote.
type earlyStore struct {
	Store    []byte
	KeyFiles map[string][]byte
	Keys     kit.Object
}

func eachEarlyStore(t *testing.T, test func(*testing.T, earlyStore)) {
	for _, name := range []string{"format-1", "format-2-furnished"} {
		t.Run(name, func(t *testing.T) {
			var early earlyStore
			packed := kit.Must(os.ReadFile("../../approver/testdata/" + name + ".json.gz"))
			kit.Check(json.NewDecoder(kit.Must(gzip.NewReader(bytes.NewReader(packed)))).Decode(&early))
			test(t, early)
		})
	}
}

func (e earlyStore) folder(t *testing.T) string {
	folder := t.TempDir()
	kit.Check(os.WriteFile(filepath.Join(folder, store.FileName), e.Store, 0o600))
	for name, content := range e.KeyFiles {
		kit.Check(os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	return folder
}

func serving(folder string, prefix ...string) *exec.Cmd {
	argv := slices.Concat(prefix, []string{kit.Must(os.Executable()), "serve", "--json", "--port", "0", "--data", folder})
	command := exec.Command(argv[0], argv[1:]...)
	command.Env = append(os.Environ(), asServer+"=1")
	return command
}

func (e earlyStore) wantMigrated(t *testing.T, folder string) (took time.Duration) {
	t.Helper()
	server := kit.Spawn(t, serving(folder))
	defer server.Kill()
	server.Get(kit.JWKSPath).OK().Has(t, kit.Object{"keys.0": e.Keys.At("keys.0")})
	server.Get("/owner/store/check").Want(204)
	server.Get("/owner/log/check").OK().Has(t, kit.Object{"problem": nil})
	for _, entry := range kit.Must(os.ReadDir(folder)) {
		content := kit.Must(os.ReadFile(filepath.Join(folder, entry.Name())))
		if strings.Contains(entry.Name(), "draft") || bytes.Contains(content, []byte("Test client")) {
			t.Errorf("%s is left over, or is plain", entry.Name())
		}
	}
	return server.Started
}

func TestAKillDuringAMigrationLosesNothing(t *testing.T) {
	eachEarlyStore(t, func(t *testing.T, early earlyStore) {
		random, took := rand.New(rand.NewPCG(*seed, 1)), early.wantMigrated(t, early.folder(t))
		for range max(*kills/4, 4) {
			folder := early.folder(t)
			command := serving(folder)
			kit.Check(command.Start())
			awaitDraft(folder, took)
			time.Sleep(time.Duration(random.Float64() * float64(took) / 4))
			kit.Check(command.Process.Kill())
			_ = command.Wait() // which reports the kill
			early.wantMigrated(t, folder)
		}
	})
}

func awaitDraft(folder string, patience time.Duration) {
	for began := time.Now(); time.Since(began) < patience; time.Sleep(200 * time.Microsecond) {
		if len(kit.Must(filepath.Glob(filepath.Join(folder, "*.draft-*")))) > 0 {
			return
		}
	}
}

func TestAMigrationWithoutSpaceChangesNothing(t *testing.T) {
	eachEarlyStore(t, func(t *testing.T, early earlyStore) {
		folder := early.folder(t)
		output, err := serving(folder, "prlimit", "--fsize=40000").CombinedOutput()
		if err == nil || !strings.Contains(string(output), "has space") {
			t.Errorf("got %v: %s", err, output)
		}
		left := kit.Must(os.ReadDir(folder))
		if len(left) != 1+len(early.KeyFiles) || !bytes.Equal(kit.Must(os.ReadFile(filepath.Join(folder, store.FileName))), early.Store) {
			t.Errorf("the store has changed, or the folder holds %v", left)
		}
		early.wantMigrated(t, folder)
	})
}
