package approver_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestOnlyTheWindowSetsStartAtLogin(t *testing.T) {
	s := kit.Desktop(t)
	s.Stranger().Post("/owner/window/at-login", object{"on": true}).Want(404)
	s.Get("/owner/status").OK().Has(t, object{"at_login": nil})
	for _, on := range []bool{true, false} {
		s.Window("POST", "/owner/window/at-login", object{"on": on}).Want(204)
		s.Window("GET", "/owner/status", nil).OK().Has(t, object{"at_login": on})
	}
}
