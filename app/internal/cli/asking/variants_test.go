package asking

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestDetailsAsPeopleSaveThem(t *testing.T) {
	const detail = `{"type": "purchase", "merchant": "Café", "amount": {"value": 1299.50, "currency": "EUR"}}`
	for name, test := range map[string]struct {
		text   string
		saved  encoding.Encoding
		advice string
	}{
		"a byte-order mark": {detail + "\r\n\r\n", unicode.UTF8BOM, ""},
		"UTF-16":            {"[" + detail + "]\r\n", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ""},
		"Windows-1252":      {detail, charmap.Windows1252, "save the text as UTF-8"},
		"a trailing comma":  {"[" + detail + ",\n]", unicode.UTF8, "remove the comma after the last item"},
		"single quotes":     {strings.ReplaceAll(detail, `"`, "'"), unicode.UTF8, "use straight double quotes"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "details.json")
			data, _ := test.saved.NewEncoder().Bytes([]byte(test.text))
			if err := os.WriteFile(path, data, 0o600); err != nil {
				t.Fatal(err)
			}
			got, err := ReadDetails("@" + path)
			if (err != nil) != (test.advice != "") || err == nil && string(got) != "["+detail+"]" || err != nil && !strings.HasSuffix(err.Error(), test.advice) {
				t.Errorf("%q in %v: got %s, %v", test.text, test.saved, got, err)
			}
		})
	}
}
