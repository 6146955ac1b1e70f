package hook

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tailscale/hujson"
)

// The agent waits this much longer than the hook, so that it is always the hook that gives up.
const agentMargin = 30 * time.Second

// Install puts hooks into a settings file, in place of any that it put there before.
// All else in the file stays as it was, comments and layout included.
func (a Dialect) Install(path string, installations []Installation) (changed bool, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return false, err
	}
	command, err := installations[0].command(a)
	files := a.filesOf(path, installations[0])
	for _, file := range files { // first, so that a refusal leaves no half of an installation
		err = cmp.Or(err, file.requireWritable(command))
	}
	if err == nil && a.entry != nil {
		changed, err = a.addEntries(path, slices.Concat(installations, a.haltHooks(installations[0])))
	}
	for _, file := range files {
		if err != nil {
			break
		}
		var isChanged bool
		if file.body == "" { // an earlier installation needed it, and this one does not
			isChanged, err = file.remove()
		} else {
			isChanged, err = file.write(command)
		}
		changed = changed || isChanged
	}
	return changed, err
}

func (a Dialect) filesOf(path string, installation Installation) []ownFile {
	if a.ownFiles == nil {
		return nil
	}
	return a.ownFiles(path, a, installation)
}

func (a Dialect) addEntries(path string, installations []Installation) (changed bool, err error) {
	return edit(path, func(file *settingsFile) error {
		isFirst := len(a.remove(file.root)) == 0
		if err := a.add(file.root, installations); err != nil || !isFirst {
			return err
		}
		if isReadOnly(path) { // edit refuses it, so there will be nothing to undo
			return nil
		}
		undone := &settingsFile{mark: file.mark, crlf: file.crlf, tree: file.tree.Clone()}
		a.remove(undone.tree.Value.(*hujson.Object))
		content, _ := os.ReadFile(path) // nil for a file that is missing, since it has just been loaded
		return noteOriginal(path, content, undone.pack())
	})
}

func (a Dialect) add(root *hujson.Object, installations []Installation) error {
	if a.versioned && memberOf(root, "version").Value == nil {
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
}

// Uninstall takes out what Install put in. A file that nobody has changed since is left just as it was before, or goes.
func (a Dialect) Uninstall(path string) (changed bool, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return false, err
	}
	if installed, _ := a.Installations(path); len(installed) > 0 { // edit reports a file that cannot be read
		if err := requireWritable(path); err != nil {
			return false, err
		}
	}
	for _, file := range slices.Backward(a.filesOf(path, Installation{})) {
		isRemoved, err := file.remove()
		changed = changed || isRemoved
		if err != nil {
			return changed, err
		}
	}
	if a.entry == nil {
		return changed, nil
	}
	hadEntries, err := edit(path, func(file *settingsFile) error {
		a.remove(file.root)
		return nil
	})
	if err == nil && hadEntries {
		err = restoreOriginal(path)
	}
	return changed || hadEntries, err
}

// Installations returns the gating hooks that Install has put into a settings file.
func (a Dialect) Installations(path string) (found []Installation, err error) {
	if a.entry == nil {
		command, _, err := commandIn(path)
		if installation, ours := installationOf(a, command); ours {
			found = append(found, installation)
		}
		return found, err
	}
	file, err := load(path)
	if err != nil {
		return nil, err
	}
	return a.withoutHaltHooks(a.remove(file.root)), nil
}

// remove takes our hooks out, with each container that held nothing else.
func (a Dialect) remove(root *hujson.Object) (removed []Installation) {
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
		installation, ours := installationOf(a, cmp.Or(textOf(entry, "command"), textOf(entry, "bash")))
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
