package effect

import (
	"path"
	"slices"
	"strconv"
	"strings"
)

var deletingPrograms = []program{
	{
		name: "rm|grm",
		flags: `-r|-R|--recursive -f|--force -i -I -v|--verbose -d|--dir -P -x --interactive? --one-file-system
			--preserve-root? --no-preserve-root`,
		operands: "delete...", when: []variant{{given: "-r", operands: "deltree..."}},
		examples: []example{
			{"rm src/a.go", "delete"}, {"rm -fr build", "delete"}, {"rm -rf ~/Documents", "wipe"}, {"rm -r .git", "wipe"},
			{"rm --rec ..", "option wipe"},
		},
	},
	{
		name: "rmdir", flags: "-p|--parents -v|--verbose --ignore-fail-on-non-empty -recurse -force", operands: "delete...",
		when:     []variant{{given: "word=/s", operands: "text..."}, {given: "-recurse", operands: "deltree..."}},
		judge:    rmdirOnWindows,
		examples: []example{{"rmdir build", "delete"}, {"rmdir /s /q ../other", "wipe"}},
	},
	{name: "unlink", operands: "delete...", examples: []example{{"unlink src/a.go", "delete"}}},
	{
		name: "shred|gshred", anyFlag: true, flags: "-n|--iterations= -s|--size= --random-source=read", operands: "delete...",
		judge: func(c *call) {
			for _, file := range c.operands {
				if within(file.text, "/dev") {
					c.touch(writing, file)
				}
			}
		},
		examples: []example{{"shred -uz -n 3 src/a.go", "delete"}, {"shred /dev/sda", "delete wipe"}},
	},
	{
		name: "trash|trash-put|rmtrash|srm", anyFlag: true, operands: "deltree...",
		examples: []example{{"trash src", "delete"}, {"trash ~/Documents", "wipe"}},
	},
	{
		name: "trash-empty|trash-rm", does: Delete, says: "Deletes files from the trash for good", anyFlag: true,
		operands: "text...",
		examples: []example{{"trash-empty", "delete"}},
	},
	{
		name: "gio",
		sub: []program{
			{
				name: "trash|remove|rm", anyFlag: true, operands: "deltree...",
				when: []variant{{given: "bare", does: Delete, says: "May empty the trash"}},
			},
		},
		examples: []example{{"gio trash src", "delete"}, {"gio trash --empty", "delete"}},
	},
	{
		name: "remove-item|del|erase|rd", raw: true, judge: func(c *call) { windowsRemove(c, deleting) },
		examples: []example{
			{"Remove-Item -Recurse -Force ~/Documents", "wipe"}, {"del /f /q a.txt", "delete"}, {"rd /s /q ..", "wipe"},
			{"ls | Remove-Item", "delete"},
		},
	},
	{
		name: "clear-content", raw: true, judge: func(c *call) { windowsRemove(c, emptying) },
		examples: []example{{"Clear-Content -Path README.md", "delete"}},
	},
	{
		name: "truncate|gtruncate", flags: "-s|--size= -c|--no-create -o|--io-blocks -r|--reference=list",
		operands: "text...", judge: truncateFiles,
		examples: []example{
			{"truncate -s 0 src/a.go", "delete"}, {"truncate -s -10 README.md", "delete"},
			{"truncate -s +1M README.md", "routine"}, {"truncate -s 1M new.img", "routine"},
			{"truncate -s0 /tmp/log.txt", "routine"},
		},
	},
}

var fileListingPrograms = []program{
	{
		name: "ls|gls|dir|vdir|exa|eza|lsd", anyFlag: true,
		flags: "-I|--ignore|--ignore-glob= --hide= --level= --time-style=", operands: "list...=.",
		prints:   fileNames,
		examples: []example{{"ls -la", "routine"}, {"ls ~", "read-elsewhere"}},
	},
	{
		name: "cat", anyFlag: true, operands: "read...",
		judge: func(c *call) {
			if len(c.operands) == 0 {
				c.output = c.stdin
			} else if len(c.operands) == 1 {
				c.output = c.contentOf(c.operands[0])
			}
			for _, file := range c.operands {
				c.output.downloaded = c.output.downloaded || c.contentOf(file).downloaded
			}
		},
		examples: []example{
			{"cat README.md", "routine"}, {"cat ../other/.env", "secret"}, {"cat /dev/null > src/a.go", "delete"},
			{"curl -o a https://example.com; cat README.md a | sh", "fetch run-download"},
		},
	},
	{
		name: "stat|gstat", anyFlag: true, flags: "-c|--format= --printf=", operands: "list...",
		examples: []example{{"stat -c %s .env", "routine"}, {"stat -f %z README.md", "routine"}},
	},
	{
		name: "file", anyFlag: true,
		flags:    "-f|--files-from=read -m|--magic-file=read -e|--exclude= -F|--separator= -P= -C|--compile",
		operands: "list...",
		when:     []variant{{given: "-C", does: Edit}},
		examples: []example{{"file -b src/*", "routine"}, {"file -f .env", "secret"}},
	},
	{
		name: "du|dust", anyFlag: true,
		flags:    "-d|--max-depth= -B|--block-size= -t|--threshold= --exclude= -X|--exclude-from=read --files0-from=read",
		operands: "list...=.",
		examples: []example{{"du -sh * | sort -h", "routine"}, {"du -d 1 ~", "read-elsewhere"}},
	},
	{name: "df", anyFlag: true, operands: "text...", examples: []example{{"df -h /", "routine"}}},
	{
		name: "tree", anyFlag: true, flags: "-L= -I= -P= -o=write -H= --filelimit= --charset= --sort= --timefmt= --fromfile",
		operands: "list...=.",
		when:     []variant{{given: "--fromfile", operands: "read..."}},
		examples: []example{{"tree -L 2 -I node_modules", "routine"}, {"tree -o ~/.zshrc", "configure"}},
	},
	{
		name: "lsattr|getfacl|getfattr|namei|mdls", anyFlag: true, operands: "list...",
		examples: []example{{"getfacl src", "routine"}},
	},
	{
		name: "locate|plocate|mdfind", does: ReadElsewhere, says: "Searches the names of all files on this machine",
		target: "/", anyFlag: true, operands: "text...",
		examples: []example{{"locate libssl", "read-elsewhere"}},
	},
	{
		name: "fd|fdfind", anyFlag: true, operands: "text list...", judge: fdFind,
		flags: `-e|--extension= -t|--type= -E|--exclude= -d|--max-depth= --min-depth= --exact-depth= -S|--size=
			--changed-within= --changed-before= -o|--owner= -c|--color= -j|--threads= --max-results= --ignore-file=read
			--search-path=list --base-directory=dir --format= -l|--list-details -x|--exec|-X|--exec-batch=args`,
		examples: []example{
			{"fd -e go . src | xargs wc -l", "routine"}, {"fd -e orig -x rm", "delete"},
			{"fd . ~/Documents -X rm -r {}", "read-elsewhere wipe"}, {`fd -H '^\.env$' -x cat`, "secret"},
			{"fd -x cat {//}/a", "unclear"}, {`fd -x echo \; -x rm`, "delete"},
		},
	},
	{
		name: "realpath|grealpath", anyFlag: true, flags: "--relative-to= --relative-base=", operands: "text...",
		judge:    realpathPrint,
		examples: []example{{`cat "$(realpath README.md)"`, "routine"}, {`rm -r "$(realpath ..)"`, "wipe"}},
	},
	{
		name: "readlink|greadlink", anyFlag: true, flags: "-f|-e|-m|--canonicalize", operands: "text...",
		judge: func(c *call) {
			if c.has("-f") {
				realpathPrint(c)
			}
		},
		examples: []example{{`cat "$(readlink -f README.md)"`, "routine"}, {`cat "$(readlink a)"`, "unclear"}},
	},
	{
		name: "dirname", anyFlag: true, operands: "text...", judge: dirnamePrint,
		examples: []example{
			{`mkdir -p "$(dirname src/x/a.go)"`, "routine"}, {`rm -r "$(dirname ../other/)"`, "wipe"},
			{`ls "$(dirname "$X")"`, "unclear"},
		},
	},
	{
		name: "basename", anyFlag: true, operands: "text...", judge: basenamePrint,
		examples: []example{
			{`for f in src/*.go; do touch "docs/$(basename "$f" .go).md"; done`, "routine"},
			{`cat "$(basename /a/.env.x .x)"`, "secret"},
		},
	},
	{
		name: "open|xdg-open|wslview|explorer", does: Run, says: "Opens {args} in another program",
		target: "{name} {-a} {args}", flags: "-a= -R -g -n -e -t -W",
		operands: "path...",
		judge: func(c *call) {
			if slices.ContainsFunc(c.operands, func(file word) bool { return c.contentOf(file).downloaded }) {
				c.add(RunDownload, "", RunDownload.info().says)
			}
		},
		examples: []example{
			{"open coverage.html", "run"}, {"curl -o a.pkg https://example.com && open a.pkg", "fetch run run-download"},
		},
	},
	{
		name: "code|code-insiders|codium|cursor|subl|zed", does: Run, says: "Opens {args} in the editor {name}",
		operands: "list...",
		flags: `-r|--reuse-window -n|--new-window -g|--goto -d|--diff -w|--wait --force --list-extensions
			--install-extension=package --uninstall-extension= --add-mcp=`,
		when: []variant{
			{
				given: "--install-extension|--uninstall-extension|--add-mcp", does: Configure,
				says: "Changes the editor's extensions",
			},
			{given: "word=tunnel,serve-web", does: Publish, says: "Lets other machines use this one through the editor"},
			{given: "--list-extensions", does: Inspect},
		},
		examples: []example{
			{"code .", "run"}, {"code --install-extension a.b", "install configure"}, {"code tunnel", "publish"},
		},
	},
}

var diskPrograms = []program{
	{
		name: "mkfs|mkfs.*|mke2fs|mkswap|newfs*|wipefs|blkdiscard|format-volume|clear-disk|diskpart|lvremove|vgremove|pvremove",
		does: Wipe, says: "Erases a disk with {name} {args}", anyFlag: true, operands: "text...",
		examples: []example{{"mkfs.ext4 /dev/sda1", "wipe"}, {"wipefs -a /dev/sda", "wipe"}},
	},
	{
		name: "fdisk|sfdisk|cfdisk|gdisk|sgdisk|parted", does: Wipe,
		says:  "May change how a disk is divided, which loses what is on it",
		flags: "-l|--list -s|--script", operands: "text...",
		when:     []variant{{given: "-l bare", does: Inspect}},
		examples: []example{{"fdisk -l", "routine"}, {"parted -s /dev/sda mklabel gpt", "wipe"}},
	},
	{
		name: "diskutil|zfs|zpool|cryptsetup", does: Configure, says: "Changes disks with {name} {args}", anyFlag: true,
		operands: "text...",
		when: []variant{
			{
				given: "word=*erase*,*delete*,zero*,random*,reformat,partition*,destroy,rollback,luksFormat", does: Wipe,
				says: "Erases a disk with {name} {args}",
			},
			{given: "word=list,info,status", does: Inspect},
		},
		examples: []example{
			{"diskutil list", "routine"}, {"diskutil eraseDisk APFS x disk2", "wipe"}, {"diskutil unmount disk2", "configure"},
		},
	},
}

func filesTouch(c *call, how access, files []word) {
	for _, file := range files {
		c.touch(how, file)
	}
}

// filesType returns what the disk has at a word's place, or "".
func filesType(c *call, file word) string {
	if at := c.locate(file, c.folder, false); !at.vague && !at.pattern {
		return c.typeOf(at.real)
	}
	return ""
}

// filesJoin returns the place of a name that is taken from a folder.
func filesJoin(folder, name word) word {
	if folder.text == "" || isAbsolute(name.text) {
		return name
	}
	name.unknown = name.unknown || strings.HasPrefix(name.text, `\`) // on Windows, that starts at the top of the drive
	return folder.withText(strings.TrimSuffix(folder.text, "/") + "/").plus(name)
}

func rmdirOnWindows(c *call) {
	if c.meets("word=/s") {
		windowsRemove(c, deleting)
	}
}

func windowsRemove(c *call, how access) {
	var files []word
	for _, w := range c.operands {
		switch lower := strings.ToLower(w.text); {
		case matchesAny("/s -r -re*", lower):
			how = deletingTree
		case !matchesAny("-* /[a-z]", lower):
			for name := range strings.SplitSeq(w.text, ",") {
				files = append(files, w.withText(name))
			}
		}
	}
	if len(files) == 0 {
		files = []word{{text: "$(its input)", unknown: true}}
	}
	filesTouch(c, how, files)
}

func truncateFiles(c *call) {
	size := c.value("-s")
	grows := size.isCertain() && strings.IndexAny(size.text, "+>%") == 0
	for _, file := range c.operands {
		if isNew := file.isCertain() && filesType(c, file) == "" && strings.IndexAny(size.text, "123456789") == 0; grows || isNew {
			c.touch(editing, file)
		} else {
			c.touch(emptying, file)
		}
	}
}

func fdFind(c *call) {
	roots := slices.Concat(c.operands[min(1, len(c.operands)):], c.values("--search-path"))
	if len(roots) == 0 {
		c.touch(listing, word{text: "."})
	}
	name := "*"
	if extensions := c.values("-e"); len(extensions) == 1 && extensions[0].isCertain() {
		name = "*." + extensions[0].text
	}
	if plain := strings.NewReplacer(`\`, "", "^", "", "$", "").Replace(c.operand(0).text); c.isOdd("/" + plain) {
		name = plain
	}
	found := c.namesBelow(roots, name)
	if !c.has("-l", "--format") {
		c.output.items = found
	}
	for _, flag := range c.flags {
		fdExecute(c, flag.rest, found)
	}
}

func fdExecute(c *call, words, found []word) {
	for len(words) > 0 && c.exceeded == "" {
		end := slices.IndexFunc(words, func(w word) bool { return w.text == ";" })
		if end < 0 {
			end = len(words)
		}
		command, hasPlaceholder := slices.Clone(words[:end]), false
		for i, w := range command {
			isPartOfName := matchesAny("*{.}* *{/}* *{//}* *{/.}*", w.text)
			command[i].unknown = w.unknown || isPartOfName
			hasPlaceholder = hasPlaceholder || isPartOfName || strings.Contains(w.text, "{}")
		}
		if !hasPlaceholder {
			command = append(command, word{text: "{}"})
		}
		c.commandForEach(command, "{}", found)
		if words = words[min(end+1, len(words)):]; len(words) > 0 && matchesAny("-x -X --exec --exec-batch", words[0].text) {
			words = words[1:]
		} else if len(words) > 0 {
			c.unclear("Gives fd more words after its command, which may change what it finds")
			return
		}
	}
}

func realpathPrint(c *call) {
	if len(c.operands) == 1 && c.operands[0].isCertain() && !c.has("--relative-to", "--relative-base") {
		if at := c.locate(c.operands[0], c.folder, false); !at.vague {
			c.printLine(at.real)
		}
	}
}

// filesPrintPart notes that the output is a part of a path, which may stand for many files.
func filesPrintPart(c *call, whole word, part string) {
	switch {
	case whole.isCertain():
		c.printLine(part)
	case !whole.unknown:
		whole.pattern = whole.pattern && strings.ContainsAny(part, wildcards)
		c.output.items = []word{whole.withText(part)}
	}
}

func dirnamePrint(c *call) {
	if len(c.operands) != 1 || c.operands[0].text == "" {
		return
	}
	// Not path.Dir, which would take out ".." before links are followed.
	folder, _ := path.Split(strings.TrimRight(c.operands[0].text, "/"))
	switch trimmed := strings.TrimRight(folder, "/"); {
	case trimmed != "":
		folder = trimmed
	case c.operands[0].text[0] == '/':
		folder = "/"
	default:
		folder = "."
	}
	filesPrintPart(c, c.operands[0], folder)
}

func basenamePrint(c *call) {
	if len(c.flags) == 0 && c.operand(0).text != "" && c.operand(1).isCertain() {
		filesPrintPart(c, c.operands[0], strings.TrimSuffix(path.Base(c.operands[0].text), c.operand(1).text))
	}
}

func mktempName(c *call) {
	folder, name := c.value("-p").plus(c.value("--tmpdir")), c.operand(0)
	if folder.text == "" && (name.text == "" || c.has("-t", "--tmpdir")) {
		folder = c.expander(c.environment, c.around).variable("TMPDIR")
	}
	if name.text == "" {
		name.text = "tmp.XXXXXX"
	}
	// The number keeps two such files of one line apart.
	file := filesJoin(folder, name).plus(word{text: strconv.Itoa(len(c.steps))}).plus(c.value("--suffix"))
	c.touch(editing, file)
	if file.isCertain() {
		c.printLine(file.text)
	}
}
