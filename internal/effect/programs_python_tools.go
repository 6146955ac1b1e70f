package effect

var pythonTools = []program{
	{
		name: "pytest|py.test", does: Build, anyFlag: true, operands: "code...",
		flags: `-k= -m= -n|--numprocesses= -p= -r= -W= -o|--override-ini= -c|--config-file=code --rootdir=code --tb=
			--maxfail= --durations= --timeout= --ignore= --deselect= --cov-report=
			--junitxml|--junit-xml|--log-file|--html|--report-log=write --debug?write --basetemp=deltree --pastebin=
			--tx=setting`,
		when: []variant{
			{given: "--pastebin", does: Publish, also: true, says: "Uploads the tests' output to a public site"},
			{
				given: "-o=addopts?*,cache_dir*,log_file*,pythonpath*|--cov-report=*:/*,*:~*,*:..* !-o=addopts=", does: Option,
				also: true, target: "pytest {-o} {--cov-report}",
			},
		},
		examples: []example{
			{"pytest -xvs -k 'a or b' --cov=src --cov-report=term-missing 'tests/a.py::T::t[1]'", "routine"},
			{"pytest -o addopts=''", "routine"}, {"pytest /tmp/test_a.py", "run"}, {"pytest --basetemp ~/Documents", "wipe"},
			{"pytest --pastebin=all", "publish"},
		},
	},
	{
		name: "python -m unittest,python -m doctest,python -m py_compile,python -m compileall", does: Build, anyFlag: true,
		operands: "code...",
		flags:    "-k= -p|--pattern= -s|--start-directory=code -t|--top-level-directory=code",
		examples: []example{{"python -m py_compile a.py", "routine"}},
	},
	{
		name: "python -m venv,virtualenv", does: Build, anyFlag: true, flags: "--clear --prompt= -p|--python=code",
		operands: "edit...",
		when:     []variant{{given: "--clear", operands: "deltree..."}},
		examples: []example{{"python -m venv .venv", "routine"}, {"python -m venv --clear src", "delete"}},
	},
	{
		name: "python -m json.tool", anyFlag: true, flags: "--indent=", operands: "read write",
		examples: []example{{"cat a.json | python3 -m json.tool", "routine"}},
	},
	{name: "python -m build", does: Build, anyFlag: true, flags: "-o|--outdir=edit -C=setting", operands: "code", examples: []example{
		{"python -m build -w", "routine"}},
	},
	{
		name: "python -m http.server", does: Service, says: "Serves a folder's files over the network",
		flags: "-b|--bind= -d|--directory=tree", operands: "text",
		examples: []example{{"python -m http.server 8000", "service"}},
	},
	{
		name: "tox", does: Build, operands: "path...",
		flags: `-e= -f= -m= -p|--parallel? -q -v -l -a -r|--recreate -c|--conf=code --skip-missing-interpreters? --notest
			--skip-pkg-install`,
		when: []variant{
			{given: "word=exec,e", does: Unclear},
			{given: "-e=*publish*,*release*,*deploy*,*upload*", does: Publish},
			{given: "-e=*clean*", does: Delete},
		},
		examples: []example{
			{"tox -e py312,lint -- -k a", "routine"}, {"tox -e publish", "publish"}, {"tox -e clean", "delete"},
		},
	},
	{
		name: "nox", does: Build,
		flags: "-s|-e|--session|--sessions=task -p|--python= -l|--list -r -R -v -x -f|--noxfile=code", operands: "text...",
		judge:    toolTasksBeforeDashes,
		examples: []example{{"nox -s tests -- -k a", "routine"}, {"nox -s lint release", "publish"}},
	},
	{
		name: "coverage", flags: "--rcfile=code --data-file=write --include= --omit=",
		sub: []program{
			{
				name: "run", flags: "-m=args -a|--append -p|--parallel-mode --branch --source=", operands: "text args",
				judge: pythonRun,
			},
			{name: "report,html,xml,json,lcov,combine,erase", does: Build, anyFlag: true, flags: "-o=write -d|--directory=edit"},
		},
		examples: []example{
			{"coverage run --branch -m pytest -q", "routine"}, {"coverage report -m", "routine"}, {"coverage run a.py", "run"},
		},
	},
	{
		name:  "ruff",
		flags: "--config=path -o|--output-file=write --cache-dir=edit --select= --ignore= --exclude= --output-format= -q -v",
		sub: []program{
			{
				name: "check", does: Build, anyFlag: true, flags: "--fix|--fix-only|--add-noqa",
				when: []variant{{given: "--fix", operands: "edit..."}},
			},
			{
				name: "format", does: Build, anyFlag: true, flags: "--check|--diff", operands: "edit...",
				when: []variant{{given: "--check", operands: "path..."}},
			},
			{name: "rule,linter,config,version", does: Inspect, anyFlag: true}, {name: "clean", does: Delete},
		},
		examples: []example{
			{"ruff check --fix --select I .", "routine"}, {"ruff format ../other", "write-elsewhere"}, {"ruff clean", "delete"},
		},
	},
	{
		name: "black,isort,autopep8,yapf,autoflake", does: Build, anyFlag: true,
		flags:    "--check|--check-only|--diff --config=path --exclude= --profile= -l|--line-length=",
		operands: "edit...", when: []variant{{given: "--check", operands: "path..."}},
		examples: []example{{"black -l 100 .", "routine"}},
	},
	{
		name: "flake8,pycodestyle,pyflakes,pydocstyle,vulture,bandit,pyright,basedpyright", does: Build, anyFlag: true,
		flags: "-o|--output|--output-file=write --config|--append-config=code --pythonpath=code --exclude=",
		examples: []example{
			{"flake8 --max-line-length 100 src", "routine"},
		},
	},
	{
		name: "pylint", does: Build, anyFlag: true,
		flags:    "--init-hook=inline --rcfile=code --output=write --load-plugins= --evaluation=inline",
		examples: []example{{"pylint --disable=C src", "routine"}, {"pylint --init-hook 'import a' src", "inline"}},
	},
	{
		name: "mypy", does: Build, anyFlag: true,
		flags: `-p|--package= -m|--module= -c|--command= --config-file|--python-executable=code
			--cache-dir|--html-report|--txt-report|--xml-report=edit --junit-xml=write --exclude= --install-types`,
		when:     []variant{{given: "--install-types", does: Dependencies, also: true, target: "pip"}},
		examples: []example{{"mypy --strict src", "routine"}},
	},
	{
		name: "ty,pyrefly", sub: []program{{name: "check,version", does: Build, anyFlag: true}},
		examples: []example{{"ty check", "routine"}},
	},
	{
		name: "pre-commit,prek", does: Build, flags: "-c|--config=code --color=",
		sub: []program{
			{name: "run,validate-config", does: Build, anyFlag: true}, {name: "clean,gc", does: Delete},
			{name: "try-repo", operands: "package text", anyFlag: true},
			{name: "install,uninstall,autoupdate,init-templatedir", does: Configure, says: "Changes the hooks that git runs"},
		},
		examples: []example{
			{"pre-commit run --all-files", "routine"}, {"pre-commit install", "configure"}, {"pre-commit clean", "delete"},
		},
	},
	{
		name: "twine,flit,maturin",
		sub: []program{
			{name: "check,build,develop", does: Build, flags: "--strict -r|--release"}, toolPublishes("upload,publish", "", ""),
		},
		examples: []example{{"twine upload dist/*", "release"}, {"twine check dist/*", "routine"}},
	},
	{
		name:  "django-admin|manage.py",
		flags: "--settings= --pythonpath=code -v|--verbosity= --noinput|--no-input --database= --traceback --no-color",
		when:  []variant{{given: "bare", does: Inspect}},
		sub: []program{
			{
				name: "test,check,makemigrations,makemessages,compilemessages,startapp,help", does: Build, anyFlag: true,
				flags:    "-k= --testrunner=setting --template=package",
				operands: "code...",
				when:     []variant{{given: "--settings=*prod*", does: Option, also: true, target: "{name} {--settings}"}},
			},
			{name: "collectstatic", does: Run, flags: "-c|--clear", when: []variant{{given: "-c", does: Delete}}},
			{name: "runserver", does: Service, anyFlag: true},
			{
				name: "showmigrations,sqlmigrate,inspectdb,dumpdata", does: Query, target: "django", anyFlag: true,
				flags: "-o|--output=write",
			},
			{
				name: "migrate", does: ChangeData, anyFlag: true, flags: "--plan|--check",
				when: []variant{{given: "--plan", does: Query, target: "django"}},
			},
			{name: "loaddata,createsuperuser,changepassword,clearsessions,dbshell", does: ChangeData},
			{name: "flush,reset_db,reset_schema", does: Destroy, says: "Erases all the data in the project's database"},
			{
				name: "diffsettings,print_settings", does: Secret,
				says: "Prints the project's settings, with its keys and passwords",
			},
			{name: "shell,shell_plus", flags: "-c|--command=inline", judge: toolInterpretsUnless("-c")},
		},
		examples: []example{
			{"./manage.py test app --keepdb", "routine"}, {"python manage.py migrate", "change-data"},
			{"python manage.py flush --noinput", "destroy"},
			{"python manage.py shell -c 'A.objects.all().delete()'", "inline delete"}, {"django-admin diffsettings", "secret"},
		},
	},
	{
		name: "alembic", flags: "-c|--config=code -n|--name= -x=setting",
		sub: []program{
			{name: "history,heads,show,branches", does: Read, anyFlag: true},
			{name: "current,check", does: Query, target: "alembic", anyFlag: true},
			{name: "revision,merge", does: Edit, flags: "-m|--message= --autogenerate --rev-id= --head="},
			{
				name: "upgrade,downgrade,stamp", does: ChangeData, flags: "--sql",
				when: []variant{
					{given: "--sql", does: Build},
					{given: "word=base", does: Destroy, says: "Undoes every migration, which erases the database's tables"},
				},
			},
		},
		examples: []example{
			{"alembic upgrade head", "change-data"}, {"alembic downgrade base", "destroy"}, {"alembic revision -m a", "routine"},
		},
	},
	{
		name: "uvicorn,gunicorn,hypercorn", does: Service, target: "{name} {1}", anyFlag: true, operands: "text",
		flags: "--host= --port= -b|--bind= -w|--workers= -k= --log-level= --app-dir|--chdir=dir -c|--config=code",
		examples: []example{
			{"uvicorn a:app --reload", "service"},
		},
	},
	{
		name: "flask", flags: "-A|--app=code --debug",
		sub: []program{
			{name: "run", does: Service, anyFlag: true}, {name: "routes", does: Build},
			{name: "db", sub: []program{{name: "upgrade,downgrade,stamp", does: ChangeData}}},
		},
		examples: []example{{"flask --app a run", "service"}, {"flask db downgrade", "change-data"}},
	},
	{
		name: "sphinx-build", does: Build, anyFlag: true, flags: "-b|--builder= -M= -c=code -d=edit -D= -j= -t= -w=write",
		operands: "code edit",
		when:     []variant{{given: "-M=clean", operands: "code deltree"}},
		examples: []example{
			{"sphinx-build -W -b html docs build", "routine"}, {"sphinx-build -M clean docs build", "delete"},
		},
	},
	{
		name: "mkdocs", flags: "-f|--config-file=code",
		sub: []program{
			{name: "build", does: Build, anyFlag: true, flags: "-d|--site-dir=modtree"},
			{name: "serve", does: Service, anyFlag: true},
			{
				name: "gh-deploy", does: Publish, anyFlag: true, flags: "--force",
				when: []variant{{given: "--force", does: ForcePush}},
			},
		},
		examples: []example{
			{"mkdocs build --strict", "routine"}, {"mkdocs gh-deploy", "publish"}, {"mkdocs gh-deploy --force", "force-push"},
		},
	},
	{
		name: "jupyter",
		sub: []program{
			{name: "lab,notebook", does: Service, anyFlag: true}, {name: "execute", operands: "script..."},
			{
				name: "nbconvert", does: Build, flags: "--to= --execute --inplace --stdout --output=write --output-dir=edit",
				operands: "read...",
				when:     []variant{{given: "--execute", operands: "script..."}, {given: "--inplace", operands: "edit..."}},
			},
		},
		examples: []example{
			{"jupyter nbconvert --to script a.ipynb", "routine"}, {"jupyter nbconvert --execute a.ipynb", "run"},
		},
	},
}
