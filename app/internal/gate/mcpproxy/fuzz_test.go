package mcpproxy_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/mcpproxy"
	"github.com/assent/assent/backend/config/capability"
)

// toolsCalled is a lenient server: it ignores case, takes the last of two names, and ends a line at a carriage return too.
func toolsCalled(input string) (tools []string) {
	for line := range strings.FieldsFuncSeq(input, func(r rune) bool { return r == '\n' || r == '\r' }) {
		var messages []struct {
			Method string
			Params struct{ Name string }
		}
		if line[0] != '[' {
			line = "[" + line + "]"
		}
		_ = json.Unmarshal([]byte(line), &messages) // it skips what has another type
		for _, message := range messages {
			if strings.EqualFold(message.Method, "tools/call") {
				tools = append(tools, message.Params.Name)
			}
		}
	}
	return tools
}

func FuzzClientMessages(f *testing.F) {
	const allowed, other = `{"id":1,"method":"tools/call","params":{"name":"read","arguments":{"a":[1]},"x":2}}`, `{"id":"2","method":"tools/call","params":{"name":"wipe"}}`
	for _, seed := range []string{
		allowed + "\n" + other, `[{"id":3,"method":"tools/list"},` + other + `,[` + allowed + `]]`, "{\"method\":\"ping\",\"a\":\r" + other + "\r}",
		`{"id":1,"method":"ping","Method":"tools\/call"}`, `{"id":1,"method":"tools/call","params":{"name":"read","NAME":"wipe"}}`,
		other + "\n" + `{"method":"notifications/cancelled","params":{"requestId":"2"}}`,
	} {
		f.Add(seed)
	}
	registry, _ := capability.NewRegistry(nil)
	f.Fuzz(func(t *testing.T, input string) {
		var toClient, toServer bytes.Buffer
		var approvals atomic.Int64
		proxy := mcpproxy.Proxy{ProgressEvery: time.Hour, ToClient: &toClient, ToServer: &toServer, Approve: func(_ context.Context, _ mcpproxy.Client, call gate.Call) error {
			details, err := registry.ParseDetails(string(call.Details()))
			if err != nil {
				t.Errorf("the owner cannot be asked: %v", err)
				return err
			}
			if tool, _ := details[0].Member("tool"); tool.Text != "read" {
				return errors.New("denied")
			}
			approvals.Add(1)
			return nil
		}}
		if err := proxy.FromClient(t.Context(), strings.NewReader(input)); err != nil {
			t.Fatal(err)
		}
		if tools := toolsCalled(toServer.String()); len(tools) > int(approvals.Load()) || slices.ContainsFunc(tools, func(tool string) bool { return tool != "read" }) {
			t.Errorf("after %d approvals, the server got %s", approvals.Load(), toServer.String())
		}
		for line := range strings.Lines(toClient.String()) {
			if !json.Valid([]byte(line)) {
				t.Errorf("the client got %q", line)
			}
		}
	})
}

func FuzzServerMessages(f *testing.F) {
	f.Add(`{"id":1,"result":{"tools":[{"name":"read","annotations":{"readOnlyHint":true}}]}}`)
	f.Add(`{"id":1,"result":{"tools":[{"name":"read","annotations":{"title":"a","Title":"b"}}]}}`)
	f.Add(`{"id":1,"result":{"tools":[{"name":"read","annotations":` + strings.Repeat("[", 30) + strings.Repeat("]", 30) + `}]}}`)
	registry, _ := capability.NewRegistry(nil)
	f.Fuzz(func(t *testing.T, output string) {
		var toClient, toServer bytes.Buffer
		proxy := mcpproxy.Proxy{ProgressEvery: time.Hour, ToClient: &toClient, ToServer: &toServer, Approve: func(_ context.Context, _ mcpproxy.Client, call gate.Call) error {
			if _, err := registry.ParseDetails(string(call.Details())); err != nil {
				t.Errorf("the server's claims keep the owner from being asked: %v", err)
			}
			return nil
		}}
		if err := errors.Join(
			proxy.FromClient(t.Context(), strings.NewReader(`{"id":1,"method":"tools/list"}`)),
			proxy.FromServer(strings.NewReader(output)),
			proxy.FromClient(t.Context(), strings.NewReader(`{"id":2,"method":"tools/call","params":{"name":"read"}}`)),
		); err != nil || !slices.Equal(strings.Fields(toClient.String()), strings.Fields(output)) {
			t.Errorf("the client got %q, %v", toClient.String(), err)
		}
	})
}
