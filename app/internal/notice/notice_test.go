package notice_test

import (
	"bytes"
	"encoding/xml"
	"slices"
	"testing"

	"git.sr.ht/~jackmordaunt/go-toast/v2"
	"git.sr.ht/~jackmordaunt/go-toast/v2/tmpl"

	"github.com/assent/assent/app/internal/notice"
	"github.com/assent/assent/internal/visible"
)

// The template is the one that Wails fills on Windows.
func TestAToastShowsAllOfItsText(t *testing.T) {
	for _, text := range []string{"a & <b>", "ls ]]><!-- and more --><![CDATA[", "]]></text><text><![CDATA[x", "]]]>]]>]]", "a\x00\uFFFE\xff"} {
		var shown toast.Notification
		shown.Title, shown.Body = notice.Escape("windows", text, text)
		var document bytes.Buffer
		if err := tmpl.XMLTemplate.Execute(&document, shown); err != nil {
			t.Fatal(err)
		}
		var read struct {
			Texts []string `xml:"visual>binding>text"`
		}
		err := xml.Unmarshal(document.Bytes(), &read)
		if want := visible.Text(text); err != nil || !slices.Equal(read.Texts, []string{want, want}) {
			t.Errorf("%q is shown as %q: %v", text, read.Texts, err)
		}
	}
}

func TestOnLinuxOnlyTheBodyIsMarkup(t *testing.T) {
	if title, body := notice.Escape("linux", "<b>&", "<b>&"); title != "<b>&" || body != "&lt;b&gt;&amp;" {
		t.Errorf("got %q and %q", title, body)
	}
}
