package dev_test

import (
	"strings"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"

	kit "github.com/assent/assent/app/testkit"
)

type object = kit.Object

func about(message string) object { return object{"binding_message": message} }

func TestScriptedOutcomes(t *testing.T) {
	s := kit.DevDeciding(t, "", "deny")
	client := s.Register(nil)
	s.Control("POST", "/dev/script", `[
		{"match": {"client_id": "another"}, "outcome": "approve"},
		{"match": {"capability": "purchase", "scope": "email"}, "outcome": "approve"},
		{"match": {"binding_message": "late"}, "outcome": "expire"},
		{"match": {"binding_message": "soon"}, "outcome": "delay", "delay_sec": 0.05},
		{"match": {"binding_message": "later"}, "outcome": "approve"},
		{"match": {"binding_message": "never"}, "outcome": "deny", "delay_sec": 600},
		{"match": {"binding_message": "slow"}, "outcome": "slow_down", "times": 2},
		{"match": {"binding_message": "broken"}, "outcome": "server_error"}
	]`).Want(204)

	client.Poll(client.Ask(kit.Purchase())).Refused(400, "access_denied", "")
	client.Poll(client.Ask(kit.Purchase().With(object{"scope": "openid email"}))).OK()
	client.Poll(client.Ask(about("See you later"))).Refused(400, "expired_token", "") // the first step that matches
	client.Poll(client.Ask(about("soon")), kit.Header{"Prefer": "wait=30"}).OK()
	client.Poll(client.Ask(about("never"))).Refused(400, "authorization_pending", "")

	slow, broken := client.Ask(about("slow")), client.Ask(about("broken"))
	client.Poll(slow).Refused(400, "slow_down", "")
	client.Poll(slow).Refused(400, "slow_down", "")
	client.Poll(slow).OK()
	client.Poll(broken).Refused(500, "server_error", "")
	client.Poll(broken).OK()
}

func TestEachBadIDTokenHasTheFlawThatWasAskedFor(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	verifier := kit.Must(oidc.NewProvider(t.Context(), s.URL)).Verifier(&oidc.Config{ClientID: client.ID})
	for flaw, want := range map[string]string{"signature": "signature", "audience": "audience", "issuer": "different provider", "expired": "expired"} {
		t.Run(flaw, func(t *testing.T) {
			s, client := s.In(t), client.In(t)
			s.Control("POST", "/dev/script", kit.JSON([]object{{"outcome": "bad_id_token", "flaw": flaw}})).Want(204)
			if _, err := verifier.Verify(t.Context(), client.Poll(client.Ask(nil)).OK().Text("id_token")); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v", flaw, err)
			}
		})
	}
}

func TestScriptRefusals(t *testing.T) {
	s := kit.Dev(t, "")
	for step, cause := range map[string]string{
		`{}`: "outcome", `{"outcome": "delay"}`: "delay_sec", `{"outcome": "expire", "delay_sec": 1}`: "delay_sec", `{"outcome": "deny", "times": 2}`: "times",
		`{"outcome": "bad_id_token", "flaw": "x"}`: "flaw", `{"outcome": "deny", "match": {"message": "x"}}`: "message",
		`{"outcome": "deny", "match": {"capability": "purchse"}}`: "[0].match.capability: 'purchse' is not one of purchase",
		`{"outcome": "deny", "match": {"capabilty": "purchase"}}`: "line 1: [0].match.capabilty: unknown key; did you mean 'capability'?",
		`{"outcome": "deny", "match": {"scope": "openid email"}}`: "give one scope",
	} {
		s.Control("POST", "/dev/script", "["+step+"]").Refused(400, "invalid_request", cause)
	}
	for _, path := range []string{"/dev/script", "/dev/session", "/dev/issuer/id-token"} {
		s.Do("POST", path, "{}").Refused(401, "invalid_token", "control token")
		kit.Real(t).Control("POST", path, "{}").Want(404)
	}
	kit.Real(t).Get("/playground").Want(404)
}

func TestTheTestIssuerSignsWithItsPublishedKey(t *testing.T) {
	s := kit.Dev(t, "")
	keys := oidc.NewRemoteKeySet(t.Context(), s.URL+"/dev/issuer/jwks")
	claims := kit.JSON(object{"sub": "me", "aud": "you", "cnf": object{"jwk": kit.NewKey().Public()}})
	for _, kind := range []string{"attestation", "id-token", "workload", "jwt-svid"} {
		t.Run(kind, func(t *testing.T) {
			s := s.In(t)
			token := s.Control("POST", "/dev/issuer/"+kind, claims).OK().Text("token")
			kit.Must(keys.VerifySignature(t.Context(), token))
			kit.Claims(token).Has(t, object{"iss": "https://issuer.assent.test", "sub": "me", "assent_dev": true})
			s.Control("POST", "/dev/issuer/"+kind, "{}").Refused(400, "invalid_request", "needs the claim")
		})
	}
	s.Control("POST", "/dev/issuer/passport", claims).Refused(404, "not_found", "")
}

func TestAScriptMatchesTheMessagesOfAnEarlierReleasesGates(t *testing.T) {
	s := kit.DevDeciding(t, "", "deny")
	client := s.Register(nil)
	for message, call := range map[string]object{
		"Run this command?":   {"type": "run_command", "command": "ls"},
		"Change a.go?":        {"type": "tool_call", "tool": "Write", "path": "/p/a.go"},
		"Use the tool fetch?": {"type": "tool_call", "tool": "fetch"},
	} {
		t.Run(message, func(t *testing.T) {
			s.Control("POST", "/dev/script", kit.JSON([]object{{"match": about(message), "outcome": "approve"}})).Want(204)
			ask := func(detail object) kit.Response {
				asker := client.In(t)
				return asker.Poll(asker.Ask(about("Another").With(object{"authorization_details": []object{detail}})))
			}
			ask(call.With(object{"disk": object{}})).OK()
			ask(call).Refused(400, "access_denied", "") // since no gate has sent it
		})
	}
}
