package trust_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
)

// vendor is an issuer on a make-believe internet: names resolve from a table, and every dial leads to its own test server.
type vendor struct {
	key     atomic.Pointer[jose.PrivateKey]
	fetches atomic.Int32
	now     time.Time
	issuers *trust.Issuers
}

func newVendor(t *testing.T, path string) *vendor {
	v := &vendor{now: time.Now()}
	v.key.Store(kit.NewKey())
	site := httptest.NewTLSServer(v)
	t.Cleanup(site.Close)
	network := outbound.Network{
		TLS: site.Client().Transport.(*http.Transport).TLSClientConfig,
		Resolve: func(_ context.Context, _, host string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr(map[string]string{"example.com": "203.0.113.7", "inside.example.com": "10.0.0.1"}[host])}, nil
		},
		Dial: func(_ context.Context, _, address string) (net.Conn, error) {
			if address != "203.0.113.7:443" {
				t.Errorf("dialled %s", address)
			}
			return net.Dial("tcp", site.Listener.Addr().String())
		},
	}
	db := kit.Must(store.Open(t.TempDir(), store.Dev))
	t.Cleanup(func() { kit.Check(db.Close()) })
	document := `{"trusted_issuers": [{"issuer": "vendor", "roles": ["attestation"], "jwks_uri": "https://example.com` + path + `"}]}`
	v.issuers = &trust.Issuers{
		Clock: clock.New(func() time.Time { return v.now }), HTTP: network.KeysClient(),
		Settings: kit.Must(settings.Load(db, kit.Must(settings.Parse([]byte(document))), nil)),
	}
	return v
}

func (v *vendor) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	v.fetches.Add(1)
	hops, _ := strconv.Atoi(r.URL.Query().Get("hops"))
	switch {
	case hops > 0:
		http.Redirect(w, r, "/keys?hops="+strconv.Itoa(hops-1), http.StatusFound)
	case r.URL.Query().Has("to"):
		http.Redirect(w, r, r.URL.Query().Get("to"), http.StatusFound)
	case r.URL.Path == "/huge":
		fmt.Fprint(w, strings.Repeat(" ", 64<<10), kit.JSON(kit.JWKS(v.key.Load())))
	case r.URL.Path == "/keys":
		fmt.Fprint(w, kit.JSON(kit.JWKS(v.key.Load())))
	default:
		http.NotFound(w, r)
	}
}

func (v *vendor) verify(key *jose.PrivateKey) error {
	_, err := v.issuers.Verify(context.Background(), settings.RoleAttestation, "", kit.Must(jose.Parse(kit.Sign(key, "", kit.Object{}), &kit.Object{})))
	return err
}

func TestFetcherIsHardened(t *testing.T) {
	for path, want := range map[string]string{
		"/keys?hops=3":                         "<nil>",
		"/keys?hops=4":                         "more than 3 redirects",
		"/?to=http://example.com/keys":         "only https",
		"/?to=https://inside.example.com/keys": "no address that Assent may call",
		"/huge":                                "larger than 64 KiB",
		"/missing":                             "answered 404",
	} {
		t.Run(path, func(t *testing.T) {
			v := newVendor(t, path)
			if err := v.verify(v.key.Load()); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v, want %s", path, err, want)
			}
		})
	}
}

func TestFetchedKeysAreCachedAndRenewed(t *testing.T) {
	v := newVendor(t, "/keys")
	old, next := v.key.Load(), kit.NewKey()
	step := func(after time.Duration, key *jose.PrivateKey, verifies bool, fetches int32) {
		t.Helper()
		v.now = v.now.Add(after)
		if err := v.verify(key); (err == nil) != verifies || v.fetches.Load() != fetches {
			t.Errorf("got %v after %d fetches", err, v.fetches.Load())
		}
	}
	step(0, old, true, 1)
	v.key.Store(next)
	step(time.Second, next, false, 1)
	step(time.Minute, old, true, 1)
	step(0, next, true, 2)
	v.key.Store(old)
	step(10*time.Minute, next, false, 3)
}

func TestAFetchHasATimeLimit(t *testing.T) {
	if limit := newVendor(t, "/keys").issuers.HTTP.Timeout; limit <= 0 || limit > 10*time.Second {
		t.Errorf("a fetch may take %v", limit)
	}
}
