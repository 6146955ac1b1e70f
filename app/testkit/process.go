package testkit

import (
	"bufio"
	"encoding/json"
	"os/exec"
	"sync"
	"testing"
	"time"
)

// Process is a server that runs as a program of its own. Of Server's methods, those that use HTTP work.
type Process struct {
	*Server
	Command *exec.Cmd
	// Started is how long it took to listen.
	Started time.Duration
	// Kill ends it without warning, and waits until it is gone.
	Kill func()
}

// Spawn starts a command whose first line is that of --json, and kills it when the test ends.
func Spawn(t testing.TB, command *exec.Cmd) *Process {
	t.Helper()
	if command.Stderr == nil {
		command.Stderr = t.Output()
	}
	output, began := Must(command.StdoutPipe()), time.Now()
	Check(command.Start())
	p := &Process{Command: command, Kill: sync.OnceFunc(func() {
		_ = command.Process.Kill() // it may have ended by itself
		_ = command.Wait()
	})}
	t.Cleanup(p.Kill)
	var greeting struct {
		Issuer       string `json:"issuer"`
		ControlToken string `json:"control_token"`
		SetupURL     string `json:"setup_url"`
	}
	line, err := bufio.NewReader(output).ReadBytes('\n')
	p.Started = time.Since(began)
	if err != nil || json.Unmarshal(line, &greeting) != nil {
		t.Fatalf("%s began with %q: %v", command, line, err)
	}
	p.Server = &Server{T: t, URL: greeting.Issuer, controlToken: greeting.ControlToken, setupURL: greeting.SetupURL}
	return p
}
