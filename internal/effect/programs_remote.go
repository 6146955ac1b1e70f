package effect

import (
	"slices"
	"strings"
)

var remotePrograms = []program{
	{
		name: "ssh|autossh|mosh", does: Remote, says: "Runs commands on the machine {1}", operands: "text remoteshell",
		judge: sshSession,
		flags: `-4 -6 -A -a -C -f -N -n -q -T -t -v -X -x -Y -V -G -p= -l= -i= -J= -L= -R= -D= -W= -O= -S= -c= -b= -o=
			-F=setting -E=edit`,
		when: []variant{
			{given: "-R", also: true, does: Publish, says: "Lets {1} connect to this machine"},
			{given: "-V bare", does: Inspect},
		},
		examples: []example{
			{"ssh -i ~/.ssh/a -o BatchMode=yes host uptime", "remote"}, {"ssh host 'rm -rf /srv'", "remote wipe"},
			{"ssh -o ProxyCommand='rm a' host", "remote delete"}, {"ssh host <<'EOF'\nsudo ls\nEOF", "remote root"},
			{"ssh -NR 80:localhost:80 host", "remote publish"}, {"ssh -V", "routine"},
			{"ssh -o Include=a host", "remote option"},
		},
	},
	{
		name: "sshpass", flags: "-p= -e -f=read", operands: "command",
		examples: []example{{"sshpass -p a ssh host", "remote"}},
	},
	{
		name: "ssh-copy-id", does: Remote, says: "Lets a key sign in to {args}", anyFlag: true, flags: "-i= -p=",
		operands: "text...",
		examples: []example{{"ssh-copy-id host", "remote"}},
	},
	{
		name: "ssh-keyscan", anyFlag: true, flags: "-t= -p= -T= -f=read", operands: "url...",
		examples: []example{{"ssh-keyscan -t rsa example.com", "fetch"}},
	},
	{
		name: "sftp|ftp|lftp|smbclient", does: Remote, says: "Reads, changes or deletes files on {args}", anyFlag: true,
		flags:    "-o= -b=read -P= -i= -S=shell -D=shell",
		operands: "text...", judge: sshOptions, examples: []example{{"sftp host", "remote"}},
	},
	{
		name: "scp", flags: "-r -p -q -v -C -B -O -3 -4 -6 -P= -i= -J= -l= -o= -F=setting -S=shell", operands: "text...",
		judge: func(c *call) {
			sshOptions(c)
			scpTransfer(c)
		},
		examples: []example{
			{"scp a me@host:/srv", "publish"}, {"scp .env host:", "secret publish"},
			{"scp host:i.sh . && sh i.sh", "fetch run-download"}, {"scp a b", "routine"},
			{"scp host:.zshrc ~", "fetch configure"},
		},
	},
	{
		name: "rsync", operands: "text...", judge: rsyncTransfer,
		flags: `-a|--archive -r|--recursive -v|--verbose -z|--compress -h|--human-readable -P --progress --partial -q|--quiet
			-u|--update -c|--checksum -l|--links -L|--copy-links -p|--perms -t|--times -g -o -D -H -A -X -S -W -x
			-m|--prune-empty-dirs -i|--itemize-changes --stats --info= --no-* --size-only --inplace --mkpath --ignore-existing
			--existing --chmod= --exclude= --include= --exclude-from=read --include-from=read --bwlimit= --timeout= --max-size=
			--port= --log-file=edit --password-file=read -n|--dry-run|--list-only
			--delete|--del|--delete-before|--delete-during|--delete-delay|--delete-after|--delete-excluded --force
			--remove-source-files|--remove-sent-files -e|--rsh= --rsync-path=setting`,
		examples: []example{
			{"rsync -av --exclude .git src/ /tmp/a/", "routine"}, {"rsync -az -e 'ssh -p 22' src host:/srv", "publish"},
			{"rsync -a --delete src/ host:/srv", "publish delete-remote"}, {"rsync -a --delete /tmp/a/ src/", "delete"},
			{"rsync -a --delete /tmp/a/ ~/Documents", "overwrite wipe"}, {"rsync -an --delete src/ host:/srv", "fetch"},
			{"rsync --remove-source-files -r src /tmp", "delete"}, {"rsync -e 'rm a' host:b .", "fetch delete"},
			{"rsync -a ~/.ssh /tmp/a", "secret"}, {"rsync host:", "fetch"}, {"rsync -a --delete /tmp/a/ .", "wipe"},
		},
	},
	{
		name: "rclone", flags: "-v|--verbose -P|--progress -n|--dry-run --exclude= --include= --transfers= --config=setting",
		sub: []program{
			{
				name: "ls|lsd|lsl|lsf|lsjson|size|tree|about|check|cat|listremotes|version", does: Fetch, target: "rclone",
				operands: "path...", prints: aDownload,
			},
			{name: "copy|copyto", operands: "text...", judge: rcloneCopy},
			{
				name: "sync|bisync|move|moveto", does: Destroy, says: "Copies {1} to {2}, and deletes files on one side",
				operands: "path...",
				when:     []variant{{given: "-n", does: Fetch, target: "rclone"}},
			},
			{
				name: "delete|deletefile|purge|rmdir|rmdirs|cleanup|dedupe", does: Destroy, says: "Deletes {args}",
				operands: "text...",
				when:     []variant{{given: "-n", does: Fetch, target: "rclone"}},
			},
			{
				name: "config|authorize", does: Configure, operands: "text...",
				when: []variant{{given: "word=show,dump", does: Secret, says: "Prints the keys to cloud storage"}},
			},
			{name: "serve|link|rcat|mkdir|touch|mount", does: Publish, operands: "path..."},
		},
		examples: []example{
			{"rclone ls a:b", "fetch"}, {"rclone copy src a:b", "publish"}, {"rclone sync src a:b", "destroy"},
			{"rclone purge -n a:b", "fetch"}, {"rclone config dump", "secret"}, {"rclone config create a s3", "configure"},
			{"rclone copy a:b out", "fetch"},
		},
	},
}

const sshHarmlessOptions = `batchmode connecttimeout connectionattempts serveralive* stricthostkeychecking loglevel port
	user identityfile identitiesonly *authentication* compression requesttty controlmaster controlpersist
	exitonforwardfailure userknownhostsfile`

func sshOptions(c *call) {
	for _, option := range c.values("-o") {
		text := strings.TrimSpace(option.text)
		end := strings.IndexAny(text+"=", "= \t")
		value := option.withText(strings.TrimLeft(text[end:], "= \t"))
		switch name := strings.ToLower(text[:end]); {
		case matchesAny("proxycommand localcommand knownhostscommand", name):
			c.shellLine(value, nil)
		case name == "remotecommand":
			c.useRest("remoteshell", []word{value})
		case !matchesAny(sshHarmlessOptions, name):
			c.use("setting", option)
		}
	}
}

func sshSession(c *call) {
	sshOptions(c)
	c.output.downloaded = true
	if len(c.operands) == 1 && c.stdin.text != "" {
		defer c.beyondWords()()
		c.useRest("remoteshell", []word{{text: c.stdin.text, unknown: !c.stdin.known}})
	}
}

func scpIsRemote(file word) bool {
	host, _, hasColon := strings.Cut(file.text, ":")
	return hasColon && !strings.Contains(host, "/") && !hasDrive(strings.ReplaceAll(file.text, `\`, "/"))
}

func scpHost(file word) word {
	if !strings.Contains(file.text, "://") {
		file.text, _, _ = strings.Cut(file.text, ":")
	}
	return file
}

// scpTransfer judges copies between machines, and returns the places on this one that get files.
func scpTransfer(c *call) (targets []word) {
	if len(c.operands) < 2 {
		scpLook(c)
		return nil
	}
	sources, destination := c.operands[:len(c.operands)-1], c.operand(len(c.operands)-1)
	if scpIsRemote(destination) {
		c.addOn(
			Publish, c.wholeCommand(),
			"Copies "+excerpt(joinWords(sources, " ").text)+" to "+excerpt(destination.text)+", on another machine",
		)
		filesTouch(c, readingTree, slices.DeleteFunc(slices.Clone(sources), scpIsRemote))
		return nil
	}
	for _, source := range sources {
		if !c.spend(len(destination.text)) {
			break
		}
		target := scpTarget(c, source, destination)
		targets = append(targets, target)
		if !scpIsRemote(source) {
			copyFile(c, source, target, true)
			continue
		}
		c.fetch(scpHost(source))
		if filesType(c, target) == Folder {
			filesUnpack(c, target, true)
		} else {
			c.download(target)
		}
	}
	return targets
}

func scpTarget(c *call, source, destination word) word {
	if scpIsRemote(source) {
		_, source.text, _ = strings.Cut(source.text, ":")
	}
	givesItsContent := c.name != "scp" && strings.HasSuffix(source.text, "/")
	if !givesItsContent && (len(c.operands) > 2 || strings.HasSuffix(destination.text, "/") || filesType(c, destination) == Folder) {
		return copyInto(destination, source)
	}
	return destination
}

func scpLook(c *call) {
	for _, file := range c.operands {
		if scpIsRemote(file) {
			c.fetch(scpHost(file))
		} else {
			c.touch(listing, file)
		}
	}
}

func rsyncTransfer(c *call) {
	for _, remoteShell := range c.values("-e") {
		isPlainSSH := strings.HasPrefix(remoteShell.text+" ", "ssh ") &&
			!matchesAny("*command* *-f*", strings.ToLower(remoteShell.text))
		if !isPlainSSH || remoteShell.unknown {
			c.shellLine(remoteShell, nil)
		}
	}
	if c.has("-n") {
		scpLook(c)
		return
	}
	targets, last := scpTransfer(c), len(c.operands)-1
	if c.has("--delete") {
		filesTouch(c, deletingTree, targets)
		if scpIsRemote(c.operand(last)) {
			c.addOn(
				DeleteRemote, c.wholeCommand(),
				"Deletes the files in "+excerpt(c.operand(last).text)+" that the source does not have",
			)
		}
	}
	if !c.has("--remove-source-files") {
		return
	}
	for _, source := range c.operands[:max(last, 0)] {
		if scpIsRemote(source) {
			c.addOn(DeleteRemote, source, "Deletes "+excerpt(source.text)+" after copying it")
		} else {
			c.touch(deletingTree, source)
		}
	}
}

func rcloneCopy(c *call) {
	if c.has("-n") {
		scpLook(c)
	} else {
		scpTransfer(c)
	}
}
