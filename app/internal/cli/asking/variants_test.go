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
	for _, test := range []struct {
		text   string
		saved  encoding.Encoding
		advice string
	}{
		{detail + "\r\n\r\n", unicode.UTF8BOM, ""},
		{"[" + detail + "]\r\n", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ""},
		{detail, charmap.Windows1252, "save the text as UTF-8"},
		{"[" + detail + ",\n]", unicode.UTF8, "remove the comma after the last item"},
		{strings.ReplaceAll(detail, `"`, "'"), unicode.UTF8, "use straight double quotes"},
	} {
		path := filepath.Join(t.TempDir(), "details.json")
		data, _ := test.saved.NewEncoder().Bytes([]byte(test.text))
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := ReadDetails("@" + path)
		if (err != nil) != (test.advice != "") || err == nil && string(got) != "["+detail+"]" || err != nil && !strings.HasSuffix(err.Error(), test.advice) {
			t.Errorf("%q in %v: got %s, %v", test.text, test.saved, got, err)
		}
	}
}
