//go:build unix

package brokertest_test

import (
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

var maskedKey = strings.Repeat("*", len(apiKey))

// echoing repeats the key that it is sent, in the way that the path's last segment names.
func echoing(w http.ResponseWriter, r *http.Request) {
	key := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
	encoders := map[string]func() io.WriteCloser{
		"gzip": func() io.WriteCloser {
			return gzip.NewWriter(w)
		}, "deflate": func() io.WriteCloser { return zlib.NewWriter(w) },
		"raw-deflate": func() io.WriteCloser { return kit.Must(flate.NewWriter(w, 1)) },
	}
	switch way := path.Base(r.URL.Path); way {
	case "gzip", "deflate", "raw-deflate":
		w.Header().Set("Content-Encoding", strings.TrimPrefix(way, "raw-"))
		encoder := encoders[way]()
		fmt.Fprintf(encoder, "<%s>", key)
		kit.Check(encoder.Close())
	case "br":
		w.Header().Set("Content-Encoding", way)
		fmt.Fprint(w, key)
	case "header":
		w.Header().Set("Echo", "<"+key+">")
	case "early-hints":
		w.Header().Set("Echo", "<"+key+">")
		w.WriteHeader(http.StatusEarlyHints)
	case "location":
		w.Header().Set("Location", "/login?key="+url.QueryEscape(key))
	case "trailer":
		w.Header().Set("Trailer", "Echo")
		fmt.Fprint(w, "body")
		w.Header().Set("Echo", "<"+key+">")
	case "dripping":
		for _, char := range "<" + key + ">" {
			fmt.Fprint(w, string(char))
			_ = http.NewResponseController(w).Flush()
		}
	case "base64":
		fmt.Fprint(w, base64.StdEncoding.EncodeToString([]byte("Bearer "+key)))
	case "file":
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(fileWith(key)))
	case "own-part":
		w.WriteHeader(http.StatusPartialContent)
		fmt.Fprint(w, key[:20])
	default:
		fmt.Fprintf(w, "<%s>", key)
	}
}

func fileWith(key string) string {
	return strings.Repeat("0123456789", 200) + key + strings.Repeat("abcdefghij", 200)
}

func TestAnEchoedKeyIsMasked(t *testing.T) {
	for _, origin := range []string{"https://shop.localhost", "http://127.0.0.1"} { // HTTP/2 and HTTP/1.1
		m, a := newApprovingMachine(t), newAPI(t, origin, echoing)
		m.AddAPISecret("shop", a.origin, apiKey)
		run := m.lend("shop")
		whole := "<" + maskedKey + ">"
		for way, want := range map[string]string{
			"plain": whole, "gzip": whole, "deflate": whole, "raw-deflate": whole, "header": whole, "early-hints": whole,
			"trailer": whole, "dripping": maskedKey[2:] + ">", "location": "key=" + maskedKey, "base64": maskedKey,
			"br": "could not be masked", "own-part": "could not be masked",
		} {
			t.Run(origin+"/"+way, func(t *testing.T) {
				got := m.in(t).run("curl", "-isS", "--compressed", run.shopURL()+"/"+way).want(0, want)
				if strings.Contains(got.stdout, apiKey[11:15]) {
					t.Errorf("got %s", got.stdout)
				}
			})
		}
		if logged := m.Logged() + run.stderr.String(); strings.Contains(logged, apiKey) {
			t.Errorf("it was logged: %s", logged)
		}
	}
}

func TestAShortKeyLeavesHeadersAndRedirectsWorking(t *testing.T) {
	m, a := newApprovingMachine(t), newAPI(t, "http://127.0.0.1", func(w http.ResponseWriter, r *http.Request) {
		credential := r.Header.Get("Authorization")
		if r.URL.Path == "/start" {
			http.Redirect(w, r, "/v1/tokens/abcd?from="+url.PathEscape(credential), http.StatusFound)
			return
		}
		if r.URL.Path != "/v1/tokens/abcd" {
			w.WriteHeader(http.StatusNotFound)
		}
		w.Header().Set("Content-Type", "text/plain")
		w.Header().Set("Content-Encoding", "gzip")
		w.Header().Set("X-Token", "<"+strings.TrimPrefix(credential, "Bearer ")+">")
		encoder := gzip.NewWriter(w)
		fmt.Fprint(encoder, "DUMMY")
		kit.Check(encoder.Close())
	})
	for _, key := range []string{"k", "t", "on", "g", "2", "abc"} {
		t.Run(key, func(t *testing.T) {
			m, stars := m.in(t), strings.Repeat("*", len(key))
			m.AddAPISecret("shop", a.origin, key)
			m.with("shop", `curl -fisSL "$ASSENT_SHOP_URL/start"`).wait().
				want(0, "%20"+stars+"\r\n", "Content-Type: text/plain", "X-Token: <"+stars+">", "DUMMY")
		})
	}
}

func TestAKeyCannotBeReadInRanges(t *testing.T) {
	m, _ := shop(t, echoing)
	run, masked := m.lend("shop"), fileWith(maskedKey)
	size := len(masked)
	for asked, want := range map[string][2]int{
		"0-9": {0, 9}, "1995-2009": {1995, 2009}, "2010-2011": {2010, 2011}, "2020-": {2020, size - 1},
		"-2010": {size - 2010, size - 1}, "4000-9999": {4000, size - 1}, "-9999": {0, size - 1},
	} {
		t.Run(asked, func(t *testing.T) {
			got := run.get(t, run.shopURL()+"/file", kit.Header{"Range": "bytes=" + asked}).Want(206)
			described := fmt.Sprintf("bytes %d-%d/%d", want[0], want[1], size)
			if string(got.Body) != masked[want[0]:want[1]+1] || got.Header.Get("Content-Range") != described {
				t.Errorf("got %s as %s", got.Body, got.Header.Get("Content-Range"))
			}
		})
	}
	run.get(t, run.shopURL()+"/file", kit.Header{"Range": fmt.Sprintf("bytes=%d-", size)}).Want(416)
	if got := run.get(t, run.shopURL()+"/file", kit.Header{"Range": "bytes=2000-2009,2010-2029"}).Want(200); string(got.Body) != masked {
		t.Errorf("for two ranges, got %s", got.Body)
	}
}

func TestAnAnswerThatIsNotHTTPIsNotQuoted(t *testing.T) {
	m, a := newApprovingMachine(t), newAPI(t, "http://127.0.0.1", func(w http.ResponseWriter, r *http.Request) {
		connection, _, _ := http.NewResponseController(w).Hijack()
		fmt.Fprintf(connection, "HTTP/1.1 200 OK\r\n%s\r\n\r\n", r.Header.Get("Authorization"))
		kit.Check(connection.Close())
	})
	m.AddAPISecret("shop", a.origin, apiKey)
	got := m.with("shop", `curl -sS "$ASSENT_SHOP_URL"`).wait().want(0, "gave no answer that could be read")
	if all := got.stdout + got.stderr + m.Logged(); strings.Contains(all, apiKey) {
		t.Error(all)
	}
}
