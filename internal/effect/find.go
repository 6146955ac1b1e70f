package effect

import (
	"slices"
	"strings"
)

// The words of find's expressions, by the number of values that follow them.
const (
	findOperators = `( ) ! , -not -a -and -o -or -print -print0 -ls -prune -quit -empty
		-true -false -readable -writable -executable -nouser -nogroup
		-depth -xdev -mount -follow -daystart -noleaf -ignore_readdir_race -H -L -P -E -x -s -d`
	findTests = `-name -iname -path -ipath -wholename -iwholename -regex -iregex -regextype
		-lname -ilname -type -xtype -size -perm -user -group -uid -gid
		-[acmB]time -[acmB]min -newer* -[ac]newer -used -links -inum -samefile -fstype -maxdepth -mindepth -printf`
)

// findExpression is what a find command does with the files that it finds.
type findExpression struct {
	names    []string // of -name tests
	isNarrow bool     // every file that it finds has one of those names
	deletes  bool
	prints   bool // something other than the files' names
	commands [][]word
}

func find(c *call) {
	words := c.operands
	for len(words) > 0 && matchesAny("-H -L -P -E -x -s -d", words[0].text) {
		words = words[1:]
	}
	end := slices.IndexFunc(words, func(w word) bool { return isFlag(w) || w.text == "(" || w.text == "!" })
	if end < 0 {
		end = len(words)
	}
	roots, expression := words[:end], c.readFindExpression(words[end:])
	if len(roots) == 0 {
		roots = []word{{text: "."}}
	}
	for _, root := range roots {
		c.touch(listing, root)
	}
	found := c.foundFiles(roots, expression)
	if expression.deletes {
		for _, files := range found {
			c.touch(deletingTree, files)
		}
	}
	for _, command := range expression.commands {
		c.commandForEach(command, "{}", found)
	}
	c.output = stream{present: true}
	if !expression.prints && len(expression.commands) == 0 {
		c.output.items = found
	}
}

func (c *call) foundFiles(roots []word, expression findExpression) (found []word) {
	const mostNames = 8
	names := expression.names[:min(len(expression.names), mostNames)]
	if !expression.isNarrow || len(names) == 0 || len(expression.names) > mostNames {
		names = append(names, "*")
	}
	for _, name := range names {
		found = append(found, c.namesBelow(roots, name)...)
	}
	return found
}

func (c *call) readFindExpression(words []word) findExpression {
	expression := findExpression{isNarrow: true}
	for i := 0; i < len(words); i++ {
		value := words[min(i+1, len(words)-1)]
		switch primary := words[i].text; {
		case matchesAny("-exec -execdir -ok -okdir", primary):
			length := slices.IndexFunc(words[i:], func(w word) bool { return w.text == ";" || w.text == "+" })
			if length < 0 {
				length = len(words) - i
			}
			expression.commands = append(expression.commands, words[i+1:i+length])
			i += length
		case primary == "-delete":
			expression.deletes = true
		case matchesAny("-fprint -fprint0 -fls -fprintf", primary):
			c.touch(writing, value)
			i += 1 + strings.Count(primary, "printf")
		case matchesAny(findTests, primary):
			isNegated := i > 0 && matchesAny("! -not", words[i-1].text)
			if matchesAny("-name -iname", primary) && !isNegated && !value.unknown {
				expression.names = append(expression.names, value.text)
			}
			expression.prints = expression.prints || primary == "-printf"
			i++
		case matchesAny(findOperators, primary):
			expression.isNarrow = expression.isNarrow &&
				(!matchesAny("-o -or ,", primary) || matchesAny("-name -iname", value.text))
			expression.prints = expression.prints || primary == "-ls"
		case words[i].unknown:
			c.unclear("Gives find " + excerpt(primary) + ", whose value cannot be told from the line")
		default:
			c.add(Option, "find "+primary, "Gives find "+excerpt(primary)+", which Assent does not know")
		}
	}
	return expression
}
