package approver_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// browserIn returns the same browser, with its failures reported to a subtest.
func browserIn(t *testing.T, browser *kit.Browser) *kit.Browser {
	view := *browser
	view.Server = browser.In(t)
	return &view
}
