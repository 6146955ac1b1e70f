package agent_test

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

func TestDevServerIsRefusedUnlessAllowed(t *testing.T) {
	config := configFor(kit.DevDeciding(t, "", "approve"))
	wantError(t, <-askLater(t.Context(), config, question), nil)
	config.AllowScripted = false
	wantError(t, <-askLater(t.Context(), config, question), agent.ErrScripted)
}

func TestAnotherServerOnThePortIsRefused(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	config := configFor(s)
	wantError(t, <-askLater(t.Context(), config, question), nil)
	s.Stop()
	wantError(t, <-askLater(t.Context(), config, question), agent.ErrUnreachable)
	s.Replace()
	wantError(t, <-askLater(t.Context(), config, question), agent.ErrWrongServer)

	if !kit.Must(kit.Must(agent.New(config)).Unpair(t.Context())) {
		t.Error("there was a pairing to forget")
	}
	wantError(t, <-askLater(t.Context(), config, question), nil)
}

// impersonate stops s, and answers on its port with its public documents and the given answers. The listeners get each request.
func impersonate(t *testing.T, s *kit.Server, answers map[string]kit.Object, listeners ...func(*http.Request)) (stop func()) {
	for _, path := range []string{wire.OAuthServerPath, wire.AgentConfigurationPath, kit.JWKSPath} {
		answers[path] = s.Get(path).OK().With(answers[path])
	}
	s.Stop()
	impostor := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for _, listen := range listeners {
			listen(r)
		}
		if answers[r.URL.Path]["error"] != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
		kit.Check(json.NewEncoder(w).Encode(answers[r.URL.Path]))
	}))
	kit.Check(impostor.Listener.Close())
	impostor.Listener = kit.Must(net.Listen("tcp4", strings.Replace(s.URL, "http://localhost", "127.0.0.1", 1)))
	impostor.Start()
	t.Cleanup(impostor.Close)
	return impostor.Close
}

func TestImpostorWithTheRealPublicKeysCannotApprove(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	config := configFor(s)
	genuine := kit.Must(kit.Must(agent.New(config)).Ask(t.Context(), question)).AccessToken
	forged := kit.Sign(kit.NewKey(), wire.TypeAccessToken, kit.Claims(genuine))
	opened := kit.Object{"auth_req_id": "id"}

	for cause, answers := range map[string]map[string]kit.Object{
		"no pinned key":   {kit.BackchannelPath: opened, kit.TokenPath: {"access_token": forged}},
		"another request": {kit.BackchannelPath: opened, kit.TokenPath: {"access_token": genuine}},
		"speaks PACT":     {wire.AgentConfigurationPath: {"pact_version": "2.0"}},
		"not its own":     {wire.OAuthServerPath: {"jwks_uri": s.URL + "0/jwks"}},
		"calls itself":    {wire.OAuthServerPath: {"issuer": "https://other.example"}},
	} {
		stop := impersonate(t, s, answers)
		t.Run(cause, func(t *testing.T) {
			err := <-askLater(t.Context(), config, question)
			wantError(t, err, agent.ErrWrongServer)
			if !strings.Contains(err.Error(), cause) {
				t.Errorf("got %v, want %q", err, cause)
			}
		})
		stop()
		s.Resume()
	}
}

func TestImpostorCannotUndoAPairing(t *testing.T) {
	s, config := paired(t)
	stop := impersonate(t, s, map[string]kit.Object{
		kit.SessionPath: {"error": "invalid_token"}, kit.TokenPath: {"error": "invalid_client"},
		kit.BackchannelPath: {"error": "invalid_client"}, kit.RegisterPath: {"client_id": "new"},
	})
	if <-askLater(t.Context(), config, question) == nil {
		t.Fatal("approved")
	}
	stop()
	s.Resume()
	outcome := askLater(t.Context(), config, question)
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
}

func TestImpostorCannotAddAKeyBesideThePinnedOne(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	config := configFor(s)
	genuine := kit.Must(kit.Must(agent.New(config)).Ask(t.Context(), question)).AccessToken
	own := new(kit.Must(jose.Generate(jose.ES256)))
	impersonate(t, s, map[string]kit.Object{
		kit.JWKSPath:        {"keys": append(s.Get(kit.JWKSPath).OK()["keys"].([]any), own.Public())},
		kit.BackchannelPath: {"auth_req_id": kit.Claims(genuine).Text("audit.trace_id")},
		kit.TokenPath:       {"access_token": kit.Sign(own, wire.TypeAccessToken, kit.Claims(genuine))},
	})
	err := <-askLater(t.Context(), config, question)
	wantError(t, err, agent.ErrWrongServer)
	if !strings.Contains(err.Error(), "no pinned key") {
		t.Errorf("got %v", err)
	}
}

func TestAHostJWTHasAJTI(t *testing.T) {
	s, config := paired(t)
	sent := make(chan wire.SessionRequest, 8)
	impersonate(t, s, map[string]kit.Object{kit.SessionPath: {"error": "invalid_request"}}, func(r *http.Request) {
		var request wire.SessionRequest
		if r.URL.Path == kit.SessionPath && json.NewDecoder(r.Body).Decode(&request) == nil {
			sent <- request
		}
	})
	err := <-askLater(t.Context(), config, question)
	if len(sent) == 0 {
		t.Fatalf("no session was registered: %v", err)
	}
	if claims := kit.Claims((<-sent).HostJWT); claims.Text("jti") == "" {
		t.Errorf("the host JWT has the claims %v", claims)
	}
}
