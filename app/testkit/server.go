// Package testkit runs the whole server inside this module's tests, and plays
// its clients, agents and owner over real HTTP. It is not an API.
package testkit

import (
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
)

// No server that a test spawns may reach the developer's keyring. A test of
// the keyring passes --keyring, and a bus of its own.
func init() { Check(os.Setenv("ASSENT_KEYRING", string(server.KeyringOff))) }

// ControlToken is the control token of each dev server that a test starts.
const ControlToken = "control-token"

// Server is a server on a free loopback port, with a store of its own.
type Server struct {
	*server.Server
	T   testing.TB
	URL string
	// Links receives what the server prints, or opens in the system browser.
	Links chan string

	config       server.Config
	controlToken string
	setupURL     string // as a Process has printed it
	around       *surroundings
}

// Real starts a server as assent serve does.
func Real(t testing.TB) *Server {
	return start(t, func(s *Server) { s.config.PrintLink = s.noteLink })
}

// Desktop starts a server as the desktop app does.
func Desktop(t testing.TB) *Server {
	return start(t, func(s *Server) { s.config.Desktop = desktop{s} })
}

type desktop struct{ s *Server }

func (d desktop) OpenBrowser(link string) { d.s.noteLink(link) }

func (d desktop) StartsAtLogin() bool { return d.s.around.atLogin.Load() }

func (d desktop) SetStartAtLogin(on bool) error {
	d.s.around.atLogin.Store(on)
	return nil
}

func (d desktop) NotificationProblem() string { return "" }

func (d desktop) ChooseFile(name string) (string, error) {
	return filepath.Join(d.s.T.TempDir(), name), nil
}

// Dev starts a dev server with a settings document, which may be empty.
func Dev(t testing.TB, document string) *Server {
	return DevDeciding(t, document, "manual")
}

// DevDeciding starts a dev server that answers each prompt with verdict.
func DevDeciding(t testing.TB, document string, verdict dev.Outcome) *Server {
	return start(t, func(s *Server) {
		s.config.PrintLink = s.noteLink
		s.config.Dev = &dev.Options{ControlToken: ControlToken, Decide: verdict}
		if document != "" {
			s.config.Dev.Settings = Must(settings.Parse([]byte(document)))
		}
	})
}

func start(t testing.TB, configure func(*Server)) *Server {
	s := &Server{T: t, Links: make(chan string, 16), controlToken: ControlToken, around: &surroundings{}}
	s.config = server.Config{
		Folder: t.TempDir(), Port: ReservePort(t), Now: s.around.now,
		Logger: slog.New(slog.NewTextHandler(io.MultiWriter(t.Output(), s.around), nil)),
	}
	configure(s)
	s.Resume()
	t.Cleanup(s.Stop)
	return s
}

func (s *Server) noteLink(link string) { s.Links <- link }

// Resume starts a stopped server, on the same port and store.
func (s *Server) Resume() {
	s.Server = Must(server.Start(s.config))
	s.URL = s.Backend.Issuer
}

// Stop stops the server, if it runs.
func (s *Server) Stop() {
	if s.Server != nil {
		Check(s.Close())
		s.Server = nil
	}
}

// Restart stops and resumes the server.
func (s *Server) Restart() {
	s.Stop()
	s.Resume()
}

// Replace puts a server with a new store, and so new keys, on the same port.
func (s *Server) Replace() { s.ResumeIn(s.T.TempDir()) }

// In returns the same server, reporting to a subtest.
func (s *Server) In(t testing.TB) *Server {
	view := *s
	view.T = t
	return &view
}

// Control calls a control route of a dev server.
func (s *Server) Control(method, path, body string) Response {
	return s.Do(method, path, body, Header{"Authorization": "Bearer " + s.controlToken})
}

// Approve approves a request by script.
func (s *Server) Approve(id string) {
	s.T.Helper()
	s.Control(http.MethodPost, "/dev/requests/"+id+"/approve", "").Want(http.StatusNoContent)
}

// Deny denies a request by script.
func (s *Server) Deny(id string) {
	s.T.Helper()
	s.Control(http.MethodPost, "/dev/requests/"+id+"/deny", "").Want(http.StatusNoContent)
}

// DenyWithNote denies a request on a dev server, with the owner's words.
func (s *Server) DenyWithNote(id, note string) {
	s.T.Helper()
	s.Control(http.MethodPost, "/dev/requests/"+id+"/deny", JSON(Object{"note": note})).Want(http.StatusNoContent)
}

// Advance ages a dev server's records.
func (s *Server) Advance(seconds int) {
	s.T.Helper()
	s.Control(http.MethodPost, "/dev/clock", `{"advance_sec":`+strconv.Itoa(seconds)+`}`).Want(http.StatusNoContent)
}

// Pending lists a dev server's prompts.
func (s *Server) Pending() []Object {
	s.T.Helper()
	var pending []Object
	s.Control(http.MethodGet, "/dev/requests", "").Want(http.StatusOK).Decode(&pending)
	return pending
}

// NextPrompt waits until a request is pending, and returns the oldest.
func (s *Server) NextPrompt() Object {
	s.T.Helper()
	Eventually(s.T, "a prompt", func() bool { return len(s.Pending()) > 0 })
	return s.Pending()[0]
}

// SetupToken returns the secret of the link that assent serve prints.
func (s *Server) SetupToken() string {
	if s.setupURL != "" {
		return TokenOf(s.setupURL)
	}
	return TokenOf(Must(s.Approver.SetupLink()))
}

// TokenOf returns the secret of a set-up link.
func TokenOf(link string) string {
	_, token, _ := strings.Cut(link, "#")
	return token
}

// StoreBytes returns the store's file. Its data key is not in it.
func (s *Server) StoreBytes() []byte {
	return Must(os.ReadFile(filepath.Join(s.config.Folder, store.FileName)))
}

// Folder returns the server's data folder.
func (s *Server) Folder() string { return s.config.Folder }

// TryResume is Resume for a start that may fail.
func (s *Server) TryResume() (err error) {
	s.Server, err = server.Start(s.config)
	return err
}

// ResumeIn starts the server on the same port, with the store in another folder.
func (s *Server) ResumeIn(folder string) {
	s.Stop()
	s.config.Folder = folder
	s.Resume()
}

// StealKey takes the key of access tokens from the store, as an agent that reads the owner's files could.
func (s *Server) StealKey() *jose.PrivateKey {
	type material struct{ Signing []jose.PrivateKey }
	stolen := Must(store.Read(s.Backend.DB, func(tx *store.Tx) (material, error) {
		stolen, _, err := store.NewSingle[material]("keys").Get(tx)
		return stolen, err
	})).Signing
	return &stolen[slices.IndexFunc(stolen, func(key jose.PrivateKey) bool {
		return key.Public().Algorithm() == jose.EdDSA
	})]
}

// Forge signs an access token with that key.
func (s *Server) Forge(claims Object) string {
	key := s.StealKey()
	return Must(key.Sign(jose.Header{Type: "at+jwt", KeyID: key.Public().Thumbprint()}, claims))
}

// Rotate replaces the server's signing keys.
func (s *Server) Rotate() { Check(s.Backend.Control.RotateKeys()) }

// Endorsed returns a JWKS with one key, and an endorsement of it that names one signer and may be by another.
func Endorsed(key, signer, named *jose.PrivateKey, tokenType string) Object {
	claims := Object{"keys": []Object{{"jkt": key.Public().Thumbprint()}}}
	signed := Must(signer.Sign(jose.Header{Type: tokenType, Key: new(named.Public())}, claims))
	return JWKS(key).With(Object{"assent_endorsements": []string{signed}})
}

// RestartWithMutualTLS restarts the server with a listener for X509-SVIDs.
func (s *Server) RestartWithMutualTLS(port int, certFile, keyFile string) {
	s.config.MutualTLS = server.MutualTLS{Port: port, CertFile: certFile, KeyFile: keyFile}
	s.Restart()
}

// RealWith starts a server on a copy of a store.
func RealWith(t testing.TB, stored []byte) *Server {
	return start(t, func(s *Server) {
		s.config.PrintLink = s.noteLink
		Check(os.WriteFile(filepath.Join(s.config.Folder, store.FileName), stored, 0o600))
	})
}
