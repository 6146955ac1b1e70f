// Command manpages writes a man page for each command of assent, from its help. build/deb.sh runs it:
//
//	manpages FOLDER DATE
//
// It is a program of its own, so that assent does not carry it. It writes roff itself, since the
// help is plain text, which cobra's generator would read as Markdown.
package main

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/assent/assent/app/internal/cli"
	"github.com/assent/assent/internal/version"
)

// notes add to a page what its command's help has no reason to say.
var notes = map[string]string{
	"assent":      "Agents on this machine ask before they act, and you answer in assent-desktop(1), in a browser or on your phone.",
	"assent-hook": "The program assent-hook takes the same arguments as assent hook, and starts more quickly.",
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: manpages FOLDER DATE")
	}
	root := cli.Root()
	root.InitDefaultCompletionCmd()
	if err := writePages(root, os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func writePages(command *cobra.Command, folder, date string) error {
	for _, child := range subcommands(command) {
		if err := writePages(child, folder, date); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, pageName(command)+".1"), []byte(page(command, date)), 0o644)
}

func subcommands(command *cobra.Command) []*cobra.Command {
	return slices.DeleteFunc(slices.Clone(command.Commands()), func(child *cobra.Command) bool {
		return !child.IsAvailableCommand()
	})
}

func pageName(command *cobra.Command) string {
	return strings.ReplaceAll(command.CommandPath(), " ", "-")
}

func page(command *cobra.Command, date string) string {
	var out strings.Builder
	name := pageName(command)
	fmt.Fprintf(
		&out, ".TH %s 1 %s \"Assent %s\" \"Assent Manual\"\n.nh\n.ad l\n", escape(strings.ToUpper(name)), date,
		version.Number,
	)
	fmt.Fprintf(&out, ".SH NAME\n%s \\- %s\n", escape(name), escape(command.Short))
	synopsis := command.UseLine()
	if !command.Runnable() {
		synopsis = command.CommandPath() + " COMMAND"
	}
	fmt.Fprintf(&out, ".SH SYNOPSIS\n%s\n", line(synopsis))
	out.WriteString(".SH DESCRIPTION\n" + paragraphs(cmp.Or(command.Long, command.Short+".")+"\n\n"+notes[name]))
	if command.HasAvailableFlags() {
		out.WriteString(".SH OPTIONS\n")
		command.Flags().VisitAll(func(flag *pflag.Flag) { out.WriteString(option(flag)) })
	}
	if command.HasExample() {
		out.WriteString(".SH EXAMPLES\n" + paragraphs(command.Example))
	}
	if command.HasAvailableSubCommands() {
		out.WriteString(".SH COMMANDS\n")
	}
	for _, child := range subcommands(command) {
		fmt.Fprintf(&out, ".TP\n.BR %s (1)\n%s\n", escape(pageName(child)), line(child.Short))
	}
	if command.HasParent() {
		fmt.Fprintf(&out, ".SH SEE ALSO\n.BR %s (1)\n", escape(pageName(command.Parent())))
	}
	return out.String()
}

func option(flag *pflag.Flag) string {
	if flag.Hidden {
		return ""
	}
	value, usage := pflag.UnquoteUsage(flag)
	if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, flag.DefValue) {
		usage += " (default " + flag.DefValue + ")"
	}
	return fmt.Sprintf(".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", escape("--"+flag.Name), escape(value), line(usage))
}

// paragraphs lets prose be filled, and keeps each indented line, such as an
// example or a table's row, on a line of its own.
func paragraphs(text string) string {
	var out strings.Builder
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		if strings.TrimSpace(paragraph) == "" {
			continue
		}
		out.WriteString(".PP\n")
		for each := range strings.SplitSeq(strings.Trim(paragraph, "\n"), "\n") {
			if strings.TrimLeft(each, " \t") == each {
				out.WriteString(line(each) + "\n")
			} else {
				out.WriteString(".br\n" + line(each) + "\n.br\n")
			}
		}
	}
	return out.String()
}

// line is escape for text that starts a line, where roff would take a dot for a request.
func line(text string) string { return `\&` + escape(text) }

var escape = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`, "\t", "    ").Replace
