package gates

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/transcript"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/visible"
)

// Explain returns the command assent explain.
func Explain() *cobra.Command {
	var asJSON bool
	var file string
	command := &cobra.Command{
		Use:   "explain LINE | --transcript FILE",
		Short: "Say what a shell line would do, or how much of an agent's session is routine",
		Long: `Say what a shell line would do in this folder, and how Assent classes it. With
--transcript, read a session of Claude Code or Codex and count the calls that are
routine. It needs no server, and runs nothing.`,
		Example: "  assent explain 'git push origin :release'\n  assent explain --transcript ~/.claude/projects/PROJECT/SESSION.jsonl",
		RunE: func(command *cobra.Command, args []string) error {
			switch out := command.OutOrStdout(); {
			case file != "" && len(args) == 0:
				return result.Failed(explainTranscript(out, file, asJSON))
			case file == "" && len(args) == 1 && strings.TrimSpace(args[0]) != "":
				return result.Failed(explainLine(out, args[0], asJSON))
			}
			return errors.New("explain takes one line in quotes, as in: assent explain 'rm -r build'; or else --transcript FILE")
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	command.Flags().StringVar(&file, "transcript", "", "a session file of Claude Code or Codex")
	return command
}

type explainedEffect struct {
	Class  effect.Class `json:"class"`
	Kind   effect.Kind  `json:"kind"`
	Target string       `json:"target,omitempty"`
	Name   string       `json:"name,omitempty"` // by which a rule covers it, if one can
	Says   string       `json:"says"`
}

var passesBy = map[effect.Class]string{
	effect.Routine:   `It passes once you allow "Routine work in this project".`,
	effect.Notable:   "It asks, unless a rule names what it does.",
	effect.Risky:     "It asks with a warning, unless a rule names just this.",
	effect.Dangerous: "It needs a passkey, or a second confirmation if you have none.",
}

func explainLine(out io.Writer, line string, asJSON bool) error {
	folder, err := os.Getwd()
	if err != nil {
		return err
	}
	report := gate.Line(line, folder).Report()
	if asJSON {
		var effects []explainedEffect
		for _, done := range report.Effects() {
			explained := explainedEffect{Class: done.Class(), Kind: done.Kind, Says: done.Says}
			if !done.Vague {
				explained.Target, explained.Name = done.Target, done.Name()
			}
			effects = append(effects, explained)
		}
		return result.PrintJSON(out, map[string]any{"class": report.Class(), "project": report.Project, "effects": effects})
	}
	fmt.Fprintf(out, "This is %s. %s\n\n", report.Class(), passesBy[report.Class()])
	for _, sentence := range report.Sentences() {
		fmt.Fprintf(out, "  %-9s  %s\n", sentence.Class, oneLine(sentence.Says))
	}
	return nil
}

func oneLine(text string) string { return visible.Text(strings.Join(strings.Fields(text), " ")) }

func explainTranscript(out io.Writer, name string, asJSON bool) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	summary, err := transcript.Summarise(file)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if asJSON {
		return result.PrintJSON(out, summary)
	}
	fmt.Fprintf(
		out, "%d of %d calls (%d%%) are routine, and would have passed in a trusted project.\n", summary.Routine,
		summary.Calls, 100*summary.Routine/summary.Calls,
	)
	if summary.UnreadLines > 0 {
		fmt.Fprintf(out, "Lines of the file that could not be read, and are left out: %d\n", summary.UnreadLines)
	}
	if len(summary.Others) > 0 {
		fmt.Fprintln(out, "\nThe rest would have asked, until a rule named them:")
	}
	for _, group := range summary.Others {
		fmt.Fprintf(out, "\n%5d  %s: %s (%s)\n", group.Calls, group.Class, group.Kind.Doing(), group.Kind)
		for _, example := range group.Examples {
			fmt.Fprintln(out, "        ", visible.Excerpt(oneLine(example), 100))
		}
	}
	return nil
}
