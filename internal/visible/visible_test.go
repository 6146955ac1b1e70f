package visible_test

import (
	"testing"

	"github.com/assent/assent/internal/visible"
)

func TestText(t *testing.T) {
	const want = "é שלום [U+202E][U+001B][U+000A][U+00A0][U+3164][U+FE0F][U+E0041]"
	if got := visible.Text("é שלום \u202E\x1b\n\u00A0\u3164\uFE0F\U000E0041"); got != want {
		t.Errorf("got %s", got)
	}
}

func TestExcerptCountsCharacters(t *testing.T) {
	if whole, cut := visible.Excerpt("ééé", 3), visible.Excerpt("éééé", 3); whole != "ééé" || cut != "ééé..." {
		t.Errorf("got %q and %q", whole, cut)
	}
}
