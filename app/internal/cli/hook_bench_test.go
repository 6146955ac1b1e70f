package cli_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	_ "github.com/assent/assent/app/internal/heap" // so that the server in this process collects as the real one does
	kit "github.com/assent/assent/app/testkit"
)

// installedCommand returns the command that hook install has put into a file for an event.
func (m machine) installedCommand(file, event string) string {
	var settings object
	kit.Check(json.Unmarshal(kit.Must(os.ReadFile(filepath.Join(m.folder, file))), &settings))
	return settings.Text("hooks." + event + ".0.hooks.0.command")
}

// BenchmarkAllowedHook times whole processes of the built programs, in turns, so that each meets the same load.
// The rule that allows the call is the oldest, and so is tried last.
func BenchmarkAllowedHook(b *testing.B) {
	programs := kit.Must(filepath.Abs("../../../build/bin"))
	bare := filepath.Join(b.TempDir(), "barepost")
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w", "-o", bare, "../../bench/barepost")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	kit.Check(build.Run())

	timed := func(w workplace, want string, argv ...string) func() time.Duration {
		input := kit.JSON(object{"hook_event_name": "PreToolUse", "cwd": w.project, "tool_name": "Bash", "tool_input": object{"command": "go test ./... 2>&1 | tail -20"}})
		return func() time.Duration {
			began := time.Now()
			if got := w.start(input, argv...)(); got.code != 0 || !strings.Contains(got.stdout, want) {
				b.Fatal(got)
			}
			return time.Since(began)
		}
	}
	installed := func(w workplace) func() time.Duration {
		w.start("", programs+"/assent", "hook", "install", "claude-code", "--file", "hooks.json")()
		return timed(w, `"allow"`, strings.Fields(strings.TrimSuffix(w.installedCommand("hooks.json", "PreToolUse"), "|| exit 2"))...)
	}
	few, many := newWorkplace(b), newWorkplace(b)
	few.save("project", bash("go test"))
	many.save("project", bash("go test"))
	for i := range 200 {
		many.rule("allow", "run_command", "argv", "starts_with", []string{"go", fmt.Sprint("tool", i)})
		many.rule("allow", "run_command", "effect", "in", []string{fmt.Sprintf("fetch:%d.example", i)})
	}
	runs := map[string]func() time.Duration{
		"bare": timed(few, "error", bare, few.URL+"/api/auth/oauth2/token"), "hook": installed(few), "401-rules": installed(many),
		"whole-cli": timed(few, `"allow"`, programs+"/assent", "hook", "claude-code"),
	}
	times := map[string][]time.Duration{}
	for b.Loop() {
		for name, run := range runs {
			times[name] = append(times[name], run())
		}
	}
	medians := map[string]float64{}
	for name, taken := range times {
		slices.Sort(taken)
		medians[name] = taken[len(taken)/2].Seconds() * 1000
		b.ReportMetric(medians[name], "ms-"+name)
	}
	b.ReportMetric(medians["hook"]/medians["bare"], "hook/bare")
	b.ReportMetric(medians["401-rules"]/medians["hook"], "401-rules/1-rule")
}
