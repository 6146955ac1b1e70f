package cli_test

import (
	"encoding/json"
	"strings"
	"testing"
)

// note has a wide space and a joiner, which are part of their scripts and must not be spelt out.
const note = "Use \"staging\".\nテスト用\u3000می\u200cخواهم"

func TestTheOwnersNoteReachesWhoAsked(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	denied := func(argv ...string) outcome {
		finish := m.start("", append([]string{"assent"}, argv...)...)
		m.DenyWithNote(m.NextPrompt().Text("id"), note)
		return finish()
	}
	var printed object
	if got := denied("ask", "--json", "Drop it?"); json.Unmarshal([]byte(got.stdout), &printed) != nil || got.code != 1 {
		t.Fatalf("ask --json: %+v", got)
	}
	printed.Has(t, object{"status": "denied", "note": note})
	if got := denied("ask", "Drop it?"); got.code != 1 || !strings.Contains(got.stderr, note) {
		t.Errorf("ask: %+v", got)
	}
	if got := denied("run", "--", "true"); got.code != 125 || !strings.Contains(got.stderr, note) {
		t.Errorf("run: %+v", got)
	}
}
