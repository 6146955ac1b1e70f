package approver_test

import (
	"net/http"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/verdict"
)

func reportHalt(agent *kit.Agent, project, state string) {
	report := kit.JSON(object{"host_id": agent.HostID, "agent": "Codex", "session": project, "project": "/src/" + project, "state": state})
	proof := kit.Sign(agent.HostKey, verdict.TypeHostProof, kit.Fresh(agent.HostID).With(object{"query_sha256": verdict.Digest([]byte(report))}))
	agent.Do(http.MethodPost, verdict.HaltPath, report, kit.Header{"Content-Type": "application/json", verdict.ProofHeader: proof}).Want(204)
}

func TestHaltsShareNotifications(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, desk, phone := owner.Pair(), subscribe(owner, nil), subscribe(owner.PairPhone(), nil)
	owner.Post("/owner/phone-delay", object{"seconds": 240}).Want(204)
	owner.Post("/owner/halts", object{"wanted": true}).Want(204)
	reportHalt(agent, "shop", "finished")
	desk.next(t).Has(t, object{"title": "An agent has finished", "body": "“Codex” has finished in shop", "action_token": nil})

	reportHalt(agent, "shop", "resumed")
	reportHalt(agent, "blog", "waiting")
	reportHalt(agent, "docs", "finished")
	owner.SetClockAhead(4 * time.Minute)
	phone.next(t).Has(t, object{"title": "2 agents need you", "body": "“Codex” is waiting in blog · “Codex” has finished in docs"})
}

func TestADiscreetHaltNamesNothing(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, desk := owner.Pair(), subscribe(owner, nil)
	owner.Post("/owner/halts", object{"wanted": true}).Want(204)
	owner.Post("/owner/alerts", object{"discreet": true}).Want(204)
	reportHalt(agent, "shop", "finished")
	desk.next(t).Has(t, object{"title": "An agent needs you", "body": "Open Assent to see which."})
}

func TestNoHaltIsPushedDuringDoNotDisturb(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, desk := owner.Pair(), subscribe(owner, nil)
	owner.Post("/owner/halts", object{"wanted": true}).Want(204)
	owner.Post("/owner/do-not-disturb", object{"on": true}).Want(204)
	reportHalt(agent, "shop", "finished")
	owner.Get("/owner/halts").OK().Has(t, object{"entries.0.state": "finished"})
	desk.expectSilence(t, owner)
}
