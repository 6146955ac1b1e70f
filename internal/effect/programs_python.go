package effect

import (
	"slices"
	"strings"
	"sync"
)

// Programs that python -m starts under the same name.
const pythonModules = `pip pipx uv poetry pdm hatch pipenv pytest tox nox coverage ruff black isort flake8 pylint mypy
	pyright ty twine alembic uvicorn gunicorn flask mkdocs jupyter bandit pycodestyle pyflakes pydocstyle vulture autopep8
	yapf yamllint codespell invoke virtualenv`

// The words that a Python project's manager takes for a program rather than a task.
const pythonCommands = pythonModules +
	" python python3 python3.* pre-commit django-admin sphinx-build make cmake ctest */* " + oftenWrapped

var pythonModuleAliases = map[string]string{
	"django": "django-admin", "pre_commit": "pre-commit", "sphinx": "sphinx-build",
}

const pipIndexFlags = `-i|--index-url|--index|--default-index=setting --extra-index-url=setting -f|--find-links=setting
	--trusted-host=setting --no-*`

const uvFlags = ` -p|--python=code --frozen --locked --offline --all-extras --extra= --dev --only-dev --group=
	--only-group= --no-group= --no-extra= --all-groups --package= --all-packages --isolated --active --exact --inexact
	-U|--upgrade -P|--upgrade-package= --reinstall --reinstall-package= --refresh --check --dry-run --system --prerelease=
	--resolution= --link-mode= --compile-bytecode --optional= `

const uvWithFlags = ` -w|--with=package --with-editable=package --with-requirements=code --from=package
	--env-file=list `

// pipCommands returns the subcommands of pip, which uv has too.
func pipCommands(manager string) []program {
	return []program{
		{
			name: "install,download,wheel", operands: "package...",
			when: []variant{{given: "-r", does: Dependencies, target: manager}}, judge: pipRequirements,
			flags: `-r|--requirement|--requirements= -c|--constraint=path -e|--editable=package -U|--upgrade --upgrade-strategy=
				--user --pre --dry-run --force-reinstall -I|--ignore-installed --only-binary= --no-binary= --prefer-binary
				--require-hashes --progress-bar= --root-user-action= --group=package --break-system-packages
				-t|--target|--prefix|--root|-d|--dest|-w|--wheel-dir=edit`,
		},
		{
			name: "uninstall", does: Dependencies, target: manager,
			flags: "-y|--yes -r|--requirement=read --system --break-system-packages", operands: "text...",
			when: []variant{
				{given: "--system|--break-system-packages", does: Delete, says: "Uninstalls {args} from the system's Python"},
			},
		},
		{name: "sync", does: Dependencies, target: manager, operands: "code..."},
		{
			name: "compile", does: Dependencies, target: manager, flags: "-o|--output-file=write --generate-hashes --universal",
			operands: "code...",
		},
		{
			name: "list,show,freeze,check,tree,inspect,help", does: Inspect, anyFlag: true, flags: "-o|--outdated",
			operands: "text...",
			when:     []variant{{given: "-o", does: Fetch, target: manager}},
		},
		{name: "index", does: Fetch, target: manager, anyFlag: true},
		{name: "cache", sub: []program{{name: "purge,remove", does: Delete}, {name: "dir,info,list", does: Inspect}}},
		{name: "config", sub: []program{
			{name: "set,unset,edit", does: Configure},
			{name: "list,get,debug", does: Secret, says: "Prints pip's settings, which may hold a password"},
		}},
	}
}

var pythonManagers = []program{
	{
		name:  "python|python3|python2|python[23].[0-9]|python3.[0-9][0-9]|pypy|pypy3|py",
		flags: "-V|--version -h|--help -c=inline -m=args -u -B -E -I -O -P -q -s -S -b -v -3 -W= -X=", operands: "text args",
		judge: pythonRun,
		examples: []example{
			{"python3 -m pytest -q tests/a.py::T::t", "routine"}, {"python3.12 -m unittest discover -s tests", "routine"},
			{"python -V", "routine"}, {"python -c 'print(1)'", "inline"},
			{"python - <<'EOF'\nshutil.rmtree('a')\nEOF", "inline delete"}, {"python -u a.py -c x", "run"},
			{"python -m app.cli drop", "run change-data"}, {"python -m ls", "run"}, {"python -m pip install a", "install"},
			{"python manage.py test", "routine"}, {"python -m django flush", "destroy"},
			{"python setup.py sdist upload", "run publish release"},
		},
	},
	{
		name: "pip|pip3|pip3.*", sub: pipCommands("pip"),
		flags: pipIndexFlags + ` -V|--version -q|--quiet -v|--verbose --disable-pip-version-check --log=edit --python=code
			--cache-dir=edit --timeout= --retries=`,
		examples: []example{
			{"pip install -q -r requirements.txt", "dependencies"}, {"pip install -e '.[dev]'", "dependencies"},
			{"pip install requests", "install"}, {"pip install -r https://example.com/r.txt", "dependencies install"},
			{"pip list", "routine"}, {"pip cache purge", "delete"}, {"pip config set a b", "configure"},
			{"pip config list", "secret"},
		},
	},
	{
		name: "pipx", flags: "--force --python=code --spec=package -q",
		sub: []program{
			{name: "run", operands: "text args", judge: toolFetched}, toolAdds("install,upgrade,inject", "pipx", ""),
			{name: "list", does: Inspect, anyFlag: true},
			{name: "uninstall,uninstall-all", does: Delete}, {name: "ensurepath", does: Configure},
		},
		examples: []example{{"pipx run twine upload dist/a", "install release"}, {"pipx uninstall a", "delete"}},
	},
	{
		name: "uv",
		flags: pipIndexFlags + uvFlags + `-V|--version -h|--help -q|--quiet -v|--verbose --directory=dir --project=code
			--cache-dir=edit --color=`,
		sub: []program{
			{name: "run", flags: uvWithFlags + "-m|--module -s|--script", operands: "text args", judge: uvRun},
			{name: "sync,lock,remove", does: Dependencies, target: "uv", operands: "text..."},
			toolAdds("add", "uv", "--editable -r|--requirements=package"), {name: "pip", sub: pipCommands("uv")},
			{name: "tree,export,help", does: Read, anyFlag: true, flags: "-o|--output-file=write"},
			{name: "version", does: Edit, flags: "--bump= --short"},
			{name: "build,format", does: Build, flags: "--sdist --wheel -o|--out-dir=edit --diff", operands: "code"},
			{name: "init", does: Edit, anyFlag: true, flags: "--name=", operands: "edit"},
			{
				name: "venv", does: Build, flags: "--seed --clear --allow-existing", operands: "modtree",
				when: []variant{{given: "--clear !bare", operands: "deltree"}},
			},
			toolPublishes("publish", "--dry-run", ""),
			{name: "tool", sub: []program{
				{name: "run", flags: uvWithFlags, operands: "text args", judge: toolFetched},
				toolAdds("install,upgrade", "uv", uvWithFlags+"--force -e|--editable"),
				{name: "list,dir", does: Inspect}, {name: "uninstall", does: Delete}, {name: "update-shell", does: Configure},
			}},
			{name: "python", sub: []program{
				{name: "list,find,dir", does: Inspect, anyFlag: true},
				{name: "pin", does: Edit}, {name: "install", does: Install, target: "python"}, {name: "uninstall", does: Delete},
			}},
			{name: "cache", sub: []program{{name: "clean,prune", does: Delete}, {name: "dir", does: Inspect}}},
			{name: "auth", sub: []program{{name: "token", does: Secret}, {name: "login,logout", does: Configure}}},
		},
		examples: []example{
			{"uv run --frozen pytest -x --tb=short", "routine"}, {"uv run --with rich a.py", "install run"},
			{"uv run -m pytest", "routine"}, {"uv run rm a", "delete"}, {"uv sync --all-extras", "dependencies"},
			{"uv add --dev a", "install"}, {"uv pip install -e .", "dependencies"}, {"uv publish", "release"},
			{"uv cache clean", "delete"}, {"uv auth token a", "secret"},
			{"uv run https://example.com/a.py", "fetch run-download"}, {"uv venv", "routine"},
		},
	},
	{
		name: "uvx", flags: pipIndexFlags + uvFlags + uvWithFlags + "-q|--quiet", operands: "text args", judge: toolFetched,
		examples: []example{{"uvx ruff check", "install"}},
	},
	pythonProjectManager("poetry", uvRun), pythonProjectManager("pipenv", toolCommandOrTask(pythonCommands)),
	pythonProjectManager("pdm", toolCommandOrTask(pythonCommands)),
	pythonProjectManager("hatch", toolCommandOrTask(pythonCommands)),
	pythonProjectManager("pixi", toolCommandOrTask(pythonCommands)),
	{
		name: "conda,mamba,micromamba", flags: "-n|--name= -p|--prefix=path -y|--yes -q|--quiet -c|--channel=setting --json",
		sub: []program{
			{name: "run", flags: "--no-capture-output --live-stream --cwd=dir", operands: "command"},
			toolAdds("install,create,update", "conda", "-f|--file=code"),
			{name: "list,info,activate,deactivate", does: Inspect}, {name: "search", does: Fetch, target: "conda"},
			{name: "remove|uninstall,clean", does: Delete},
			{name: "init,config", does: Configure},
			{
				name: "env",
				sub: []program{
					{name: "list,export", does: Inspect}, toolAdds("create,update", "conda", "-f|--file=code --prune"),
					{name: "remove", does: Delete},
				},
			},
		},
		examples: []example{
			{"conda run -n a pytest", "routine"}, {"conda env remove -n a", "delete"}, {"conda init", "configure"},
		},
	},
}

// pythonProjectManager returns the entry of poetry or one of its like. A subcommand that one of them lacks only fails.
func pythonProjectManager(name string, run func(*call)) program {
	return program{
		name: name, flags: "-q|--quiet -v|--verbose -n --no-* -C|--directory=dir -V|--version",
		builtSub: sync.OnceValue(func() []program { return pythonProjectCommands(name, run) }),
		examples: []example{
			{name + " run pytest -q", "routine"}, {name + " install", "dependencies"}, {name + " publish", "release"},
			{name + " config a b", "configure"}, {name + " env remove a", "delete"},
		},
	}
}

func pythonProjectCommands(name string, run func(*call)) []program {
	const groups = "-G|--group= -E|--extras= --with= --without= --only= --all-extras --all-groups -d|-D|--dev --sync --deploy --locked --frozen --dry-run"
	return []program{
		{name: "run", flags: "-e|--environment=", operands: "text args", judge: run}, toolAdds("add,install", name, groups),
		{name: "sync,lock,update,remove|uninstall", does: Dependencies, target: name, flags: groups, operands: "text..."},
		{name: "show,list,graph,check,info,export", does: Read, anyFlag: true, flags: "-o|--output=write"},
		{name: "build,test,fmt", does: Build, anyFlag: true, flags: "-o|--output|--dest=modtree -k=", operands: "code..."},
		{name: "version", does: Edit, flags: "-s|--short"}, toolPublishes("publish,upload", "--dry-run", ""),
		{
			name: "config", does: Configure, anyFlag: true, flags: "--list",
			when: []variant{{given: "--list|bare|word=show", does: Secret, says: "Prints settings that may hold a password"}},
		},
		{
			name: "env",
			sub:  []program{{name: "info,list,show,find", does: Inspect, anyFlag: true}, {name: "remove,prune", does: Delete}},
		},
		{name: "clean", does: Delete},
	}
}

func pythonRun(c *call) {
	if index := slices.IndexFunc(c.flags, func(flag givenFlag) bool { return flag.is("-m") && flag.rest != nil }); index >= 0 {
		pythonModule(c, c.flags[index].rest)
		return
	}
	if !c.has("-c") {
		toolInterprets(c)
	}
	if strings.HasSuffix(c.operand(0).text, "setup.py") && c.isTrue("word=upload") {
		c.addOn(Release, c.wholeCommand(), "Publishes a package for others to install")
	}
}

func pythonModule(c *call, words []word) {
	module := words[0]
	switch {
	case matchesAny(pythonModules, module.text):
	case pythonModuleAliases[module.text] != "":
		module.text = pythonModuleAliases[module.text]
	case c.programs.find("python -m "+module.text) != nil:
		module.text = "python -m " + module.text
	default:
		c.addOn(Run, word{text: "python -m "}.plus(module), "Runs the Python module "+excerpt(module.text))
		c.guessFromNames(module.text, words[1:])
		return
	}
	c.command(slices.Concat([]word{module}, words[1:]))
}

func uvRun(c *call) {
	switch first := c.operand(0).text; {
	case len(c.operands) == 0:
	case c.has("-m"):
		pythonModule(c, c.operands)
	case c.has("-s") || matchesAny("- *.py *.pyw *://*", first):
		c.command(slices.Concat([]word{{text: "python"}}, c.operands))
	default:
		c.command(c.operands)
	}
}

// pipRequirements tells the project's own list of packages from another's.
func pipRequirements(c *call) {
	for _, list := range c.values("-r") {
		if strings.Contains(list.text, "://") || list.text == "-" {
			c.install(list)
		} else {
			c.load(list)
		}
	}
}
