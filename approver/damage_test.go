package approver_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
)

var flips = flag.Int("flips", 80, "how many bits of a store to flip, one at a time")

// agentText is in each thing that the agents of a furnished store have sent.
const agentText = "sk-made-up-key"

// furnished is a store with a rule, a restriction, a limit that is used up, revocations and a pending request.
type furnished struct {
	owner          *kit.Browser
	agent, revoked *kit.Agent
	pending, token string
}

func furnish(owner *kit.Browser) furnished {
	f := furnished{owner: owner, agent: owner.Pair(), revoked: owner.Pair()}
	argv := func(op, value string) object {
		return object{"capability": "run_command", "constraints": []object{{"field": "argv", "op": op, "value": value}}}
	}
	owner.Apply(f.agent, tipSettings)
	allow := object{"effect": "allow", "host_id": f.agent.HostID}
	owner.Confirm("/owner/rules", allow.With(object{"terms": argv("in", `[["git"], ["git", "push"]]`)})).Want(204)
	owner.Post("/owner/rules", object{"effect": "deny", "terms": argv("eq", `["git", "push"]`)}).Want(204)
	owner.Confirm("/owner/rules", allow.With(object{"terms": object{"capability": "tip", "daily_limit_count": 1, "constraints": []object{
		{"field": "amount.currency", "op": "eq", "value": `"USD"`}, {"field": "amount.value", "op": "max", "value": "5"},
	}}})).Want(204)
	f.agent.Poll(f.agent.Ask(kit.Tip(1))).Want(200)

	approved := f.revoked.Ask(runCommand("echo", agentText))
	owner.Click(approved).Want(204)
	f.token = f.revoked.Poll(approved).OK().Text("access_token")
	owner.Post("/owner/clients/revoke", object{"id": f.revoked.ID}).Want(204)
	f.pending = f.agent.Ask(runCommand("curl", strings.Repeat(agentText+" ", 700)))
	return f
}

// answers returns what the server says to each question, or leaves one out if the server refuses it for damage.
func (f furnished) answers() map[string]string {
	answers := map[string]string{}
	note := func(question string, answer kit.Response, parts ...string) {
		if answer.Status == http.StatusServiceUnavailable && strings.Contains(string(answer.Body), "damaged") {
			return
		}
		answers[question] = fmt.Sprint(answer.Status)
		for _, part := range parts {
			answers[question] += " " + kit.JSON(answer.Object().At(part))
		}
	}
	note("the pending request", f.owner.Get("/owner/requests/"+f.pending), "state", "digest", "document")
	note("a revoked token", f.revoked.Userinfo(f.token))
	note("a revoked client", f.revoked.Request(nil), "error")
	for name, request := range map[string]object{
		"allowed": runCommand("git"), "denied": runCommand("git", "push"), "uncovered": runCommand("rm"), "over the limit": kit.Tip(1),
	} {
		asked := f.agent.Request(request)
		if asked.Status == http.StatusOK {
			asked = f.owner.Get("/owner/requests/" + asked.Object().Text("auth_req_id"))
		}
		note(name, asked, "error", "state", "document.reason")
	}
	return answers
}

func putStore(s *kit.Server, content []byte) {
	s.Stop()
	kit.Check(os.WriteFile(filepath.Join(s.Folder(), store.FileName), content, 0o600))
}

// flippable returns the offsets of the bytes that are in use. Most of a file is blank.
func flippable(content []byte) (offsets []int) {
	for offset := range len(content) - 8 {
		if string(content[offset:][:8]) != "\x00\x00\x00\x00\x00\x00\x00\x00" {
			offsets = append(offsets, offset)
		}
	}
	return offsets
}

func TestNoFlipChangesARuleALimitOrADecisionUnnoticed(t *testing.T) {
	s := kit.Real(t)
	f := furnish(s.Owner())
	s.Get(kit.JWKSPath).OK()
	s.Stop()
	whole := s.StoreBytes()
	s.Resume()
	want := f.answers()
	for question, part := range map[string]string{"allowed": "approved", "denied": "denied", "over the limit": "no more left", "a revoked token": "401"} {
		if !strings.Contains(want[question], part) {
			t.Fatalf("without damage, %s gives %s", question, want[question])
		}
	}
	offsets, random, outcomes := flippable(whole), rand.New(rand.NewPCG(3, 15)), map[string]int{}
	for turn := range *flips {
		bit, isRunning := 8*offsets[random.IntN(len(offsets))]+random.IntN(8), turn%2 == 1
		if putStore(s, whole); !isRunning {
			kit.FlipBit(s.Folder(), bit)
		}
		if err := s.TryResume(); err != nil {
			if outcomes["the start was refused"]++; !strings.Contains(err.Error(), "damaged") {
				t.Fatalf("bit %d: %v", bit, err)
			}
			continue
		}
		if isRunning {
			kit.FlipBit(s.Folder(), bit)
		}
		got := f.answers()
		for question, answer := range got {
			if answer != want[question] {
				t.Fatalf("bit %d, running %v: %s gives %.300s, and gave %.300s", bit, isRunning, question, answer, want[question])
			}
		}
		outcomes[map[bool]string{true: "nothing changed", false: "requests were refused"}[maps.Equal(got, want)]]++
	}
	if t.Log(outcomes); outcomes["requests were refused"] == 0 {
		t.Error("no flip reached a record")
	}
}

func TestNothingThatAgentsSendIsInTheFile(t *testing.T) {
	s := kit.Real(t)
	furnish(s.Owner())
	for _, text := range []string{agentText, kit.Message, "run_command", "Test client", "Test host", "constraints"} {
		if strings.Contains(string(s.StoreBytes()), text) {
			t.Errorf("the file shows %q", text)
		}
	}
}

func repair(s *kit.Server) (backup.Repaired, error) {
	s.Stop()
	return backup.Repair(seal.KeyStore{Folder: s.Folder()})
}

func TestARepairWidensNothing(t *testing.T) {
	for bucket, words := range map[string]string{
		"audit": "the history", "audit_history": "the history", "requests": "requests", "requests_latest": "requests", "requests_pending": "requests", "ciba_tickets": "requests",
		"grants": "tokens", "access_tokens": "tokens", "sessions": "agents' sessions", "sessions_live": "agents' sessions",
		"spent_proofs_log": "the list of used proofs", "rules": "rules", "ledger": "what was spent against limits",
	} {
		t.Run(bucket, func(t *testing.T) {
			s := kit.Real(t)
			f := furnish(s.Owner())
			digest := f.owner.Card(f.pending)["digest"]
			f.agent.Poll(f.pending).Refused(400, "authorization_pending", "") // which leaves its time in ciba_tickets
			s.DamageBucket(bucket)
			s.Get("/owner/store/check").Refused(503, "temporarily_unavailable", "damaged, in "+words+";")
			f.agent.Request(runCommand("git")).Refused(503, "temporarily_unavailable", "assent repair")

			if done := kit.Must(repair(s)); done.Loss.Of != words {
				t.Errorf("it has lost %+v", done.Loss)
			}
			s.Resume()
			s.Get("/owner/store/check").Want(204)
			s.Get("/owner/log/check").OK().Has(t, object{"problem": nil})
			f.agent.Client.Request(nil).Refused(403, "access_denied", "paused")
			f.owner.Session = f.owner.Confirm("/owner/sign-in", nil).OK().Text("session")
			for _, page := range []string{"inbox", "activity", "agents", "rules"} {
				f.owner.Get("/owner/" + page).Want(200)
			}
			f.owner.Confirm("/owner/resume", nil).Want(204)
			f.revoked.Userinfo(f.token).Want(401)
			f.owner.Post("/owner/requests/"+f.pending+"/approve", object{"digest": digest}) // which may or may not be refused
			f.agent.Poll(f.pending).Want(400)
			f.agent.Request(runCommand("git")).Want(400) // its session has ended
			allowing := 0
			for _, listed := range f.owner.List("/owner/rules") {
				if listed["effect"] == "allow" && listed["source"] == "user_grant" {
					allowing++
				}
			}
			if hasRestraints := bucket == "rules" || bucket == "ledger"; (allowing == 0) != hasRestraints {
				t.Errorf("%d rules allow", allowing)
			}
			outcome(f.owner, f.owner.Pair(), runCommand("rm")).Has(t, object{"state": "pending"})
		})
	}
}

func TestARepairGivesNoRoomToADefaultRule(t *testing.T) {
	const settings = `{"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}],
		"default_policies": [{"capability": "tip", "daily_limit_count": 1, "constraints": {"amount.value": {"max": 5}, "amount.currency": {"eq": "USD"}}}]}`
	for _, bucket := range []string{"ledger", "rules_revoked_defaults"} {
		t.Run(bucket, func(t *testing.T) {
			s := kit.Real(t)
			owner := s.Owner()
			owner.Apply(owner.Pair(), settings)
			agent := owner.Pair()
			outcome(owner, agent, kit.Tip(1)).Has(t, object{"state": "approved"})
			if bucket == "rules_revoked_defaults" {
				owner.Post("/owner/rules/revoke", ruleWith(owner, "host_policy", "check_compliance")).Want(204)
			}
			s.Stop()
			s.DamageBucket(bucket)
			kit.Must(repair(s))
			s.Resume()
			owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
			if listed := owner.List("/owner/rules"); len(listed) > 0 {
				t.Errorf("these still allow: %v", listed)
			}
		})
	}
}

func TestARepairKeepsAStoreThatIsBehindALink(t *testing.T) {
	s := kit.Real(t)
	furnish(s.Owner())
	s.Stop()
	s.DamageBucket("audit")
	before, path := s.StoreBytes(), filepath.Join(s.Folder(), store.FileName)
	kit.Check(os.Rename(path, path+".elsewhere"))
	kit.Check(os.Symlink(path+".elsewhere", path))
	if kept := kit.Must(os.ReadFile(filepath.Join(kit.Must(repair(s)).Aside, store.FileName))); string(kept) != string(before) {
		t.Error("the damaged store was not kept")
	}
}

func TestARepairThatCouldWidenAccessIsRefused(t *testing.T) {
	for _, bucket := range []string{"client_epochs", "hosts_by_key", "passkeys", "singles"} {
		t.Run(bucket, func(t *testing.T) {
			s := kit.Real(t)
			furnish(s.Owner())
			s.Stop()
			s.DamageBucket(bucket)
			before := s.StoreBytes()
			if _, err := repair(s); err == nil || !strings.Contains(err.Error(), "cannot safely be dropped; bring back a backup") {
				t.Errorf("got %v", err)
			}
			if left := kit.Must(os.ReadDir(s.Folder())); len(left) != 3 || string(s.StoreBytes()) != string(before) {
				t.Errorf("the store has changed, or the folder holds %v", left)
			}
		})
	}
}

func TestARevocationIsNotAcknowledgedOnAReplacedStore(t *testing.T) {
	s := kit.Real(t)
	f, path := furnish(s.Owner()), filepath.Join(s.Folder(), store.FileName)
	s.Get(kit.JWKSPath).OK()
	kit.Check(os.WriteFile(path+".synced", s.StoreBytes(), 0o600))
	kit.Check(os.Rename(path+".synced", path))
	f.owner.Post("/owner/clients/revoke", object{"id": f.agent.ID}).Refused(503, "temporarily_unavailable", "replaced")
	f.agent.Request(runCommand("git")).Refused(503, "temporarily_unavailable", store.RescuedName)
	s.Restart()
	f.agent.Client.Request(nil).Refused(403, "access_denied", "paused")
}
