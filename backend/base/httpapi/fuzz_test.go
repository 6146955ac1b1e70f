package httpapi_test

import (
	"net/url"
	"testing"
	"unicode/utf8"

	"github.com/assent/assent/backend/base/httpapi"
)

func FuzzForm(f *testing.F) {
	for _, seed := range []string{"a=1&b=%C3%A9+x&c=", "a=1&%61=2", "resource=&resource=b", "a=%FF", "a=1;b=2", "a=%"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, encoded string) {
		form, flaw := httpapi.ParseForm(encoded)
		values, err := url.ParseQuery(encoded)
		isSound := err == nil
		for name, list := range values {
			want := list[0]
			if err != nil || len(list) > 1 || !utf8.ValidString(want) {
				want, isSound = "", false
			}
			if got, found := form[name]; got != want || found != (want != "") {
				t.Errorf("%q is %q, of %q", name, got, list)
			}
		}
		if isSound != (flaw == nil) {
			t.Errorf("the flaw is %v", flaw)
		}
	})
}
