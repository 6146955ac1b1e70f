package effect

import (
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/internal/strictjson"
)

func (c *call) patchTool(input strictjson.Node) {
	patches := stringsIn(input)
	if input.Kind == strictjson.Object {
		patches = membersOf(input, "command input patch patchtext")
	}
	if !c.patch(joinWords(patches, "\n").text) || !c.surveyed {
		c.touchEach(editing, nil)
	}
}

// patch judges a patch in Codex's format, and reports whether it names any file.
func (c *call) patch(text string) (namesFile bool) {
	updated := ""
	for line := range strings.Lines(text) {
		header, file, _ := strings.Cut(strings.TrimLeftFunc(line, unicode.IsSpace), ":")
		how, isHeader := map[string]access{
			"*** Add File": writing, "*** Update File": editing, "*** Delete File": deleting, "*** Move to": writing,
		}[header]
		file = strings.TrimSpace(file)
		if !isHeader || c.exceeded != "" {
			continue
		}
		if header == "*** Move to" {
			c.move(word{text: updated}, word{text: file})
		} else {
			c.touchPlace(how, c.locate(word{text: file, unknown: file == ""}, c.folder, how == deleting))
		}
		updated, namesFile = file, true
	}
	return namesFile
}

// unifiedDiff judges the files that a diff changes, and reports whether it names any.
func (c *call) unifiedDiff(text string) (namesFile bool) {
	var old word
	for line := range strings.Lines(text) {
		marker, file, _ := strings.Cut(strings.TrimRight(line, "\r\n"), " ")
		file, _, _ = strings.Cut(file, "\t")
		if strings.HasPrefix(file, "a/") || strings.HasPrefix(file, "b/") {
			file = file[2:]
		}
		switch {
		case marker == "---":
			old = word{text: file}
		case marker == "+++" && file == "/dev/null":
			c.touch(deleting, old)
			namesFile = true
		case marker == "+++":
			c.touch(editing, word{text: file, unknown: strings.HasPrefix(file, `"`)})
			namesFile = true
		}
	}
	return namesFile
}

// move judges a file that gets a new name. Within the project or a temporary folder that is an edit.
// Any other move takes the file from where it was, like a deletion.
func (c *call) move(from, to word) {
	source, destination := c.locate(from, c.folder, true), c.locate(to, c.folder, false)
	sourceZone := c.zoneOf(source.real)
	staysAtHand := sourceZone == inTemp ||
		sourceZone == inProject && source.real != c.places.Project && c.zoneOf(destination.real) == inProject
	switch {
	case !source.vague && !destination.vague && staysAtHand:
		c.touchPlace(access{verb: "Moves", changes: true, reach: ChangesBelow}, source)
	default:
		c.touchPlace(access{verb: "Moves away", changes: true, removes: true}, source)
		c.step.Touches = append(c.step.Touches, Touch{Names: source.names, Reach: ChangesBelow, Vague: source.vague})
	}
	c.touch(writing, to)
	// A file's next version is often prepared under a longer name, or in a temporary folder. Any other takes its place.
	isNextVersion := sourceZone == inTemp || strings.HasPrefix(source.real, destination.real) ||
		c.typeOf(source.real) == ""
	if !destination.vague && !isNextVersion && c.zoneOf(destination.real) == inProject && c.typeOf(destination.real) == File {
		c.touchPlace(access{verb: "Replaces", changes: true, removes: true}, destination)
	}
	if c.isDownloaded(source.real) {
		c.downloads[destination.real] = true
	}
}

func printsCommitted(command string) bool {
	return slices.Contains([]string{"git show", "git cat-file", "git archive", "hg cat", "svn cat"}, command)
}

// putsBackCommitted finds a stored version that is written over the project's files, as git restore would.
func (c *call) putsBackCommitted() {
	for _, done := range c.step.Effects {
		if done.Kind != Edit || done.Path == "" || c.zoneOf(done.Path) != inProject {
			continue
		}
		if name := c.shown(done.Path); c.mayExist(done.Path) || strings.Contains(c.around.source, ":"+name) {
			c.addEffect(Effect{
				Kind: Discard, Target: done.Path, Path: done.Path, Says: "Replaces " + name + " with a committed version",
			})
		}
	}
}
