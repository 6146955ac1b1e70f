package halt

import (
	"math"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
)

const maxReportBytes = 8 << 10

// Endpoint takes hooks' reports.
type Endpoint struct {
	DB      *store.DB
	Agents  *agent.Directory
	Consent *consent.Service
	Board   *Board
}

// Serve takes one report, which a paired host must have signed.
func (e *Endpoint) Serve(w http.ResponseWriter, r *http.Request) error {
	body, err := httpapi.ReadBody(r, httpapi.JSONType, maxReportBytes)
	if err != nil {
		return err
	}
	report, err := parse(body)
	if err != nil {
		return err
	}
	var isWanted bool
	proof, err := store.Read(e.DB, func(tx *store.Tx) (*agent.HostProof, error) {
		host, err := e.Agents.Host(tx, report.HostID)
		if err != nil {
			return nil, err
		}
		if isWanted, err = IsWanted(tx); err != nil {
			return nil, err
		}
		return e.Agents.VerifyHostProof(host, r.Header.Get(verdict.ProofHeader), verdict.Digest(body))
	})
	if err != nil || !isWanted { // which costs no write
		return httpapi.NoContent(w, err)
	}
	return httpapi.NoContent(w, e.DB.Update(func(tx *store.Tx) error { return e.note(tx, report, proof) }))
}

func parse(body []byte) (report verdict.Halt, _ error) {
	if err := strictjson.UnmarshalKnown(body, &report); err != nil {
		return report, httpapi.Invalid("the report: %v", err)
	}
	if !slices.Contains([]verdict.HaltState{verdict.Finished, verdict.Waiting, verdict.Resumed}, report.State) {
		return report, httpapi.Invalid("state must be finished, waiting or resumed")
	}
	if report.Agent == "" || client.CheckLabel(report.Agent) != nil {
		return report, httpapi.Invalid("agent must be one short line")
	}
	return report, nil
}

func (e *Endpoint) note(tx *store.Tx, report verdict.Halt, proof *agent.HostProof) error {
	if err := proof.Spend(tx); err != nil {
		return err
	}
	reporter := session{hostID: report.HostID, id: report.Session}
	if report.State == verdict.Resumed {
		tx.OnCommit(func() { e.Board.remove(reporter) })
		return nil
	}
	if report.State == verdict.Waiting {
		pending, _, err := e.Consent.Inbox(tx, math.MaxInt)
		waitsForCard := slices.ContainsFunc(pending, func(each consent.Request) bool { return sessionOf(each) == reporter })
		if err != nil || waitsForCard { // of which the owner has been told already
			return err
		}
	}
	tx.OnCommit(func() {
		e.Board.put(Entry{Agent: report.Agent, Project: report.Project, State: report.State, session: reporter})
	})
	return nil
}
