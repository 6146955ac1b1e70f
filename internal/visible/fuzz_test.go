package visible_test

import (
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/assent/assent/internal/visible"
)

func FuzzText(f *testing.F) {
	f.Add("pay \u202e\x1b[2J\"é\\\n\xff", 3)
	description := regexp.MustCompile(`^[ !#-\[\]-~]{0,403}$`) // RFC 6749 section 5.2
	f.Fuzz(func(t *testing.T, text string, limit int) {
		shown := visible.Text(text)
		if !utf8.ValidString(shown) || visible.Text(shown) != shown ||
			strings.ContainsFunc(shown, func(r rune) bool { return unicode.In(r, unicode.C, unicode.Zl, unicode.Zp) }) {
			t.Errorf("it shows as %q", shown)
		}
		if ascii := visible.ASCII(text); !description.MatchString(ascii) {
			t.Errorf("its ASCII is %q", ascii)
		}
		want := shown
		if runes := []rune(shown); limit >= 0 && len(runes) > limit {
			want = string(runes[:limit]) + "..."
		}
		if got := visible.Excerpt(shown, limit); got != want {
			t.Errorf("its excerpt is %q", got)
		}
	})
}
