package agent_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

func TestAPairingFollowsRotations(t *testing.T) {
	s, config := paired(t)
	running := kit.Must(agent.New(config))
	first := kit.Must(running.Server(t.Context()))
	config.ServerKey = first.Key
	s.Rotate()
	s.Rotate()
	s.Advance(2 * 24 * 60 * 60) // past the overlap

	outcome := askLater(t.Context(), config, question)
	approveNext(s, "Deploy?") // and no pairing
	wantError(t, <-outcome, nil)
	if now := kit.Must(running.Server(t.Context())); now.Key == first.Key || now.FirstKey != first.Key {
		t.Errorf("it was %+v, and is %+v", first, now)
	}

	config.Home = t.TempDir() // the fingerprint alone is enough
	kit.Must(kit.Must(agent.New(config)).Server(t.Context()))
	s.Replace()
	s.Rotate()
	wantError(t, <-askLater(t.Context(), config, question), agent.ErrWrongServer)
}

func TestARotationWhileTheOwnerDecides(t *testing.T) {
	s, config := paired(t)
	outcome := askLater(t.Context(), config, question)
	s.NextPrompt()
	s.Rotate()
	approveNext(s, "Deploy?")
	wantError(t, <-outcome, nil)
}

func TestOnlyThePinnedKeyCanEndorse(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	config := configFor(s)
	wantError(t, <-askLater(t.Context(), config, question), nil)
	first, firstJWKS, own := s.StealKey(), s.Get(kit.JWKSPath).OK(), kit.NewKey()
	s.Rotate()
	second, genuine := s.StealKey(), s.Get(kit.JWKSPath).OK()
	refused := func(jwks kit.Object) {
		t.Helper()
		stop := impersonate(t, s, map[string]kit.Object{kit.JWKSPath: jwks})
		_, err := kit.Must(agent.New(config)).Server(t.Context())
		wantError(t, err, agent.ErrWrongServer)
		stop()
		s.Resume()
	}
	refused(kit.Endorsed(own, own, own, "key-endorsement+jwt"))
	refused(kit.Endorsed(own, own, first, "key-endorsement+jwt"))
	refused(kit.Endorsed(own, first, first, wire.TypeAccessToken))
	refused(genuine.With(kit.JWKS(own)))
	refused(genuine.With(kit.Object{"assent_endorsements": []any{}}))

	// Once the client has moved on, a stolen old key can neither lead it away nor take it back.
	wantError(t, <-askLater(t.Context(), config, question), nil)
	config.ServerKey = first.Public().Thumbprint()
	refused(kit.Endorsed(own, first, first, "key-endorsement+jwt"))
	refused(firstJWKS.With(kit.Object{"assent_endorsements": []any{}}))

	config.ServerKey = ""
	impersonate(t, s, map[string]kit.Object{kit.JWKSPath: kit.Endorsed(own, second, second, "key-endorsement+jwt")})
	kit.Must(kit.Must(agent.New(config)).Server(t.Context())) // so each of those failed for its one flaw
}

func TestARetiredKeyCannotApprove(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	config, retired := configFor(s), s.StealKey()
	s.Rotate()
	genuine := kit.Must(kit.Must(agent.New(config)).Ask(t.Context(), question)).AccessToken
	impersonate(t, s, map[string]kit.Object{
		kit.BackchannelPath: {"auth_req_id": "id"}, kit.TokenPath: {"access_token": kit.Sign(retired, wire.TypeAccessToken, kit.Claims(genuine))},
	})
	if err := <-askLater(t.Context(), config, question); err == nil || !strings.Contains(err.Error(), "no pinned key") {
		t.Errorf("got %v", err)
	}
}

func TestEvidenceFromBeforeARotationIsDelegated(t *testing.T) {
	s := kit.Dev(t, "")
	first, second := kit.Must(agent.New(configFor(s))), kit.Must(agent.New(configFor(s)))
	var approval *agent.Approval
	var to string
	done := make(chan struct{})
	go func() {
		defer close(done)
		to = kit.Must(second.ID(t.Context()))
		approval = kit.Must(first.Propose(t.Context(), agent.Proposal{Policy: kit.AtMost(50), Resource: "http://localhost:9", Delegate: true}))
	}()
	for range 3 {
		approveNext(s, "")
	}
	<-done
	s.Rotate()
	kit.Must(second.Adopt(t.Context(), kit.Must(approval.Delegate(t.Context(), agent.Delegation{To: to}))))
}
