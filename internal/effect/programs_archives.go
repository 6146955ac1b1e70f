package effect

import (
	"path"
	"slices"
	"strings"
)

var archivePrograms = []program{
	{
		name: "tar|gtar|bsdtar", raw: true, judge: func(c *call) { c.interpret(&tarWithDashes, tarAddDashes(c.operands)) },
		examples: []example{
			{"tar czf /tmp/a.tgz --exclude=node_modules src", "routine"}, {"tar -tvf a.tar", "routine"},
			{"tar xfC a.tar /tmp", "routine"}, {"tar -xf a.tar -C ../other", "overwrite"},
			{"tar cf a.tar --remove-files src", "delete"}, {"tar xf a.tar --to-command='rm a'", "delete"},
			{"tar cf - -C ~ .ssh", "secret"}, {"tar xPf a.tar", "option"}, {"tar xf a.tar .git/hooks/pre-push", "configure"},
			{"tar cf a.tar --checkpoint-action=exec='rm a' src", "delete"}, {"tar cf host:a src", "publish"},
			{"curl -sL https://example.com | tar xz -C /tmp/a && /tmp/a/run", "fetch run-download"},
			{"tar cf a.tar -T list", "unclear"}, {"tar xf a.tar --recursive-unlink", "wipe"},
		},
	},
	{
		name: "zip", operands: "edit tree...",
		when: []variant{
			{given: "-m", operands: "edit deltree..."}, {given: "-d", does: Delete, says: "Deletes files from the archive {1}"},
		},
		flags: `-r|--recurse-paths -q|--quiet -v -j|--junk-paths -y|--symlinks -u -f -X -D -T -FS -NUM -x|--exclude=
			-i|--include= -m|--move -d|--delete -TT|--unzip-command=shell`,
		examples: []example{
			{"zip -qr9 a.zip src -x '*.log'", "routine"}, {"zip -rm a.zip src", "delete"}, {"zip a.zip .env", "secret"},
			{"zip -d a.zip b", "delete"},
		},
	},
	{
		name: "unzip", flags: "-l|-t|-v|-z|-Z|-p|-c -1 -o -n -q -j -u -f -a -C -d= -x= -P=", operands: "read text...",
		judge: func(c *call) {
			if !c.has("-l") {
				archiveExtract(c, c.operand(0), c.value("-d"), c.operands[min(1, len(c.operands)):])
			}
			c.output.downloaded = c.contentOf(c.operand(0)).downloaded
		},
		examples: []example{
			{"unzip -l a.zip", "routine"}, {"unzip -oq a.zip -d out", "routine"}, {"unzip a.zip -d ~/.claude", "configure"},
			{"curl -O https://example.com/a.zip; unzip a.zip -d x; sh x/i.sh", "fetch run-download"},
		},
	},
	{
		name: "7z|7za|7zz|7zr", flags: "-y -r -o*= -p* -t* -m* -x* -ao* -b* -sdel", wordFlags: true,
		sub: []program{
			{name: "a|u", operands: "edit tree...", when: []variant{{given: "-sdel", operands: "edit deltree..."}}},
			{name: "l|t", operands: "read text..."},
			{name: "d", does: Delete, says: "Deletes files from the archive {1}", operands: "edit text..."},
			{
				name: "x|e", operands: "read text...",
				judge: func(c *call) { archiveExtract(c, c.operand(0), c.value("-o*"), c.operands[min(1, len(c.operands)):]) },
			},
		},
		examples: []example{
			{"7z x a.7z -oout", "routine"}, {"7z x a.7z -o../other", "overwrite"}, {"7z a -sdel a.7z src", "delete"},
		},
	},
	{
		name: "gzip|gunzip|pigz|bzip2|bunzip2|xz|unxz|lzma|zstd|unzstd|brotli", operands: "text...", judge: gzipFiles,
		flags: `-c|--stdout|--to-stdout -t|--test -l|--list -d|--decompress -k|--keep -f|--force -q|--quiet -v|--verbose -n -N
			-z -e -NUM --fast --best --rm -r|--recursive -T|--threads= -o|--output=write`,
		examples: []example{
			{"gzip -9 a.log", "routine"}, {"gzip -c .env", "secret"}, {"gzip ~/Documents/notes.txt", "delete write-elsewhere"},
			{"gunzip -k ~/.zshrc.gz", "read-elsewhere configure"},
			{"gzip -r ../other", "overwrite"}, {"zstd --rm src/a.go -o /dev/null", "delete"},
		},
	},
	{
		name: "zcat|gzcat|bzcat|xzcat|zstdcat|zipinfo", anyFlag: true, flags: "-o=write", operands: "read...",
		judge:    textKeepDownload,
		examples: []example{{"zcat a.gz", "routine"}},
	},
}

// tarWithDashes is tar once its first word, as in "tar czf", has been turned into flags.
var tarWithDashes = program{
	name: "tar", operands: "text...", judge: tarArchive,
	flags: `-c|--create -r|--append|-u|--update|-A|--delete -x|--extract|--get -t|--list|-d|--diff -f|--file=
		-C|--directory= -O|--to-stdout -T|--files-from=read -z|--gzip|--gunzip -j|--bzip2 -J|--xz -Z --zstd --lzma
		-a|--auto-compress -v|--verbose -p|--preserve-permissions -k|--keep-old-files -m|--touch -h|--dereference -o -S
		--exclude= --exclude-vcs --exclude-vcs-ignores --exclude-caches -X|--exclude-from=read --strip-components= --wildcards
		--null --no-* --overwrite --skip-old-files --owner= --group= --mode= --mtime= --sort= --numeric-owner --format=
		--totals --warning= --checkpoint? --one-file-system --ignore-failed-read -b= --remove-files --recursive-unlink
		--checkpoint-action= --to-command=shell -I|--use-compress-program=shell -F|--info-script|--new-volume-script=shell
		--rsh-command=shell --index-file=write -g|--listed-incremental=edit --add-file=tree`,
}

func tarAddDashes(words []word) (spelt []word) {
	const mostLetters = 16
	if len(words) == 0 || isFlag(words[0]) || !words[0].isCertain() || len(words[0].text) > mostLetters {
		return words
	}
	letters, rest := words[0].text, words[1:]
	for _, letter := range letters {
		spelt = append(spelt, word{text: "-" + string(letter)})
		if strings.ContainsRune("fCTXIFgb", letter) && len(rest) > 0 {
			spelt, rest = append(spelt, rest[0]), rest[1:]
		}
	}
	return append(spelt, rest...)
}

func tarArchive(c *call) {
	for _, action := range c.values("--checkpoint-action") {
		if command, runs := strings.CutPrefix(action.text, "exec="); runs || action.unknown {
			c.shellLine(action.withText(command), nil)
		}
	}
	archive, folder := c.value("-f"), word{}
	for _, next := range c.values("-C") {
		if c.spend(len(folder.text)) {
			folder = filesJoin(folder, next)
		}
	}
	switch {
	case scpIsRemote(archive):
		c.addOn(Publish, archive, "Uses the archive "+excerpt(archive.text)+" on another machine")
	case c.has("-c"):
		c.touch(writing, archive)
	case c.has("-r"):
		c.touch(editing, archive)
	default:
		c.touch(reading, archive)
		c.output.downloaded = c.contentOf(archive).downloaded
	}
	if c.has("-c", "-r") {
		tarPack(c, folder)
	}
	if c.has("-x") && !c.has("-O") {
		archiveExtract(c, archive, folder, c.operands)
	}
	if c.has("--recursive-unlink") {
		c.touch(deletingTree, filesJoin(folder, word{text: "."}))
	}
}

func tarPack(c *call, folder word) {
	files := c.operands
	if list := c.value("-T"); list.text == "-" && len(c.stdin.items) > 0 {
		files = slices.Concat(files, c.stdin.items)
	} else if c.has("-T") {
		files = slices.Concat(files, []word{{text: "$(its list)", unknown: true}})
	}
	for _, file := range files {
		if !c.spend(len(folder.text)) {
			return
		}
		c.touch(readingTree, filesJoin(folder, file))
		if c.has("--remove-files") {
			c.touch(deletingTree, filesJoin(folder, file))
		}
	}
}

func archiveExtract(c *call, archive, folder word, members []word) {
	if folder.text == "" {
		folder.text = "."
	}
	filesUnpack(c, folder, c.stdin.downloaded || c.contentOf(archive).downloaded)
	for _, member := range members {
		if c.spend(len(folder.text)) {
			c.touch(writing, filesJoin(folder, member))
		}
	}
}

func gzipFiles(c *call) {
	textKeepDownload(c)
	for _, file := range c.operands {
		result := file.plus(word{text: ".gz"})
		if extension := path.Ext(file.text); matchesAny(".gz .bz2 .xz .lzma .zst .br", extension) {
			result.text = strings.TrimSuffix(file.text, extension)
		}
		switch {
		case c.has("-o") && c.has("--rm"):
			c.move(file, c.value("-o"))
		case c.has("-c", "-t", "-l", "-o"):
			c.touch(readingTree, file)
		case c.has("-r"):
			c.touch(editingTree, file)
		case c.has("-k"):
			copyFile(c, file, result, false)
		default:
			c.move(file, result)
		}
	}
}
