package approver_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestADenialCarriesItsNote(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), s.Register(nil)
	for name, test := range map[string]struct{ typed, kept any }{
		"in any script": {"テスト用\u3000می\u200cخواهم \"x\"", "テスト用\u3000می\u200cخواهم \"x\""},
		"of two lines":  {" one\r\ntwo\n", "one\ntwo"},
		"the longest":   {strings.Repeat("é", wire.MaxNote), strings.Repeat("é", wire.MaxNote)},
		"blank":         {" \n", nil},
	} {
		t.Run(name, func(t *testing.T) {
			id := client.Ask(nil)
			owner.Post("/owner/requests/"+id+"/deny", object{"note": test.typed}).Want(204)
			want := object{"note": test.kept}
			client.Poll(id).Refused(400, "access_denied", "the owner denied").Object().Has(t, want)
			owner.Card(id).Has(t, want)
			owner.Get("/owner/activity").OK().List("entries")[0].Has(t, want)
		})
	}
}

func TestABadNoteLeavesTheRequestPending(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), s.Register(nil)
	id := client.Ask(nil)
	for cause, note := range map[string]any{
		"has 513 characters, and may have 512": strings.Repeat("é", wire.MaxNote+1),
		"control character U+001B":             "\x1b[2J",
		"note":                                 5,
	} {
		owner.Post("/owner/requests/"+id+"/deny", object{"note": note}).Refused(400, "invalid_request", cause)
	}
	owner.Card(id).Has(t, object{"state": "pending"})
}
