package effect

import (
	"path"
	"slices"
	"strings"
)

const (
	gitPathspecFlags = "--pathspec-from-file=read --pathspec-file-nul "
	gitCheckoutFlags = `-q|--quiet --progress -m|--merge --conflict= --recurse-submodules? --overlay
		--ignore-skip-worktree-bits `
	gitSwitchFlags = gitCheckoutFlags + `-f|--force -d|--detach -t|--track? --guess --orphan= --overwrite-ignore
		--ignore-other-worktrees `
	gitPatchFlags = `-3|--3way -p= -C= --directory=edit --exclude= --include= --whitespace= --ignore-whitespace
		--ignore-space-change --reject -q|--quiet `
)

var gitSkipsHooks = variant{
	given: "--no-verify", does: Option, target: "{name} --no-verify", says: "Skips the checks in the project's git hooks",
	also: true,
}

var gitWorking = []program{
	{
		name: "add|stage", does: Version, says: "Stages changes for the next commit", flags: gitPathspecFlags + "--chmod=",
		anyFlag: true,
		examples: []example{
			{"git add -A", "routine"}, {"git add -f src .github/workflows/ci.yml", "routine"}, {"git add .env", "secret"},
		},
	},
	{
		name: "commit", does: Version, says: "Commits changes",
		flags: gitPathspecFlags + `-m|--message= -F|--file=read -t|--template=read -c|--reedit-message= -C|--reuse-message=
			--fixup= --squash= --author= --date= --trailer= --cleanup= -S|--gpg-sign? -u|--untracked-files? -a|--all -q|--quiet
			-v|--verbose -s|--signoff -e|--edit -i|--include -o|--only -p|--patch -n|--no-verify --verify --amend --reset-author
			--allow-empty --allow-empty-message --dry-run --short --branch --porcelain --long -z|--null --status --interactive
			--no-post-rewrite`,
		when: []variant{
			{given: "--dry-run", does: Read},
			{given: "--amend", does: Rewrite, says: "Replaces the last commit", target: "git commit --amend"}, gitSkipsHooks,
		},
		examples: []example{
			{"git commit -am 'Drop --amend'", "routine"}, {`git commit -q -m "$MESSAGE" --no-gpg-sign`, "routine"},
			{"git commit -F - <<'EOF'\nFix\nEOF", "routine"}, {"git commit --amend --no-edit", "rewrite"},
			{"git commit --amen", "rewrite option"}, {"git commit -nm a", "option"}, {"git commit -F .env", "secret"},
		},
	},
	{
		name: "checkout", flags: gitSwitchFlags + gitPathspecFlags + "-b= -B= -l -p|--patch -2|--ours -3|--theirs",
		operands: "text...", judge: gitCheckout,
		examples: []example{
			{"git checkout fix/login", "routine"}, {"git checkout -b new origin/main", "routine"}, {"git checkout -", "routine"},
			{"git checkout v1.2.3", "routine"}, {"git checkout release/2.x", "routine"}, {"git checkout HEAD~1", "routine"},
			{"git checkout src --", "routine"}, {"git checkout .", "discard"}, {"git checkout src", "discard"},
			{"git checkout gone.go", "discard"}, {"git checkout gone/", "discard"}, {"git checkout '*'", "discard"},
			{"git checkout :/", "discard"}, {"git checkout -- main", "discard"}, {"git checkout main Makefile", "discard"},
			{"git checkout -qf main", "discard"}, {"git checkout -p", "discard"}, {"git checkout --theirs a", "discard"},
			{"git checkout -B main", "rewrite"}, {"git checkout $X", "discard unclear"},
		},
	},
	{
		name: "switch", flags: gitSwitchFlags + "-c|--create= -C|--force-create= --discard-changes", operands: "text...",
		judge: func(c *call) { gitSwitch(c, "--create", "--force-create") },
		examples: []example{
			{"git -C . switch -c new", "routine"}, {"git switch --detach v1", "routine"}, {"git switch -C main", "rewrite"},
			{"git switch --discard-changes main", "discard"},
		},
	},
	{
		name: "restore", operands: "text...",
		flags: gitCheckoutFlags + gitPathspecFlags + `-s|--source= -S|--staged -W|--worktree -p|--patch -2|--ours -3|--theirs
			--ignore-unmerged`,
		judge: func(c *call) {
			if c.has("--staged") && !c.has("--worktree") {
				c.add(Version, "", "Unstages changes")
			} else {
				gitDiscardsFiles(c, c.operands)
			}
		},
		examples: []example{
			{"git restore --staged .env", "routine"}, {"git restore src/a.go", "discard"}, {"git restore -SW .", "discard"},
		},
	},
	{
		name: "reset", operands: "text...", judge: gitReset,
		flags: gitPathspecFlags + `--soft --mixed --hard --merge --keep -q|--quiet -p|--patch -N|--intent-to-add --refresh
			--recurse-submodules?`,
		examples: []example{
			{"git reset", "routine"}, {"git reset -q HEAD", "routine"}, {"git reset src/a.go", "routine"},
			{"git reset HEAD~1 -- a", "routine"}, {"git reset HEAD a", "routine"}, {"git reset --hard", "discard"},
			{"git reset origin/main --keep", "discard"}, {"git reset --soft HEAD~1", "rewrite"},
			{"git reset main --", "rewrite"}, {"git reset abc1234", "rewrite"}, {"git reset $X", "rewrite unclear"},
		},
	},
	{
		name: "clean", flags: "-n|--dry-run -f|--force -d -x -X -q|--quiet -i|--interactive -e|--exclude=",
		operands: "text...", judge: gitClean,
		examples: []example{
			{"git clean -fdn", "routine"}, {"git clean -fdx", "discard"}, {"git clean -f -e -n", "discard"},
			{"git clean -nf --no-dry-run", "discard"},
		},
	},
	{
		name: "rm", flags: gitPathspecFlags + "-r -f|--force -n|--dry-run -q|--quiet --cached --ignore-unmatch --sparse",
		operands: "delete...",
		when: []variant{
			{given: "-n", does: Read, operands: "text..."},
			{given: "--cached", does: Version, says: "Stops tracking {args}", operands: "text..."},
			{given: "--pathspec-from-file", does: Delete, says: "Deletes the files that {--pathspec-from-file} lists"},
		},
		judge: func(c *call) {
			if !c.has("-n", "--cached") {
				gitChangesBelow(c, c.operands)
			}
		},
		examples: []example{
			{"git rm -r --cached .env", "routine"}, {"git rm -rf src", "delete"}, {"git rm --pathspec-from-file a", "delete"},
		},
	},
	{
		name: "mv", does: Version, says: "Moves files that git tracks",
		flags: "-f|--force -k -n|--dry-run -v|--verbose --sparse", operands: "text...", judge: gitMove,
		examples: []example{
			{"git mv src/a.go src/c.go", "routine"}, {"git mv -f src/a.go src/b.go", "discard delete"},
			{"git mv ci.yml .github/workflows/", "configure"}, {"git mv -n a .github/workflows/", "routine"},
		},
	},
	{
		name: "stash", does: Version, says: "Sets changes aside", operands: "text...",
		flags: gitPathspecFlags + `-m|--message= -u|--include-untracked -a|--all -k|--keep-index -p|--patch -S|--staged
			-q|--quiet --index`,
		sub: []program{
			{name: "push|save,create,store", does: Version, says: "Sets changes aside", operands: "text..."},
			{name: "pop,apply", does: Version, says: "Brings back changes that were set aside", operands: "text..."},
			{name: "branch", does: Version, operands: "text...", judge: func(c *call) { gitMovesHead(c, c.operand(0)) }},
			{name: "list,show", does: Read, flags: gitLogFlags, anyFlag: true, operands: "text...", when: gitExternalDiff},
			{name: "drop", does: Discard, says: "Throws away changes that were set aside", operands: "text..."},
			{name: "clear", does: Discard, says: "Throws away all changes that were set aside"},
		},
		examples: []example{
			{"git stash", "routine"}, {"git stash -um clear -- src", "routine"}, {"git stash pop --index", "routine"},
			{"git stash show -p stash@{1}", "routine"}, {"git stash drop stash@{0}", "discard"}, {"git stash clear", "discard"},
			{"git stash $X", "unclear"},
		},
	},
	{
		name: "apply", does: Edit, says: "Applies a patch to the project", operands: "read...", judge: gitApply,
		flags: gitPatchFlags + `-R|--reverse --check --stat --numstat --summary --apply --index --cached -N|--intent-to-add
			-v|--verbose -z --recount --unidiff-zero --allow-empty --allow-overlap --inaccurate-eof --no-add`,
		when: []variant{
			{given: "--check|--stat|--numstat|--summary !--apply", does: Read}, {given: "--cached", does: Version},
			{given: "-R", does: Discard, says: "Takes a patch's changes out of the project's files"},
		},
		examples: []example{
			{"git apply --3way /tmp/a.patch", "unclear"}, {"git apply -R --check a.patch", "routine"},
			{"git diff | git apply -R", "discard unclear"},
			{"git apply <<'EOF'\n--- a/.husky/a\n+++ b/.husky/a\nEOF", "configure"},
			{"git apply --unsafe-paths a.patch", "option unclear"}, {"gh api repos/a/b/pulls/1 | git apply", "fetch unclear"},
		},
	},
	{
		name: "init", does: Version, says: "Makes a git repository", operands: "dir",
		flags: `-q|--quiet -b|--initial-branch= --bare --shared? --object-format= --ref-format= --template=setting
			--separate-git-dir=write`,
		examples: []example{{"git init -b main /tmp/a", "routine"}, {"git init ~/Documents", "work-elsewhere"}},
	},
	{
		name: "worktree", flags: "-f|--force -v|--verbose -q|--quiet --reason= --relative-paths",
		sub: []program{
			{
				name: "add", does: Version, says: "Makes a second working folder at {1}", operands: "edit text",
				flags: "-b= -B= -d|--detach --checkout --lock --orphan --track --guess-remote",
				when:  []variant{{given: "-B", does: Rewrite, says: "Points the branch {-B} at another commit", also: true}},
			},
			{name: "list", does: Read, anyFlag: true},
			{name: "lock,unlock,repair", does: Version, operands: "text..."},
			{name: "move", does: Version, operands: "text text", judge: func(c *call) { c.move(c.operand(0), c.operand(1)) }},
			{
				name: "remove", does: Discard, says: "Deletes the working folder {1}", operands: "text",
				judge: func(c *call) { gitChangesBelow(c, c.operands) },
			},
			{
				name: "prune", does: Discard, says: "Forgets working folders that are missing", flags: "-n|--dry-run --expire=",
				when: []variant{{given: "-n", does: Read}},
			},
		},
		examples: []example{
			{"git worktree add -b new .claude/worktrees/w origin/main", "routine"},
			{"git worktree add ../new topic", "write-elsewhere"}, {"git worktree add -B main /tmp/w", "rewrite"},
			{"git worktree remove --force ../app-topic", "discard"}, {"git worktree prune", "discard"},
			{"git worktree list --porcelain", "routine"},
		},
	},
	{
		name: "sparse-checkout", flags: "--cone --sparse-index --skip-checks --stdin",
		sub: []program{
			{name: "list,check-rules", does: Read},
			{name: "add,disable", does: Version, operands: "text..."},
			{
				name: "set,init,reapply,clean", does: Discard,
				says: "Takes folders out of the working folder, with the ignored files in them", operands: "text...",
			},
		},
		examples: []example{{"git sparse-checkout add docs", "routine"}, {"git sparse-checkout set src", "discard"}},
	},
	{
		name: "read-tree", does: Version,
		flags: "-u -m -i -v -n|--dry-run -q|--quiet --reset --empty --prefix= --index-output=write", operands: "text...",
		when:     []variant{{given: "-u !-n", does: Discard, says: "Replaces the project's files with those of {args}"}},
		examples: []example{{"git read-tree --reset -u HEAD", "discard"}},
	},
	{
		name: "checkout-index", does: Edit,
		flags: "-a|--all -f|--force -u|--index -q|--quiet -n|--no-create -z --stdin --prefix=edit", operands: "text...",
		when:     []variant{{given: "-f", does: Discard, says: "Replaces files with their staged versions"}},
		examples: []example{{"git checkout-index -af", "discard"}},
	},
	{
		name: "update-index,write-tree,commit-tree,mktree,mktag,pack-refs,commit-graph", does: Version, flags: "-m= -F=read",
		anyFlag: true, operands: "text...",
	},
	{
		name: "merge-file", flags: "-p|--stdout -L= --marker-size=", anyFlag: true, operands: "edit read...",
		when: []variant{{given: "--stdout", operands: "read..."}},
	},
	{name: "rerere", does: Version, operands: "text..."},
}

func gitIsHead(w word) bool { return w.text == "HEAD" || w.text == "@" }

// gitIsPath tells a path from a revision, where git accepts either.
func gitIsPath(c *call, w word) bool {
	switch {
	case w.unknown, w.opaque, w.text == "":
		return false
	case gitIsHead(w), w.text == "-": // the current revision, or the one before
		return false
	case w.pattern || strings.ContainsAny(w.text, wildcards) || matchesAny(".* /* :* */", w.text) || hasDrive(c.slashed(w.text)):
		return true
	case c.folder != "" && c.hasBranch(c.folder, w.text):
		return false
	}
	if at := c.locate(w, c.folder, true); !at.vague && c.typeOf(at.real) != "" {
		return true
	}
	// A version such as v1.2 or 2.x has no extension.
	extension := path.Ext(w.text)
	return len(extension) > 1 && isLetter(extension[1]) && extension != ".x" && !strings.ContainsAny(extension, "~^@-")
}

func gitCheckout(c *call) {
	first := c.operand(0)
	isNewBranch := c.has("-b", "-B", "--orphan", "--detach", "--track")
	switch {
	case len(gitAfterDashes(c)) > 0:
		gitDiscardsFiles(c, gitAfterDashes(c))
	case c.has("--patch", "--ours", "--theirs", "--pathspec-from-file"):
		gitDiscardsFiles(c, c.operands)
	case len(c.operands) > 1 && !gitIsPath(c, first):
		gitDiscardsFiles(c, c.operands[1:])
	case c.dashes < 0 && !isNewBranch && gitIsPath(c, first), len(c.operands) > 1:
		gitDiscardsFiles(c, c.operands)
	case c.dashes < 0 && !isNewBranch && first.unknown:
		c.addOn(Discard, c.wholeCommand(), c.sentence("Switches to {1}, or discards its changes if it is a file"))
		gitMovesHead(c, first)
	default:
		gitSwitch(c, "-b", "-B")
	}
}

// gitSwitch judges a change of branch. The two flags make a new branch, and the second also replaces an old one.
func gitSwitch(c *call, create, replace string) {
	branch := c.operand(0)
	switch {
	case c.has(create, replace, "--orphan"):
		branch = c.value(create).plus(c.value(replace)).plus(c.value("--orphan"))
		c.addOn(Version, word{}, "Switches to the new branch "+excerpt(branch.text))
	case branch.text == "":
		c.add(Version, "", c.sentence(Version.info().says))
	default:
		c.add(Version, "", "Switches to "+excerpt(branch.text))
		branch.unknown = branch.unknown || c.has("--detach", "--track") || !c.hasBranch(c.folder, branch.text)
	}
	if c.has(replace) {
		c.addOn(Rewrite, c.wholeCommand(), "Points the branch "+excerpt(branch.text)+" at another commit, if it exists")
	}
	if c.has("--force", "--discard-changes") {
		c.imply("--force")
		c.imply("--discard-changes")
		c.addOn(Discard, c.wholeCommand(), "Discards all changes that are not committed")
	}
	gitMovesHead(c, branch)
}

func gitDiscardsFiles(c *call, paths []word) {
	files := excerpt(joinWords(paths, " ").text)
	if files == "" || files == "." || files == ":/" {
		files = "all files"
	}
	c.addOn(Discard, c.wholeCommand(), "Discards the changes to "+files+" that are not committed")
	gitChangesBelow(c, paths)
}

// gitChangesBelow lets a restriction on a folder see the paths that a command changes.
func gitChangesBelow(c *call, paths []word) {
	for _, file := range slices.DeleteFunc(slices.Clone(paths), gitIsExclusion) {
		at := c.locate(file, c.folder, false)
		c.step.Touches = append(c.step.Touches, Touch{Names: at.names, Reach: ChangesBelow, Vague: at.vague})
	}
}

func gitReset(c *call) {
	to := c.operand(0)
	listsPaths := len(gitAfterDashes(c)) > 0 || len(c.operands) > 1 || c.has("--patch", "--pathspec-from-file")
	hasPaths := listsPaths || c.dashes < 0 && gitIsPath(c, to)
	staysPut := to.text == "" || gitIsHead(to)
	switch discards := c.has("--hard", "--merge", "--keep"); {
	case discards && staysPut:
		c.addOn(Discard, c.wholeCommand(), "Discards all changes that are not committed")
	case discards:
		c.addOn(Discard, c.wholeCommand(), c.sentence("Moves the branch to {1}, and discards changes that are not committed"))
	case staysPut || hasPaths && !c.has("--soft"):
		c.add(Version, "", "Unstages changes")
	default:
		c.addOn(Rewrite, c.wholeCommand(), c.sentence("Moves the branch to {1}, which can drop commits from it"))
	}
}

func gitClean(c *call) {
	says := "Deletes the files that git does not track"
	switch {
	case c.has("--dry-run"):
		c.add(Read, "", "Lists the files that git does not track")
		return
	case c.has("-x", "-X"):
		says += ", including ignored ones"
	}
	c.addOn(Discard, c.wholeCommand(), says)
	gitChangesBelow(c, c.operands)
	if len(c.operands) == 0 {
		gitChangesBelow(c, []word{{text: "."}})
	}
}

func gitMove(c *call) {
	if len(c.operands) < 2 || c.has("--dry-run") {
		return
	}
	last := len(c.operands) - 1
	for _, from := range c.operands[:last] {
		to := c.operands[last]
		if strings.HasSuffix(to.text, "/") || c.typeOf(c.locate(to, c.folder, false).real) == Folder {
			to = to.plus(from.withText("/" + path.Base(from.text)))
		}
		c.move(from, to)
		if c.has("--force") && c.mayExist(c.locate(to, c.folder, false).real) {
			c.addOn(Discard, c.wholeCommand(), "Replaces "+excerpt(to.text)+" with "+excerpt(from.text))
		}
	}
}

// gitApply judges the files that a patch changes, where the line shows the patch.
func gitApply(c *call) {
	onlyReports := c.has("--check", "--stat", "--numstat", "--summary") && !c.has("--apply")
	if onlyReports || c.has("--cached", "--abort", "--continue", "--skip", "--quit") {
		return
	}
	var patches []stream
	if len(c.operands) == 0 {
		patches = append(patches, c.stdin)
	}
	for _, file := range c.operands {
		patches = append(patches, c.contentOf(file))
	}
	for _, patch := range patches {
		if !c.spend(len(patch.text)) || !c.unifiedDiff(patch.text) || !patch.known {
			c.unclear("Applies a patch whose changes cannot be told from the line")
		}
	}
}
