package effect

import (
	"path"
	"slices"
	"strings"
)

const (
	gitTransferFlags = "-q|--quiet -v|--verbose --progress -4|--ipv4 -6|--ipv6 "
	gitDepthFlags    = "--depth= --shallow-since= --shallow-exclude= --filter= --recurse-submodules? "
	gitFetchFlags    = gitTransferFlags + gitDepthFlags + `--all -a|--append -f|--force -t|--tags -p|--prune -k|--keep
		--dry-run --deepen= --unshallow --update-shallow --set-upstream --show-forced-updates --negotiation-tip=
		--upload-pack=shell -o|--server-option= `
)

var gitRemotes = []program{
	{
		name: "fetch", operands: "text...", judge: gitFetch,
		flags: gitFetchFlags + `-n -j|--jobs= -m|--multiple -P|--prune-tags --atomic --refetch --prefetch --porcelain
			--write-fetch-head --auto-gc --auto-maintenance`,
		examples: []example{
			{"git fetch", "fetch"}, {"git fetch --all --prune --no-tags", "fetch"}, {"git fetch origin pull/1/head:pr", "fetch"},
			{"git fetch origin '+refs/heads/*:refs/remotes/origin/*'", "fetch"},
			{"git fetch origin +main:main", "fetch rewrite"}, {"git fetch -f . topic:main", "rewrite"},
			{"git fetch -pP", "fetch delete"}, {"git fetch ../other main", "read-elsewhere"},
			{"git fetch --upload-pack='rm a' origin", "fetch delete option"}, {"git -C ../other fetch", "fetch work-elsewhere"},
			{"git fetch 'ext::sh -c a'", "unclear"}, {"git fetch --multiple a b", "fetch"},
		},
	},
	{
		name: "pull", does: Version, says: "Merges a remote branch into the current one", operands: "text...",
		judge: gitFetch,
		flags: gitFetchFlags + gitMergeFlags + "-r|--rebase? -j|--jobs? --signoff -S|--gpg-sign?",
		when: []variant{
			{given: "--rebase !--dry-run", does: Rewrite, says: "Rewrites the branch's own commits on top of the remote ones"},
			gitSkipsHooks,
		},
		examples: []example{
			{"git pull --ff-only origin main", "fetch"}, {"git pull --rebase=false", "fetch"}, {"git pull -r", "fetch rewrite"},
		},
	},
	{
		name: "ls-remote", flags: "--upload-pack|--exec=shell --sort= -o|--server-option=", anyFlag: true,
		operands: "text...",
		judge:    func(c *call) { gitReadsRemote(c, c.operand(0)) },
		examples: []example{{"git ls-remote --heads origin", "fetch"}, {"git ls-remote example.com:a/b.git", "fetch"}},
	},
	{
		name: "clone", operands: "text...", judge: gitClone,
		flags: gitTransferFlags + gitDepthFlags + `-b|--branch= -o|--origin= --revision= -n|--no-checkout --bare --mirror
			-l|--local --no-hardlinks -s|--shared --recursive? -j|--jobs= --single-branch --tags --shallow-submodules
			--remote-submodules --sparse --dissociate --reference=list --reference-if-able=list -c|--config=
			-u|--upload-pack=shell --template=setting --separate-git-dir=write --bundle-uri=url`,
		examples: []example{
			{"git clone --depth 1 https://example.com/a/b.git /tmp/b", "fetch"},
			{"git -C .. clone git@example.com:a/b.git", "fetch write-elsewhere"}, {"git clone . /tmp/copy", "routine"},
			{"git clone -c core.hooksPath=hooks https://example.com/b", "fetch configure"},
			{"git clone https://example.com/b /tmp/b && /tmp/b/test.sh", "fetch run"},
		},
	},
	{
		name: "push", operands: "text...", judge: gitPush, when: []variant{gitSkipsHooks},
		flags: gitTransferFlags + `-u|--set-upstream -f|--force --force-with-lease? --force-if-includes --mirror -d|--delete
			--prune --all|--branches --tags --follow-tags -n|--dry-run --porcelain --atomic --thin --signed? --no-verify --verify
			--repo= --recurse-submodules= -o|--push-option=setting --receive-pack|--exec=shell`,
		examples: []example{
			{"git push", "publish"}, {"git push -u origin HEAD", "publish"}, {"git push origin topic:main --tags", "publish"},
			{"git push --all", "publish"}, {"git push -fn", "fetch"}, {"git push origin main --force", "force-push"},
			{"git push -uf origin topic", "force-push"}, {"git push --force-with-lease=main:abc", "force-push"},
			{"git push --force-with-lease=off", "force-push"}, {"git push --mirror", "force-push"},
			{"git push origin topic +main", "publish force-push"}, {"git push origin :release", "delete-remote"},
			{"git push -d origin a b", "delete-remote"}, {"git push --prune origin", "publish delete-remote"},
			{"git push origin $B", "publish unclear"}, {"git push --no-verify", "publish option"},
			{"git push --receive-pack='rm a'", "publish delete option"},
		},
	},
	{
		name: "send-pack,http-push", does: ForcePush, says: "Changes branches on a server, in a way that can overwrite them",
		anyFlag: true,
	},
	{
		name: "send-email,imap-send", does: Publish, says: "Sends patches by email", anyFlag: true,
		examples: []example{{"git send-email --to a a.patch", "publish"}},
	},
	{
		name: "remote", does: Read, flags: "-v|--verbose",
		sub: []program{
			{name: "get-url", does: Read, anyFlag: true, operands: "text"},
			{name: "show,update,prune", flags: "-n|--dry-run -p|--prune", operands: "text...", judge: gitReadsRemotes},
			{
				name: "set-head", does: Version, flags: "-a|--auto -d|--delete", operands: "text...",
				when: []variant{{given: "-a", does: Fetch, target: "git remote {1}"}},
			},
			{
				name: "add", does: Configure, says: "Adds {2} as the remote {1}", flags: "-t|--track= -m|--master=", anyFlag: true,
				operands: "text...",
			},
			{
				name: "set-url", does: Configure, says: "Changes the address of the remote {1}, with {2}", anyFlag: true,
				operands: "text...",
			},
			{name: "rename,set-branches", does: Configure, says: "Changes the remote {1}", anyFlag: true, operands: "text..."},
			{name: "remove|rm", does: Delete, says: "Forgets the remote {1} and its branches", operands: "text"},
		},
		examples: []example{
			{"git remote -v", "routine"}, {"git remote show origin", "fetch"},
			{"git remote set-url origin https://example.com/a", "configure"},
			{"git remote add up https://example.com/a", "configure"}, {"git remote rm origin", "delete"},
		},
	},
	{
		name: "submodule", does: Read, flags: "-q|--quiet --cached --recursive",
		sub: []program{
			{name: "status,summary", does: Read, anyFlag: true},
			{name: "init,sync,absorbgitdirs", does: Version},
			{
				name: "update", does: Dependencies, says: "Fetches the repositories that the project includes",
				target: "git submodule",
				flags: `--init --remote -N|--no-fetch -f|--force --checkout --merge --rebase --depth= -j|--jobs= --filter=
					--single-branch --recommend-shallow --progress`,
				when: []variant{
					{
						given: "-f", does: Discard, says: "Discards the changes in the repositories that the project includes",
						also: true,
					},
					{given: "--rebase", does: Rewrite, also: true},
				},
			},
			{
				name: "add", does: Install, says: "Adds the repository {1} to the project", target: "{1}",
				flags: "-b|--branch= -f|--force --name= --depth=", operands: "text edit",
			},
			{name: "set-url,set-branch", does: Configure, anyFlag: true},
			{
				name: "deinit", does: Discard, says: "Empties the folders of repositories that the project includes",
				flags: "-f|--force --all",
			},
			{
				name: "foreach", does: Read, operands: "args", when: []variant{{given: "!bare", operands: "text..."}},
				anyFlag: true, judge: gitForEachSubmodule,
			},
		},
		examples: []example{
			{"git submodule status", "routine"}, {"git submodule update --init --recursive", "dependencies"},
			{"git submodule update -f", "dependencies discard"}, {"git submodule add https://example.com/a lib/a", "install"},
			{"git submodule deinit --all -f", "discard"}, {"git submodule foreach --recursive git clean -fd", "discard"},
			{"git submodule foreach 'git status; git push -f'", "force-push"},
		},
	},
	{
		name: "subtree", flags: "-P|--prefix= -m|--message= -b|--branch= --squash --rejoin -q|--quiet",
		sub: []program{
			{name: "split,merge", does: Version, operands: "text..."},
			{name: "add,pull", does: Version, operands: "text...", judge: func(c *call) { gitReadsRemote(c, c.operand(0)) }},
			{name: "push", operands: "text...", judge: gitPush},
		},
		examples: []example{{"git subtree push --prefix dist origin pages", "publish"}},
	},
}

var gitLFS = program{
	name: "lfs",
	sub: []program{
		{name: "ls-files,status,env,version,logs,pointer", does: Read, anyFlag: true},
		{name: "track,untrack,checkout,fsck", does: Version, anyFlag: true, operands: "text..."},
		{
			name: "fetch,pull,locks", flags: "-I|--include= -X|--exclude= --all --recent --json -p|--prune", operands: "text...",
			when: []variant{{given: "--prune", does: Delete}}, judge: func(c *call) { gitReadsRemote(c, c.operand(0)) },
		},
		{name: "push,lock,unlock", does: Publish, anyFlag: true},
		{
			name: "install,uninstall,update", does: Configure, says: "Changes git's hooks and filters for large files",
			anyFlag: true,
		},
		{
			name: "prune", does: Delete, says: "Deletes old copies of large files", flags: "-d|--dry-run", anyFlag: true,
			when: []variant{{given: "-d", does: Read}},
		},
		{
			name: "migrate", does: Rewrite, anyFlag: true,
			sub: []program{{name: "info", does: Read, anyFlag: true}, {name: "import,export", does: Rewrite, anyFlag: true}},
		},
	},
	examples: []example{
		{"git lfs ls-files", "routine"}, {"git lfs pull", "fetch"}, {"git lfs install", "configure"},
		{"git-lfs push origin main", "publish"}, {"git lfs prune", "delete"},
		{"git lfs migrate import --everything", "rewrite"},
	},
}

func gitForEachSubmodule(c *call) {
	gitLosesHead(c) // each has its own
	c.environment = c.after
	command := slices.Clone(c.operands)
	for i := 1; i < len(command); i++ {
		command[i] = gitQuoted(command[i])
	}
	c.shellLine(joinWords(command, " "), nil)
}

// gitOwnHelper notes a program that is run in place of git's own at the other end, since git adds arguments to it.
func gitOwnHelper(c *call) {
	for _, helper := range slices.Concat(c.values("--upload-pack"), c.values("--exec")) {
		c.use("setting", helper)
	}
}

// gitReadsRemote judges a read from a repository that is given by a remote's name, an address or a path.
func gitReadsRemote(c *call, remote word) {
	gitOwnHelper(c)
	before, _, hasColon := strings.Cut(remote.text, ":")
	switch {
	case remote.text == "":
		c.add(Fetch, "git remote origin", "Reads from the remote origin")
	case strings.HasPrefix(remote.text[len(before):], "::"):
		c.unclear("Reaches a repository through the helper program " + excerpt(before))
	case strings.Contains(remote.text, "://"):
		c.fetch(remote)
	case hasColon && !strings.Contains(before, "/") && !hasDrive(c.slashed(remote.text)):
		c.fetch(remote.withText("ssh://" + before))
	case strings.HasPrefix(remote.text, ".") || isAbsolute(c.slashed(remote.text)) || c.name == "git clone" && !remote.unknown:
		c.touch(readingTree, remote)
	default:
		c.addOn(Fetch, word{text: "git remote "}.plus(remote), "Reads from the remote "+excerpt(remote.text))
	}
	c.output.downloaded = c.output.downloaded && c.name == "git archive" // the rest print only names
}

func gitReadsRemotes(c *call) {
	gitReadsRemote(c, c.operand(0))
	for i := 1; i < len(c.operands); i++ {
		gitReadsRemote(c, c.operands[i])
	}
}

func gitFetch(c *call) {
	if c.zoneOf(c.folder) != inProject {
		c.add(Version, "", "Stores what it fetches")
	}
	if c.has("--multiple") {
		gitReadsRemotes(c)
	} else {
		gitReadsRemote(c, c.operand(0))
	}
	if c.has("--dry-run") {
		return
	}
	if c.has("--prune-tags") {
		c.addOn(Delete, c.wholeCommand(), "Deletes the tags that the remote does not have")
	}
	for i := 1; i < len(c.operands); i++ {
		source, destination, _ := strings.Cut(c.operands[i].text, ":")
		isForced := c.has("--force") || strings.HasPrefix(source, "+") ||
			c.has("--prune") && strings.Contains(destination, "*")
		if isForced && destination != "" && !strings.HasPrefix(destination, "refs/remotes/") {
			c.addOn(Rewrite, c.wholeCommand(), "Replaces "+excerpt(destination)+" with what it fetches")
		}
	}
}

// gitClone makes a plain write of the folder, so that to test a cloned project is not to run a download.
func gitClone(c *call) {
	source, folder := c.operand(0), c.operand(1)
	gitReadsRemote(c, source)
	if folder.text == "" {
		name := strings.TrimSuffix(strings.TrimRight(source.text, "/"), "/.git")
		folder = source.withText(strings.TrimSuffix(path.Base(name[strings.LastIndex(name, ":")+1:]), ".git"))
	}
	c.touch(writing, folder)
	for _, setting := range c.values("--config") {
		gitSetting(c, setting)
	}
}

func gitPush(c *call) {
	remote, refspecs := c.value("--repo"), []word(nil)
	if len(c.operands) > 0 {
		remote, refspecs = c.operands[0], c.operands[1:]
	}
	if remote.text == "" {
		remote = word{text: "origin"}
	}
	if c.has("--dry-run") {
		gitReadsRemote(c, remote)
		return
	}
	gitOwnHelper(c)
	c.imply(remote.text)
	switch {
	case c.has("--all", "--mirror"):
		refspecs = append(slices.Clone(refspecs), word{text: ":"})
	case len(refspecs) == 0 && !c.has("--tags"):
		refspecs = []word{{text: "HEAD"}}
	}
	// A lease on a branch called "off" is no flag that is turned off.
	hasLease := slices.ContainsFunc(c.flags, func(flag givenFlag) bool {
		return flag.is("--force-with-lease") && flag.takes == '?'
	})
	push := gitPushing{
		c: c, remote: remote, forces: hasLease || c.has("--force", "--force-if-includes", "--mirror"),
		deletes: c.has("--delete"),
	}
	for i, refspec := range refspecs {
		if refspec.text != "tag" || i == len(refspecs)-1 { // "tag NAME" is one refspec
			push.refspec(refspec)
		}
	}
	if c.has("--tags") {
		push.update(push.forces, "all tags", word{text: "all tags"})
	}
	if c.has("--prune", "--mirror") {
		c.imply("--delete")
	}
	if c.has("--prune") {
		c.addOn(
			DeleteRemote, c.wholeCommand(),
			"Deletes the branches on "+excerpt(remote.text)+" that this repository does not have",
		)
	}
}

// gitPushing is what the refspecs of one push share.
type gitPushing struct {
	c               *call
	remote          word
	forces, deletes bool
}

func (p gitPushing) refspec(refspec word) {
	c := p.c
	text, hasPlus := strings.CutPrefix(refspec.text, "+")
	source, name, hasColon := strings.Cut(text, ":")
	if name == "" {
		name = source
	}
	destination := refspec.withText(strings.TrimPrefix(strings.TrimPrefix(name, "refs/"), "heads/"))
	switch {
	case text == ":":
		destination = word{text: "all branches"}
	case gitIsHead(destination) && !hasColon:
		destination = gitHead(c)
	case strings.ContainsAny(name, wildcards):
		destination.unknown = true
	}
	if text == ":" || destination.unknown { // which may be the branch that a restriction names
		c.step.spelling.operands = append(c.step.spelling.operands, word{text: destination.text, opaque: true})
	}
	c.imply(destination.text)
	switch {
	case p.deletes || hasColon && source == "" && name != "":
		c.imply("--delete")
		c.imply(":" + destination.text)
		c.addOn(DeleteRemote, p.target(destination), "Deletes "+excerpt(destination.text)+" on "+excerpt(p.remote.text))
	case hasColon && source != name:
		p.update(p.forces || hasPlus, source+" as "+destination.text, destination)
	default:
		p.update(p.forces || hasPlus, destination.text, destination)
	}
}

func (p gitPushing) update(isForced bool, what string, destination word) {
	kind, verb := Publish, "Pushes "
	if isForced {
		kind, verb = ForcePush, "Force-pushes "
		p.c.imply("--force")
		p.c.imply("+" + destination.text)
	}
	p.c.addOn(kind, p.target(destination), verb+excerpt(what)+" to "+excerpt(p.remote.text))
}

func (p gitPushing) target(destination word) word {
	return p.remote.plus(word{text: "/"}).plus(destination)
}
