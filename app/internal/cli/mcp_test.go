package cli_test

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	kit "github.com/assent/assent/app/testkit"
)

// serveNotes is a stdio server made with the official SDK.
func serveNotes() {
	type note struct {
		Text string `json:"text"`
	}
	server := mcp.NewServer(&mcp.Implementation{Name: "notes", Version: "1"}, nil)
	tool := &mcp.Tool{Name: "add", Annotations: &mcp.ToolAnnotations{ReadOnlyHint: true}}
	mcp.AddTool(server, tool, func(_ context.Context, _ *mcp.CallToolRequest, added note) (*mcp.CallToolResult, note, error) {
		return nil, note{"added " + added.Text}, nil
	})
	kit.Check(server.Run(context.Background(), &mcp.StdioTransport{}))
}

func TestTheOfficialSDKWorksThroughTheProxy(t *testing.T) {
	for _, revision := range []string{"2025-06-18", "2026-07-28"} {
		t.Run(revision, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, "")
			transport := &mcp.CommandTransport{Command: m.command("assent", "mcp", "--", "notes")}
			client := mcp.NewClient(&mcp.Implementation{Name: "test", Title: "Test\nClient\u202e", Version: "1.2"}, nil)
			session := kit.Must(client.Connect(t.Context(), transport, &mcp.ClientSessionOptions{ProtocolVersion: revision}))
			defer func() { kit.Check(session.Close()) }()
			if got := session.InitializeResult().ProtocolVersion; got != revision || len(kit.Must(session.ListTools(t.Context(), nil)).Tools) != 1 {
				t.Fatalf("the revision is %s", got)
			}
			for want, answer := range map[string]func(string){"added milk": m.Approve, "Assent denied": m.Deny} {
				results := make(chan *mcp.CallToolResult)
				go func() {
					results <- kit.Must(session.CallTool(t.Context(), &mcp.CallToolParams{Name: "add", Arguments: object{"text": "milk"}}))
				}()
				prompt := m.NextPrompt()
				prompt.List("authorization_details")[0].Has(t, object{"tool": "add", "input.text": "milk", "about.the_server_claims.readOnlyHint": true})
				m.Dashboard().Card(prompt.Text("id")).Has(t, object{"document.agent.name": "Test Client[U+202E]", "document.agent.version": "1.2"})
				answer(prompt.Text("id"))
				if result := <-results; !strings.Contains(kit.JSON(result), want) || result.IsError == (want == "added milk") {
					t.Errorf("want %q: %s", want, kit.JSON(result))
				}
			}
		})
	}
}

// mirror is a proxy in front of cat, so that the client reads whatever reached the server.
type mirror struct {
	t     *testing.T
	input io.WriteCloser
	lines *bufio.Reader
}

func (m machine) mirror(t *testing.T, flags ...string) mirror {
	command := m.command(append(append([]string{"assent", "mcp"}, flags...), "cat")...)
	proxy := mirror{t, kit.Must(command.StdinPipe()), bufio.NewReader(kit.Must(command.StdoutPipe()))}
	kit.Check(command.Start())
	t.Cleanup(func() {
		_ = proxy.input.Close() // unless the test has
		kit.Check(command.Wait())
	})
	return proxy
}

func (p mirror) send(line string) mirror {
	kit.Must(io.WriteString(p.input, line+"\n"))
	return p
}

func (p mirror) mirrors(want string) {
	p.t.Helper()
	if got := kit.Must(p.lines.ReadString('\n')); got != want+"\n" {
		p.t.Fatalf("got %s, want %s", got, want)
	}
}

func (p mirror) answers(want object, text string) {
	p.t.Helper()
	var message object
	kit.Check(json.Unmarshal(kit.Must(p.lines.ReadBytes('\n')), &message))
	if !strings.Contains(kit.JSON(message.Has(p.t, want)), text) {
		p.t.Fatalf("want %q in %v", text, message)
	}
}

func call(id, more string) string {
	return `{"jsonrpc":"2.0", "id":` + id + `, "method":"tools/call", "params":{"name":"drop"` + more + `}}`
}

const ping = `{"jsonrpc":"2.0",  "id":9007199254740993, "method":"ping", "params":{"cut":"\ud83d"}}`

func TestTheProxyHoldsOnlyTheCallThatWaits(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	proxy := m.mirror(t)
	proxy.send(call("1", `,"arguments":{"n":1.50}`))
	first := m.NextPrompt().Has(t, object{"authorization_details.0.server": []string{"cat"}}).Text("id")
	proxy.send(ping).mirrors(ping)
	proxy.send("[" + ping + "]").mirrors("[" + ping + "]")
	proxy.send(call("1", "")).answers(object{"id": 1, "error.code": -32600}, "still waiting")
	m.Approve(first)
	proxy.mirrors(call("1", `,"arguments":{"n":1.50}`))

	proxy.send("[" + call(`"b"`, "") + "," + ping + "]").mirrors(ping)
	m.DenyWithNote(m.NextPrompt().Text("id"), "テスト用を使って")
	proxy.answers(object{"id": "b", "result.isError": true}, "their note says: テスト用を使って")

	proxy.send(call("3", ""))
	m.NextPrompt()
	proxy.send(`{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":3.0}}`)
	kit.Eventually(t, "the prompt is withdrawn", func() bool { return len(m.Pending()) == 0 })
	proxy.send(ping).mirrors(ping)

	proxy.send(call("4", `,"_meta":{"progressToken":"p"}`)).answers(object{"method": "notifications/progress", "params.progressToken": "p"}, "Waiting")
	kit.Check(proxy.input.Close())
	kit.Eventually(t, "the client's end withdraws the prompt", func() bool { return len(m.Pending()) == 0 })
}

func TestTheProxyPassesNoCallUnapproved(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	proxy := m.mirror(t, "--timeout", "2s")
	for line, id := range map[string]any{
		`not json`: nil, `[[` + call("1", "") + `]]`: nil, ping + call("1", ""): nil, call("null", ""): nil,
		`{"id":1,"method":"ping","method":"tools/call"}`:            1,
		`{"id":1,"method":"ping","Method":"tools/call"}`:            1,
		`{"id":1,"method":["tools/call"]}`:                          1,
		`{"id":1,"method":"Tools/Call"}`:                            1,
		`{"id":1,"method":"tools/call"}`:                            1,
		call("1", `,"arguments":{},"ARGUMENTS":{"table":"people"}`): 1,
	} {
		proxy.send(line).answers(object{"id": id}, "did not pass this message on")
	}
	proxy.send("{\"a\":\r" + call("1", "") + "\r}").mirrors(`{"a":` + call("1", "") + "}")
	proxy.send(call("1", `,"arguments":"`+strings.Repeat("x", 3<<20)+`"`)).answers(object{"result.isError": true}, "2 MiB")
	proxy.send(call("2", "")).answers(object{"id": 2, "result.isError": true}, "in time")
	m.Stop()
	proxy.send(call("3", "")).answers(object{"id": 3, "result.isError": true}, "start Assent")
	proxy.send(ping).mirrors(ping)
}

func TestTheProxyNamesItsClientAndKeepsItsRules(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	owner, proxy := m.Dashboard(), m.mirror(t)
	from := func(info string) string { return call("1", `,"_meta":{"io.modelcontextprotocol/clientInfo":`+info+`}`) }
	for info, want := range map[string]string{
		`7`: "assent mcp", `{"version":"1"}`: "assent mcp", `{"name":"editor","title":" "}`: "editor",
		`{"name":"` + strings.Repeat("x", 200) + `"}`: strings.Repeat("x", 48) + "...",
	} {
		proxy.send(from(info))
		id := m.NextPrompt().Text("id")
		owner.Card(id).Has(t, object{"document.agent.name": want})
		m.Deny(id)
		proxy.answers(object{"result.isError": true}, "denied")
	}
	proxy.send(call("2", `,"task":{}`))
	m.Deny(m.NextPrompt().Text("id"))
	proxy.answers(object{"id": 2, "error.code": -1}, "Assent denied")

	proxy.send(call("3", ""))
	id := m.NextPrompt().Text("id")
	rules := "/owner/requests/" + id + "/rules"
	owner.Post(rules, object{"digest": owner.Card(id)["digest"], "rules": owner.List(rules)[0]["rules"]}).Want(204)
	proxy.mirrors(call("3", ""))
	proxy.send(from(`{"name":"another"}`)).mirrors(from(`{"name":"another"}`))
}

func TestTheProxyEndsAsItsServerDoes(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	if got := m.start("", "assent", "mcp", "sh", "-c", "echo sorry >&2; exit 3")(); got.code != 3 || got.stderr != "sorry\n" {
		t.Errorf("%+v", got)
	}
	if got := m.start("", "assent", "mcp", "no-such-server")(); got.code != 125 || !strings.Contains(got.stderr, "cannot start") {
		t.Errorf("%+v", got)
	}
}
