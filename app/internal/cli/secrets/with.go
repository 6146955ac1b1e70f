package secrets

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/app/internal/lend/apiproxy"
	"github.com/assent/assent/app/internal/lend/sshagent"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
)

// lender offers a run the use of secrets of one kind, until stop is called.
type lender func(run *lend.Run, lent []secretuse.Description) (stop func(), err error)

var lenders = map[secretuse.Kind]lender{secretuse.API: apiproxy.Lend, secretuse.SSH: sshagent.Lend}

// With returns the command assent with.
func With() *cobra.Command {
	var options asking.Options
	command := &cobra.Command{
		Use:   "with [flags] NAME[,NAME…] -- COMMAND [ARGUMENT…]",
		Short: "Run a command that can use your secrets, one approved call at a time",
		Long: `Run a command that can use the named secrets, and never has their keys. Each use
is put to your rules, and then to you.

For an API, the command gets a local URL in ASSENT_<NAME>_URL, a stand-in key in
ASSENT_<NAME>_KEY, and HTTPS_PROXY for programs that take no URL. For an SSH key,
it gets SSH_AUTH_SOCK. The exit code is the command's, or 125 if it was not run.`,
		Example: `  assent with github -- gh pr list
  assent with openai -- sh -c 'curl "$ASSENT_OPENAI_URL/models"'`,
		RunE: func(command *cobra.Command, args []string) error {
			names, argv, err := splitNames(command, args)
			if wantsHelp, _ := command.Flags().GetBool("help"); wantsHelp { // after the names, where cobra does not look
				return command.Help()
			}
			if err == nil {
				err = runWith(command, options, names, argv)
			}
			return result.NotRun(err)
		},
	}
	options.BindBeforeChild(command)
	return command
}

// splitNames also reads the flags that stand between the names and the command.
func splitNames(command *cobra.Command, args []string) (names, argv []string, err error) {
	if len(args) > 0 && command.ArgsLenAtDash() != 0 {
		names, err = strings.Split(args[0], ","), command.Flags().Parse(args[1:])
		argv = command.Flags().Args()
	}
	switch {
	case err != nil:
	case len(argv) == 0:
		err = errors.New("with needs a secret and a command, as in: assent with github -- gh pr list")
	case command.ArgsLenAtDash() < 0 && slices.Contains(argv, "--"):
		if _, notFound := exec.LookPath(argv[0]); notFound != nil { // so it was meant as another name
			err = errors.New("join the names with commas and no spaces, as in: assent with github,npm -- ./release.sh")
		}
	}
	return names, argv, err
}

func runWith(command *cobra.Command, options asking.Options, names, argv []string) error {
	program, err := exec.LookPath(argv[0])
	if err != nil {
		return err
	}
	var isRunning atomic.Bool
	asker, err := newAsker(command, options, argv[0], &isRunning)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(command.Context(), options.Timeout)
	defer cancel()
	lent, err := borrow(ctx, asker, names)
	if err != nil {
		return err
	}
	run, err := lend.New(lend.Config{Argv: argv, Agent: asker, Timeout: options.Timeout, Biometric: options.Biometric})
	if err != nil {
		return err
	}
	defer run.Close()
	for kind, offer := range lenders {
		ofKind := slices.DeleteFunc(slices.Clone(lent), func(each secretuse.Description) bool { return each.Kind != kind })
		if len(ofKind) == 0 {
			continue
		}
		stop, err := offer(run, ofKind)
		if err != nil {
			return err
		}
		defer stop()
	}
	if command.Context().Err() != nil {
		return errors.New("interrupted")
	}
	isRunning.Store(true)
	code, err := run.Execute(program)
	if err != nil {
		return err
	}
	return result.Exit(code)
}

// newAsker returns an agent that is named after the program, so that the owner can tell
// runs apart. It says less about its waits once the program shares the terminal.
func newAsker(
	command *cobra.Command, options asking.Options, program string, isRunning *atomic.Bool,
) (*agent.Agent, error) {
	const longestName = 24
	config, err := options.Config(command)
	if err != nil {
		return nil, err
	}
	shortName := visible.Excerpt(visible.Text(filepath.Base(program)), longestName)
	config.Display.Name = shortName + " (" + config.Display.Name + ")"
	explainWait := config.OnWait
	config.OnWait = func(wait agent.Wait) {
		if isRunning.Load() && !wait.Pairing {
			lend.Notify("waiting for approval in Assent, or at %s", wait.URL)
		} else {
			explainWait(wait)
		}
	}
	return agent.New(config)
}
