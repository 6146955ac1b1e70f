// Package property runs property tests on a fixed series of cases, so that a run can be repeated.
//
// Call [Check] in place of rapid.Check.
package property

import (
	"errors"
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Check tries a property on a number of cases. -rapid.seed picks another series.
func Check(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	seed := flag.Lookup("rapid.seed").Value.String()
	if seed == "0" {
		seed = "1"
	}
	if err := errors.Join(flag.Set("rapid.seed", seed), flag.Set("rapid.checks", strconv.Itoa(cases)), flag.Set("rapid.nofailfile", "true")); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}
