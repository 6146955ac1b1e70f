//go:build unix

package brokertest_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// apiKey is made up. It has characters that URLs and JSON escape.
const apiKey = "sk-made-up/4f9c+71d2e8b6a053=="

// apiRoots is the file with the certificate of the tests' APIs, which are the only ones that the server trusts.
var (
	apiRoots       string
	apiCertificate tls.Certificate
)

func trustTestAPIs(folder string) {
	key := kit.Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		Subject: pkix.Name{Organization: []string{"Test APIs"}}, IsCA: true, BasicConstraintsValid: true,
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		DNSNames: []string{"localhost", "shop.localhost", "*.shop.localhost"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	signed := kit.Must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	apiRoots, apiCertificate = filepath.Join(folder, "roots.pem"), tls.Certificate{
		Certificate: [][]byte{signed}, PrivateKey: key,
	}
	kit.Check(os.WriteFile(apiRoots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), 0o600))
	kit.Check(os.Setenv("SSL_CERT_FILE", apiRoots))
}

// api is a server on loopback that remembers what it was sent.
type api struct {
	origin string
	mu     sync.Mutex
	got    []received
}

type received struct {
	line   string // method and target
	header http.Header
	body   string
}

// newAPI starts a server for an origin without its port, such as
// https://shop.localhost. With no handler, it says hello.
func newAPI(t testing.TB, origin string, handler http.HandlerFunc) *api {
	a := &api{}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // what has arrived is what counts
		a.mu.Lock()
		a.got = append(a.got, received{r.Method + " " + r.RequestURI, r.Header.Clone(), string(body)})
		a.mu.Unlock()
		r.Body = io.NopCloser(bytes.NewReader(body))
		if handler == nil {
			fmt.Fprintln(w, "hello from", r.RequestURI)
			return
		}
		handler(w, r)
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	if strings.HasPrefix(origin, "https:") {
		server.TLS, server.EnableHTTP2 = &tls.Config{Certificates: []tls.Certificate{apiCertificate}}, true
		server.StartTLS()
	} else {
		server.Start()
	}
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	a.origin = origin + ":" + kit.Must(url.Parse(server.URL)).Port()
	return a
}

func (a *api) host() string { return kit.Must(url.Parse(a.origin)).Host }

func (a *api) received() []received {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.got)
}

// wantCalls checks the requests so far. One that came with the key ends with " +key".
func (a *api) wantCalls(t testing.TB, want ...string) {
	t.Helper()
	var got []string
	for _, each := range a.received() {
		if strings.Contains(fmt.Sprint(each.header), apiKey) {
			each.line += " +key"
		}
		got = append(got, each.line)
		if strings.Contains(fmt.Sprint(each), "assent_") {
			t.Errorf("the API was sent a stand-in: %v", each)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the API got %q, want %q", got, want)
	}
}

// shop returns a machine that approves all, with the secret shop for the path /v1 of a new API.
func shop(t testing.TB, handler http.HandlerFunc) (*machine, *api) {
	m, a := newApprovingMachine(t), newAPI(t, "https://shop.localhost", handler)
	m.AddAPISecret("shop", a.origin+"/v1", apiKey)
	return m, a
}

// guardedShop is shop with an owner who decides by hand.
func guardedShop(t testing.TB, handler http.HandlerFunc) (*machine, *api) {
	m, a := newMachine(t, ""), newAPI(t, "https://shop.localhost", handler)
	m.AddAPISecret("shop", a.origin+"/v1", apiKey)
	return m, a
}

// lending is a run whose command only waits, so that a test can act with its variables.
type lending struct {
	*process
	t         testing.TB
	variables map[string]string
	client    *http.Client // which takes the run's proxy for HTTPS, and trusts what the command would
}

func (m *machine) lend(arguments ...string) *lending {
	argv := slices.Concat([]string{assent, "with"}, arguments, []string{
		"--", "sh", "-c", "env; echo READY; exec sleep 600",
	})
	l := &lending{process: m.start(argv...), t: m.T, variables: map[string]string{}}
	kit.Eventually(m.T, "the run", func() bool { return strings.HasSuffix(l.stdout.String(), "READY\n") })
	for line := range strings.Lines(l.stdout.String()) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		l.variables[name] = value
	}
	roots := x509.NewCertPool()
	if file := l.variables["SSL_CERT_FILE"]; file != "" {
		roots.AppendCertsFromPEM(kit.Must(os.ReadFile(file)))
	}
	l.client = &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			TLSClientConfig: &tls.Config{RootCAs: roots}, DisableCompression: true,
			Proxy: func(r *http.Request) (*url.URL, error) {
				if r.URL.Scheme == "http" {
					return nil, nil
				}
				return url.Parse(l.variables["HTTPS_PROXY"])
			},
		},
	}
	return l
}

func (l *lending) shopURL() string { return l.variables["ASSENT_SHOP_URL"] }

func (l *lending) listener() string { return kit.Must(url.Parse(l.variables["HTTPS_PROXY"])).Host }

// do makes a request, and reads its answer whole. Trailers join the headers.
func (l *lending) do(t testing.TB, method, address, body string, headers ...kit.Header) kit.Response {
	t.Helper()
	request := kit.Must(http.NewRequest(method, address, strings.NewReader(body)))
	for _, header := range headers {
		for name, value := range header {
			request.Header.Set(name, value)
		}
	}
	request.Host = request.Header.Get("Host")
	answer, err := l.client.Do(request)
	kit.Check(err)
	defer answer.Body.Close()
	read := kit.Must(io.ReadAll(answer.Body))
	maps.Copy(answer.Header, answer.Trailer)
	return kit.Response{T: t, Status: answer.StatusCode, Header: answer.Header, Body: read}
}

func (l *lending) get(t testing.TB, address string, headers ...kit.Header) kit.Response {
	t.Helper()
	return l.do(t, http.MethodGet, address, "", headers...)
}

func wantRefusal(answer kit.Response, status int, reason string) {
	answer.T.Helper()
	if message := answer.Want(status).Object().Text("error.message"); !strings.Contains(message, reason) {
		answer.T.Errorf("the reason is %q, want %q", message, reason)
	}
}
