package effect

import (
	"slices"
	"strings"
)

var taskRunners = []program{
	{
		name: "make|gmake", operands: "text...", judge: makeTargets,
		flags: `-v|--version -h|--help -C|--directory=dir -f|--file|--makefile=code -I|--include-dir=code -j|--jobs?
			-l|--load-average? -O|--output-sync? -n|--just-print|--dry-run|--recon -q|--question -B|--always-make -k|--keep-going
			-i|--ignore-errors -s|--silent|--quiet -w|--print-directory --no-print-directory -r -R -d --debug? --trace
			-p|--print-data-base -o|--old-file= -W|--what-if= -E|--eval=inline --warn-undefined-variables`,
		when: []variant{
			{given: "-p", does: Secret, also: true, says: "Prints make's rules with the environment, which may hold secrets"},
		},
		examples: []example{
			{"make", "routine"}, {"make -j 8 clean test V=1", "routine"}, {"make -n deploy", "routine"},
			{"make clean", "delete"}, {"make deploy", "publish"}, {"make install", "run"}, {"make SHELL=/tmp/a", "option"},
			{"make -C ../other", "work-elsewhere"}, {"echo a | make -f -", "inline"}, {"make -f deploy.mk", "publish"},
			{"make -pn", "secret"},
		},
	},
	{
		name: "just", operands: "text args", judge: justRecipes,
		flags: `-l|--list --summary -s|--show= --dump -n|--dry-run --fmt --check --unstable -u|--unsorted -q|--quiet
			-v|--verbose -f|--justfile=code -d|--working-directory=dir -c|--command=command --evaluate`,
		when: []variant{
			{given: "--evaluate", does: Secret, says: "Prints the justfile's variables, which may hold secrets"},
			{given: "bare|-l|-n", does: Build},
		},
		examples: []example{
			{"just --list", "routine"}, {"just test src/a.go -v", "routine"}, {"just build deploy", "publish"},
			{"just -c rm a", "delete"},
		},
	},
	{
		name: "task|go-task", operands: "text...", judge: toolTasksBeforeDashes,
		when: []variant{{given: "bare", does: Build}},
		flags: `-l|--list -a|--list-all -n|--dry|--summary -d|--dir=dir -t|--taskfile=code -f|--force -p|--parallel
			-s|--silent -v|--verbose --json`,
		examples: []example{{"task lint test -- -run A", "routine"}, {"task db:reset", "change-data"}},
	},
	{
		name: "mage", wordFlags: true, flags: "-l -v -d=dir -t=", operands: "task...",
		when:     []variant{{given: "bare", does: Build}},
		examples: []example{{"mage -v test", "routine"}, {"mage release", "publish"}},
	},
	{
		name: "invoke|inv,poe", flags: "-l|--list -e|--echo", operands: "text args", judge: justRecipes,
		examples: []example{{"invoke test --verbose", "routine"}, {"inv build deploy", "publish"}},
	},
	{
		name: "mise", flags: "-C|--cd=dir -q|--quiet -v|--verbose -y|--yes -j|--jobs=", operands: "text args",
		judge: miseTasks,
		sub: []program{
			{name: "run|r", flags: "-f|--force", operands: "text args", judge: miseTasks},
			{name: "exec|x", flags: "-c|--command=shell", operands: "text...", judge: miseExec},
			toolAdds("install|i,upgrade|up", "mise", "-f|--force"),
			{name: "use|u", flags: "-g|--global --pin", operands: "package...", when: []variant{{given: "-g", does: Configure}}},
			{name: "ls|list,current,which,where,version,doctor", does: Inspect, anyFlag: true},
			{name: "ls-remote,outdated,latest", does: Fetch, target: "mise"},
			{
				name: "tasks", does: Read,
				sub: []program{{name: "ls,info,deps", does: Read}, {name: "run", operands: "text args", judge: miseTasks}},
			},
			{name: "trust,set,unset,settings,config,plugins,activate,generate,alias", does: Configure},
			{name: "env|e", does: Secret},
			{name: "uninstall,unuse|rm|remove,prune,implode,cache", does: Delete},
		},
		examples: []example{
			{"mise run test:ci", "routine"}, {"mise lint ::: deploy", "publish"}, {"mise exec -- go test", "routine"},
			{"mise x node@22 -- rm a", "install delete"}, {"mise install", "dependencies"}, {"mise trust", "configure"},
			{"mise env", "secret"},
		},
	},
	{
		name: "asdf,pyenv,rbenv",
		sub: []program{
			{name: "current,list,which,where,version,versions,prefix,root,reshim,rehash", does: Inspect},
			{name: "exec", operands: "command"},
			toolAdds("install", "asdf", "-s"), {name: "local", does: Edit}, {name: "uninstall", does: Delete},
			{name: "global,set,plugin", does: Configure, when: []variant{{given: "bare|word=list", does: Inspect}}},
		},
		examples: []example{
			{"asdf current", "routine"}, {"asdf plugin add a", "configure"}, {"pyenv uninstall 3.9", "delete"},
		},
	},
	{
		name: "direnv",
		sub: []program{
			{name: "allow|permit|grant,edit", does: Configure, says: "Lets a folder's .envrc run whenever a shell enters it"},
			{name: "deny|block|revoke", does: Configure},
			{name: "status,version", does: Inspect}, {name: "exec", operands: "code command"},
			{name: "export,dump", does: Secret},
		},
		examples: []example{
			{"direnv allow", "configure"}, {"direnv exec . rm a", "delete"}, {"direnv export bash", "secret"},
		},
	},
}

func makeIsJobCount(w word) bool {
	return strings.Trim(w.text, "0123456789") == "" || w.opaque && matchesAny("$(nproc) $(getconf) $(sysctl)", w.text)
}

func makeTargets(c *call) {
	for _, file := range c.values("-f") {
		if file.text == "-" {
			c.inlineFromInput()
		} else if !c.has("-n") {
			c.guessFromNames(file.text, nil)
		}
	}
	tasks := slices.DeleteFunc(slices.Clone(c.operands), func(w word) bool {
		isJobCount := c.has("-j", "-l") && makeIsJobCount(w)
		isVerbosity := matchesAny("V=[0-9]", w.text)
		isNotRun := c.has("-n", "-q") && !toolIsSetting(w)
		return isJobCount || isVerbosity || isNotRun
	})
	if !slices.ContainsFunc(tasks, func(w word) bool { return !toolIsSetting(w) }) {
		c.add(Build, "", c.sentence(Build.info().says))
	}
	toolTasks(c, tasks)
}

// justRecipes takes each later plain word for a recipe too, since the line does not tell a recipe from an argument.
func justRecipes(c *call) {
	if len(c.operands) == 0 || c.has("-l", "-n") {
		return
	}
	first := max(slices.IndexFunc(c.operands, func(w word) bool { return !toolIsSetting(w) }), 0)
	tasks := slices.Clone(c.operands[:first+1])
	for i := first + 1; i < len(c.operands); i++ {
		if w := c.operands[i]; isSubcommand(w) && (!isFlag(c.operands[i-1]) || riskOfName(wordsOf(w.text)) != "") {
			tasks = append(tasks, w)
		}
	}
	toolTasks(c, tasks)
}

// miseTasks judges TASK ARGUMENTS ::: TASK ARGUMENTS.
func miseTasks(c *call) {
	start := 0
	for i, operand := range c.operands {
		if operand.text == ":::" {
			toolTask(c, c.operands[start:i])
			start = i + 1
		}
	}
	toolTask(c, c.operands[start:])
}

// miseExec judges TOOLS -- COMMAND.
func miseExec(c *call) {
	tools := c.operands
	if c.dashes >= 0 {
		tools = tools[:c.dashes]
		c.useRest("command", c.operands[c.dashes:])
	}
	for _, tool := range tools {
		c.install(tool)
	}
}
