//go:build unix

// The runtime would otherwise read the limits of its cgroup at each start.
//go:debug containermaxprocs=0
//go:debug updatemaxprocs=0

// Command assent-hook is assent hook without the rest of Assent, so that it starts quickly.
// It takes the same arguments, and answers the calls that rules decide. For any other, and
// for arguments that it does not know, it becomes the program assent that lies beside it.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/assent/assent/app/internal/gate/hook"
)

func main() {
	debug.SetGCPercent(800) // so that a process that lives for milliseconds never collects
	run, isKnown := parse(os.Args[1:])
	if !isKnown {
		fmt.Fprintln(os.Stderr, hook.Failure(becomeAssent()).Reason)
		os.Exit(hook.ExitBlock)
	}
	run.Stdin, run.Stdout, run.Stderr = os.Stdin, os.Stdout, os.Stderr
	run.AskOwner = func(_ context.Context, question hook.Question) hook.Verdict { return handOver(question) }
	run.Restrict = func(question hook.Question, _ json.RawMessage) (hook.Verdict, bool) { return handOver(question), true }
	os.Exit(run.Main(context.Background()))
}

// handOver returns only if it fails.
func handOver(question hook.Question) hook.Verdict {
	if err := replaceInput(question.Raw); err != nil {
		return hook.Failure(err)
	}
	return hook.Failure(becomeAssent())
}

func parse(args []string) (run hook.Run, isKnown bool) {
	if len(args) < 2 || args[0] != "hook" {
		return run, false
	}
	agent, err := hook.Find(args[1])
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&run.Event, "event", "", "")
	flags.StringVar(&run.URL, "url", "", "")
	flags.StringVar(&run.ServerKey, "server-key", "", "")
	flags.DurationVar(&run.Timeout, "timeout", agent.Timeout, "")
	flags.BoolVar(&run.Biometric, "biometric", false, "")
	flags.BoolVar(&run.Defer, "defer", false, "")
	run.Agent = agent
	return run, err == nil && flags.Parse(args[2:]) == nil && flags.NArg() == 0 && run.Timeout > 0
}

// replaceInput lets the next program read the input again, from a file that has no name.
func replaceInput(input []byte) error {
	file, err := os.CreateTemp("", "assent-hook-")
	if err != nil {
		return err
	}
	if err := os.Remove(file.Name()); err != nil {
		return err
	}
	if _, err := file.WriteAt(input, 0); err != nil {
		return err
	}
	return unix.Dup2(int(file.Fd()), 0)
}

// becomeAssent returns only if it fails. The process stays the same, so the agent can still end it.
func becomeAssent() error {
	own, err := os.Executable()
	if err != nil {
		return err
	}
	program := filepath.Join(filepath.Dir(own), "assent")
	return fmt.Errorf(
		"cannot run %s: %w", program, syscall.Exec(program, append([]string{program}, os.Args[1:]...), os.Environ()),
	)
}
