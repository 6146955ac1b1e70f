//go:build unix

// Package brokertest_test runs assent secret and assent with as programs, with real clients, against
// servers that the tests start on loopback. Each program has a cleared environment and a HOME of its own.
package brokertest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/assent/assent/app/internal/cli"
	kit "github.com/assent/assent/app/testkit"
)

// assent is the path of the CLI, which is this test program under that name.
var assent string

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "assent" {
		os.Exit(cli.Main())
	}
	folder := kit.Must(os.MkdirTemp("", "brokertest"))
	assent = filepath.Join(folder, "assent")
	kit.Check(os.Symlink(kit.Must(os.Executable()), assent))
	trustTestAPIs(folder)
	code := m.Run()
	if err := os.RemoveAll(folder); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}
