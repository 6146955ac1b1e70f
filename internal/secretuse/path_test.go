package secretuse_test

import (
	"slices"
	"testing"

	"github.com/assent/assent/internal/secretuse"
)

func TestAPathHasOneForm(t *testing.T) {
	for given, want := range map[string]string{
		"/":                     "/",
		"/v1/%61dmin":           "/v1/admin",
		"/@scope%2fname":        "/@scope%2Fname",
		"/a b/é":                "/a%20b/%C3%A9",
		"/compare/a...b":        "/compare/a...b",
		"/.well-known/x.%6Ason": "/.well-known/x.json",
		"/100%25":               "/100%25",
		`/a\b`:                  "/a%5Cb",
	} {
		t.Run(given, func(t *testing.T) {
			got, err := secretuse.CanonicalPath(given)
			again, _ := secretuse.CanonicalPath(got)
			if err != nil || got != want || again != want {
				t.Errorf("got %q, then %q, and %v; want %q", got, again, err, want)
			}
		})
	}
}

func TestAPathThatAServerMightResolveIsRefused(t *testing.T) {
	for _, path := range []string{
		"", "v1", "/v1/..", "/v1/./x", "/v1/%2e%2E/x", "/v1/..%2fx", "/v1/%252e%252e/x", "/v1/..;/x", `/v1/..\x`,
		"/v1/..%5cx", "/v1/..%20/x", "/v1/..%3fx", "/v1/%c0%ae%c0%ae/x", "/v1/．．/x", "/v1/..%00/x", "/v1/%", "/v1/%zz",
		"/v1/%u002e", "/v1/%25252525252e",
	} {
		t.Run(path, func(t *testing.T) {
			if got, err := secretuse.CanonicalPath(path); err == nil {
				t.Errorf("it passed as %q", got)
			}
		})
	}
}

func TestThePathThatAServerMightReadIsAmongTheReadings(t *testing.T) {
	for _, path := range []string{
		"/v1/admin", "/v1%2Fadmin", "/v1%252Fadmin", "/v1//admin/", "/v1;a/admin", "/v1%5Cadmin",
	} {
		t.Run(path, func(t *testing.T) {
			if got := secretuse.PathReadings(path); got[0] != path || !slices.Contains(got, "/v1/admin") {
				t.Errorf("got %q", got)
			}
		})
	}
}
