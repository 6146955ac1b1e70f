package effect

import (
	"sync"
)

var gitPrograms = []program{
	gitWithGlobalFlags(program{
		name: "git", flags: "-h|--help",
		// The roles tell these flags from a subcommand's own -c and -C. See gitIsGlobal.
		leading: `-C=dir --work-tree=dir -c=text --config-env=text --git-dir=text --exec-path?setting --namespace=setting
			--super-prefix=setting --attr-source= -P|--no-pager -p|--paginate -v|--version --bare --no-replace-objects
			--no-lazy-fetch --no-optional-locks --no-advice --literal-pathspecs --glob-pathspecs --noglob-pathspecs
			--icase-pathspecs --html-path --man-path --info-path --list-cmds?`,
		anyFlag: true, operands: "args", judge: gitAlias,
		builtSub: sync.OnceValue(func() []program {
			return gitEachWithGlobalFlags(gitReading, gitWorking, gitBranching, gitHistory, gitRemotes, gitSettings, []program{gitLFS})
		}),
		examples: []example{
			{"git --version", "routine"}, {"git push -h", "routine"}, {"git --no-pager -C src log", "routine"},
			{"git -C ../other status", "read-elsewhere"}, {"git -C ../other commit -m a", "work-elsewhere"},
			{`git -C "$D" status`, "unclear"}, {"git -C . push", "publish"},
			{"git --git-dir=.git --work-tree=. status", "routine"}, {"git --git-dir ../other/.git log", "option read-elsewhere"},
			{"git --work-tree ~/Documents checkout main", "work-elsewhere"}, {"git --exec-path=/tmp status", "option"},
			{"git -c color.ui=never -c core.pager=cat log", "routine"},
			{"git -c user.name=A -c commit.gpgsign=false commit -m a", "routine"},
			{"git -c core.editor=true rebase --continue", "routine"}, {"git -c core.fsmonitor=false status", "routine"},
			{"git -c a.b=c status", "option"}, {"git -c core.fsmonitor=./a.sh status", "configure run"},
			{"git -c Core.Pager='rm a' log", "configure delete"}, {"git -c core.hooksPath=/dev/null commit -m a", "configure"},
			{"git -c remote.origin.mirror=true push", "force-push publish"},
			{"git --config-env core.pager=P log", "configure unclear"}, {`git -c "$S" status`, "configure"},
			{"git -c alias.x='push --force' x origin main", "configure force-push"},
			{"git -c alias.x='!rm -r' x src", "configure delete"},
			{"git -c alias.x=y -c alias.y='reset --hard' x", "configure discard"}, {"git -c alias.x=x x", "configure run"},
			{"git lg -5", "run"}, {"git $COMMAND", "unclear"},
		},
	}),
	gitFilterRepo("git-filter-repo"), gitRenamed(gitLFS, "git-lfs"),
}

func gitRenamed(entry program, name string) program {
	entry.name = name
	return entry
}

// Flags that choose commits and shape a diff. Of these and the rest, only
// --output writes and only --ext-diff runs something.
const (
	gitDiffFlags = `--output=write --ext-diff -S= -G= -I|--ignore-matching-lines= -O= -U|--unified? -M? -C? -B? -X? -l?
		--diff-filter= --diff-algorithm= --src-prefix= --dst-prefix= --line-prefix= --word-diff? --word-diff-regex=
		--name-only --name-status --stat? --numstat --shortstat --quiet -p|-u|--patch `
	gitLogFlags = gitDiffFlags + `-NUM -n|--max-count= --skip= --since|--after= --until|--before= --author= --committer=
		--grep= --date= --format? --pretty? --glob= --exclude= -L= -c --cc --dd --diff-merges= --remerge-diff --color?
		--color-words? --patch-with-stat --patch-with-raw --binary `
	gitRefListFlags = `--contains --no-contains --merged --no-merged --points-at= --sort= --format= --color? --column?
		--omit-empty -i|--ignore-case `
)

var gitExternalDiff = []variant{
	{
		given: "--ext-diff", does: Option, target: "git --ext-diff",
		says: "Lets git run the diff program that its settings name", also: true,
	},
}

var gitReading = []program{
	{
		name: "status", does: Read, says: "Shows what has changed in the project", anyFlag: true, operands: "text...",
		examples: []example{{"git status --short --branch -uall .env", "routine"}},
	},
	{
		name: "diff,diff-index,diff-files,diff-tree", does: Read, says: "Shows changes to the project's files",
		flags: gitDiffFlags + "--no-index --color? --cached|--staged", anyFlag: true, operands: "text...", judge: gitDiff,
		when: append([]variant{{given: "--no-index", operands: "tree..."}}, gitExternalDiff...),
		examples: []example{
			{"git diff --cached --stat HEAD~1 -- src", "routine"}, {"git diff main...topic -U5 -- . ':!config/.env'", "routine"},
			{"git diff .env", "secret"}, {"git diff -- '.env*'", "secret"}, {"git diff --name-only .env", "routine"},
			{"git diff --stat -p .env", "secret"}, {"git diff --output ~/.zshrc", "configure"},
			{"git diff --ext-diff", "option"}, {"git diff --no-index /dev/null ~/.ssh", "secret"},
			{"git diff /etc/hosts README.md", "read-elsewhere"}, {"git diff --name-only -- src | xargs touch", "routine"},
			{"git diff $(git merge-base HEAD origin/main)", "routine"},
		},
	},
	{
		name: "log", does: Read, says: "Shows the project's history", flags: gitLogFlags, anyFlag: true, operands: "text...",
		when: gitExternalDiff, judge: gitLog,
		examples: []example{
			{"git log --oneline --graph -20 --format='%h %s' --since '1 week ago' -S .env", "routine"},
			{"git log --all -- .env", "routine"}, {"git log -p -- .env", "secret"}, {"git log -L1,5:.env", "secret"},
			{"git log --output=/etc/a", "configure"},
		},
	},
	{
		name: "show,whatchanged,range-diff", does: Read, says: "Shows a commit or a stored file", flags: gitLogFlags,
		anyFlag: true, operands: "text...",
		when: gitExternalDiff, judge: gitDiff,
		examples: []example{
			{"git show HEAD~2:src/a.go", "routine"}, {"git show main:.env", "secret"},
			{"git show --stat :0:certs/a.key", "secret"},
		},
	},
	{
		name: "cat-file", does: Read, anyFlag: true, operands: "text...", judge: func(c *call) { gitShows(c, c.operands) },
		examples: []example{{"git cat-file -p HEAD", "routine"}, {"git cat-file blob HEAD:.env", "secret"}},
	},
	{
		name: "blame|annotate", does: Read,
		flags:    "-L= -S=read --contents=read --ignore-rev= --ignore-revs-file=read --date= -M? -C? --output=write",
		anyFlag:  true,
		examples: []example{{"git blame -L 1,5 src/a.go", "routine"}, {"git blame .env", "secret"}},
	},
	{
		name: "grep", does: Read, says: "Searches the project", anyFlag: true, operands: "text...", judge: gitGrep,
		flags: `-e= -f=read -A|--after-context= -B|--before-context= -C|--context= -m|--max-count= --max-depth= --threads=
			-NUM --no-index -l|--files-with-matches|--name-only -L|--files-without-match -O|--open-files-in-pager?shell`,
		when: []variant{
			{
				given: "-O", does: Option, target: "git grep -O{-O}", says: "Opens the files that match in another program",
				also: true,
			},
		},
		examples: []example{
			{"git grep -nc .env -- '*.go'", "routine"}, {"git grep --no-index -e KEY .env", "secret"},
			{"git grep -O'rm a' x", "option delete"}, {"git grep -l a -- src | xargs touch", "routine"},
		},
	},
	{
		name: "ls-files", does: Read, flags: "-x|--exclude= -X|--exclude-from=read --with-tree= --format=", anyFlag: true,
		operands: "text...",
		judge:    func(c *call) { gitPrintsFiles(c, c.operands) },
		examples: []example{
			{"git ls-files --error-unmatch .env", "routine"}, {"git ls-files '*.go' | xargs touch", "routine"},
			{"git ls-files | xargs rm", "delete"},
		},
	},
	{
		name: "rev-parse", does: Read, flags: "--show-toplevel --abbrev-ref? --short? --verify -q|--quiet", anyFlag: true,
		operands: "text...", judge: gitRevParse,
		examples: []example{
			{`cd "$(git rev-parse --show-toplevel)" && touch a`, "routine"},
			{"git checkout $(git rev-parse --short origin/main)", "routine"},
			{"git push origin $(git rev-parse --abbrev-ref HEAD)", "publish"}, {"touch $(git rev-parse --git-dir)/a", "unclear"},
		},
	},
	{
		name: "merge-base,describe", does: Read, flags: "--match= --exclude=", anyFlag: true, operands: "text...",
		judge: gitPrintsName,
	},
	{
		name: "rev-list,shortlog,cherry,show-branch", does: Read, flags: "--output=write", anyFlag: true, operands: "text...",
	},
	{
		name: "ls-tree,for-each-ref,show-ref,name-rev,check-ignore,check-attr,check-mailmap,check-ref-format,count-objects,fsck,verify-commit,verify-tag," +
			"verify-pack,var,patch-id,stripspace,column,merge-tree,show-index,get-tar-commit-id",
		does: Read, anyFlag: true, operands: "text...",
		examples: []example{{"git check-ignore -v .env", "routine"}, {"git for-each-ref --sort=-committerdate", "routine"}},
	},
	{
		name: "help,version", flags: "-a|--all -g|--guides -c|--config -m|--man -v|--verbose --build-options",
		operands: "text...",
	},
	{
		name: "hash-object", does: Read, flags: "-t= --path=", anyFlag: true, operands: "read...",
		examples: []example{{"git hash-object -w .env", "secret"}},
	},
	{
		name: "difftool,mergetool", does: Run, says: "Opens changes in another program", target: "{name} {--tool}{--extcmd}",
		flags:    gitDiffFlags + "-x|--extcmd=shell -t|--tool= -y|--no-prompt -d|--dir-diff --cached|--staged",
		examples: []example{{"git difftool -y -x 'rm a'", "run delete"}},
	},
	{
		name: "format-patch", does: Edit, says: "Writes commits out as patches", anyFlag: true, when: gitExternalDiff,
		flags: `-o|--output-directory=edit --output=write --ext-diff --signature-file=read --subject-prefix= --base=
			-v|--reroll-count= -NUM`,
		examples: []example{
			{"git format-patch -1 --stdout", "routine"}, {"git format-patch -o ~/patches main", "write-elsewhere"},
		},
	},
	{
		name: "archive", does: Read,
		flags: `-o|--output=write --format= --prefix= --add-file=read --remote= --exec=shell -NUM -l|--list -v|--verbose
			--worktree-attributes`,
		judge: func(c *call) {
			if c.has("--remote") {
				gitReadsRemote(c, c.value("--remote"))
			}
		},
		examples: []example{{"git archive -o /tmp/a.zip HEAD", "routine"}, {"git archive --remote=origin main", "fetch"}},
	},
	{
		name: "bundle", flags: "-q|--quiet --progress",
		sub: []program{
			{name: "create", does: Read, anyFlag: true, operands: "write text..."},
			{name: "verify,list-heads", does: Read, operands: "read text..."},
			{name: "unbundle", does: Version, operands: "read text..."},
		},
		examples: []example{{"git bundle create ~/a.bundle --all", "write-elsewhere"}},
	},
}
