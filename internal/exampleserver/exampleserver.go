// Package exampleserver gives the SDK's godoc examples a dev server. Only tests import it.
//
//	defer exampleserver.Start().Stop()
//
// A test calls assenttest.Start instead. An example cannot, because it has no testing.TB.
package exampleserver

import (
	"fmt"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/assent/assent/app/assenttest"
)

// Server is a running dev server.
type Server struct{ t *exampleTB }

// Start starts a dev server that approves everything, on a free port. Until Stop, it sets
// ASSENT_URL, ASSENT_HOME and ASSENT_ALLOW_SCRIPTED to use that server. It panics if it fails.
func Start() Server {
	t := &exampleTB{}
	server := assenttest.Start(t, assenttest.Options{Decide: "approve"})
	t.Setenv("ASSENT_URL", server.URL)
	t.Setenv("ASSENT_HOME", t.TempDir())
	t.Setenv("ASSENT_ALLOW_SCRIPTED", "1")
	return Server{t}
}

// Stop stops the server, deletes its folders and restores the environment.
func (s Server) Stop() {
	for _, cleanup := range slices.Backward(s.t.cleanups) {
		cleanup()
	}
}

// exampleTB has the methods of testing.TB that assenttest.Start calls.
type exampleTB struct {
	testing.TB
	cleanups []func()
}

func (*exampleTB) Helper()                  {}
func (*exampleTB) Log(...any)               {}
func (*exampleTB) Output() io.Writer        { return io.Discard }
func (*exampleTB) Error(args ...any)        { panic(fmt.Sprintln(args...)) }
func (*exampleTB) Fatal(args ...any)        { panic(fmt.Sprintln(args...)) }
func (t *exampleTB) Cleanup(cleanup func()) { t.cleanups = append(t.cleanups, cleanup) }

func (t *exampleTB) TempDir() string {
	folder, err := os.MkdirTemp("", "assent-example-")
	t.check(err)
	t.Cleanup(func() { t.check(os.RemoveAll(folder)) })
	return folder
}

func (t *exampleTB) Setenv(name, value string) {
	if before, wasSet := os.LookupEnv(name); wasSet {
		t.Cleanup(func() { t.check(os.Setenv(name, before)) })
	} else {
		t.Cleanup(func() { t.check(os.Unsetenv(name)) })
	}
	t.check(os.Setenv(name, value))
}

func (t *exampleTB) check(err error) {
	if err != nil {
		t.Fatal(err)
	}
}
