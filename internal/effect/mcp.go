package effect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
)

// otherTool judges a tool that is not known, such as an MCP server's. A rule has to name it, and
// that rule does not reach to what its name or its input show to be risky.
func (c *call) otherTool(input, server strictjson.Node) {
	target := c.name
	if server.Kind != "" {
		target += " of " + digest(cmp.Or(server.Text, string(server.JSON())))
	}
	c.add(Tool, target, "Uses the tool "+excerpt(c.name))
	words := wordsOf(c.name[strings.LastIndex(c.name, "__")+1:])
	onlyReads := len(words) > 0 && matchesAny(readingToolWords, words[0])
	risk := riskOfName(words)
	changesSharedThing := hasWord(words, "create update add edit") && hasWord(words, sharedThings)
	if risk == "" && (hasWord(words, publishingToolWords) || changesSharedThing) {
		risk = Publish
	}
	if risk != "" && !onlyReads {
		says := "By its name, the tool " + excerpt(shortToolName(c.name)) + " is for " + risk.Doing()
		c.addEffect(Effect{
			Kind: guessed(risk), Target: target + " " + digest(string(input.JSON())), Says: says, ByName: true,
		})
	}
	before := len(c.steps)
	c.commandsIn(input)
	keepRisky(c.steps[before:])
	for _, statements := range membersOf(input, "sql statement query") {
		runsSQL := hasWord(words, "sql query execute") && !onlyReads
		if kind := kindOfSQL(statements.text); kind != Query && (runsSQL || changesInSQL.MatchString(statements.text)) {
			c.sql(statements, word{text: target})
		}
	}
	c.filesOfOtherTool(input, accessOfTool(words, onlyReads, risk))
}

// shortToolName leaves out the server that a coding agent puts before an MCP tool's name.
func shortToolName(name string) string {
	if parts := strings.SplitN(name, "__", 3); len(parts) == 3 && parts[0] == "mcp" {
		return parts[2]
	}
	return name
}

const (
	readingToolWords = `get list read search find show view describe fetch check count status stat lookup resolve`
	sharedThings     = `issue issues pull pr repository repo gist ticket message payment invoice order subscription`
)

func accessOfTool(words []string, onlyReads bool, risk Kind) access {
	switch {
	case onlyReads && hasWord(words, "list stat info"):
		return listing
	case onlyReads && hasWord(words, "search find"), hasWord(words, "tree grep"):
		return readingTree
	case onlyReads:
		return reading
	case risk == Delete && hasWord(words, "directory dir folder"):
		return deletingTree
	case risk == Delete:
		return deleting
	case hasWord(words, "write save create copy move rename put"):
		return writing
	}
	return editing
}

// filesOfOtherTool adds what is risky about the files that a tool is given. The rest is the tool's own business,
// since its paths may not be this disk's.
func (c *call) filesOfOtherTool(input strictjson.Node, how access) {
	before := len(c.step.Effects)
	for _, file := range slices.Concat(c.pathsIn(input), c.given) {
		if !strings.Contains(file.text, "\n") && !strings.Contains(file.text, "://") {
			c.touchPlace(how, c.locate(file, c.folder, false))
		}
	}
	added := slices.DeleteFunc(c.step.Effects[before:], func(e Effect) bool { return e.Class() < Risky })
	c.step.Effects = c.step.Effects[:before+len(added)]
}
