package bench_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

func procNumber(server *kit.Process, file, name string) float64 {
	return kit.Must(strconv.ParseFloat(regexp.MustCompile(name + `:\s+(\d+)`).FindStringSubmatch(procFile(server, file))[1], 64))
}

// BenchmarkLargePending measures what ten large writes that wait for the owner cost everybody else.
func BenchmarkLargePending(b *testing.B) {
	const large, samples = 10, 10
	write := kit.Object{"authorization_details": []kit.Object{{
		"type": "tool_call", "tool": "Write", "input": kit.Object{"file_path": "big.txt", "content": strings.Repeat("a line of a file\n", 2<<20/18)},
	}}}
	for b.Loop() {
		server := assent(b, b.TempDir())
		client := &kit.Client{Server: server.Server, ID: "bench", Secret: "secret"}
		_, link, _ := strings.Cut(server.Control("POST", "/dev/session", "").OK().Text("link"), "#dev=")
		session, _, _ := strings.Cut(link, ".")
		owner := &kit.Browser{Server: server.Server, Session: session}
		var id string
		for range large {
			id = client.Ask(write)
		}
		written := procNumber(server, "io", "wchar")
		for range samples {
			client.Ask(nil)
		}
		b.ReportMetric((procNumber(server, "io", "wchar")-written)/samples/1024, "KiB-written/small-call")
		var waits []float64
		for range samples {
			began := time.Now()
			b.ReportMetric(float64(len(owner.Get("/owner/inbox").Want(200).Body))/1024, "inbox-KiB")
			waits = append(waits, milliseconds(time.Since(began)))
		}
		b.ReportMetric(percentile(waits, 50), "inbox-ms")
		written = procNumber(server, "io", "wchar")
		client.Deny(id)
		b.ReportMetric((procNumber(server, "io", "wchar")-written)/1024, "KiB-written/large-denial")
		b.ReportMetric(procNumber(server, "status", "VmHWM")/1024, "peak-MiB")
	}
}
