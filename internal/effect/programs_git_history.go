package effect

import (
	"cmp"
	"slices"
)

const (
	gitStepFlags  = "--continue --abort --skip --quit --rerere-autoupdate -S|--gpg-sign? --signoff -q|--quiet "
	gitMergeFlags = `-s|--strategy= -X|--strategy-option= -n|--no-stat --stat --summary --log? --squash --commit -e|--edit
		--cleanup= --ff --ff-only --autostash --allow-unrelated-histories --verify-signatures --no-verify --verify --progress
		-v|--verbose `
)

var gitGivesUp = []variant{
	{given: "--abort", does: Discard, says: "Gives up the unfinished {name}, and discards the changes made during it"},
	{given: "--skip", does: Discard, says: "Leaves out a commit of the unfinished {name}, and discards its changes"},
}

var gitBranching = []program{
	{
		name: "branch", operands: "text...", judge: gitBranch,
		flags: gitRefListFlags + `-d|--delete -D -f|--force -m|--move -M -c|--copy -C -l|--list -a|--all -r|--remotes
			-v|--verbose -q|--quiet --show-current --abbrev? -t|--track? -u|--set-upstream-to= --unset-upstream --create-reflog
			--edit-description --recurse-submodules`,
		examples: []example{
			{"git branch -avv --sort=-committerdate", "routine"}, {"git -C . branch new main", "routine"},
			{"git branch --merged main", "routine"}, {"git branch -m new", "routine"}, {"git branch -u origin/topic", "routine"},
			{"git branch -d topic", "delete"}, {"git branch -D topic", "delete"}, {"git branch -f main HEAD~1", "rewrite"},
			{"git branch -M main", "rewrite"}, {"git branch -C topic main", "rewrite"},
			{"git push -u origin $(git branch --show-current)", "publish"},
		},
	},
	{
		name: "tag", does: Version, says: "Makes the tag {1}", operands: "text...",
		flags: gitRefListFlags + `-l|--list -n? -d|--delete -v|--verify -a|--annotate -m|--message= -F|--file=read -e|--edit
			-s|--sign -u|--local-user= -f|--force --cleanup= --trailer= --create-reflog`,
		when: []variant{
			{given: "-d", does: Delete, says: "Deletes the tag {args}"},
			{given: "-f", does: Rewrite, says: "Points the tag {1} at another commit"},
			{
				given: "bare|-l|-n|--verify|--contains|--no-contains|--merged|--no-merged|--points-at", does: Read,
				says: "Lists tags",
			},
		},
		examples: []example{
			{"git tag -l 'v*'", "routine"}, {"git tag -a v1 -m One", "routine"}, {"git tag -d v1", "delete"},
			{"git tag -fa v1 -m One", "rewrite"},
		},
	},
	{
		name: "merge", does: Version, says: "Merges {args} into the current branch", operands: "text...",
		flags: gitStepFlags + gitMergeFlags + "-m|--message= -F|--file=read --into-name= --overwrite-ignore",
		when:  slices.Concat(gitGivesUp, []variant{{given: "bare", does: Version}, gitSkipsHooks}),
		examples: []example{
			{"git merge --no-ff --no-edit topic", "routine"}, {"git merge --continue", "routine"},
			{"git merge --abort", "discard"}, {"git merge --no-verify a", "option"},
		},
	},
	{
		name: "cherry-pick,revert", does: Version, says: "Adds a commit that repeats or undoes another", operands: "text...",
		when: gitGivesUp,
		flags: gitStepFlags + `-n|--no-commit -e|--edit -s -x -m|--mainline= --strategy= -X|--strategy-option= --cleanup= --ff
			--allow-empty --allow-empty-message --keep-redundant-commits --empty= --reference`,
		examples: []example{
			{"git cherry-pick -x abc1234", "routine"}, {"git revert --no-edit HEAD", "routine"},
			{"git cherry-pick --skip", "discard"},
		},
	},
	{
		name: "am", does: Version, says: "Commits patches", operands: "read...", when: gitGivesUp, judge: gitApply,
		flags: gitStepFlags + gitPatchFlags + `-s -k|--keep -r|--resolved --keep-cr --show-current-patch?
			--committer-date-is-author-date --empty=`,
		examples: []example{{"git am -3 a.patch", "unclear"}, {"git am --abort", "discard"}},
	},
	{
		name: "bisect",
		sub: []program{
			{
				name: "start,good,bad,new,old,skip,next,reset,replay", does: Version, says: "Searches the history for a commit",
				anyFlag: true, judge: gitLosesHead,
			},
			{name: "log,terms", does: Read, anyFlag: true},
			{name: "run", does: Version, says: "Searches the history for a commit", operands: "command", judge: gitLosesHead},
		},
		examples: []example{{"git bisect start HEAD v1", "routine"}, {"git bisect run rm -r src", "delete"}},
	},
	{
		name: "notes", does: Read, flags: "--ref=",
		sub: []program{
			{name: "list,show,get-ref", does: Read},
			{
				name: "add,append,copy,edit,merge", does: Version,
				flags: "-m|--message= -F|--file=read -C|--reuse-message= -f|--force --allow-empty",
				when:  []variant{{given: "-f", does: Rewrite, says: "Replaces a commit's note"}},
			},
			{name: "remove,prune", does: Delete, says: "Deletes notes from commits", anyFlag: true},
		},
		examples: []example{{"git notes add -m a", "routine"}, {"git notes remove HEAD", "delete"}},
	},
}

var gitHistory = []program{
	{
		name: "rebase", does: Rewrite, says: "Rewrites the branch's commits with {name} {args}", operands: "text...",
		flags: gitStepFlags + gitMergeFlags + `-x|--exec=shell --onto= -i|--interactive --root --keep-base --autosquash
			--update-refs --fork-point -f|--force-rebase -m|--merge --apply -r|--rebase-merges? --empty= --keep-empty
			--reapply-cherry-picks --committer-date-is-author-date --reset-author-date|--ignore-date --ignore-whitespace
			--whitespace= --reschedule-failed-exec --edit-todo --show-current-patch`,
		when: slices.Concat(gitGivesUp, []variant{
			{given: "--continue|--quit", does: Version, says: "Carries on with the unfinished rebase"},
			{given: "--show-current-patch", does: Read}, gitSkipsHooks,
		}),
		judge: func(c *call) {
			if len(c.operands) > 1 || c.has("--root") {
				gitLosesHead(c)
			}
		},
		examples: []example{
			{"git rebase -i --autosquash origin/main", "rewrite"}, {"git rebase --continue", "routine"},
			{"git rebase --abort", "discard"}, {"git rebase -x 'git push -f' main topic", "rewrite force-push"},
		},
	},
	{
		name: "filter-branch", does: Rewrite, says: "Rewrites the repository's whole history", anyFlag: true,
		operands: "text...",
		flags: `--setup=shell --env-filter=shell --tree-filter=shell --index-filter=shell --parent-filter=shell
			--msg-filter=shell --commit-filter=shell --tag-name-filter=shell --subdirectory-filter= -d=modtree`,
		examples: []example{{"git filter-branch -f --tree-filter 'rm a' -- --all", "rewrite delete"}},
	},
	gitFilterRepo("filter-repo"),
	{
		name: "reflog", does: Read, flags: gitLogFlags, anyFlag: true, operands: "text...",
		sub: []program{{
			name: "expire,delete,drop", does: Rewrite, says: "Erases the record by which lost commits are found",
			flags: "-n|--dry-run", anyFlag: true,
			when: []variant{{given: "--dry-run", does: Read}},
		}},
		judge: func(c *call) {
			if c.operand(0).mayBeFlag() {
				c.unclear("Runs git reflog with a subcommand that cannot be told from the line")
			}
		},
		examples: []example{
			{"git reflog show -10 main", "routine"}, {"git reflog expire --expire=now --all", "rewrite"},
			{"git reflog $X", "unclear"},
		},
	},
	{
		name: "gc", does: Version, says: "Tidies git's own storage",
		flags:    "--prune? --aggressive --auto -q|--quiet --force --cruft --keep-largest-pack",
		when:     []variant{{given: "--prune", does: Rewrite, says: gitErasesLostCommits}},
		examples: []example{{"git gc", "routine"}, {"git gc --prune=now", "rewrite"}},
	},
	{
		name: "prune", does: Rewrite, says: gitErasesLostCommits, flags: "-n|--dry-run -v|--verbose --progress --expire=",
		when:     []variant{{given: "-n", does: Read}},
		examples: []example{{"git prune", "rewrite"}, {"git prune -n", "routine"}},
	},
	{
		name: "repack", does: Version, says: "Tidies git's own storage",
		flags:    "-a -A -d -f -F -l -q|--quiet -b --window= --depth=",
		when:     []variant{{given: "-a -d", does: Rewrite, says: gitErasesLostCommits}},
		examples: []example{{"git repack -ad", "rewrite"}},
	},
	{
		name: "update-ref", does: Rewrite, says: "Points a branch or tag at another commit, with {name} {args}",
		operands: "text...",
		flags:    "-d -m= -z --stdin --no-deref --create-reflog",
		when: []variant{
			{given: "-d", does: Delete, says: "Deletes the branch or tag {1}"}, {given: "--stdin", does: Unclear, also: true},
		},
		examples: []example{
			{"git update-ref refs/heads/main HEAD~3", "rewrite"}, {"git update-ref -d refs/heads/main", "delete"},
		},
	},
	{
		name: "symbolic-ref", flags: "-d|--delete -q|--quiet --short --recurse -m=", operands: "text...",
		judge: gitSymbolicRef,
		examples: []example{
			{"git symbolic-ref --short HEAD", "routine"}, {"git symbolic-ref HEAD refs/heads/main", "rewrite"},
			{"git symbolic-ref -d refs/remotes/origin/HEAD", "delete"},
		},
	},
	{
		name: "replace", does: Rewrite, says: "Makes one commit stand in for another",
		flags: "-l|--list --convert-graft-file", anyFlag: true, operands: "text...",
		when:     []variant{{given: "bare|-l !--convert-graft-file", does: Read}},
		examples: []example{{"git replace --graft HEAD", "rewrite"}, {"git replace -l", "routine"}},
	},
	{name: "fast-import", does: Rewrite, says: "Writes history from a stream, which can replace branches"},
}

const gitErasesLostCommits = "Erases for good the commits that no branch holds"

func gitFilterRepo(name string) program {
	return program{
		name: name, does: Rewrite, says: "Rewrites the repository's whole history", anyFlag: true, operands: "text...",
		flags: `--analyze --dry-run --path= --path-glob= --replace-text=read --target=modtree --source=list
			--filename-callback=inline --message-callback=inline --name-callback=inline --email-callback=inline
			--refname-callback=inline --blob-callback=inline --commit-callback=inline --tag-callback=inline
			--reset-callback=inline --file-info-callback=inline`,
		when: []variant{{given: "--analyze|--dry-run", does: Read}},
		examples: []example{
			{"git filter-repo --invert-paths --path .env", "rewrite"}, {"git-filter-repo --analyze", "routine"},
		},
	}
}

func gitBranch(c *call) {
	isForced := c.has("--force", "-D", "-M", "-C")
	if isForced {
		c.imply("--force")
	}
	for _, short := range []struct{ flag, stands string }{{"-D", "--delete"}, {"-M", "--move"}, {"-C", "--copy"}} {
		if c.has(short.flag) || isForced && c.has(short.stands) {
			c.imply(short.flag)
			c.imply(short.stands)
		}
	}
	if c.has("--move", "-M") {
		gitLosesHead(c)
	}
	switch {
	case c.has("--delete", "-D") && isForced:
		c.addOn(Delete, c.wholeCommand(), c.sentence("Deletes the branch {args}, even if it is not merged"))
	case c.has("--delete"):
		c.addOn(Delete, c.wholeCommand(), c.sentence("Deletes the branch {args}"))
	case isForced:
		c.addOn(Rewrite, c.wholeCommand(), c.sentence("Replaces a branch, if it exists, with {name} {args}"))
	case c.has("--show-current"):
		c.add(Read, "", "Shows the current branch")
		gitPrintsHead(c)
	case c.has("--move", "--copy", "--set-upstream-to", "--unset-upstream", "--edit-description"):
		c.add(Version, "", "Renames, copies or links a branch")
	case len(c.operands) == 0 || c.has("--list", "--all", "--remotes", "--contains", "--no-contains", "--merged", "--no-merged", "--points-at"):
		c.add(Read, "", "Lists branches")
	default:
		c.add(Version, "", c.sentence("Makes the branch {1}"))
	}
}

func gitSymbolicRef(c *call) {
	switch {
	case c.has("--delete"):
		c.addOn(Delete, c.wholeCommand(), c.sentence("Deletes the name {1}"))
	case len(c.operands) > 1:
		c.addOn(Rewrite, c.wholeCommand(), c.sentence("Points {1} at {2}"))
		gitLosesHead(c)
	default:
		c.add(Read, "", c.sentence("Shows which branch {1} stands for"))
		if c.has("--short") && gitIsHead(c.operand(0)) {
			gitPrintsHead(c)
		}
	}
}

// The disk tells which branch is checked out before the line runs, and "git switch main && git push" pushes another.
// A switch is therefore noted twice under the name of the file HEAD: as a write, which every later step sees,
// and as a variable, which only the steps see that run once it has succeeded.

func gitHeadFile(c *call) string { return cmp.Or(c.root(c.folder), c.folder) + "/.git/HEAD" }

func gitMovesHead(c *call, branch word) {
	if !branch.isCertain() || branch.text == "" {
		branch = gitSomeBranch
	}
	file := gitHeadFile(c)
	c.written[file], c.after = stream{present: true, text: branch.text}, c.after.with(file, branch)
}

func gitLosesHead(c *call) { gitMovesHead(c, gitSomeBranch) }

var gitSomeBranch = word{text: "the current branch", unknown: true}

// gitHead returns the branch that is checked out when the step runs.
func gitHead(c *call) word {
	if c.folder == "" || c.typeOf(c.folder) != Folder { // the line makes the folder, as a clone or a worktree
		return gitSomeBranch
	}
	file := gitHeadFile(c)
	if latest, hasMoved := c.written[file]; hasMoved {
		if branch := c.environment.variables[file]; branch.text == latest.text && branch.text != "" {
			return branch
		}
		return gitSomeBranch
	}
	if head := c.head(c.folder); head != "" {
		return word{text: head}
	}
	return gitSomeBranch
}
