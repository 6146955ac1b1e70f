package backend_test

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/verdict"
)

const allowTests = `{"default_policies": [{"capability": "run_command", "constraints": {"argv": {"starts_with": ["go", "test"]}}, "daily_limit_count": 3}]}`

type quickHost struct {
	*kit.Agent
	query kit.Object
}

func newQuickHost(t *testing.T) quickHost {
	s := kit.Dev(t, allowTests)
	a := s.NewAgent()
	keys := kit.Must(jose.ParseKeySet(s.Get(s.Get("/.well-known/openid-configuration").OK().Text("jwks_uri")[len(s.URL):]).Body))
	return quickHost{a, kit.Object{
		"need": "decision", "host_id": a.HostID, "server_key": endorsement.Current(keys), "scripted": true, "agent": "Test agent", "message": "Run this?",
		"details": []kit.Object{{"type": "run_command", "command": "go test", "cwd": "/p"}},
	}}
}

func (h quickHost) proof(key *jose.PrivateKey, query string, changes kit.Object) string {
	return kit.Sign(key, verdict.TypeHostProof, kit.Fresh(h.HostID).With(kit.Object{"query_sha256": verdict.Digest([]byte(query))}).With(changes))
}

func (h quickHost) send(query, proof string) kit.Response {
	return h.Do(http.MethodPost, verdict.Path, query, kit.Header{"Content-Type": "application/json", verdict.ProofHeader: proof})
}

func (h quickHost) check(changes kit.Object) kit.Response {
	query := kit.JSON(h.query.With(changes))
	return h.send(query, h.proof(h.HostKey, query, nil))
}

func TestAQuickCheckApprovesOnlyWhatARuleCovers(t *testing.T) {
	h := newQuickHost(t)
	other := kit.Object{"details": []kit.Object{{"type": "run_command", "command": "go vet", "cwd": "/p"}}}
	for name, test := range map[string]struct {
		changes kit.Object
		outcome string
	}{
		"no rule":                   {other, "ask_owner"},
		"no rule, and no need":      {other.With(kit.Object{"need": "opinion"}), "unrestricted"},
		"only restrictions":         {kit.Object{"need": "restrictions"}, "unrestricted"},
		"another server's key":      {kit.Object{"server_key": "other"}, "ask_owner"},
		"no wish for a dev server":  {kit.Object{"scripted": false}, "ask_owner"},
		"an unknown host":           {kit.Object{"host_id": "host_unknown"}, "ask_owner"},
		"no earlier call to follow": {other.With(kit.Object{"follows": "PreToolUse"}), "ask_owner"},
	} {
		t.Run(name, func(t *testing.T) {
			h.check(test.changes).OK().Has(t, kit.Object{"outcome": test.outcome, "approval": nil})
		})
	}
	h.send(kit.JSON(h.query), "").OK().Has(t, kit.Object{"outcome": "ask_owner"})
	if pending := h.Pending(); len(pending) > 0 {
		t.Errorf("a quick check raised %v", pending)
	}

	for range 3 {
		h.check(nil).OK().Has(t, kit.Object{"outcome": "approved"})
		h.Restart()
	}
	h.check(nil).OK().Has(t, kit.Object{"outcome": "ask_owner"}) // since each use was stored
}

// The rule has room for three calls. Each is marked as at its first hook event, as any holder of the host's key can do.
func TestOneApprovalStartsOneCall(t *testing.T) {
	call := kit.Object{"type": "run_command", "command": "go test", "cwd": "/p"}
	first := kit.Object{"details": []kit.Object{call.With(kit.Object{"about": kit.Object{"hook_event": "PreToolUse"}})}}
	second := kit.Object{"follows": "PreToolUse"}
	spent := func(t *testing.T) quickHost {
		h := newQuickHost(t)
		for range 3 {
			h.check(first).OK().Has(t, kit.Object{"outcome": "approved"})
		}
		return h
	}
	t.Run("the second event gets a continuation, once", func(t *testing.T) {
		h := spent(t)
		answer := h.check(second).OK().Has(t, kit.Object{"outcome": "continued"})
		encoded, _, _ := strings.Cut(answer.Text("approval"), ".")
		if header := string(kit.Must(base64.RawURLEncoding.DecodeString(encoded))); !strings.Contains(header, verdict.TypeContinuation) {
			t.Errorf("it is signed as %s", header)
		}
		h.check(second).OK().Has(t, kit.Object{"outcome": "ask_owner"})
	})
	t.Run("a first event gets none", func(t *testing.T) {
		spent(t).check(first.With(second)).Refused(400, "invalid_request", "follows no other")
	})
	for _, need := range []string{"restrictions", "opinion", "decision"} {
		t.Run("nor does a later call that needs "+need, func(t *testing.T) {
			h := spent(t)
			h.check(first.With(kit.Object{"need": need})).OK().Has(t, kit.Object{"approval": nil})
			h.check(second).OK().Has(t, kit.Object{"outcome": "ask_owner"})
		})
	}
}

func TestOnlyAPairedHostGetsACopyOfTheRestrictions(t *testing.T) {
	h := newQuickHost(t)
	constraint := kit.Object{"field": "path", "op": "under", "value": `"/vault"`}
	h.Dashboard().Post("/owner/rules", kit.Object{"effect": "deny", "terms": kit.Object{"capability": "tool_call", "constraints": []kit.Object{constraint}}}).Want(204)
	copying := kit.Object{"need": "copy", "details": nil}
	h.check(copying).OK().Has(t, kit.Object{"outcome": "copied", "restrictions.0.effect": "deny", "restrictions.1": nil})
	h.send(kit.JSON(h.query.With(copying)), "").Refused(400, "invalid_request", "proof of a paired host")
	h.check(copying.With(kit.Object{"host_id": "host_unknown"})).Refused(400, "invalid_request", "proof of a paired host")
}

// The hook then denies the call if it cannot raise a card, whatever its copy has.
func TestAQuickCheckSaysThatARestrictionNeedsTheOwner(t *testing.T) {
	h := newQuickHost(t)
	other := kit.Object{"details": []kit.Object{{"type": "run_command", "command": "go vet", "cwd": "/p"}}}
	h.check(other).OK().Has(t, kit.Object{"outcome": "ask_owner", "is_restricted": nil})
	h.Dashboard().Post("/owner/rules", kit.Object{"effect": "passkey", "terms": kit.Object{"capability": "run_command"}}).Want(204)
	for _, need := range []string{"restrictions", "opinion", "decision"} {
		t.Run(need, func(t *testing.T) {
			h.check(other.With(kit.Object{"need": need})).OK().Has(t, kit.Object{"outcome": "ask_owner", "is_restricted": true})
		})
	}
}

func TestAnApprovalSaysWhenTheCopyIsStale(t *testing.T) {
	h := newQuickHost(t)
	h.check(nil).OK().Has(t, kit.Object{"outcome": "approved", "copy_is_stale": true})
	h.check(kit.Object{"need": "copy", "details": nil}).OK()
	h.check(nil).OK().Has(t, kit.Object{"outcome": "approved", "copy_is_stale": nil})
	h.Dashboard().Post("/owner/rules", kit.Object{"effect": "deny", "terms": kit.Object{"capability": "tool_call"}}).Want(204)
	h.check(nil).OK().Has(t, kit.Object{"outcome": "approved", "copy_is_stale": true})
}

func TestAQuickCheckIsBoundToItsHostsKey(t *testing.T) {
	h := newQuickHost(t)
	query := kit.JSON(h.query)
	good := h.proof(h.HostKey, query, nil)
	h.send(query, good).OK()
	for cause, proof := range map[string]string{
		"used before":   good,
		"signature":     h.proof(kit.NewKey(), query, nil),
		"another query": h.proof(h.HostKey, query+" ", nil),
		"typ must be":   h.HostJWT(nil),
		"has passed":    h.proof(h.HostKey, query, kit.Object{"iat": 1, "exp": 2}),
	} {
		h.send(query, proof).Refused(400, "invalid_request", cause)
	}
	h.check(kit.Object{"need": "all"}).Refused(400, "invalid_request", "need must be")
	h.check(kit.Object{"agent": ""}).Refused(400, "invalid_request", "agent must be")
	h.check(kit.Object{"details": kit.Purchase()["authorization_details"]}).Refused(400, "invalid_authorization_details", "")
}

func TestOnlyASignedQuickCheckCountsAsActivity(t *testing.T) {
	h := newQuickHost(t)
	query := kit.JSON(h.query.With(kit.Object{"need": "restrictions"}))
	for _, proof := range []string{"", h.proof(kit.NewKey(), query, nil)} {
		h.send(query, proof).OK().Has(t, kit.Object{"outcome": "unrestricted"})
	}
	h.send(kit.JSON(h.query), "").OK()
	if seen := h.Backend.Sightings.All(); len(seen) > 0 {
		t.Errorf("without a proof, it has seen %v", seen)
	}
	h.send(query, h.proof(h.HostKey, query, nil)).OK()
	if seen := h.Backend.Sightings.All(); len(seen) != 1 || seen[0].Name != "Test agent" {
		t.Errorf("with a proof, it has seen %v", seen)
	}
}

func TestAQuickCheckEndsWithWhatTheOwnerTakesBack(t *testing.T) {
	for name, takeBack := range map[string]func(quickHost, *kit.Browser){
		"the host": func(h quickHost, owner *kit.Browser) {
			owner.Post("/owner/hosts/revoke", kit.Object{"id": h.HostID}).Want(204)
		},
		"the client": func(h quickHost, owner *kit.Browser) {
			owner.Post("/owner/clients/revoke", kit.Object{"id": h.ID}).Want(204)
		},
		"a logout": func(_ quickHost, owner *kit.Browser) { owner.Post("/owner/log-out", nil).Want(204) },
		"a pause": func(_ quickHost, owner *kit.Browser) {
			owner.Post("/owner/pause", nil).Want(204)
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := newQuickHost(t)
			h.check(nil).OK().Has(t, kit.Object{"outcome": "approved"})
			takeBack(h, h.Dashboard())
			if outcome := h.check(nil).Object().Text("outcome"); outcome == "approved" {
				t.Error("it is still approved")
			}
		})
	}
}
