package agent_test

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

var question = agent.Request{Message: "Deploy?"}

func configFor(s *kit.Server) agent.Config {
	return agent.Config{URL: s.URL, Home: filepath.Join(s.T.TempDir(), "home"), Program: "Test bot", AllowScripted: true}
}

func askLater(ctx context.Context, config agent.Config, request agent.Request) chan error {
	outcome := make(chan error, 1)
	go func() {
		_, err := kit.Must(agent.New(config)).Ask(ctx, request)
		outcome <- err
	}()
	return outcome
}

func approveNext(s *kit.Server, messagePrefix string) {
	s.T.Helper()
	prompt := s.NextPrompt()
	if !strings.HasPrefix(prompt.Text("binding_message"), messagePrefix) {
		s.T.Fatalf("the prompt is %v, want %q", prompt, messagePrefix)
	}
	s.Approve(prompt.Text("id"))
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func paired(t *testing.T) (*kit.Server, agent.Config) {
	s := kit.Dev(t, "")
	config := configFor(s)
	outcome := askLater(t.Context(), config, question)
	approveNext(s, "Pair Test bot")
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
	return s, config
}

func TestPairsOnceAndKeepsOnlyDurableKeys(t *testing.T) {
	s, config := paired(t)
	s.Restart()
	s.Advance(30 * 86400)
	waits := make(chan agent.Wait, 1)
	config.OnWait = func(wait agent.Wait) { waits <- wait }
	outcome := askLater(t.Context(), config, question)
	if wait := <-waits; wait != (agent.Wait{URL: s.URL + "/approve/" + s.NextPrompt().Text("id")}) {
		t.Errorf("wait = %+v", wait)
	}
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)

	var stored kit.Object
	kit.Check(json.Unmarshal(kit.Must(os.ReadFile(kit.Must(filepath.Glob(filepath.Join(config.Home, "pairings", "*.json")))[0])), &stored))
	namespace := sha256.Sum256([]byte(s.URL + ":" + stored.Text("client_id") + ":" + stored.Text("subject")))
	if _, err := os.Stat(filepath.Join(config.Home, "hosts", hex.EncodeToString(namespace[:])+".json")); err != nil {
		t.Error(err)
	}
	privateKeys := 0
	kit.Check(filepath.WalkDir(config.Home, func(path string, entry fs.DirEntry, err error) error {
		if mode := kit.Must(entry.Info()).Mode(); mode.Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", path, mode)
		}
		if !entry.IsDir() {
			privateKeys += strings.Count(string(kit.Must(os.ReadFile(path))), `"d":`)
		}
		return err
	}))
	if privateKeys != 2 {
		t.Errorf("%d private keys on disk, want the client's and the host's", privateKeys)
	}
}

func TestApprovalIsUsableUntilClose(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	bot := kit.Must(agent.New(configFor(s)))
	first := kit.Must(bot.Ask(t.Context(), question))
	s.Advance(1800) // the session has expired, so a new one is needed
	approval := kit.Must(bot.Ask(t.Context(), agent.Request{Message: "Again?", Biometric: true}))
	if approval.Claims.ACR != wire.ACRBiometric || approval.Claims.Actor.Subject == first.Claims.Actor.Subject {
		t.Errorf("claims: %+v", approval.Claims)
	}
	userinfo := func() kit.Response {
		request := kit.Must(http.NewRequest(http.MethodGet, s.URL+kit.UserinfoPath, nil))
		kit.Check(approval.Authorize(request))
		return s.Get(kit.UserinfoPath, kit.Header{"Authorization": request.Header.Get("Authorization"), "DPoP": request.Header.Get("DPoP")})
	}
	userinfo().Want(200)
	wantError(t, bot.Close(t.Context()), nil)
	userinfo().Refused(401, "invalid_token", "session has ended")
}

func TestDenialExpiryAndGivingUp(t *testing.T) {
	s, config := paired(t)

	outcome := askLater(t.Context(), config, question)
	s.Deny(s.NextPrompt().Text("id"))
	wantError(t, <-outcome, agent.ErrDenied)

	outcome = askLater(t.Context(), config, question)
	s.NextPrompt()
	s.Advance(600)
	wantError(t, <-outcome, agent.ErrExpired)

	ctx, giveUp := context.WithCancel(t.Context())
	outcome = askLater(ctx, config, question)
	s.NextPrompt()
	giveUp()
	wantError(t, <-outcome, agent.ErrExpired)
	if pending := s.Pending(); len(pending) != 0 {
		t.Errorf("the prompt stayed: %v", pending)
	}
}

func TestWaitersShareOnePairingPrompt(t *testing.T) {
	s := kit.Dev(t, "")
	config := configFor(s)
	const askers = 4
	waits := make(chan agent.Wait, askers)
	config.OnWait = func(wait agent.Wait) { waits <- wait }
	var outcomes []chan error
	for range askers {
		outcomes = append(outcomes, askLater(t.Context(), config, question))
	}
	for range askers {
		<-waits
	}
	if pending := s.Pending(); len(pending) != 1 {
		t.Fatalf("prompts: %v", pending)
	}
	s.Deny(s.NextPrompt().Text("id"))
	for _, outcome := range outcomes {
		wantError(t, <-outcome, agent.ErrDenied)
	}

	outcome := askLater(t.Context(), config, question)
	approveNext(s, "Pair Test bot")
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
}

func TestLapsedPairingIsRenewed(t *testing.T) {
	s, config := paired(t)
	s.Advance(181 * 86400)
	outcome := askLater(t.Context(), config, question)
	approveNext(s, "Pair Test bot")
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
}

func TestBadRequestsNeverPrompt(t *testing.T) {
	s := kit.Dev(t, "")
	for name, request := range map[string]agent.Request{
		"a blank message":          {Message: " "},
		"two lines":                {Message: "a\nb"},
		"not UTF-8":                {Message: "\xff"},
		"too long":                 {Message: strings.Repeat("a", 513)},
		"details that are no list": {Message: "Ok?", Details: []byte(`{"type":"purchase"}`)},
		"a detail with no type":    {Message: "Ok?", Details: []byte(`[{}]`)},
		"an unknown type":          {Message: "Ok?", Details: []byte(`[{"type":"purchse"}]`)},
	} {
		t.Run(name, func(t *testing.T) {
			wantError(t, <-askLater(t.Context(), configFor(s), request), agent.ErrInvalid)
		})
	}
	for _, address := range []string{"", "localhost:7466", "http://assent.example", s.URL + "/path"} {
		_, err := agent.New(agent.Config{URL: address, Home: "home", Program: "Test bot"})
		wantError(t, err, agent.ErrInvalid)
	}
	if pending := s.Pending(); len(pending) != 0 {
		t.Errorf("prompts: %v", pending)
	}
}

func TestDamagedPairingIsNotReplacedSilently(t *testing.T) {
	_, config := paired(t)
	path := kit.Must(filepath.Glob(filepath.Join(config.Home, "pairings", "*.json")))[0]
	kit.Check(os.WriteFile(path, []byte("{"), 0o600))
	if err := <-askLater(t.Context(), config, question); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want an error that names the file", err)
	}
}

func TestRevokedHostNeedsTheOwnerAgain(t *testing.T) {
	s, config := paired(t)
	kit.Check(s.Backend.DB.Update(func(tx *store.Tx) error {
		hosts := kit.Must(s.Backend.Agents.HostsOf(tx, kit.Must(s.Backend.Clients.Known(tx))[0].ID))
		return s.Backend.Control.RevokeHost(tx, hosts[0].ID)
	}))
	outcome := askLater(t.Context(), config, question)
	s.Deny(s.NextPrompt().Text("id"))
	wantError(t, <-outcome, agent.ErrDenied)

	outcome = askLater(t.Context(), config, question)
	approveNext(s, "Pair Test bot")
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
}

func TestPairingOutlivesALogout(t *testing.T) {
	s, config := paired(t)
	s.Control("POST", "/dev/logout", "").Want(204)
	outcome := askLater(t.Context(), config, question)
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
}
