package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/assent/assent/app/assenttest"
	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/resource"
)

func serveNotes(t *testing.T, issuer *assenttest.Server) (endpoint string) {
	site := httptest.NewUnstartedServer(nil)
	endpoint = "http://" + site.Listener.Addr().String() + endpointPath
	site.Config.Handler = kit.Must(newSite(resource.Config{Issuer: issuer.URL, Resource: endpoint, AllowScripted: true}))
	site.Start()
	t.Cleanup(site.Close)
	return endpoint
}

func TestSDKClientSignsInToReadAndStepsUpToWrite(t *testing.T) {
	c := connect(t, serveNotes(t, assenttest.Start(t, assenttest.Options{Decide: "approve"})))
	c.wantNotes()
	c.wantAsked("notes:read")

	kit.Must(c.call(addTool, note{"Buy milk"}))
	kit.Must(c.call(addTool, note{"Call home"}))
	c.wantNotes("Buy milk", "Call home")
	c.wantAsked("notes:read", "notes:read notes:write")
}

func TestDeniedStepUpLeavesTheWriteUndone(t *testing.T) {
	denyWrites := `[{"match": {"scope": "notes:write"}, "outcome": "deny"}]`
	c := connect(t, serveNotes(t, assenttest.Start(t, assenttest.Options{Decide: "approve", Script: denyWrites})))

	if _, err := c.call(addTool, note{"Buy milk"}); !strings.Contains(fmt.Sprint(err), "access_denied") {
		t.Errorf("got %v", err)
	}
	c.wantNotes()
	c.wantAsked("notes:read", "notes:read notes:write")
}

func TestTokenForAnotherResourceIsRefused(t *testing.T) {
	issuer := assenttest.Start(t, assenttest.Options{Decide: "approve"})
	own, other := serveNotes(t, issuer), serveNotes(t, issuer)
	c := connect(t, own)

	const list = `{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "list_notes"}}`
	if status, body := c.post(own, list); status != http.StatusOK {
		t.Errorf("its own resource answered %d: %s", status, body)
	}
	if status, body := c.post(other, list); status != http.StatusUnauthorized || !strings.Contains(body, "another audience") {
		t.Errorf("the other resource answered %d: %s", status, body)
	}
}

func TestReadTokenCannotWrite(t *testing.T) {
	endpoint := serveNotes(t, assenttest.Start(t, assenttest.Options{Decide: "approve"}))
	c := connect(t, endpoint)

	const add = `{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "add_note", "arguments": {"text": "Buy milk"}}}`
	if status, body := c.post(endpoint, add); status != http.StatusForbidden || !strings.Contains(body, "insufficient_scope") {
		t.Errorf("alone: got %d: %s", status, body)
	}
	if status, body := c.post(endpoint, "["+add+"]"); !strings.Contains(body, "lacks the scope notes:write") {
		t.Errorf("in a batch: got %d: %s", status, body)
	}
	c.wantNotes()
}
