package effect

import (
	"slices"
	"strings"

	"github.com/assent/assent/internal/memo"
)

const grepFlags = `-e|--regexp= -f|--file=read -A|--after-context= -B|--before-context= -C|--context= -m|--max-count=
	-l|--files-with-matches|--files-without-match ` +
	"-v|--invert-match -i|--ignore-case -F|--fixed-strings -w|--word-regexp -x|--line-regexp "

var textSearchPrograms = []program{
	{
		name: "grep|egrep|fgrep|ggrep|zgrep|zegrep|bzgrep|xzgrep", anyFlag: true, operands: "text...",
		flags: grepFlags + `-L -E -r|-R|--recursive|--dereference-recursive -d|--directories= -D= --include= --exclude=
			--exclude-dir= --exclude-from=read --label=`,
		judge: func(c *call) { grepSearch(c, c.has("-r", "-d"), c.values("--include")) },
		examples: []example{
			{"grep -rn -A3 foo src --include='*.go'", "routine"}, {"grep .env README.md", "routine"},
			{"grep -e a .env", "secret"}, {"grep -r KEY ~", "secret"}, {"grep -r --include=.env* KEY", "secret"},
			{"grep -rl a src | xargs sed -i s/a/b/", "routine"}, {"ls src | grep -v b | xargs wc -l", "routine"},
			{"ls | grep -o '^.' | xargs cat", "unclear"}, {"grep a /etc/hosts", "read-elsewhere"},
			{`grep "$X" README.md`, "routine"}, {"grep ~/.ssh/*", "secret"},
		},
	},
	{
		name: "rg", anyFlag: true, operands: "text...",
		flags: grepFlags + `-g|--glob|--iglob= -t|--type= -T|--type-not= --type-add= -r|--replace= -M|--max-columns=
			-d|--max-depth= -j|--threads= -E|--encoding= --color= --colors= --sort= --sortr= --max-filesize= --engine=
			--context-separator= --ignore-file=read --files --pre=script --pre-glob= --hostname-bin=script`,
		judge: func(c *call) {
			grepSearch(
				c, !c.stdin.present || c.stdin.file.text == "/dev/null" || len(c.operands) > 1 || c.has("-e", "-f", "--files"),
				c.values("-g"),
			)
		},
		examples: []example{
			{"rg -n 'a|b' -g '!.env' -t go", "routine"}, {"rg --files src | xargs wc -l", "routine"},
			{"rg --files ~", "read-elsewhere"}, {"rg -uu -g '*.pem' .", "secret"}, {"rg --pre ./a.sh x", "run"},
			{"cd ~ && rg token", "secret"}, {"cd ~ && echo a | rg a", "routine"},
		},
	},
	{
		name: "ag|ack", anyFlag: true,
		flags:    "-A= -B= -C? -m= -G= --ignore= --ignore-dir= --depth= -l --pager=shell --output=setting --ackrc=setting",
		operands: "text...",
		judge:    func(c *call) { grepSearch(c, true, c.values("-G")) },
		examples: []example{{"ag foo src", "routine"}, {"ack --pager='rm a' x", "delete"}},
	},
	{
		name: "jq|gojq|jaq", raw: true, judge: jqTakePairs,
		examples: []example{
			{"jq -r '.env.a' package.json", "routine"}, {"jq --arg a /etc/hosts '.a=$a' b.json", "routine"},
			{"jq -n env", "secret"}, {"jq -n '$ENV.API_KEY'", "secret"}, {"jq -n env.HOME", "routine"},
			{"jq -n --rawfile a .env '$a'", "secret"}, {"jq . ~/.docker/config.json", "secret"}, {"jq -f a.jq .env", "secret"},
		},
	},
	{
		name: "yq", anyFlag: true, operands: "text...", judge: yqEvaluate,
		flags: `-i|--inplace|--in-place -o|--output-format= -p|--input-format= -I|--indent= --expression= --from-file=setting
			-s|--split-exp=setting --split-exp-file=setting`,
		examples: []example{
			{"yq e -i '.a = 1' a.yml", "routine"}, {"yq -i '.a = 1' .github/workflows/ci.yml", "configure"},
			{"yq secrets.yml", "secret"}, {"yq -n 'strenv(API_KEY)'", "secret"}, {`yq -n 'load_str(".env")'`, "inline secret"},
		},
	},
	{
		name: "sd", flags: "-p|--preview -F|-s|--fixed-strings|--string-mode -f|--flags= -n|--max-replacements= -A|--across",
		operands: "text text edit...",
		when:     []variant{{given: "-p", operands: "text text read..."}},
		examples: []example{{"sd a b src/a.go", "routine"}, {"sd a b ~/.zshrc", "configure"}},
	},
}

var textFilterPrograms = []program{
	{
		name: "head|tail|ghead|gtail", anyFlag: true, flags: "-n|--lines= -c|--bytes= -s|--sleep-interval= --pid=",
		operands: "read...", prints: someOfItsInput,
		judge: func(c *call) {
			textKeepDownload(c)
			if c.has("-c") {
				c.output.items = nil
			}
			if c.name == "head" && c.meets("-n=0|-c=0") {
				c.output = textStream("")
			}
		},
		examples: []example{
			{"head -20 README.md", "routine"}, {"tail -n +5 -f /tmp/log.txt", "routine"}, {"head .env", "secret"},
			{"head -c 0 a > src/a.go", "delete"},
		},
	},
	{
		name: "wc", anyFlag: true, flags: "--files0-from=read", operands: "read...", prints: aName,
		examples: []example{{"wc -l src/*.go", "routine"}},
	},
	{
		name: "sort|gsort", anyFlag: true, operands: "read...", prints: someOfItsInput,
		judge: func(c *call) {
			textKeepDownload(c)
			if len(c.operands) == 1 && c.operands[0].text == "/dev/null" {
				c.touch(emptying, c.value("-o"))
			}
		},
		flags: `-k|--key= -t|--field-separator= -S|--buffer-size= -o|--output=write -T|--temporary-directory=edit
			--compress-program=shell --files0-from=unclear`,
		examples: []example{
			{"sort -t/ -k2 -rn a", "routine"}, {"sort -o src/a.go /dev/null", "delete"}, {"sort -uo ~/.zshrc a", "configure"},
			{"sort --compress-program='rm a' b", "delete"},
		},
	},
	{
		name: "uniq", anyFlag: true, flags: "-f|--skip-fields= -s|--skip-chars= -w|--check-chars=", operands: "read write",
		prints:   someOfItsInput,
		examples: []example{{"sort a | uniq -c", "routine"}, {"uniq a ~/.zshrc", "configure"}},
	},
	{
		name: "shuf", anyFlag: true, flags: "-n|--head-count= -i|--input-range= -o|--output=write --random-source=read",
		operands: "read...",
		examples: []example{{"shuf -n 3 a", "routine"}},
	},
	{
		name: "cut", anyFlag: true, flags: "-d|--delimiter= -f|--fields= -c|--characters= -b|--bytes= --output-delimiter=",
		operands: "read...",
		examples: []example{{"cut -d / -f 1 a", "routine"}, {"cut -d= -f2 .env", "secret"}},
	},
	{
		name: "paste", anyFlag: true, flags: "-d|--delimiters=", operands: "read...",
		examples: []example{{"paste -sd / a", "routine"}},
	},
	{
		name: "join", anyFlag: true, flags: "-t= -o= -e=", operands: "read...",
		examples: []example{{"join -t / a b", "routine"}},
	},
	{
		name: "column", anyFlag: true, flags: "-s|--separator= -o|--output-separator= -c= -N=", operands: "read...",
		examples: []example{{"column -t -s / a", "routine"}},
	},
	{
		name: "tr|expr|bc|factor|numfmt|yes|cal", anyFlag: true, operands: "text...",
		examples: []example{{"tr / _ < README.md", "routine"}},
	},
	{
		name: "seq", flags: "-w|--equal-width -s|--separator= -f|--format= -NUM", operands: "text...", prints: aName,
		examples: []example{{"for i in $(seq 1 3); do touch a$i; done", "routine"}},
	},
	{
		name: "nl|tac|rev|fold|fmt|expand|unexpand|pr|comm|cmp|od|hexdump|hd|strings|tsort|look|diffstat", anyFlag: true,
		operands: "read...",
		judge:    textKeepDownload,
		examples: []example{{"nl -ba src/a.go", "routine"}, {"od -c .env", "secret"}},
	},
	{
		name: "md5sum|md5|sha1sum|sha224sum|sha256sum|sha384sum|sha512sum|shasum|b2sum|b3sum|cksum|sum", anyFlag: true,
		operands: "read...",
		examples: []example{{"shasum -a 256 README.md", "routine"}},
	},
	{
		name: "diff|colordiff|diff3|difft", anyFlag: true, operands: "tree...",
		flags: `-x|--exclude= -X|--exclude-from=read -I|--ignore-matching-lines= -L|--label= -U= -C= -W|--width=
			--from-file=tree --to-file=tree --diff-program=shell`,
		examples: []example{
			{"diff -ru src <(cat a)", "routine"}, {"diff .env .env.example", "secret"}, {"diff -r . ../other", "read-elsewhere"},
		},
	},
	{
		name: "xxd", anyFlag: true, wordFlags: true, flags: "-l|-len= -s|-seek= -c|-cols= -g|-groupsize= -o= -n|-name=",
		operands: "read write",
		judge:    textKeepDownload,
		examples: []example{{"xxd -l 64 -g1 a", "routine"}, {"xxd -r a ~/.zshrc", "configure"}},
	},
	{
		name: "base64|base32|basenc", anyFlag: true, flags: "-w|--wrap= -b= -o|--output=write --input=read",
		operands: "read...", judge: textKeepDownload,
		examples: []example{{"base64 -w0 README.md", "routine"}, {"base64 -i .env", "secret"}},
	},
	{
		name: "less|more|zless", anyFlag: true,
		flags:    "-o|-O|--log-file|--LOG-FILE=write -p= -k|--lesskey-file|--lesskey-src|--lesskey-content=setting",
		operands: "read...",
		when:     []variant{{given: "word=+*", does: Option, says: "Gives {name} a command to start with"}},
		examples: []example{{"less -R a", "routine"}, {"less +G a", "option"}},
	},
	{
		name: "bat|batcat", anyFlag: true,
		flags: "-l|--language= -r|--line-range= -H= --style= --theme= --paging= --color= --pager=shell", operands: "read...",
		examples: []example{{"bat -p -r 1:5 README.md", "routine"}, {"bat .env", "secret"}},
	},
	{
		name: "iconv", anyFlag: true, flags: "-f|--from-code= -t|--to-code= -o|--output=write", operands: "read...",
		judge:    textKeepDownload,
		examples: []example{{"iconv -f latin1 -t utf8 a -o b", "routine"}},
	},
	{
		name: "dos2unix|unix2dos", flags: "-k -q -v -n -o -f", operands: "edit...",
		examples: []example{{"dos2unix scripts/a.sh", "routine"}},
	},
	{
		name: "split", flags: "-l|--lines= -b|--bytes= -n|--number= -a= -d -NUM --additional-suffix= --filter=shell",
		operands: "read edit=.",
		examples: []example{{"split -l 100 a /tmp/part", "routine"}, {"split --filter='rm a' b", "delete"}},
	},
	{
		name: "tokei|scc|sloccount|cloc", operands: "list...=.",
		flags: `-e|--exclude= -t|--type|--types= -s|--sort= -f|--files -C|--compact --hidden --exclude-dir= --exclude-ext=
			--include-lang= --exclude-lang= --by-file --json --quiet --no-* -o|--output|--out|--report-file=write`,
		examples: []example{{"cloc --exclude-dir=vendor .", "routine"}},
	},
	{
		name: "envsubst", flags: "-v|--variables", operands: "text", judge: envsubstFill,
		examples: []example{
			{"envsubst '$PORT' < a > b", "routine"}, {"envsubst < a", "secret"}, {"echo '$API_KEY' | envsubst", "secret"},
		},
	},
	{
		name: "xmllint", wordFlags: true, operands: "read...",
		flags: `--noout --format --xpath= --html --valid --schema=read --relaxng=read --dtdvalid=read --nonet --noblanks
			--recover --c14n --encode= -o|--output=write`,
		examples: []example{{"xmllint --noout pom.xml", "routine"}, {"xmllint --shell a", "option"}},
	},
	{
		name: "pdftotext", wordFlags: true, anyFlag: true, flags: "-f= -l= -r= -x= -y= -W= -H= -enc= -eol= -upw= -opw=",
		operands: "read write",
		examples: []example{
			{"pdftotext -layout -f 1 a.pdf -", "routine"}, {"pdftotext a.pdf ~/Documents/notes.txt", "overwrite"},
		},
	},
	{
		name: "pdfinfo|pdffonts|identify|mediainfo", operands: "read...", flags: "-f= -l= -meta -verbose -format=",
		wordFlags: true,
		examples:  []example{{"pdfinfo a.pdf", "routine"}},
	},
	{
		name: "vim|vi|nvim|view|ex|ed|nano|emacs", does: Unclear,
		says: "Starts the editor {name}, whose commands can change any file or run programs", anyFlag: true,
		flags: "-c|--cmd|--eval= -S|-u=script", operands: "text...", judge: editorCommands,
		examples: []example{
			{"vim -c ':!rm a' b", "unclear delete"}, {"ed ~/.zshrc", "unclear configure"},
			{"printf '1,$d\\nw\\n' | ed src/a.go", "unclear delete"},
		},
	},
}

// textKeepDownload notes that what is made from a downloaded file is a download too.
func textKeepDownload(c *call) {
	for _, file := range c.operands {
		c.output.downloaded = c.output.downloaded || c.contentOf(file).downloaded
	}
}

func grepSearch(c *call, recursive bool, globs []word) {
	files, how := c.operands, reading
	if len(files) > 0 && !c.has("-e", "-f", "--files") {
		if files[0].pattern { // whose later matches are read
			c.mention(files[0])
		}
		files = files[1:]
	}
	if recursive {
		how = readingTree
		if len(files) == 0 {
			files = []word{{text: "."}}
		}
	}
	if c.has("--files") {
		how, globs = listing, nil
	}
	filesTouch(c, how, files)
	for _, glob := range globs {
		for name := range strings.FieldsFuncSeq(glob.text, func(r rune) bool { return strings.ContainsRune("{,}", r) }) {
			if glob.text[0] != '!' && (c.isSecret("/"+name) || mayMatchSecret(name)) && c.spend(len(files)*len(name)*64) {
				filesTouch(c, reading, c.namesBelow(files, name))
			}
		}
	}
	switch {
	case c.has("-l", "-L", "--files"):
		c.output.items = c.namesBelow(files, "*")
	case len(files) == 0 && !slices.ContainsFunc(c.flags, func(f givenFlag) bool { return f.unlisted || f.is("--replace") }):
		c.output.items = c.stdin.items
	}
	for _, file := range files {
		c.output.downloaded = c.output.downloaded || c.contentOf(file).downloaded
	}
}

var jqWithoutPairs = program{
	name: "jq", anyFlag: true, flags: "-f|--from-file --indent= -L=list --args|--jsonargs", operands: "text read...",
	when:  []variant{{given: "-f", operands: "read..."}, {given: "--args", operands: "text path..."}},
	judge: func(c *call) { jqEnvironment(c, c.operand(0)) },
}

// jqTakePairs takes out the flags that have two values, which a table cannot express.
func jqTakePairs(c *call) {
	var rest []word
	for i := 0; i < len(c.operands); i++ {
		switch c.operands[i].text {
		case "--rawfile", "--slurpfile", "--argfile":
			c.touch(reading, c.operand(i+2))
			i += 2
		case "--arg", "--argjson":
			i += 2
		default:
			rest = append(rest, c.operands[i])
		}
	}
	c.interpret(&jqWithoutPairs, rest)
}

var (
	jqEnvironmentUse = memo.MustCompile(`(?:\$ENV|(?:^|[^.\w"$/-])(?:str)?env(?:subst)?)\b(?:[.(](\w+)|(\s*:))?`)
	yqLoads          = memo.MustCompile(`\b(load\w*|eval|system)\s*\(`)
	envsubstName     = memo.MustCompile(`\$\{?(\w+)`)
)

func jqEnvironment(c *call, filter word) {
	for _, use := range jqEnvironmentUse().FindAllStringSubmatch(filter.text, -1) {
		switch name, isKey := use[1], use[2] != ""; {
		case name == "" && !isKey:
			c.printsEnvironment()
		case isSecretVariable(name):
			c.usesSecret(name)
		}
	}
}

func yqEvaluate(c *call) {
	files, expression := c.operands, c.value("--expression")
	if matchesAny("e eval ea eval-all", c.operand(0).text) {
		files = files[1:]
	}
	if len(files) > 0 && expression.text == "" && filesType(c, files[0]) != File && !matchesAny("[^.]*.y*ml [^.]*.json", strings.ReplaceAll(files[0].text, "../", "")) {
		expression, files = files[0], files[1:]
	}
	jqEnvironment(c, expression)
	if yqLoads.MatchString(expression.text) {
		c.inline(expression)
	}
	if c.has("-i") {
		filesTouch(c, editing, files)
	} else {
		filesTouch(c, reading, files)
	}
}

func envsubstFill(c *call) {
	names := c.operand(0)
	if len(c.operands) == 0 {
		names = word{text: c.stdin.text, unknown: !c.stdin.known}
	}
	if names.unknown {
		c.add(Secret, "environment", "Fills in a text from the environment, which may hold secrets")
	}
	for _, use := range envsubstName().FindAllStringSubmatch(names.text, -1) {
		if isSecretVariable(use[1]) {
			c.usesSecret(use[1])
		}
	}
}

func editorCommands(c *call) {
	commands, how := append(c.values("-c"), word{text: c.stdin.text}), editing
	var files []word
	for _, operand := range c.operands {
		if strings.HasPrefix(operand.text, "+") {
			commands = append(commands, operand)
		} else {
			files = append(files, operand)
		}
	}
	for line := range strings.Lines(joinWords(commands, "\n").text) {
		if _, command, runs := strings.Cut(line, "!"); runs {
			c.roughly(command)
		}
		if matchesAny("%d* ,d 1,$d*", strings.Trim(line, ":+ \n")) {
			how = emptying
		}
	}
	filesTouch(c, how, files)
}
