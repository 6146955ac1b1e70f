package backend_test

import (
	"net/http"
	"strconv"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/verdict"
)

func (h quickHost) sendHalt(report, proof string) kit.Response {
	return h.Do(http.MethodPost, verdict.HaltPath, report, kit.Header{"Content-Type": "application/json", verdict.ProofHeader: proof})
}

func (h quickHost) halt(session, state string) kit.Response {
	report := kit.JSON(kit.Object{"host_id": h.HostID, "agent": "Test agent", "session": session, "project": "/p", "state": state})
	return h.sendHalt(report, h.proof(h.HostKey, report, nil))
}

func TestTheBoardHasEachSessionsLatestHalt(t *testing.T) {
	h := newQuickHost(t)
	wantEntries := func(when string, count int) {
		t.Helper()
		if listed := h.Backend.Halts.List(); len(listed) != count {
			t.Errorf("%s: want %d entries, got %+v", when, count, listed)
		}
	}
	h.halt("one", "finished").Want(204)
	wantEntries("until the owner chooses", 0)

	h.Dashboard().Post("/owner/halts", kit.Object{"wanted": true}).Want(204)
	h.halt("one", "waiting").Want(204)
	h.halt("one", "finished").Want(204)
	h.halt("two", "finished").Want(204)
	wantEntries("two sessions", 2)
	h.halt("two", "resumed").Want(204)
	wantEntries("one has resumed", 1)
	h.Ask(kit.Object{"authorization_details": []kit.Object{{"type": "run_command", "command": "make", "about": kit.Object{"session": "one"}}}})
	h.halt("one", "waiting").Want(204)
	wantEntries("the other waits for its card", 0)

	for i := range 20 {
		h.halt(strconv.Itoa(i), "waiting").Want(204)
	}
	wantEntries("a flood", 12)
	h.Advance(3600)
	wantEntries("an hour later", 0)
}

func TestAHaltIsSignedByItsHost(t *testing.T) {
	h := newQuickHost(t)
	h.Dashboard().Post("/owner/halts", kit.Object{"wanted": true}).Want(204)
	report := kit.JSON(kit.Object{"host_id": h.HostID, "agent": "Test agent", "state": "finished"})
	h.sendHalt(report, "").Refused(400, "invalid_request", verdict.ProofHeader)
	h.sendHalt(report, h.proof(kit.NewKey(), report, nil)).Refused(400, "invalid_request", verdict.ProofHeader)
	h.sendHalt(report, h.proof(h.HostKey, "{}", nil)).Refused(400, "invalid_request", "another query")
	h.halt("one", "asleep").Refused(400, "invalid_request", "state must be")
	if listed := h.Backend.Halts.List(); len(listed) > 0 {
		t.Errorf("a refused report is listed: %+v", listed)
	}
	proof := h.proof(h.HostKey, report, nil)
	h.sendHalt(report, proof).Want(204)
	h.sendHalt(report, proof).Refused(400, "invalid_request", "used before")
}
