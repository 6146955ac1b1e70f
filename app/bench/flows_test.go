package bench_test

import (
	"net/http"
	"os/exec"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// BenchmarkFlows runs Assent and the peer turn about, and reports medians over the rounds.
func BenchmarkFlows(b *testing.B) {
	const rounds, flowsPerRound = 11, 2000
	names := []string{"peer", "plain", "silent"}
	loads := []workload{
		plainFlows(kit.Spawn(b, exec.Command("node", "--no-warnings", "../../frontend/tests/bench/peer.mjs"))),
		plainFlows(assent(b, b.TempDir(), "--decide", "approve")), silentFlows(assent(b, b.TempDir(), "--decide", "approve")),
	}
	rates, costs := map[string][]float64{}, map[string][]float64{}
	for _, load := range loads {
		load.run(flowsPerRound) // which warms up the peer's compiler
	}
	for b.Loop() {
		for range rounds {
			for i, load := range loads {
				got := load.run(flowsPerRound)
				rates[names[i]], costs[names[i]] = append(rates[names[i]], got.perSecond), append(costs[names[i]], got.cpuMs)
			}
		}
	}
	for i, name := range names {
		b.ReportMetric(percentile(rates[name], 50), name+"-flows/s")
		b.ReportMetric(percentile(costs[name], 50), name+"-cpu-ms")
		b.ReportMetric(residentMiB(loads[i].Process), name+"-MiB")
		if i > 0 {
			ratios := make([]float64, len(rates[name]))
			for turn, rate := range rates[name] {
				ratios[turn] = rate / rates["peer"][turn]
			}
			b.ReportMetric(percentile(ratios, 50), name+"/peer")
		}
	}
}

// BenchmarkDecisionToToken times from the sending of an approval to the token's arrival at an agent that waits.
func BenchmarkDecisionToToken(b *testing.B) {
	server := assent(b, b.TempDir())
	client := (&kit.Client{Server: server.Server, ID: "bench", Secret: "secret"}).WithKey(kit.NewKey())
	var times []float64
	for b.Loop() {
		for range 300 {
			id, arrived := client.Ask(nil), make(chan time.Time)
			go func() {
				client.Poll(id, kit.Header{"Prefer": "wait=30"}).Want(http.StatusOK)
				arrived <- time.Now()
			}()
			time.Sleep(10 * time.Millisecond) // so that it is waiting
			began := time.Now()
			server.Approve(id)
			times = append(times, milliseconds((<-arrived).Sub(began)))
		}
	}
	b.ReportMetric(percentile(times, 50), "ms-median")
	b.ReportMetric(percentile(times, 99), "ms-p99")
}

// BenchmarkStart times the headless server from its launch until it listens, on a new store and on one that it has used.
func BenchmarkStart(b *testing.B) {
	var first, later, memory []float64
	for b.Loop() {
		for range 10 {
			folder := b.TempDir()
			serve := func() *kit.Process {
				return kit.Spawn(b, exec.Command("../../build/bin/assent", "serve", "--json", "--port", "0", "--data", folder))
			}
			fresh := serve()
			fresh.Get(kit.JWKSPath).OK()
			fresh.Kill()
			used := serve()
			used.Register(nil).Ask(nil)
			time.Sleep(200 * time.Millisecond)
			first, later, memory = append(first, milliseconds(fresh.Started)), append(later, milliseconds(used.Started)), append(memory, residentMiB(used))
			used.Kill()
		}
	}
	b.ReportMetric(percentile(first, 50), "first-ms")
	b.ReportMetric(percentile(later, 50), "later-ms")
	b.ReportMetric(percentile(memory, 50), "idle-MiB")
}
