package broker

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/assent/assent/internal/secretuse"
)

func TestAnOverrideInABodyThatIsNotShownStopsIt(t *testing.T) {
	const form, json, multipart = "application/x-www-form-urlencoded", "application/json", "multipart/form-data; boundary=b"
	filler := strings.Repeat("a", 300)
	for name, test := range map[string]struct {
		contentType, body string
		isRefused         bool
	}{
		"first in a form":   {form, "_method=DELETE&a=\xff", true},
		"last, and escaped": {"", "a=" + filler + "&%5F%6d%65%74%68%6F%64=DELETE", true},
		"as PHP reads it":   {form, "a=\xff&.method[]=DELETE", true},
		"in JSON":           {json, `{"a":"` + filler + `","\u005fmetho\u0064" : "DELETE"}`, true},
		"in a part": {
			multipart, "--b\r\nContent-Disposition: form-data; name=\"_method\"\r\n\r\nDELETE", true,
		},
		"in brackets":                  {form, "a=\xff&%5B_method%5D=DELETE", true},
		"in a form that mentions JSON": {form + "; a=json", "a=\xff&_method=DELETE", true},
		"in parts with no boundary":    {"multipart/form-data", "a=\xff&_method=DELETE", true},
		"a longer name":                {form, "payment_method=card&a=\xff", false},
		"in a JSON string":             {json, `{"a":"send {\"_method\": \"DELETE\"}"}`, false},
		"in a file's text":             {multipart, `--b` + filler + `<input name="_method">`, false},
		"in plain bytes":               {"application/octet-stream", "_method=DELETE", false},
	} {
		t.Run(name, func(t *testing.T) {
			call := secretuse.APICall{Method: "POST", Headers: map[string]string{"content-type": test.contentType}}
			for _, source := range []io.Reader{
				strings.NewReader(test.body), iotest.OneByteReader(strings.NewReader(test.body)),
			} {
				passed, err := io.ReadAll(io.TeeReader(source, newOverrideSearch(call)))
				if isWhole := string(passed) == test.body; isWhole == test.isRefused || (err != nil) != test.isRefused {
					t.Errorf("got %q and %v", passed, err)
				}
			}
		})
	}
}
