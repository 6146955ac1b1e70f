package bench_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// brokered is a run of assent with, for an API on loopback that a rule allows.
type brokered struct {
	server, with  *kit.Process
	api, localURL string
}

func newBrokered(b *testing.B, handler http.HandlerFunc) brokered {
	api, folder := httptest.NewServer(handler), b.TempDir()
	b.Cleanup(api.Close)
	settings := filepath.Join(folder, "settings.json")
	kit.Check(os.WriteFile(settings, []byte(kit.JSON(kit.Object{
		"capabilities": []kit.Object{{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}},
		"default_policies": []kit.Object{
			{"capability": "tip", "constraints": kit.Object{"amount.value": kit.Object{"max": 5}}},
			{"capability": "secret_api_call", "constraints": kit.Object{
				"secret": kit.Object{"eq": "shop"}, "origin": kit.Object{"eq": api.URL},
				"method": kit.Object{"in": []string{"GET", "PUT"}}, "path": kit.Object{"under": "/v1"},
			}},
		},
	})), 0o600))
	const program = "../../build/bin/assent"
	server := kit.Spawn(b, exec.Command(
		program, "dev", "--json", "--port", "0", "--data", b.TempDir(), "--config", settings,
	))
	command := func(args ...string) *exec.Cmd {
		prepared := exec.Command(program, args...)
		prepared.Env = []string{
			"PATH=" + os.Getenv("PATH"), "HOME=" + folder, "ASSENT_URL=" + server.URL, "ASSENT_ALLOW_SCRIPTED=1",
		}
		return prepared
	}
	add := command("secret", "add", "shop", "--api", api.URL+"/v1")
	add.Stdin = strings.NewReader("sk-made-up-4f9c71d2e8b6a053-4f9c71d2e8b6a053\n")
	approvingUntil(server, add.Run)

	with := command("with", "shop", "--", "sh", "-c", `echo "$ASSENT_SHOP_URL"; cat`)
	input, output := kit.Must(with.StdinPipe()), kit.Must(with.StdoutPipe())
	kit.Check(with.Start())
	b.Cleanup(func() {
		kit.Check(input.Close())
		kit.Check(with.Wait())
	})
	localURL := strings.TrimSpace(kit.Must(bufio.NewReader(output).ReadString('\n')))
	return brokered{server: server, with: &kit.Process{Command: with}, api: api.URL + "/v1", localURL: localURL}
}

// approvingUntil approves each card while act runs. Afterwards nobody does, so only a rule can let a request pass.
func approvingUntil(server *kit.Process, act func() error) {
	done := make(chan error, 1)
	go func() { done <- act() }()
	kit.Eventually(server.T, "the approvals", func() bool {
		for _, card := range server.Pending() {
			server.Approve(card.Text("id"))
		}
		return len(done) > 0
	})
	kit.Check(<-done)
}

func transfer(method, address string, body io.Reader) int64 {
	answer, err := http.DefaultClient.Do(kit.Must(http.NewRequest(method, address, body)))
	kit.Check(err)
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		panic(fmt.Sprintf("got %s", kit.Must(io.ReadAll(answer.Body))))
	}
	return kit.Must(io.Copy(io.Discard, answer.Body))
}

// BenchmarkBrokeredCall compares what the broker adds to a call with one
// silent approval. They take turns, one at a time.
func BenchmarkBrokeredCall(b *testing.B) {
	const warmUps, turns = 100, 1000
	run := newBrokered(b, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"orders": []}`) })
	tipper := kit.Must(agent.New(agent.Config{
		URL: run.server.URL, Home: b.TempDir(), Program: "Tipper", AllowScripted: true,
	}))
	approvingUntil(run.server, func() error { return tipper.Pair(context.Background()) })
	tip := agent.Request{Message: "Tip?", Details: json.RawMessage(kit.JSON(kit.Tip("1.50")["authorization_details"]))}
	acts := map[string]func(){
		"direct":   func() { transfer(http.MethodGet, run.api+"/orders", nil) },
		"brokered": func() { transfer(http.MethodGet, run.localURL+"/orders", nil) },
		"silent": func() {
			if !slices.Contains(kit.Must(tipper.Ask(b.Context(), tip)).Claims.AMR, wire.ApprovedByRule) {
				b.Fatal("no rule approved the tip")
			}
		},
	}
	times := map[string][]float64{}
	for b.Loop() {
		for turn := range warmUps + turns {
			for name, act := range acts {
				began := time.Now()
				act()
				if turn >= warmUps {
					times[name] = append(times[name], milliseconds(time.Since(began)))
				}
			}
		}
	}
	added, silent := percentile(times["brokered"], 50)-percentile(times["direct"], 50), percentile(times["silent"], 50)
	b.ReportMetric(added, "added-ms")
	b.ReportMetric(silent, "silent-ms")
	b.ReportMetric(added/silent, "added/silent")
}

// BenchmarkBrokeredTransfer reports the peak memory of the server and of assent with, after each of three transfers.
func BenchmarkBrokeredTransfer(b *testing.B) {
	const mebibyte = 1 << 20
	block := make([]byte, mebibyte)
	kit.Must(rand.NewChaCha8([32]byte{}).Read(block))
	noise := func(mebibytes int) io.Reader {
		blocks := make([]io.Reader, mebibytes)
		for i := range blocks {
			blocks[i] = bytes.NewReader(block)
		}
		return io.MultiReader(blocks...)
	}
	run := newBrokered(b, func(w http.ResponseWriter, r *http.Request) {
		kit.Must(io.Copy(io.Discard, r.Body))
		kit.Must(io.Copy(w, noise(kit.Must(strconv.Atoi(r.URL.RawQuery)))))
	})
	for b.Loop() {
		for _, step := range []struct {
			name, method string
			up, down     int
		}{{"16MiB-down", http.MethodGet, 0, 16}, {"1GiB-down", http.MethodGet, 0, 1024}, {"1GiB-up", http.MethodPut, 1024, 0}} {
			var body io.Reader
			if step.up > 0 {
				body = noise(step.up)
			}
			began := time.Now()
			if got := transfer(step.method, fmt.Sprint(run.localURL, "/file?", step.down), body); got != int64(step.down)*mebibyte {
				b.Fatalf("got %d bytes", got)
			}
			b.ReportMetric(float64(step.up+step.down)/time.Since(began).Seconds(), step.name+"-MiB/s")
			b.ReportMetric(procNumber(run.server, "status", "VmHWM")/1024, step.name+"-server-MiB")
			b.ReportMetric(procNumber(run.with, "status", "VmHWM")/1024, step.name+"-with-MiB")
		}
	}
}
