package secretuse_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/assent/assent/internal/secretuse"
)

func zipped(text string) string {
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return out.String()
}

func TestABodyIsShownOnlyAsTheAPIWillReadIt(t *testing.T) {
	for name, test := range map[string]struct{ coding, body, want string }{
		"text": {"", "tea", "tea"}, "not UTF-8": {"", "\xff", ""}, "gzip": {"GZIP", zipped("tea"), "tea"},
		"two gzip members":   {"gzip", zipped("tea") + zipped(" and gin"), "tea and gin"},
		"gzip and then more": {"gzip", zipped("tea") + "and then gin", ""},
		"another coding":     {"br", "tea", ""},
		"too long":           {"", strings.Repeat("a", secretuse.MaxShownBody+1), ""},
		"too long unzipped":  {"gzip", zipped(strings.Repeat("a", 8*secretuse.MaxShownBody)), ""},
	} {
		t.Run(name, func(t *testing.T) {
			call := secretuse.APICall{Path: "/", Headers: map[string]string{"content-encoding": test.coding}}
			if text, push, err := call.Preview([]byte(test.body)); text != test.want || push != nil || err != nil {
				t.Errorf("got %.20q, %v and %v", text, push, err)
			}
		})
	}
}

func TestAPushIsReadOrRefused(t *testing.T) {
	line := func(text string) string { return fmt.Sprintf("%04x%s", len(text)+4, text) }
	object, zeros := strings.Repeat("a", 40), strings.Repeat("0", 40)
	first, second := line(zeros+" "+object+" refs/heads/a\x00 report-status"), line(object+" "+zeros+" refs/heads/b\n")
	const refused = -1
	for name, test := range map[string]struct {
		body    string
		updates int
	}{
		"a probe": {"0000", 0}, "two refs": {first + second + "0000PACK\xff", 2},
		"from a shallow clone": {line("shallow "+object) + first + "0000", 1},
		"cut short":            {first + second[:20], refused}, "with no end": {first, refused},
		"signed": {line("push-cert\x00") + "0000", refused}, "a delimiter": {first + "0001" + second + "0000", refused},
		"an odd id": {line(object+" 0 refs/heads/a") + "0000", refused},
	} {
		t.Run(name, func(t *testing.T) {
			_, push, err := secretuse.APICall{Path: "/shop.git%2FGit-Receive-Pack/"}.Preview([]byte(test.body))
			if (err != nil) != (test.updates == refused) || err == nil && len(push.Updates) != test.updates {
				t.Errorf("got %v and %v", push, err)
			}
		})
	}
}
