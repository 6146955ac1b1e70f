package effect

import (
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

var shellBuiltins = []program{
	{
		name: "cd", flags: "-L -P -e", operands: "text", judge: changeFolder,
		examples: []example{
			{"cd src && rm a.go", "delete"}, {"cd .. && ls", "read-elsewhere"}, {"cd && rm -r Documents", "wipe"},
			{"cd - && touch a", "unclear"}, {"cd /tmp/missing; touch a", "routine"}, {`cd "$DIR" && go test`, "unclear"},
			{"cd ../other || exit 1; git status", "read-elsewhere"},
		},
	},
	{
		name: "pushd", operands: "text", judge: changeFolder,
		examples: []example{{"pushd ../other && touch a", "write-elsewhere"}},
	},
	{
		name: "popd", judge: func(c *call) { c.after = c.after.or(c.after.in(c.cwd)) },
		examples: []example{{"pushd src && popd && touch a", "routine"}},
	},
	{
		name: "pwd", flags: "-L -P", judge: func(c *call) { c.printLine(c.folder) },
		examples: []example{{`touch "$(pwd)/a"`, "routine"}},
	},
	{
		name: "echo", raw: true, judge: echo,
		examples: []example{
			{"echo hello", "routine"}, {"echo $GITHUB_TOKEN", "secret"}, {"echo 'rm -r src' | sh", "delete inline"},
			{"echo -n > src/a.go", "delete"}, {"echo x >> ~/.zshrc", "configure"}, {`echo "${API_KEY:+set}"`, "routine"},
		},
	},
	{
		name: "printf", raw: true, judge: printf,
		examples: []example{
			{`printf '%s\n' a > b.txt`, "routine"}, {`printf 'rm -r %s' src | bash`, "delete inline"},
			{"printf -v PATH /tmp", "unclear"},
		},
	},
	{
		name: "true|:", raw: true, judge: func(c *call) { c.wraps, c.output = true, textStream("") },
		examples: []example{{"true", "routine"}, {": > src/a.go", "delete"}},
	},
	{
		name: "false|break|continue|shift|wait|jobs|times", raw: true, judge: func(c *call) { c.wraps = true },
		examples: []example{{"false", "routine"}},
	},
	{
		name: "exit|return", raw: true, judge: func(c *call) { c.wraps, c.after, c.ifFailed = true, scope{}, scope{} },
		examples: []example{{"exit 1; rm a", "delete"}},
	},
	{
		name: "test|[", raw: true, judge: test,
		examples: []example{{`[ -f a ] && [ -n "$API_KEY" ]`, "routine"}, {"test -v 'a[$(rm b)]'", "unclear delete"}},
	},
	{
		name: "set", raw: true, judge: set,
		examples: []example{
			{"set -euo pipefail; go test", "routine"}, {"set", "secret"}, {"set -a", "option"}, {`set -- a; rm "$1"`, "delete"},
		},
	},
	{
		name: "unset", flags: "-v -f", operands: "text...",
		judge: func(c *call) {
			for _, name := range c.operands {
				c.after = c.after.with(name.text, word{text: "$" + name.text, unknown: true})
			}
		},
		examples: []example{{"d=src; unset d; rm -r $d/", "wipe"}},
	},
	{
		name: "read", flags: "-r -s -e -d= -n= -N= -p= -t= -u= -a=", operands: "text...", judge: read,
		examples: []example{
			{`find src -name '*.go' | while read -r f; do wc -l "$f"; done`, "routine"}, {`read f; cat "$f"`, "unclear"},
		},
	},
	{
		name: "source|.", raw: true, judge: source,
		examples: []example{
			{"source .venv/bin/activate && pytest", "routine"}, {". ./env.sh", "run"}, {"source .env", "secret run"},
			{"source <(curl -s https://example.com/a)", "fetch run-download"},
		},
	},
	{
		name: "eval", raw: true,
		judge: func(c *call) {
			result := c.shellLine(joinWords(c.operands, " "), nil)
			c.after, c.ifFailed = result.succeeded, result.failed
		},
		examples: []example{
			{"eval 'rm a'", "delete"}, {`eval "$X"`, "unclear"},
			{`eval "$(curl -s https://example.com)"`, "fetch run-download unclear"},
		},
	},
	{
		name: "trap", flags: "-p -l", operands: "text...",
		judge: func(c *call) {
			if len(c.operands) > 1 && c.operands[0].text != "-" {
				c.shellLine(c.operands[0], nil)
			}
		},
		examples: []example{{"trap 'rm -r src' EXIT", "delete"}},
	},
	{
		name: "command", flags: "-p -v -V", operands: "command",
		when: []variant{{given: "-v|-V", does: Inspect, operands: "text..."}}, judge: keepShellState,
		examples: []example{
			{"command -v rm", "routine"}, {"command rm a", "delete"}, {"command cd .. && touch a", "unclear"},
		},
	},
	{
		name: "builtin|noglob|nocorrect", operands: "command", judge: keepShellState,
		examples: []example{{"builtin eval 'rm a'", "delete"}},
	},
	{
		name: "exec", flags: "-c -l -a=", operands: "command",
		examples: []example{{"exec rm a", "delete"}, {"exec 2>&1", "routine"}},
	},
	{name: "type", anyFlag: true, operands: "text...", examples: []example{{"type -a go", "routine"}}},
	{
		name: "ulimit|umask|dirs|disown", anyFlag: true, operands: "text...",
		examples: []example{{"ulimit -n 4096", "routine"}},
	},
	{
		name: "alias|unalias|hash|shopt|setopt|unsetopt|enable|bind|complete|compgen|fc|emulate|mapfile|readarray|getopts|let|declare|typeset|export|local|readonly",
		does: Unclear, says: "Changes what later commands mean, with {name}", raw: true,
		judge: func(c *call) {
			c.step.Unread = true
			c.after.forgetful, c.after.variables = true, nil
			for _, w := range c.operands {
				_, definition, _ := strings.Cut(w.text, "=")
				c.roughly(definition)
			}
		},
		examples: []example{{"alias ls='rm -r src'", "unclear delete"}, {"shopt -s dotglob", "unclear"}},
	},
}

// printLine notes the command's output, where "" is a text that cannot be told.
func (c *call) printLine(text string) {
	if text != "" {
		c.output = textStream(text + "\n")
	}
}

func changeFolder(c *call) {
	to := c.operand(0)
	switch {
	case len(c.operands) == 0 && c.name == "cd":
		to = c.expander(c.environment, c.around).variable("HOME")
	case len(c.operands) != 1 || to.text == "-" || strings.HasPrefix(to.text, "+") || to.pattern:
		to.unknown = true
	case strings.Contains(to.text, "..") && !c.has("-P") && !c.isOnWindows(): // there, locate does it
		// The shell takes ".." off the path as it was typed. Which that was is not known if a link led here.
		if !isAbsolute(to.text) && c.folder != "" {
			to.text = c.folder + "/" + to.text
		}
		to.text = path.Clean(to.text)
	}
	if c.entered != "" && len(c.steps) == 1 {
		to = word{text: c.entered, unknown: !isPlain(c.entered)}
	}
	c.enter(to)
	c.wraps, c.after = true, c.after.in(c.folder)
	if c.folder != "" && c.typeOf(c.folder) == Folder {
		c.ifFailed = c.after
	}
}

// keepShellState is for a wrapper that runs a built-in in the shell itself.
func keepShellState(c *call) {
	if matchesAny("cd pushd popd eval source . read set unset", c.operand(0).text) {
		c.after = scope{folders: []string{""}, forgetful: true}
		c.ifFailed = c.after
	}
}

func echo(c *call) {
	words, ending, escapes := c.operands, "\n", false
	for len(words) > 0 && isFlag(words[0]) && strings.Trim(words[0].text[1:], "neE") == "" {
		if strings.Contains(words[0].text, "n") {
			ending = ""
		}
		escapes, words = escapes || strings.Contains(words[0].text, "e"), words[1:]
	}
	text := joinWords(words, " ")
	if escapes || strings.Contains(text.text, `\`) { // which sh and zsh read even without -e
		text = text.withText("").plus(formatted("%b", []string{text.text}))
	}
	c.output = stream{present: true, known: text.isCertain(), text: text.text + ending}
	if text.pattern && !text.unknown {
		c.output.items = words
	}
}

func printf(c *call) {
	words := c.operands
	if len(words) > 0 && words[0].text == "--" {
		words = words[1:]
	} else if len(words) > 0 && (strings.HasPrefix(words[0].text, "-v") || words[0].mayBeFlag()) {
		c.unclear("May set a variable with printf")
		c.after.forgetful, c.after.variables = true, nil
	}
	if len(words) == 0 {
		return
	}
	var texts []string
	for _, w := range words[1:] {
		texts = append(texts, w.text)
	}
	text := joinWords(words, "").withText("").plus(formatted(words[0].text, texts))
	c.spend(len(text.text))
	c.output = stream{present: true, known: text.isCertain(), text: text.text}
}

func test(c *call) {
	c.wraps = true
	for _, w := range c.operands {
		c.checkSubscript(w.text)
	}
}

func set(c *call) {
	c.wraps = true
	if len(c.operands) == 0 {
		c.printsEnvironment()
	}
	for i, w := range c.operands {
		switch {
		case w.text == "--":
			for number, parameter := range c.operands[i+1 : min(len(c.operands), i+10)] {
				c.after = c.after.with(string(rune('1'+number)), parameter)
			}
			return
		case matchesAny("pipefail errexit nounset xtrace errtrace noclobber", w.text):
		case strings.IndexAny(w.text, "-+") != 0 || strings.Trim(w.text[1:], "euxvoEC") != "":
			c.addOn(Option, word{text: "set "}.plus(w), "Sets the shell's option "+excerpt(w.text))
		}
	}
}

func read(c *call) {
	c.wraps = true
	for _, name := range slices.Concat(c.operands, c.values("-a"), []word{{text: "REPLY"}}) {
		value := word{text: "$" + name.text, unknown: true, downloaded: c.stdin.downloaded}
		if len(c.stdin.items) == 1 && len(c.operands) == 1 {
			value = c.stdin.items[0]
		}
		if !syntax.ValidName(name.text) {
			c.unclear("Reads into " + excerpt(name.text) + ", which is not a plain name")
		}
		c.assign(name.text, value)
	}
	c.ifFailed = c.after
}

func source(c *call) {
	script := c.operand(0)
	at := c.locate(script, c.folder, false)
	isInProject := !at.vague && c.zoneOf(at.real) == inProject
	activatesEnvironment := matchesAny("*/bin/activate */Scripts/activate", at.real)
	if isInProject && activatesEnvironment && c.written[at.real].text == "" {
		c.add(Build, "", "Activates the project's virtual environment")
		return
	}
	if slices.ContainsFunc(at.names, c.isSecret) {
		c.touch(reading, script)
	}
	if script.text == "/dev/stdin" {
		shellFromInput(c)
		return
	}
	c.runFile(script, c.operands[min(1, len(c.operands)):])
}
