package gates

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/ask"
	"github.com/assent/assent/app/internal/gate/batchfile"
	"github.com/assent/assent/internal/strictjson"
)

// Run returns the command assent run.
func Run() *cobra.Command {
	var options asking.Options
	command := &cobra.Command{
		Use:   "run [flags] -- COMMAND [ARGUMENT…]",
		Short: "Run a command once the owner has approved it",
		Long: `Show the owner a command, its arguments and the working folder, and run it once
approved. The exit code is the command's, or 125 if it was not run.`,
		RunE: func(command *cobra.Command, argv []string) error {
			return result.NotRun(runApproved(command, options, argv))
		},
	}
	options.BindBeforeChild(command)
	return command
}

func runApproved(command *cobra.Command, o asking.Options, argv []string) error {
	if len(argv) == 0 {
		return errors.New("run needs a command, as in: assent run -- make deploy")
	}
	folder, folderErr := os.Getwd()
	program, err := findProgram(argv[0])
	if err := errors.Join(folderErr, err); err != nil {
		return err
	}
	if slices.ContainsFunc(append([]string{folder, program}, argv...), func(text string) bool { return !utf8.ValidString(text) }) {
		return errors.New("the command or its folder is not UTF-8, so the owner could not be shown it exactly")
	}
	if err := batchfile.Prepare(&exec.Cmd{Path: program, Args: argv}); err != nil { // the owner is not asked about what cannot run
		return err
	}
	shown, err := fingerprint(program)
	if err != nil {
		return err
	}
	call := gate.Argv(argv).With("program", strictjson.Text(filepath.ToSlash(program))).In(folder)
	if _, err := o.AskOnce(command, ask.Request(call, o.Biometric)); err != nil {
		return err
	}
	if now, err := fingerprint(program); err != nil || now != shown {
		return fmt.Errorf("%s has changed since the owner was asked, so it was not run", program)
	}
	return become(program, argv)
}

// findProgram settles which file will run before the owner is asked, so that
// a change of PATH or its folders has no effect.
func findProgram(name string) (string, error) {
	program, err := exec.LookPath(name)
	if err != nil || filepath.IsAbs(program) {
		return program, err
	}
	folder, err := os.Getwd()
	return folder + string(filepath.Separator) + strings.TrimPrefix(program, "./"), err // not cleaned, since it may pass a link
}

// fingerprint notices a program that is replaced while the owner decides. It
// reads only the start, which is all of a script.
func fingerprint(program string) (string, error) {
	info, err := os.Stat(program)
	if err != nil {
		return "", err
	}
	start := sha256.New()
	if file, err := os.Open(program); err == nil { // a program need not be readable
		defer file.Close()
		if _, err := io.Copy(start, io.LimitReader(file, 1<<20)); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%s %d %d %x", gate.Resolve(program), info.Size(), info.ModTime().UnixNano(), start.Sum(nil)), nil
}
