package seal_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
)

func keyFileOf(s *kit.Server) string {
	found := kit.Must(filepath.Glob(filepath.Join(s.Folder(), "assent-*.key")))
	if len(found) != 1 {
		s.T.Fatalf("key files: %v", found)
	}
	return found[0]
}

func wantRefusal(s *kit.Server, cause string) {
	s.T.Helper()
	for range 2 { // the first refusal must not have mended anything
		if err := s.TryResume(); err == nil || !strings.Contains(err.Error(), cause) {
			s.T.Fatalf("got %v, want %q", err, cause)
		}
	}
	if made := kit.Must(filepath.Glob(filepath.Join(s.Folder(), "*.key"))); len(made) > 1 {
		s.T.Errorf("a new key was made: %v", made)
	}
}

func TestTheStoreHoldsNoPlainKey(t *testing.T) {
	s := kit.Real(t)
	jwks, pushKey := s.Get(kit.JWKSPath).OK(), s.Owner().Get("/owner/devices").OK().Text("push_key")
	var signing struct{ D string }
	kit.Check(json.Unmarshal([]byte(kit.JSON(s.StealKey())), &signing))
	for _, secret := range []string{signing.D, s.Backend.DB.DataKey().Export(), pushKey, `"pairwise":`} {
		if bytes.Contains(s.StoreBytes(), []byte(secret)) {
			t.Errorf("the store holds %q", secret)
		}
	}
	if mode := kit.Must(os.Stat(keyFileOf(s))).Mode().Perm(); mode != 0o600 || len(jwks.List("keys")) != 3 {
		t.Errorf("mode %v; JWKS %v", mode, jwks)
	}
	s.Restart()
	s.Get(kit.JWKSPath).OK().Has(t, jwks)
}

func TestAnUnreadableDataKeyStopsTheStart(t *testing.T) {
	s := kit.Real(t)
	jwks, path := s.Get(kit.JWKSPath).OK(), keyFileOf(s)
	s.Stop()
	good := kit.Must(os.ReadFile(path))
	for cause, spoil := range map[string]func() error{
		"is missing":                    func() error { return os.Remove(path) },
		"is damaged":                    func() error { return os.WriteFile(path, good[:40], 0o600) },
		"is not the one that sealed it": func() error { return os.WriteFile(path, bytes.Repeat([]byte("ab"), 32), 0o600) },
		"chmod 600":                     func() error { return os.Chmod(path, 0o644) },
	} {
		kit.Check(spoil())
		wantRefusal(s, cause)
		kit.Check(os.RemoveAll(path))
		kit.Check(os.WriteFile(path, good, 0o600))
	}
	s.Resume()
	s.Get(kit.JWKSPath).OK().Has(t, jwks)
}

// A crash before the commit leaves a key that the store does not name.
func TestAKeyThatWasNeverCommittedStrandsNothing(t *testing.T) {
	s := kit.Real(t)
	s.Stop()
	orphan := keyFileOf(s)
	kit.Check(os.Remove(filepath.Join(s.Folder(), store.FileName)))
	s.Resume()
	jwks := s.Get(kit.JWKSPath).OK()
	s.Restart()
	s.Get(kit.JWKSPath).OK().Has(t, jwks)
	kit.Must(os.Stat(orphan)) // which may yet be some other store's
}
