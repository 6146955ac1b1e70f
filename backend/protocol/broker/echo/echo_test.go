package echo_test

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"html"
	"io"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/assent/assent/backend/protocol/broker/echo"
)

const key = `sk-Zq7/+x"\&<%41 ~~~???LongEnough=`

func echoes() map[string]string {
	quoted, _ := json.Marshal(key)
	twiceQuoted, _ := json.Marshal(string(quoted[1 : len(quoted)-1]))
	inBase64 := func(encoding *base64.Encoding, before string) string {
		return encoding.EncodeToString([]byte(before + key))
	}
	return map[string]string{
		"itself": key, "upper case": strings.ToUpper(key),
		"in a query": url.QueryEscape(key), "in a path": url.PathEscape(key),
		"in a query twice": url.QueryEscape(url.PathEscape(key[:11])) + key[11:],
		"in JSON":          string(quoted), "in JSON twice": string(twiceQuoted),
		"in PHP's JSON": strings.ReplaceAll(string(quoted), "/", `\/`), "in HTML": html.EscapeString(key),
		"in hexadecimal": hex.EncodeToString([]byte(key)), "in UTF-16": strings.Join(strings.Split(key, ""), "\x00"),
		"in base64": inBase64(base64.StdEncoding, ""), "in base64 after one": inBase64(base64.StdEncoding, ":"),
		"in base64 after two": inBase64(base64.StdEncoding, "u:"), "in base64url": inBase64(base64.URLEncoding, ""),
		"in base64 in a query": url.QueryEscape(inBase64(base64.StdEncoding, "")),
	}
}

func TestAnEchoIsMaskedWhereverAStreamIsSplit(t *testing.T) {
	finder := echo.Of(key, "")
	for name, spelt := range echoes() {
		t.Run(name, func(t *testing.T) {
			text := "sk-Zq before " + spelt + " after sk-Zq"
			want := finder.Mask(text)
			isRestKept := strings.HasPrefix(want, "sk-Zq before ") && strings.HasSuffix(want, " after sk-Zq")
			if len(want) != len(text) || !isRestKept || strings.Count(want, "*") < len(spelt)-10 {
				t.Fatalf("%s became %s", text, want)
			}
			sources := []io.Reader{iotest.OneByteReader(strings.NewReader(text))}
			for split := range len(text) {
				sources = append(sources, io.MultiReader(strings.NewReader(text[:split]), strings.NewReader(text[split:])))
			}
			for _, source := range sources {
				got, err := io.ReadAll(finder.MaskStream(source))
				start := strings.Index(want, "*")
				if err != nil || string(got[:start]) != want[:start] || string(got[start+2:]) != want[start+2:] {
					t.Fatalf("got %s and %v, want %s", got, err, want)
				}
			}
		})
	}
}

func TestWhatServesAsWellAsTheKeyIsMaskedToo(t *testing.T) {
	for name, test := range map[string]struct{ key, credential, echoed string }{
		"the password of a pair":   {"sam:a-long-password", "", "a-long-password"},
		"a key without its scheme": {"Bearer a-long-token", "Bearer a-long-token", "a-long-token"},
		"a short password, sent":   {"secret", "Basic c2FtOnNlY3JldA==", "c2FtOnNlY3JldA=="},
	} {
		t.Run(name, func(t *testing.T) {
			got := echo.Of(test.key, test.credential).Mask("sam sent " + test.echoed)
			if got != "sam sent "+strings.Repeat("*", len(test.echoed)) {
				t.Error(got)
			}
		})
	}
}

func TestAStreamIsHeldBackOnlyAtTheStartOfAnEcho(t *testing.T) {
	for sent, want := range map[string]string{
		"data: {}\n\n": "data: {}\n\n", "tokens": "tokens", "a task": "a task", "100%": "100%", "is sk-Zq": "is ",
	} {
		t.Run(sent, func(t *testing.T) {
			broken := errors.New("it has waited for more")
			masked := echo.Of(key, "").MaskStream(io.MultiReader(strings.NewReader(sent), iotest.ErrReader(broken)))
			first := make([]byte, 100)
			count, err := masked.Read(first)
			if string(first[:count]) != want || err != nil {
				t.Errorf("got %q and %v", first[:count], err)
			}
			if rest, err := io.ReadAll(masked); len(rest) > 0 || !errors.Is(err, broken) {
				t.Errorf("then %q and %v", rest, err)
			}
		})
	}
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestAStreamWithNoEchoIsUnchanged(t *testing.T) {
	data := append(noise(200_000), strings.Repeat(`sk-Zq7%2\\u00&#`, 1000)...)
	if err := iotest.TestReader(echo.Of(key, "").MaskStream(iotest.HalfReader(bytes.NewReader(data))), data); err != nil {
		t.Error(err)
	}
}

func BenchmarkMaskStream(b *testing.B) {
	data, finder := noise(16<<20), echo.Of(key, "")
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if _, err := io.Copy(io.Discard, finder.MaskStream(bytes.NewReader(data))); err != nil {
			b.Fatal(err)
		}
	}
}
