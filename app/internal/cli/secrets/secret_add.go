package secrets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/visible"
)

type addOptions struct {
	asking.Options
	plan  secretuse.Plan
	isSSH bool
}

func addCommand() *cobra.Command {
	var o addOptions
	command := &cobra.Command{
		Use:   "add NAME",
		Short: "Store a key, once the owner approves",
		Long: `Store a key, once the owner approves with a passkey (a click in click-only mode).
The key is read from standard input, or from a prompt that does not show it. It is never an argument.

An API's key is sent only to the URL given and to paths below it, as Authorization: Bearer unless
a flag says otherwise. A NAME that is a preset needs no flag. With --api, a preset applies only
if --preset names it. A NAME that is in use is replaced.

The exit codes are those of assent ask.`,
		Example: `  assent secret add github
  assent secret add work --preset github --api https://github.example/api/v3
  assent secret add shop --api https://api.shop.example/v2 --header x-api-key --env SHOP_KEY
  assent secret add deploy --ssh < ~/.ssh/id_ed25519`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("add takes one NAME; the key comes from standard input or a prompt, and is never an argument")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error { return o.add(command, args[0]) },
	}
	o.Bind(command, changeTimeout)
	flags, plan := command.Flags(), &o.plan
	flags.StringVar(&plan.API, "api", "", "send the key to this `URL` and below")
	flags.BoolVar(&o.isSSH, "ssh", false, "the key is an SSH private key")
	flags.StringVar(
		&plan.Preset, "preset", "",
		"take hosts, header and variables from a `SERVICE`: "+strings.Join(secrets.PresetNames(), ", "),
	)
	flags.StringVar(&plan.Header, "header", "", "send the key in the header with this `NAME`, such as x-api-key")
	flags.StringVar(
		&plan.Scheme, "scheme", "", "put this `WORD` before the key, such as token; with Basic, the key is the user",
	)
	flags.StringVar(&plan.User, "basic", "", "send the key as this `USER`'s password, in Basic authentication")
	flags.StringVar(&plan.GitUser, "git-user", "", "like --basic `USER`, but only for git's own requests")
	flags.StringSliceVar(&plan.KeyVariables, "env", nil, "under assent with, put the stand-in key in this `VARIABLE` too")
	flags.StringSliceVar(&plan.URLVariables, "url-env", nil, "under assent with, put the local URL in this `VARIABLE` too")
	for _, forAPI := range []string{"api", "preset", "header", "scheme", "basic", "git-user", "env", "url-env"} {
		command.MarkFlagsMutuallyExclusive("ssh", forAPI)
	}
	return command
}

func (o *addOptions) add(command *cobra.Command, name string) error {
	if err := o.completePlan(command, name); err != nil {
		return err
	}
	if isAtTerminal() { // nobody should look up a key only to hear that the server is not there
		if err := o.findServer(command); err != nil {
			return err
		}
	}
	added, err := o.readSecret(command)
	if err != nil {
		return err
	}
	if o.isSSH { // which the owner can compare with the card
		fmt.Fprintln(command.ErrOrStderr(), "The key's fingerprint is", added.Fingerprint)
	}
	delivery := secretuse.NewDelivery(added.Key.Reveal())
	addition := secretuse.Addition{Type: secretuse.AddType, Plan: o.plan, Commitment: delivery.Commitment()}
	message := visible.Excerpt("Add the secret "+added.Name+", "+added.Summary(), 200) + "?"
	if err := change(command, o.Options, message, addition, delivery); err != nil {
		return err
	}
	out := command.OutOrStdout()
	fmt.Fprintf(out, "The secret %s is stored, %s.\n", added.Name, added.Summary())
	if o.isSSH {
		fmt.Fprintf(out, "Its public key is\n  %s\n", added.PublicKey)
	}
	fmt.Fprintf(out, "Use it with\n  assent with %s -- COMMAND\n", added.Name)
	fmt.Fprintln(out, "An agent can still read any other copy of the key, in a file, a variable or your shell's history.")
	return nil
}

// completePlan finds what is wrong with the command line before a key is asked for.
func (o *addOptions) completePlan(command *cobra.Command, name string) (err error) {
	if o.plan.Name, err = secretuse.ParseName(name); err != nil || o.isSSH {
		return err
	}
	for _, flag := range []string{"api", "preset"} { // an unset shell variable must not send the key to a preset's host
		if given := command.Flags().Lookup(flag); given.Changed && given.Value.String() == "" {
			return fmt.Errorf("--%s is empty", flag)
		}
	}
	switch isNamedAsPreset := slices.Contains(secrets.PresetNames(), o.plan.Name); {
	case o.plan.Preset != "":
	case o.plan.API == "" && isNamedAsPreset:
		o.plan.Preset = o.plan.Name
	case o.plan.API == "":
		return errors.New("say what the key is for, with --api URL, --preset SERVICE or --ssh")
	case isNamedAsPreset: // which could reach further than the URL, so it is not assumed
		fmt.Fprintf(
			command.ErrOrStderr(),
			"assent: --api alone sets none of %s's own headers and variables; for those, add --preset %[1]s\n",
			o.plan.Name,
		)
	}
	_, err = secrets.Describe(o.plan)
	return err
}

func (o *addOptions) findServer(command *cobra.Command) error {
	asker, err := o.NewAgent(command)
	if err != nil {
		return err
	}
	if _, err := asking.IdentifyServer(command.Context(), asker); err != nil {
		return asking.Explain(err)
	}
	return nil
}

func (o *addOptions) readSecret(command *cobra.Command) (_ secrets.Secret, err error) {
	var key secrets.Key
	if o.isSSH {
		key, o.plan.PublicKey, err = readSSHKey(command)
	} else {
		key, err = readAPIKey(command, o.plan.Name)
	}
	if err != nil {
		return secrets.Secret{}, err
	}
	described, err := secrets.Describe(o.plan)
	if err != nil {
		return secrets.Secret{}, err
	}
	return secrets.New(described, key.Reveal())
}
