package cli_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"filippo.io/age"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/assent/assent/app/internal/cli"
	kit "github.com/assent/assent/app/testkit"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"assent": func() { os.Exit(cli.Main()) },
		"notes":  serveNotes,
		"exits":  func() { os.Exit(exits(os.Args[1], os.Args[2:])) },
	})
}

// exits CODE COMMAND… runs a command, and succeeds if that is its exit code.
func exits(want string, argv []string) int {
	command := exec.Command(argv[0], argv[1:]...)
	command.Stdin, command.Stdout, command.Stderr = os.Stdin, os.Stdout, os.Stderr
	err := command.Run()
	if _, ran := errors.AsType[*exec.ExitError](err); (err == nil || ran) && strconv.Itoa(command.ProcessState.ExitCode()) == want {
		return 0
	}
	return 1
}

func serverOf(ts *testscript.TestScript) *kit.Server { return ts.Value("server").(*kit.Server) }

// Each script has a dev server of its own at $ASSENT_URL, and these commands to play its owner.
var commands = map[string]func(*testscript.TestScript, bool, []string){
	// answer approve|deny TEXT waits for a prompt, which must hold the text, and answers it.
	"answer": func(ts *testscript.TestScript, _ bool, args []string) {
		s := serverOf(ts)
		prompt := s.NextPrompt()
		if !strings.Contains(kit.JSON(prompt), args[1]) {
			ts.Fatalf("the prompt is %s", kit.JSON(prompt))
		}
		s.Control("POST", "/dev/requests/"+prompt.Text("id")+"/"+args[0], "").Want(204)
	},
	"approve-all": func(ts *testscript.TestScript, _ bool, _ []string) {
		serverOf(ts).Control("POST", "/dev/script", `[{"outcome": "approve"}]`).Want(204)
	},
	// prompts N waits until that many are pending.
	"prompts": func(ts *testscript.TestScript, _ bool, args []string) {
		s := serverOf(ts)
		kit.Eventually(s.T, args[0]+" prompts", func() bool { return strconv.Itoa(len(s.Pending())) == args[0] })
	},
	// keygen FILE writes an age identity, and sets $RECIPIENT.
	"keygen": func(ts *testscript.TestScript, _ bool, args []string) {
		identity := kit.Must(age.GenerateX25519Identity())
		ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(identity.String()+"\n"), 0o600))
		ts.Setenv("RECIPIENT", identity.Recipient().String())
	},
	"advance": func(ts *testscript.TestScript, _ bool, args []string) {
		serverOf(ts).Advance(kit.Must(strconv.Atoi(args[0])))
	},
	"server": func(ts *testscript.TestScript, _ bool, args []string) {
		s := serverOf(ts)
		unpause := func() { s.Dashboard().Post("/owner/resume", nil).Want(204) }
		map[string]func(){"stop": s.Stop, "start": s.Resume, "replace": s.Replace, "rotate": s.Rotate, "unpause": unpause}[args[0]]()
	},
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", Cmds: commands, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			s := kit.Dev(env.T().(testing.TB), "")
			env.Values["server"] = s
			env.Setenv("ASSENT_URL", s.URL)
			env.Setenv("DATA", s.Folder())
			env.Setenv("PORT", strings.TrimPrefix(s.URL, "http://localhost:"))
			env.Setenv("ASSENT_HOME", filepath.Join(env.WorkDir, "home"))
			env.Setenv("ASSENT_ALLOW_SCRIPTED", "1")
			env.Setenv("HOME", filepath.Join(env.WorkDir, "user"))
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}
