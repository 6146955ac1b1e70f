package effect

import (
	"path"
	"slices"
	"strings"
)

// access is what a step does to a file.
type access struct {
	verb    string
	changes bool // else it only reads
	removes bool
	content bool // it sees what the file holds, or replaces that
	reach   Reach
}

var (
	listing      = access{verb: "Lists"}
	reading      = access{verb: "Reads", content: true}
	readingTree  = access{verb: "Reads", content: true, reach: ReadsBelow}
	writing      = access{verb: "Writes", changes: true, content: true}
	editing      = access{verb: "Edits", changes: true}
	editingTree  = access{verb: "Changes", changes: true, reach: ChangesBelow}
	emptying     = access{verb: "Empties", changes: true, removes: true}
	deleting     = access{verb: "Deletes", changes: true, removes: true}
	deletingTree = access{verb: "Deletes", changes: true, removes: true, reach: ChangesBelow}
)

const (
	harmlessDevices = `/dev/null /dev/stdin /dev/stdout /dev/stderr /dev/tty /dev/zero /dev/random /dev/urandom
		/dev/fd/[0-9] /dev/fd/[0-9][0-9] nul`
	networkDevices = `/dev/tcp/* /dev/udp/*`
)

// touch adds the effects of an access to the file that a word names.
func (c *call) touch(how access, w word) {
	isStream := w.text == "-" && !how.removes
	isDeletion := how == deleting || how == deletingTree // which harms even /dev/null
	switch {
	case w.text == "", isStream, matchesAny(harmlessDevices, w.text) && !isDeletion:
		return
	case matchesAny(networkDevices, w.text):
		c.add(Publish, w.text, "Opens a network connection to "+w.text)
		return
	}
	at := c.locate(w, c.folder, how == deleting || how == deletingTree)
	c.touchPlace(how, at)
	if at.pattern && !how.removes {
		for _, match := range c.oddMatches(at.real, c.isOdd) {
			c.touchMatch(how, match)
		}
	}
}

func (a *analysis) isOdd(file string) bool {
	return a.isSecret(file) || a.isProtected(file) || strings.HasPrefix(path.Base(file), "-")
}

func (c *call) touchMatch(how access, file string) {
	if name := path.Base(file); strings.HasPrefix(name, "-") && path.Dir(file) == c.folder {
		c.unclear("Has a wildcard that matches " + name + ", which " + c.name + " would take for a flag")
	}
	c.touchPlace(how, c.locate(word{text: file}, c.folder, false))
}

func (c *call) touchPlace(how access, at place) {
	if c.lookups > maxLookups {
		return
	}
	c.step.Touches = append(c.step.Touches, Touch{Names: at.names, Reach: how.reach, Vague: at.vague})
	var effect Effect
	switch {
	case how.removes:
		effect = c.removal(how, at)
	case how.changes:
		effect = c.change(how, at)
	default:
		effect = c.look(how, at)
	}
	c.addFileEffect(effect, how.verb, at)
	if how.changes && effect.Kind != Configure && effect.Class() < Dangerous && slices.ContainsFunc(at.names, c.isProtected) {
		c.addFileEffect(Effect{Kind: Configure, Says: ", which controls what runs later"}, how.verb, at)
	}
}

// addFileEffect completes an effect whose Says holds only what follows the file's name.
func (c *call) addFileEffect(effect Effect, verb string, at place) {
	if effect.Says == "" {
		effect.verb = verb
	}
	effect.Says = verb + " " + c.shown(at.real) + effect.Says
	effect.Vague = at.vague
	if !at.vague {
		effect.Path, effect.Target = at.real, at.real
	}
	if effect.Kind.IsElsewhere() {
		effect.Area = c.areaOf(at.real, c.isFolder(verb, at.real))
	}
	c.addEffect(effect)
}

// isFolder guesses from the verb and the name where the disk does not tell.
func (c *call) isFolder(verb, file string) bool {
	if found := c.typeOf(file); found != "" {
		return found == Folder
	}
	return verb == listing.verb && path.Ext(file) == ""
}

const untold = ", a name that cannot be told from the line"

func (c *call) look(how access, at place) Effect {
	switch {
	case how.content && (slices.ContainsFunc(at.names, c.isSecret) || at.pattern && mayMatchSecret(at.real)):
		return Effect{Kind: Secret, Says: ", which may hold a secret"}
	case at.vague:
		return Effect{Kind: Unclear, Says: untold}
	case how.reach == ReadsBelow && c.holdsSecrets(c.folderOf(at)):
		return Effect{Kind: Secret, Says: ", which has secrets in it"}
	case c.zoneOf(at.real) == elsewhere:
		return Effect{Kind: ReadElsewhere}
	}
	return Effect{Kind: Read}
}

// folderOf returns the folder that a pattern such as src/* takes all of, and any other place as it is.
func (c *call) folderOf(at place) string {
	if folder, rest := beforeWildcard(at.real); at.pattern && strings.Trim(rest, "*./") == "" {
		return folder
	}
	return at.real
}

func (c *call) change(how access, at place) Effect {
	switch {
	case slices.ContainsFunc(at.names, c.isProtected):
		return Effect{Kind: Configure, Says: ", which controls what runs later"}
	case slices.ContainsFunc(at.names, c.isSecret):
		return Effect{Kind: Secret, Says: ", which may hold a secret"}
	case at.vague:
		return Effect{Kind: Unclear, Says: untold}
	case c.zoneOf(at.real) != elsewhere:
		return Effect{Kind: Edit}
	case within(at.real, "/dev"):
		return Effect{Kind: Wipe, Says: ", a device"}
	case how.reach == ChangesBelow && within(c.places.Home, c.folderOf(at)):
		return Effect{Kind: Wipe, Says: ", with all that is in it"}
	case how.reach != ChangesBelow && within(at.real, c.places.Home+"/.claude/plans"): // Claude Code rewrites its plan at each revision
	case how.reach == ChangesBelow, how.content && c.typeOf(at.real) == File:
		return Effect{Kind: Overwrite, Says: ", which exists outside the project"}
	}
	return Effect{Kind: WriteElsewhere}
}

func (c *call) removal(how access, at place) Effect {
	const whole = ", with all that is in it"
	isTree := how.reach == ChangesBelow && (at.vague || at.pattern || c.typeOf(at.real) != File)
	switch zone := c.zoneOf(at.real); {
	case at.vague && isTree:
		return Effect{Kind: Wipe, Says: untold + whole}
	case at.vague:
		return Effect{Kind: Delete, Says: untold}
	case zone == elsewhere && (isTree || at.pattern && c.folderOf(at) != at.real):
		return Effect{Kind: Wipe, Says: whole + ", outside the project"}
	case isTree && (within(c.places.Project, at.real) || strings.EqualFold(at.real, c.places.Project+"/.git")):
		return Effect{Kind: Wipe, Says: ", with all of its history"}
	case zone == inTemp && how == emptying:
		return Effect{Kind: Edit}
	case isTree && !at.pattern:
		return Effect{Kind: Delete, Says: whole}
	}
	return Effect{Kind: Delete}
}

// mention judges a word that may or may not be a path, such as an argument of a script.
// It counts if it names a secret or something that exists outside the project.
func (c *call) mention(w word) {
	if _, value, isSetting := strings.Cut(w.text, "="); isSetting {
		w.text = value
	}
	w.text = strings.TrimPrefix(w.text, "@")
	if c.lookups > maxLookups || !mayNameFile(w.text) {
		return
	}
	at := c.locate(w, c.folder, false)
	isProse := strings.Contains(w.text, " ")
	looksLikePath := at.vague || strings.Contains(w.text, "/") || w.text[0] == '.'
	isSecret := slices.ContainsFunc(at.names, c.isSecret) && !isProse && (looksLikePath || c.typeOf(at.real) != "")
	switch {
	case isSecret:
		c.touchPlace(reading, at)
	case at.vague:
	case c.zoneOf(at.real) == elsewhere && c.zoneOf(c.folder) != elsewhere && c.isPathElsewhere(w, at):
		c.touchPlace(access{verb: "Uses"}, at)
	default:
		c.step.Touches = append(c.step.Touches, Touch{Names: at.names})
	}
}

// isPathElsewhere tells a path from a word such as /api/users.
func (c *call) isPathElsewhere(w word, at place) bool {
	return !isRoot(at.real) && (strings.HasPrefix(w.text, "..") || within(at.real, c.places.Home) || c.mayExist(at.real))
}

// workIn adds an effect of a program that acts on the folder that it runs in.
func (c *call) workIn(effect Effect) {
	if c.folder == "" {
		c.step.Touches = append(c.step.Touches, Touch{Vague: true})
		c.unclear("Runs " + c.name + " in a folder that cannot be told from the line")
		return
	}
	c.step.Touches = append(c.step.Touches, Touch{Names: []string{c.folder}})
	zone := c.zoneOf(c.folder)
	// What a temporary folder holds may have come from anywhere, so to build it is to run unknown code.
	if zone == inProject || zone == inTemp && effect.Kind != Build {
		c.addEffect(effect)
		return
	}
	kind := WorkElsewhere
	if effect.Kind == Read {
		kind = ReadElsewhere
	}
	c.addEffect(Effect{
		Kind: kind, Target: c.folder, Path: c.folder, Area: c.areaOf(c.folder, true),
		Says: "Runs " + c.name + " in " + c.shown(c.folder) + ", outside the project",
	})
}

// mayNameFile reports whether a word is worth looking for on the disk.
func mayNameFile(text string) bool {
	const longest = 300
	if text == "" || len(text) > longest {
		return false
	}
	isFlag := text[0] == '-'
	isURL := strings.Contains(text, "://")
	hasLines := strings.Contains(text, "\n")
	return !isFlag && !isURL && !hasLines && !matchesAny(harmlessDevices, text)
}
