package hook

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tailscale/hujson"
	"mvdan.cc/sh/v3/shell"
	"mvdan.cc/sh/v3/syntax"
)

// The agent waits this much longer than the hook, so that it is always the hook that gives up.
const agentMargin = 30 * time.Second

// orBlock denies when the program is gone or has crashed, which the agents would take for a yes.
const orBlock = " || exit 2"

// Installation is a hook as an agent's settings hold it.
type Installation struct {
	Program   string // the path of assent
	URL       string
	ServerKey string
	Event     string
	Tools     string // empty for all
	Timeout   time.Duration
	Biometric bool
	OwnerKeys string // the path of a file
}

func (i Installation) command(agent Agent) (string, error) {
	words := []string{i.Program, "hook", agent.Name, "--event", i.Event, "--url", i.URL, "--server-key=" + i.ServerKey, "--timeout", i.Timeout.String()}
	if i.Biometric {
		words = append(words, "--biometric")
	}
	var err, keysErr error
	if words[0], err = quotePath(i.Program); i.OwnerKeys != "" { // the other words need no quotes
		words = append(words, "--owner-keys", "")
		words[len(words)-1], keysErr = quotePath(i.OwnerKeys)
	}
	err = errors.Join(err, keysErr)
	if i.Event != PermissionRequest && agent.Name != "cursor" && runtime.GOOS != "windows" { // the one leaves the agent's own prompt, the other has failClosed
		return strings.Join(words, " ") + orBlock, err
	}
	return strings.Join(words, " "), err
}

func quotePath(path string) (string, error) {
	if runtime.GOOS == "windows" { // double quotes and forward slashes suit both cmd and a POSIX shell
		return `"` + strings.ReplaceAll(path, `\`, "/") + `"`, nil
	}
	return syntax.Quote(path, syntax.LangPOSIX)
}

// installationOf recognises a command that hook install wrote.
func installationOf(agent Agent, entry hujson.Value) (found Installation, ours bool) {
	words, err := shell.Fields(strings.TrimSuffix(textOf(entry, "command"), orBlock), func(string) string { return "" })
	if err != nil || len(words) < 10 || words[1] != "hook" || words[2] != agent.Name || words[3] != "--event" || words[5] != "--url" {
		return found, false
	}
	found = Installation{Program: words[0], Event: words[4], URL: words[6], Biometric: slices.Contains(words, "--biometric")}
	if words[len(words)-2] == "--owner-keys" {
		found.OwnerKeys = words[len(words)-1]
	}
	found.ServerKey, ours = strings.CutPrefix(words[7], "--server-key=")
	found.Timeout, err = time.ParseDuration(words[9])
	return found, ours && err == nil
}

// Install puts hooks into a settings file, in place of any that it put there before.
// All else in the file stays as it was, comments and layout included.
func (a Agent) Install(path string, installations []Installation) (changed bool, err error) {
	return edit(path, func(root *hujson.Object) error {
		a.remove(root)
		if a.Name == "cursor" && memberOf(root, "version").Value == nil {
			addMember(root, 1, "version", hujson.Int(1))
		}
		hooks, ok := ensureMember(root, 1, "hooks", &hujson.Object{}).(*hujson.Object)
		if !ok {
			return errors.New("its hooks are not an object")
		}
		for _, installation := range installations {
			entries, ok := ensureMember(hooks, 2, installation.Event, &hujson.Array{}).(*hujson.Array)
			if !ok {
				return fmt.Errorf("its hooks.%s is not an array", installation.Event)
			}
			command, err := installation.command(a)
			if err != nil {
				return err
			}
			if err := addElement(entries, 3, a.entry(command, installation.Tools, installation.Timeout+agentMargin)); err != nil {
				return err
			}
		}
		return nil
	})
}

// Uninstall takes out what Install put in.
func (a Agent) Uninstall(path string) (changed bool, err error) {
	return edit(path, func(root *hujson.Object) error {
		a.remove(root)
		return nil
	})
}

// Installations returns the hooks that Install has put into a settings file.
func (a Agent) Installations(path string) (found []Installation, err error) {
	file, err := load(path)
	if err != nil {
		return nil, err
	}
	return a.remove(file.root), nil
}

// HooksAreOff reports whether a settings file turns all of its agent's hooks off.
func HooksAreOff(path string) bool {
	file, err := load(path)
	if err != nil {
		return false
	}
	literal, _ := memberOf(file.root, "disableAllHooks").Value.(hujson.Literal)
	return literal.Bool()
}

// remove takes our hooks out, with each container that held nothing else.
func (a Agent) remove(root *hujson.Object) (removed []Installation) {
	var isOursAlone func(hujson.Value) bool
	emptied := func(list hujson.ValueTrimmed) bool {
		entries, ok := list.(*hujson.Array)
		if !ok || len(entries.Elements) == 0 {
			return false
		}
		removeElements(entries, isOursAlone)
		return len(entries.Elements) == 0 && !hasComment(entries.AfterExtra)
	}
	isOursAlone = func(entry hujson.Value) bool {
		installation, ours := installationOf(a, entry)
		if ours {
			removed = append(removed, installation)
		}
		before := len(removed)
		isEmptied := emptied(memberOf(entry.Value, "hooks").Value)
		for i := range removed[before:] {
			removed[before+i].Tools = textOf(entry, "matcher")
		}
		return ours || isEmptied
	}
	hooks, ok := memberOf(root, "hooks").Value.(*hujson.Object)
	if !ok {
		return nil
	}
	removeMembers(hooks, func(event hujson.ObjectMember) bool { return emptied(event.Value.Value) })
	if len(removed) > 0 && len(hooks.Members) == 0 && !hasComment(hooks.AfterExtra) {
		removeMembers(root, func(member hujson.ObjectMember) bool { return member.Value.Value == hujson.ValueTrimmed(hooks) })
	}
	return removed
}
