package gates

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/codingagents"
	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/hook"
)

type installOptions struct {
	asking.Options
	file  string
	event string
	tools string
	pairs bool
}

func (o *installOptions) bindFile(command *cobra.Command) {
	command.Flags().StringVar(&o.file, "file", "", "the agent's settings `FILE` (default: the user's own)")
	command.ValidArgs, command.Args = hook.Names(), cobra.MaximumNArgs(1)
}

// forEach does something for the named agent or else, as far as it can, for each that is wanted.
func (o installOptions) forEach(
	args []string, wanted func(hook.Dialect) bool, do func(installOptions, hook.Dialect) error,
) (count int, _ error) {
	dialects := slices.DeleteFunc(slices.Clone(hook.Dialects), func(dialect hook.Dialect) bool {
		return len(args) == 0 && !wanted(dialect)
	})
	if len(args) > 0 {
		named, err := hook.Find(args[0])
		if err != nil {
			return 0, err
		}
		dialects = []hook.Dialect{named}
	} else if o.file != "" || o.event != "" || o.tools != "" {
		return 0, errors.New("--file, --event and --tools are for one agent, so name it: " + strings.Join(hook.Names(), ", "))
	}
	var failures []error
	for _, dialect := range dialects {
		own, err := o, error(nil)
		if own.file == "" {
			own.file, err = dialect.SettingsPath()
		}
		if err == nil {
			err = do(own, dialect)
		}
		if err != nil {
			failures = append(failures, err)
		}
	}
	return len(dialects), together(failures)
}

// together names each cause once, so that no agent is left out in silence.
func together(failures []error) error {
	var causes []string
	for _, failure := range failures {
		if !slices.Contains(causes, failure.Error()) {
			causes = append(causes, failure.Error())
		}
	}
	if len(causes) > 1 {
		return result.Failed(errors.New(strings.Join(causes, ". Also: ")))
	}
	return cmp.Or(failures...)
}

func installCommand() *cobra.Command {
	var options installOptions
	command := &cobra.Command{
		Use:   "install [AGENT]",
		Short: "Add the hook to an agent's settings, or to those of each agent on this machine",
		Long: `Add the hook to an agent's settings, pinned to the server that runs now. Without
a name, do so for each agent that is found on this machine. All else in the
settings stays as it is. Running this again pins the hook anew, upgrades it, and
keeps the options that you do not give again. At a terminal it then pairs, so that
the agent's first task does not have to.

Agents: ` + strings.Join(hook.Names(), ", "),
		RunE: func(command *cobra.Command, args []string) error {
			count, err := options.forEach(args, hook.Dialect.IsPresent, func(o installOptions, dialect hook.Dialect) error {
				return o.install(command, dialect)
			})
			if count == 0 && err == nil {
				return result.Failed(errors.New(
					"no coding agent was found on this machine; name one of " + strings.Join(hook.Names(), ", "),
				))
			}
			if err == nil && options.pairs {
				options.pairNow(command)
			}
			return err
		},
	}
	options.Bind(command, 5*time.Minute)
	options.bindFile(command)
	command.Flags().BoolVar(
		&options.pairs, "pair", isAttended(),
		"also pair, and wait up to a minute for the owner; on by default only at a terminal",
	)
	command.Flags().StringVar(
		&options.event, "event", "", "ask about every call at this one event, such as PermissionRequest or PreToolUse",
	)
	command.Flags().StringVar(
		&options.tools, "tools", "",
		"ask about every call of the tools that match this `REGEXP`, whether or not the agent would",
	)
	return command
}

func (o installOptions) install(command *cobra.Command, dialect hook.Dialect) error {
	if err := o.keepEarlier(command, dialect); err != nil {
		return result.Failed(err)
	}
	events, err := o.events(dialect)
	if err != nil {
		return err
	}
	capped := dialect.Capped(o.Timeout)
	if capped < o.Timeout && command.Flags().Changed("timeout") {
		return fmt.Errorf(
			"--timeout must be at most %s: %s runs the call if its hook takes much longer", capped, dialect.Title,
		)
	}
	o.Timeout = capped
	installation, err := o.pin(command)
	if err != nil {
		return err
	}
	installation.Chosen = o.event != "" || o.tools != ""
	installation.Defer = !installation.Chosen && !dialect.AsksAboutAll
	installation.Tools = o.tools
	if installation.Chosen && events[0] != hook.PermissionRequest {
		installation.Tools = cmp.Or(o.tools, dialect.Tools)
	}
	var installations []hook.Installation
	for _, installation.Event = range events {
		installations = append(installations, installation)
	}
	changed, err := dialect.Install(o.file, installations)
	if err != nil {
		return result.Failed(err)
	}
	out := command.OutOrStdout()
	if changed {
		fmt.Fprintf(
			out, "%s now asks Assent at %s (%s in %s).\n", dialect.Title, installation.URL, strings.Join(events, " and "),
			o.file,
		)
		fmt.Fprintf(out, "%s To undo: assent hook uninstall %s\n", dialect.Afterwards, dialect.Name)
	} else {
		fmt.Fprintf(out, "The hook is in %s already.\n", o.file)
	}
	if obstacle := codingagents.ObstacleTo(dialect, o.file); obstacle != nil {
		fmt.Fprintf(out, "It does not run yet: %s. %s\n", obstacle.Problem, obstacle.Mend)
	}
	return nil
}

// keepEarlier makes sure that to repeat an installation never weakens it unasked.
func (o *installOptions) keepEarlier(command *cobra.Command, dialect hook.Dialect) error {
	earlier, err := dialect.Installations(o.file)
	if len(earlier) == 0 {
		return err
	}
	given := command.Flags().Changed
	if !given("biometric") {
		o.Biometric = earlier[0].Biometric
	}
	if !given("owner-keys") {
		o.OwnerKeys = earlier[0].OwnerKeys
	}
	if !given("timeout") {
		o.Timeout = earlier[0].Timeout
	}
	choosesScope := given("event") || given("tools")
	hadOwnScope := len(earlier) == 1 && !earlier[0].Defer && !dialect.IsOutdated(earlier) // which the user chose then
	if hadOwnScope && !choosesScope {
		o.event, o.tools = earlier[0].Event, earlier[0].Tools
	}
	return nil
}

func (o *installOptions) events(dialect hook.Dialect) ([]string, error) {
	switch {
	case o.tools != "" && dialect.Tools == "":
		return nil, fmt.Errorf("%s does not pick hooks by tool, so --tools does not apply", dialect.Title)
	case o.event == "" && o.tools != "":
		return dialect.Events[:1], nil
	case o.event == "":
		return dialect.Installed, nil
	case !slices.Contains(dialect.Events, o.event):
		return nil, fmt.Errorf("--event must be one of %s", strings.Join(dialect.Events, ", "))
	}
	return []string{o.event}, nil
}

func (o *installOptions) pin(command *cobra.Command) (hook.Installation, error) {
	asker, err := o.NewAgent(command)
	if err != nil {
		return hook.Installation{}, err
	}
	server, err := asking.IdentifyServer(command.Context(), asker)
	if err != nil {
		return hook.Installation{}, asking.Explain(err)
	}
	program, err := ownPath()
	if err == nil && o.OwnerKeys != "" {
		o.OwnerKeys, err = filepath.Abs(o.OwnerKeys)
	}
	return hook.Installation{
		Program: quickest(program), OwnerKeys: o.OwnerKeys,
		Options: hook.Options{URL: server.URL, ServerKey: server.Key, Timeout: o.Timeout, Biometric: o.Biometric},
	}, result.Failed(err)
}

// ownPath prefers the name on PATH, which outlives an upgrade, to the file that it links to now.
func ownPath() (string, error) {
	program, err := os.Executable()
	if named, pathErr := exec.LookPath("assent"); err == nil && pathErr == nil && gate.Resolve(named) == gate.Resolve(program) {
		return named, nil
	}
	return program, err
}

// quickest returns assent-hook if it came with this program.
func quickest(program string) string {
	slim := filepath.Join(filepath.Dir(program), "assent-hook")
	_, err := exec.LookPath(slim)
	if err != nil || filepath.Join(filepath.Dir(gate.Resolve(slim)), "assent") != gate.Resolve(program) {
		return program
	}
	return slim
}

func uninstallCommand() *cobra.Command {
	var options installOptions
	command := &cobra.Command{
		Use:   "uninstall [AGENT]",
		Short: "Take the hook out of an agent's settings, or out of those of every agent",
		RunE: func(command *cobra.Command, args []string) error {
			count, err := options.forEach(args, mayHaveHook, func(o installOptions, dialect hook.Dialect) error {
				return o.uninstall(command, dialect)
			})
			if count == 0 && err == nil {
				fmt.Fprintln(command.OutOrStdout(), "No agent has the hook.")
			}
			return err
		},
	}
	options.bindFile(command)
	return command
}

// mayHaveHook holds for a file that cannot be read, since the hook would be back once that is mended.
func mayHaveHook(dialect hook.Dialect) bool {
	path, _ := dialect.SettingsPath()
	installations, err := dialect.Installations(path)
	return len(installations) > 0 || err != nil && dialect.IsPresent()
}

func (o installOptions) uninstall(command *cobra.Command, dialect hook.Dialect) error {
	switch changed, err := dialect.Uninstall(o.file); {
	case err != nil:
		return result.Failed(err)
	case changed:
		fmt.Fprintf(command.OutOrStdout(), "The hook is gone from %s. Restart %s.\n", o.file, dialect.Title)
	default:
		fmt.Fprintf(command.OutOrStdout(), "There was no hook in %s.\n", o.file)
	}
	return nil
}
