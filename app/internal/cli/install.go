package cli

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/hook"
)

type installOptions struct {
	gateOptions
	file  string
	event string
	tools string
}

func (o *installOptions) bindFile(command *cobra.Command) {
	command.Flags().StringVar(&o.file, "file", "", "the agent's settings `FILE` (default: the user's own)")
	command.ValidArgs, command.Args = hook.Names(), cobra.ExactArgs(1)
}

func (o *installOptions) find(name string) (dialect hook.Agent, err error) {
	if dialect, err = hook.Find(name); err == nil && o.file == "" {
		o.file, err = dialect.SettingsPath()
	}
	return dialect, err
}

func installCommand() *cobra.Command {
	var options installOptions
	command := &cobra.Command{
		Use:   "install AGENT",
		Short: "Add the hook to an agent's settings",
		Long: `Add the hook to an agent's settings, pinned to the server that runs now. All else
in the file stays as it is. Running this again pins the hook anew, and keeps
the options that you do not give again.

Agents: ` + strings.Join(hook.Names(), ", "),
		RunE: func(command *cobra.Command, args []string) error { return options.install(command, args[0]) },
	}
	options.bind(command, 5*time.Minute)
	options.bindFile(command)
	command.Flags().StringVar(&options.event, "event", "", "for Claude Code and Codex: PermissionRequest or PreToolUse")
	command.Flags().StringVar(&options.tools, "tools", "", "gate the tools that match this `REGEXP`, whether or not the agent would prompt")
	return command
}

func (o *installOptions) install(command *cobra.Command, name string) error {
	dialect, err := o.find(name)
	if err != nil {
		return err
	}
	if err := o.keepEarlier(command, dialect); err != nil {
		return failed(err)
	}
	events, err := o.events(dialect)
	if err != nil {
		return err
	}
	installation, err := o.pin(command)
	if err != nil {
		return err
	}
	if installation.Tools = o.tools; events[0] != hook.PermissionRequest {
		installation.Tools = cmp.Or(o.tools, dialect.Tools)
	}
	var installations []hook.Installation
	for _, installation.Event = range events {
		installations = append(installations, installation)
	}
	changed, err := dialect.Install(o.file, installations)
	if err != nil {
		return failed(err)
	}
	if !changed {
		fmt.Fprintf(command.OutOrStdout(), "The hook is in %s already.\n", o.file)
		return nil
	}
	fmt.Fprintf(command.OutOrStdout(), "%s now asks Assent at %s (%s in %s).\n%s To undo: assent hook uninstall %s\n",
		dialect.Title, installation.URL, strings.Join(events, " and "), o.file, dialect.Afterwards, dialect.Name)
	return nil
}

// keepEarlier makes sure that to repeat an installation never weakens it unasked.
func (o *installOptions) keepEarlier(command *cobra.Command, dialect hook.Agent) error {
	earlier, err := dialect.Installations(o.file)
	if len(earlier) == 0 {
		return err
	}
	given := command.Flags().Changed
	if !given("biometric") {
		o.biometric = earlier[0].Biometric
	}
	if !given("owner-keys") {
		o.ownerKeys = earlier[0].OwnerKeys
	}
	if !given("timeout") {
		o.timeout = earlier[0].Timeout
	}
	if !given("event") && !given("tools") && len(earlier) == 1 {
		o.event, o.tools = earlier[0].Event, earlier[0].Tools
	}
	return nil
}

func (o *installOptions) events(dialect hook.Agent) ([]string, error) {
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
	asker, err := o.newAgent(command)
	if err != nil {
		return hook.Installation{}, err
	}
	server, err := identifyServer(command.Context(), asker)
	if err != nil {
		return hook.Installation{}, explain(err)
	}
	program, err := ownPath()
	if err == nil && o.ownerKeys != "" {
		o.ownerKeys, err = filepath.Abs(o.ownerKeys)
	}
	return hook.Installation{
		Program: program, URL: server.URL, ServerKey: server.Key, Timeout: o.timeout, Biometric: o.biometric, OwnerKeys: o.ownerKeys,
	}, failed(err)
}

// ownPath prefers the name on PATH, which outlives an upgrade, to the file that it links to now.
func ownPath() (string, error) {
	program, err := os.Executable()
	if named, pathErr := exec.LookPath("assent"); err == nil && pathErr == nil && gate.Resolve(named) == gate.Resolve(program) {
		return named, nil
	}
	return program, err
}

func uninstallCommand() *cobra.Command {
	var options installOptions
	command := &cobra.Command{
		Use:   "uninstall AGENT",
		Short: "Take the hook out of an agent's settings",
		RunE: func(command *cobra.Command, args []string) error {
			dialect, err := options.find(args[0])
			if err != nil {
				return err
			}
			switch changed, err := dialect.Uninstall(options.file); {
			case err != nil:
				return failed(err)
			case changed:
				fmt.Fprintf(command.OutOrStdout(), "The hook is gone from %s.\n", options.file)
			default:
				fmt.Fprintf(command.OutOrStdout(), "There was no hook in %s.\n", options.file)
			}
			return nil
		},
	}
	options.bindFile(command)
	return command
}
