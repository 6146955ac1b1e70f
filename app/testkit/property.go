package testkit

import (
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Property checks a property on a fixed series of cases. -rapid.seed picks another series.
func Property(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		Check(flag.Set("rapid.seed", "1"))
	}
	Check(flag.Set("rapid.checks", strconv.Itoa(cases)))
	Check(flag.Set("rapid.nofailfile", "true"))
	rapid.Check(t, property)
}
