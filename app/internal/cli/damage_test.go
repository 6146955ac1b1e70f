package cli_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestDamageIsNamedByDoctorAndRepaired(t *testing.T) {
	m := newMachine(t, "")
	want := func(code int, text string, args ...string) {
		t.Helper()
		got := m.start("", append([]string{"assent"}, append(args, "--data", m.Folder())...)...)()
		if got.code != code || !strings.Contains(got.stdout+got.stderr, text) || strings.Contains(got.stdout, "unpair") {
			t.Errorf("%v gives %+v; want %d and %q", args, got, code, text)
		}
	}
	want(0, "store: every record is as it was written", "doctor")
	want(1, "a server is running", "repair")
	m.Stop()
	want(0, "is not damaged", "repair")
	m.Resume()
	m.Get(kit.JWKSPath).OK()

	m.DamageBucket("access_tokens")
	want(1, "the store is damaged, in tokens\n         Quit Assent, and run assent repair", "doctor")
	m.Stop()
	want(1, "the store is damaged, in tokens", "doctor")
	want(0, "Some records were lost, or may have been, in tokens.", "repair")
	want(1, "store: every record is as it was written", "doctor") // and no server answers
	m.Resume()
	m.Get("/owner/status").OK().Has(t, kit.Object{"paused": true})
}
