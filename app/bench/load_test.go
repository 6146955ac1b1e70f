// Package bench_test measures the built binary from outside. Run it with make bench, on Linux.
package bench_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

const clients = 32

var document = kit.JSON(kit.Object{
	"clients": []kit.Object{{
		"client_id": "bench", "client_secret": "secret", "grant_types": []string{wire.GrantCIBA}, "id_token_signed_response_alg": "EdDSA",
	}, {
		"client_id": "agent", "client_secret": "secret", "grant_types": []string{wire.GrantCIBA, wire.GrantTokenExchange}, "id_token_signed_response_alg": "EdDSA",
	}},
	"capabilities":     []kit.Object{{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}},
	"default_policies": []kit.Object{{"capability": "tip", "daily_limit_count": 100_000_000, "constraints": kit.Object{"amount.value": kit.Object{"max": 5}}}},
})

// assent starts the built binary as a dev server on a store in folder.
func assent(b *testing.B, folder string, flags ...string) *kit.Process {
	return kit.Spawn(b, devCommand(b, "../../build/bin/assent", folder, flags...))
}

func devCommand(b *testing.B, program, folder string, flags ...string) *exec.Cmd {
	file := filepath.Join(b.TempDir(), "settings.json")
	kit.Check(os.WriteFile(file, []byte(document), 0o600))
	return exec.Command(program, append([]string{"dev", "--json", "--port", "0", "--data", folder, "--config", file}, flags...)...)
}

// flow is a backchannel request, and the token request that follows it, up to its auth_req_id. Both are signed ahead of time.
type flow struct{ ask, redeem string }

// workload makes flows for one server.
type workload struct {
	*kit.Process
	next func(client int) flow
}

func post(address string, header kit.Header, form string, more int) string {
	parsed := kit.Must(url.Parse(address))
	var text strings.Builder
	fmt.Fprintf(&text, "POST %s HTTP/1.1\r\nHost: %s\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: %d\r\n", parsed.Path, parsed.Host, len(form)+more)
	for name, value := range header {
		fmt.Fprintf(&text, "%s: %s\r\n", name, value)
	}
	return text.String() + "\r\n" + form
}

const idLength = 43 // of an auth_req_id, at both servers

// newWorkload finds a server's endpoints. The parameters and headers of a client's requests come from asker.
func newWorkload(server *kit.Process, asker func(client int) (form string, ask, both kit.Header)) workload {
	metadata := server.Get(wire.OpenIDConfigurationPath).OK()
	backchannel, token := metadata.Text("backchannel_authentication_endpoint"), metadata.Text("token_endpoint")
	keys := make([]jose.PrivateKey, clients)
	for i := range keys {
		keys[i] = kit.Must(jose.Generate(jose.ES256))
	}
	return workload{server, func(client int) flow {
		form, ask, both := asker(client)
		redeem := kit.Header{"DPoP": kit.Proof(&keys[client], token, nil)}
		for name, value := range both {
			ask[name], redeem[name] = value, value
		}
		return flow{
			post(backchannel, ask, "scope=openid&login_hint=owner&"+form, 0),
			post(token, redeem, "grant_type="+url.QueryEscape(wire.GrantCIBA)+"&auth_req_id=", idLength),
		}
	}}
}

func plainFlows(server *kit.Process) workload {
	return newWorkload(server, func(int) (string, kit.Header, kit.Header) {
		return "binding_message=Deploy", kit.Header{}, kit.Basic("bench", "secret")
	})
}

// silentFlows gives each client a PACT session, whose tips a rule with a daily limit approves.
func silentFlows(server *kit.Process) workload {
	first := &kit.Client{Server: server.Server, ID: "agent", Secret: "secret", Key: kit.NewKey()}
	host := first.AgentFrom(first.Poll(first.Ask(nil)).OK().Text("access_token"))
	sessions := make([]*kit.Agent, clients)
	for i := range sessions {
		sessions[i] = host.NewSession(nil)
	}
	kit.Claims(host.Poll(host.Ask(kit.Tip("1.50"))).OK().Text("access_token")).Has(server.T, kit.Object{"amr": []string{"rule"}})
	form := url.Values{"binding_message": {kit.Message}, "authorization_details": {kit.JSON(kit.Tip("1.50")["authorization_details"])}}.Encode()
	return newWorkload(server, func(client int) (string, kit.Header, kit.Header) {
		return form, sessions[client].Assertion(nil), kit.Basic(first.ID, first.Secret)
	})
}

// connection is a client that costs little, since it shares the cores with the server.
type connection struct {
	net.Conn
	reader *bufio.Reader
}

func dial(address string) connection {
	conn := kit.Must(net.Dial("tcp4", kit.Must(url.Parse(address)).Host))
	return connection{conn, bufio.NewReader(conn)}
}

// call returns the body of an answer that has to be 200, and to hold each of the members.
func (c connection) call(request string, members ...string) []byte {
	kit.Must(io.WriteString(c, request))
	isOK, length := bytes.Contains(kit.Must(c.reader.ReadSlice('\n')), []byte(" 200 ")), 0
	for line := []byte("..."); len(line) > len("\r\n"); {
		line = kit.Must(c.reader.ReadSlice('\n'))
		if digits, found := bytes.CutPrefix(line, []byte("Content-Length: ")); found {
			length = kit.Must(strconv.Atoi(string(bytes.TrimSpace(digits))))
		}
	}
	body := make([]byte, length)
	kit.Must(io.ReadFull(c.reader, body))
	if !isOK || slices.ContainsFunc(members, func(member string) bool { return !bytes.Contains(body, []byte(member)) }) {
		panic(fmt.Sprintf("got %q", body))
	}
	return body
}

func (c connection) run(next flow) {
	const idMember = `"auth_req_id":"`
	_, id, _ := bytes.Cut(c.call(next.ask, idMember), []byte(idMember))
	c.call(next.redeem+string(id[:idLength]), `"access_token":"ey`, `"id_token":"ey`, `"token_type":"DPoP"`)
}

// round is what one stretch of load showed.
type round struct{ perSecond, cpuMs float64 }

// run sends a number of flows, from all the clients at once.
func (w workload) run(count int) round {
	flows := make([]flow, count)
	for i := range flows {
		flows[i] = w.next(i % clients)
	}
	runtime.GC() // or collecting what the signing has left would take a core from the server
	var taken atomic.Int64
	var running sync.WaitGroup
	cpu, began := cpuOf(w.Process), time.Now()
	for range clients {
		running.Go(func() {
			c := dial(w.URL)
			defer func() { kit.Check(c.Close()) }()
			for i := taken.Add(1); i <= int64(count); i = taken.Add(1) {
				c.run(flows[i-1])
			}
		})
	}
	running.Wait()
	return round{float64(count) / time.Since(began).Seconds(), milliseconds(cpuOf(w.Process)-cpu) / float64(count)}
}

func procFile(server *kit.Process, name string) string {
	return string(kit.Must(os.ReadFile(fmt.Sprintf("/proc/%d/%s", server.Command.Process.Pid, name))))
}

func cpuOf(server *kit.Process) time.Duration {
	const tick = 10 * time.Millisecond
	_, stat, _ := strings.Cut(procFile(server, "stat"), ") ")
	fields := strings.Fields(stat)
	return time.Duration(kit.Must(strconv.Atoi(fields[11]))+kit.Must(strconv.Atoi(fields[12]))) * tick
}

func residentMiB(server *kit.Process) float64 {
	return kit.Must(strconv.ParseFloat(regexp.MustCompile(`VmRSS:\s+(\d+)`).FindStringSubmatch(procFile(server, "status"))[1], 64)) / 1024
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func percentile(values []float64, percent int) float64 {
	return slices.Sorted(slices.Values(values))[len(values)*percent/100]
}
