//go:build profile

package bench_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"runtime/pprof"
	"testing"

	"github.com/assent/assent/app/internal/cli"
	_ "github.com/assent/assent/app/internal/heap" // so that the server collects as the real one does
	kit "github.com/assent/assent/app/testkit"
)

// profileTo names the variable that makes this program a server, which writes its profile to that file.
const profileTo = "ASSENT_TEST_PROFILE"

func TestMain(m *testing.M) {
	if os.Getenv(profileTo) == "" {
		os.Exit(m.Run())
	}
	var profile bytes.Buffer
	kit.Check(pprof.StartCPUProfile(&profile))
	exitCode := cli.Main()
	pprof.StopCPUProfile()
	kit.Check(os.WriteFile(os.Getenv(profileTo), withoutOwnPath(&profile), 0o600))
	os.Exit(exitCode)
}

// withoutOwnPath blanks this program's path in a profile. The length stays, and so the encoding holds.
func withoutOwnPath(profile io.Reader) []byte {
	path, plain := []byte(kit.Must(os.Executable())), kit.Must(io.ReadAll(kit.Must(gzip.NewReader(profile))))
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	kit.Must(packer.Write(bytes.ReplaceAll(plain, path, bytes.Repeat([]byte("_"), len(path)))))
	kit.Check(packer.Close())
	return packed.Bytes()
}

// BenchmarkProfile renews the profile that guides the compiler. Run it with make profile.
func BenchmarkProfile(b *testing.B) {
	command := devCommand(b, kit.Must(os.Executable()), b.TempDir(), "--decide", "approve")
	command.Env = append(os.Environ(), profileTo+"=../../build/server.pgo")
	server := kit.Spawn(b, command)
	for b.Loop() {
		plainFlows(server).run(30_000)
		silentFlows(server).run(15_000)
	}
	kit.Check(command.Process.Signal(os.Interrupt))
	kit.Check(command.Wait())
}
