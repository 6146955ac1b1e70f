package effect

import (
	"slices"
	"strings"
)

func gitDiff(c *call) {
	onlyNames := c.has("--name-only", "--name-status", "--stat", "--numstat", "--shortstat", "--quiet") &&
		!gitAsksForContent(c)
	gitShows(c, slices.DeleteFunc(slices.Clone(c.operands), func(w word) bool {
		return onlyNames && !strings.Contains(w.text, ":") && c.zoneOf(c.locate(w, c.folder, false).real) == inProject
	}))
	if c.has("--name-only") && strings.HasPrefix(c.name, "git diff") && !c.has("--no-index", "--line-prefix") {
		gitPrintsFiles(c, gitAfterDashes(c))
	}
}

func gitAsksForContent(c *call) bool {
	return c.has("--patch", "-U", "-c", "--cc", "--dd", "--diff-merges", "--remerge-diff", "--word-diff", "--color-words",
		"--patch-with-stat", "--patch-with-raw", "--binary")
}

func gitLog(c *call) {
	gitShows(c, c.values("-L"))
	if gitAsksForContent(c) {
		gitShows(c, c.operands)
	}
}

func gitGrep(c *call) {
	paths := c.operands
	if !c.has("-e", "-f") && len(paths) > 0 {
		paths = paths[1:]
	}
	gitShows(c, paths)
	if c.has("-l", "-L") {
		gitPrintsFiles(c, gitAfterDashes(c))
	}
}

func gitAfterDashes(c *call) []word {
	if c.dashes < 0 {
		return nil
	}
	return c.operands[c.dashes:]
}

func gitIsExclusion(pathspec word) bool {
	return matchesAny(":!* :^* :(exclude* :(*,exclude*)*", pathspec.text)
}

// gitShows judges words that may name a file whose content is shown: a path, a pattern, or REVISION:PATH.
func gitShows(c *call, words []word) {
	for _, w := range words {
		if gitIsExclusion(w) {
			continue
		}
		if at := strings.LastIndexAny(w.text, ":)"); at >= 0 && strings.Contains(w.text, ":") && !hasDrive(c.slashed(w.text)) {
			w.text = "./" + w.text[at+1:]
		}
		if strings.ContainsAny(w.text, wildcards) && !w.unknown {
			w.pattern = true // git expands it if the shell has not
			c.touch(reading, w)
		} else {
			c.mention(w)
		}
	}
}

// gitPrintsFiles notes that the output names files that some pathspecs match.
func gitPrintsFiles(c *call, pathspecs []word) {
	if c.has("--format") {
		return
	}
	for _, pathspec := range pathspecs {
		switch {
		case gitIsExclusion(pathspec):
		case strings.ContainsAny(pathspec.text, wildcards) && !pathspec.unknown && !strings.Contains(pathspec.text, "/"):
			c.output.items = append(c.output.items, c.namesBelow(nil, pathspec.text)...)
		default:
			pathspec.pattern = strings.ContainsAny(pathspec.text, wildcards)
			c.output.items = append(c.output.items, c.namesBelow([]word{pathspec}, "*")...)
		}
	}
	if len(c.output.items) == 0 {
		c.output.items = c.namesBelow(nil, "*")
	}
}

// gitPrintsName differs from aName in that an operand may have a slash, as origin/main has.
func gitPrintsName(c *call) {
	c.output = stream{present: true, items: []word{{text: "$(" + c.name + ")", opaque: true}}}
}

func gitPrintsHead(c *call) {
	if head := gitHead(c); head.isCertain() {
		c.printLine(head.text)
	} else {
		gitPrintsName(c)
	}
}

func gitRevParse(c *call) {
	hasOtherFlags := slices.ContainsFunc(c.flags, func(flag givenFlag) bool { return flag.unlisted })
	switch {
	case hasOtherFlags || c.dashes >= 0 || c.folder == "":
	case c.has("--show-toplevel"):
		if len(c.operands) == 0 {
			c.printLine(c.root(c.folder))
		}
	case len(c.operands) != 1 || gitIsPath(c, c.operand(0)): // which it would print as it is
	case c.has("--abbrev-ref") && gitIsHead(c.operand(0)):
		gitPrintsHead(c)
	default:
		gitPrintsName(c)
	}
}
