package hook

import (
	"encoding/json"
	"os"
	"os/exec"
	"strconv"

	"github.com/tailscale/hujson"
)

// Obstacle is why an agent would not run a hook that is installed.
type Obstacle struct {
	Problem, Mend string
	// OnlyHere means that it holds only for an agent that is started in the working folder.
	OnlyHere bool
}

// Surroundings is where to look for obstacles.
type Surroundings struct {
	Settings string // the file that holds the hooks
	Folder   string // the working folder
	// ReadTOML decodes a file, and leaves the target alone if it cannot. It is
	// passed in to keep a parser out of assent-hook.
	ReadTOML func(path string, target any)
}

// Obstacle returns why the agent would not run its hooks, or nil.
func (a Dialect) Obstacle(around Surroundings) *Obstacle {
	if unread := a.cannotRead(around.Settings); unread != nil {
		return unread
	}
	if a.obstacle == nil {
		return nil
	}
	return a.obstacle(around)
}

// IsPresent reports whether the agent seems to be on this machine: it has a
// folder of settings, or its program is on PATH.
func (a Dialect) IsPresent() bool {
	folder, err := a.settingsFolder()
	if _, missing := os.Stat(folder); err == nil && missing == nil {
		return true
	}
	_, err = exec.LookPath(a.program)
	return err == nil
}

// readSettings decodes a file of JSON with comments, and leaves the target alone if it cannot.
func readSettings(path string, target any) {
	if file, err := load(path); err == nil {
		standard := file.tree.Clone()
		standard.Standardize()
		_ = json.Unmarshal(standard.Pack(), target) // a member of another type counts as absent
	}
}

// isSetTo reports whether a settings file has a truth value at a path of members.
func isSetTo(wanted bool, path string, members ...string) bool {
	file, err := load(path)
	if err != nil {
		return false
	}
	value := file.tree
	for _, name := range members {
		value = memberOf(value.Value, name)
	}
	literal, _ := value.Value.(hujson.Literal)
	return string(literal) == strconv.FormatBool(wanted)
}

// allHooksOff finds Claude Code's switch, which other agents have too.
func allHooksOff(around Surroundings) *Obstacle {
	if isSetTo(true, around.Settings, "disableAllHooks") {
		return &Obstacle{Problem: "all hooks are turned off", Mend: "Remove disableAllHooks from " + around.Settings + "."}
	}
	return nil
}
