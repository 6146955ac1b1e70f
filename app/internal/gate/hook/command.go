package hook

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"mvdan.cc/sh/v3/shell"
	"mvdan.cc/sh/v3/syntax"
)

// orBlock denies when the program is gone or has crashed, which the agents would take for a yes.
const orBlock = " || exit 2"

// orBlockOnWindows does the same in each shell that may run a hook there, though Windows PowerShell has no ||.
// After a success, $? equals $true in PowerShell, and is 0 in bash, where $true is empty. So both exit with 0 or 2.
// cmd takes all before the || for arguments, which the hook has to ignore (see [IsLeftByCmd]).
// It then tests the code, which is negative after a crash, since Wine's cmd goes on after || in any case.
const (
	exitByStatus     = " ; exit $((2*!!($?-$true+0))) #"
	orBlockOnWindows = exitByStatus + " || if errorlevel 1 (exit 2) else if not errorlevel 0 exit 2"
)

// IsLeftByCmd reports whether a hook's arguments are only the part of its command that is meant for other shells.
func IsLeftByCmd(arguments []string) bool {
	return slices.Equal(arguments, strings.Fields(exitByStatus))
}

// orPass is for a hook that only reports, whose failure must not trouble the agent.
const orPass = " || exit 0"

// Installation is a hook as an agent's settings hold it.
type Installation struct {
	Options
	Program   string // the path of assent or assent-hook
	Tools     string // empty for all
	OwnerKeys string // the path of a file
	// Chosen marks a hook that does not defer because the user picked its event or tools, and not because it is old.
	Chosen bool
}

// argv returns the hook's command. Earlier releases recognise it by its first ten words.
func (i Installation) argv(agent Dialect) []string {
	words := []string{
		i.Program, "hook", agent.Name, "--event", i.Event, "--url", i.URL, "--server-key=" + i.ServerKey, "--timeout",
		i.Timeout.String(),
	}
	if i.Defer {
		words = append(words, "--defer")
	} else if i.Chosen {
		words = append(words, "--defer=false")
	}
	if i.Biometric {
		words = append(words, "--biometric")
	}
	if i.OwnerKeys != "" {
		words = append(words, "--owner-keys", i.OwnerKeys)
	}
	return words
}

// command returns the hook's command as a line for the shell that the agent runs it with.
func (i Installation) command(agent Dialect) (_ string, err error) {
	quote, guard := quoteForPOSIX, orBlock
	if runtime.GOOS == "windows" {
		quote, guard = quoteForWindows, orBlockOnWindows
	}
	if i.Program, err = quote(i.Program); err == nil && i.OwnerKeys != "" { // the other words need no quotes
		i.OwnerKeys, err = quote(i.OwnerKeys)
	}
	line := strings.Join(i.argv(agent), " ")
	switch _, isHalt := agent.haltAt(i.Event); {
	case isHalt && runtime.GOOS == "windows": // whose PowerShell has no ||
	case isHalt:
		line += orPass
	case i.Event != PermissionRequest && !agent.failsClosed: // a failure at PermissionRequest leaves the agent's own prompt
		line += guard
	}
	return line, err
}

func quoteForPOSIX(path string) (string, error) { return syntax.Quote(path, syntax.LangPOSIX) }

// quoteForWindows finds a path that needs no quotes. An agent may run a hook with cmd, PowerShell
// or bash, and PowerShell takes a line that starts with a quote for a mistake.
func quoteForWindows(path string) (string, error) {
	const special = " \t\"'`$&()^%!;,<>|{}[]@#"
	for _, name := range []string{path, shortName(path)} {
		if name = strings.ReplaceAll(name, `\`, "/"); !strings.ContainsAny(name, special) {
			return name, nil
		}
	}
	return "", fmt.Errorf(
		"no one way to write %s suits every shell that may run a hook; move it to a folder whose path has no spaces or punctuation",
		path,
	)
}

// installationOf recognises a command that hook install wrote, in this release or an earlier one.
func installationOf(agent Dialect, command string) (found Installation, ours bool) {
	for _, guard := range []string{orBlock, orBlockOnWindows, orPass} {
		command = strings.TrimSuffix(command, guard)
	}
	words, err := shell.Fields(command, func(string) string { return "" })
	if err != nil || len(words) < 10 {
		return found, false
	}
	isAsInstalled := slices.Equal(words[1:4], []string{"hook", agent.Name, "--event"}) && words[5] == "--url"
	if !isAsInstalled {
		return found, false
	}
	found.Program, found.Event, found.URL = words[0], words[4], words[6]
	found.Biometric, found.Defer, found.Chosen = slices.Contains(words, "--biometric"), slices.Contains(words, "--defer"), slices.Contains(words, "--defer=false")
	if words[len(words)-2] == "--owner-keys" {
		found.OwnerKeys = words[len(words)-1]
	}
	found.ServerKey, ours = strings.CutPrefix(words[7], "--server-key=")
	found.Timeout, err = time.ParseDuration(words[9])
	return found, ours && err == nil
}

// IsOutdated reports whether some hooks are what hook install wrote by default before hooks could defer.
func (a Dialect) IsOutdated(installed []Installation) bool {
	if a.formerEvent == "" || len(installed) != 1 {
		return false
	}
	only, tools := installed[0], a.Tools
	if a.formerEvent == PermissionRequest {
		tools = ""
	}
	return !only.Defer && !only.Chosen && only.Event == a.formerEvent && only.Tools == tools
}
