package crashtest_test

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// journal is the state as the log alone tells it.
type journal struct {
	head     audit.Link
	ids      map[string]string // of requests, by their tags
	requests map[string]*history
	accounts map[string]*account // by client
}

type history struct {
	state consent.State
	kinds map[audit.Kind]int
}

type account struct {
	pending, tips, tipped int
	outOfRoom             bool
	kinds                 map[audit.Kind]int
}

func newJournal() journal {
	return journal{ids: map[string]string{}, requests: map[string]*history{}, accounts: map[string]*account{}}
}

var transitions = map[consent.State]map[audit.Kind]consent.State{
	"":               {audit.RequestOpened: consent.Pending},
	consent.Pending:  {audit.RequestApproved: consent.Approved, audit.RequestDenied: consent.Denied, audit.RequestWithdrawn: consent.Withdrawn},
	consent.Approved: {audit.TokenIssued: consent.Redeemed, audit.RequestWithdrawn: consent.Withdrawn},
	consent.Redeemed: {audit.TokenIssued: consent.Redeemed, audit.TokenRevoked: consent.Redeemed, audit.TokenReused: consent.Redeemed},
}

// readLog checks the hash chain, with the last head as its witness, and takes in the entries since.
func (w *world) readLog() {
	var verdict audit.Verdict
	w.server.Get("/owner/log/check?witness=" + url.QueryEscape(kit.JSON(w.log.head))).Want(http.StatusOK).Decode(&verdict)
	// An id is a count, so this also shows that a refusal gives back the ids that it took.
	if verdict.Problem != "" || uint64(verdict.Entries) != kit.Must(strconv.ParseUint(verdict.Head.ID, 16, 64)) {
		w.t.Fatalf("the log's check: %+v", verdict)
	}
	var entries []audit.Entry
	for before := ""; len(entries) == 0 || before > w.log.head.ID; {
		var page audit.Page
		w.owner.Get("/owner/activity?show=all&before=" + before).Want(http.StatusOK).Decode(&page)
		entries, before = append(entries, page.Entries...), page.Next
	}
	for _, entry := range slices.Backward(entries) {
		if entry.ID > w.log.head.ID {
			w.enter(entry)
			w.tally.add("log entries")
		}
	}
	w.log.head = verdict.Head
}

func (w *world) enter(entry audit.Entry) {
	if w.log.accounts[entry.ClientID] == nil {
		w.log.accounts[entry.ClientID] = &account{kinds: map[audit.Kind]int{}}
	}
	client := w.log.accounts[entry.ClientID]
	client.kinds[entry.Kind]++
	if strings.HasPrefix(entry.Text, "Story ") && w.log.requests[entry.RequestID] == nil {
		if w.log.ids[entry.Text] != "" {
			w.t.Errorf("%s: its one proof made two requests", entry.Text)
		}
		w.log.ids[entry.Text], w.log.requests[entry.RequestID] = entry.RequestID, &history{kinds: map[audit.Kind]int{}}
	}
	request := w.log.requests[entry.RequestID]
	if request == nil {
		return
	}
	kind, next := entry.Kind, transitions[request.state][entry.Kind]
	if request.state == "" && kind == audit.RequestApproved && entry.Method == wire.ApprovedByRule {
		kind, next = audit.RequestOpened, consent.Approved
		client.tips, client.tipped = client.tips+1, client.tipped+kit.Must(strconv.Atoi(strings.TrimSuffix(entry.Amount, " USD")))
		w.tally.add("tips that the rule approved")
	}
	switch {
	case next == "":
		w.t.Errorf("a request that is %q went on with %+v", request.state, entry)
	case next == consent.Pending:
		client.pending++
		if entry.Capability == "tip" {
			client.outOfRoom = true
			w.tally.add("tips beyond the rule's limits")
		}
	case request.state == consent.Pending:
		client.pending--
	}
	request.state = next
	request.kinds[kind]++
	if client.pending > mostPending || client.tips > dailyCount || client.tipped > dailyAmount {
		w.t.Errorf("a limit was passed: %+v, at %+v", *client, entry)
	}
}
