package effect

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// parameter returns the value of $name or ${name…}.
func (e expander) parameter(exp *syntax.ParamExp) word {
	unknown := word{text: e.around.textOf(exp), unknown: true}
	if exp.Param == nil || exp.Excl {
		e.substitutionsIn(exp, e.in, e.around)
		return unknown
	}
	value := e.variable(exp.Param.Value)
	isRewritten := exp.Exp != nil || exp.Repl != nil
	isPart := exp.Slice != nil || exp.Index != nil
	if !isRewritten && !isPart && !exp.Length {
		return value
	}
	if exp.Exp != nil && exp.Index == nil {
		return e.modified(value, exp.Exp, unknown)
	}
	e.substitutionsIn(exp, e.in, e.around)
	if exp.Length {
		return someNumber
	}
	return unknownAmong(unknown.text, []word{value})
}

// modified returns the value of ${name:-default}, ${name%suffix} and their like.
func (e expander) modified(value word, change *syntax.Expansion, unknown word) word {
	operand := e.single(change.Word)
	isPlainText := !value.unknown && !operand.unknown && !strings.ContainsAny(operand.text, wildcards)
	switch change.Op {
	case syntax.AlternateUnset, syntax.AlternateUnsetOrNull: // which shows nothing of the value
		return unknownAmong(unknown.text, []word{operand})
	case syntax.DefaultUnset, syntax.DefaultUnsetOrNull, syntax.ErrorUnset, syntax.ErrorUnsetOrNull:
		if !value.unknown && value.text != "" {
			return value
		}
	case syntax.RemSmallSuffix, syntax.RemLargeSuffix:
		if isPlainText {
			return value.withText(strings.TrimSuffix(value.text, operand.text))
		}
	case syntax.RemSmallPrefix, syntax.RemLargePrefix:
		if isPlainText && !value.pattern {
			return value.withText(strings.TrimPrefix(value.text, operand.text))
		}
	case syntax.OtherParamOps: // ${name@P} runs the commands in the value
		e.unread(Unclear, "Expands a variable in a way that can run commands")
	}
	return unknownAmong(unknown.text, []word{value, operand})
}

const secretVariables = `*TOKEN *TOKEN_* *SECRET* *PASSWORD* *PASSWD* *_PASS *_PWD *API_KEY* *APIKEY* *_KEY
	*PRIVATE_KEY* *CREDENTIALS* *_PAT *_DSN`

// assent with gives a program a local URL for an API, and a stand-in key that works only there.
const lentURLVariables, standInVariables = "ASSENT_*_URL", "ASSENT_*_KEY"

func isSecretVariable(name string) bool {
	return matchesAny(secretVariables, strings.ToUpper(name)) && !matchesAny(standInVariables, name)
}

func (e expander) variable(name string) word {
	if value, isSet := e.in.variables[name]; isSet {
		return value
	}
	switch {
	case e.in.forgetful:
	case name == "HOME":
		return word{text: e.places.Home}
	case name == "PWD" && len(e.in.folders) == 1 && e.in.folders[0] != "":
		return word{text: e.in.folders[0]}
	case name == "TMPDIR" && len(e.places.Temp) > 0:
		return word{text: e.places.Temp[0]}
	case name == "CLAUDE_PROJECT_DIR" && e.places.Project != "":
		return word{text: e.places.Project}
	case slices.Contains([]string{"?", "$", "#", "RANDOM", "SECONDS", "LINENO", "UID", "PIPESTATUS"}, name):
		return someNumber
	case matchesAny(lentURLVariables, name):
		return word{text: "$" + name, unknown: true, lent: "$" + name}
	}
	value := word{text: "$" + name, unknown: true}
	if isSecretVariable(name) {
		value.secret = name
	}
	return value
}

// Settings that change how much a program prints, or what it builds for, and never what else it runs.
const harmlessVariables = `CI TERM TZ LANG LANGUAGE LC_* COLUMNS LINES *COLOR *COLORS CLICOLOR*
	DEBUG *_DEBUG VERBOSE *_VERBOSE QUIET *LOG_LEVEL *LOGLEVEL PORT
	NODE_ENV NODE_NO_WARNINGS NO_UPDATE_NOTIFIER *TELEMETRY* DO_NOT_TRACK DEBIAN_FRONTEND
	NONINTERACTIVE SOURCE_DATE_EPOCH HEADLESS SEED
	CGO_ENABLED GOOS GOARCH GOARM GOAMD64 GOMAXPROCS GOGC GOMEMLIMIT GO111MODULE
	GOWORK GODEBUG GOEXPERIMENT GOTRACEBACK GORACE
	RUST_LOG RUST_BACKTRACE RUST_LIB_BACKTRACE RUST_TEST_* RUST_MIN_STACK CARGO_INCREMENTAL
	CARGO_TERM_* CARGO_BUILD_JOBS INSTA_UPDATE SQLX_OFFLINE
	PYTHONUNBUFFERED PYTHONDONTWRITEBYTECODE PYTHONHASHSEED PYTHONIOENCODING
	PYTHONUTF8 PYTHONWARNINGS PYTHONFAULTHANDLER MPLBACKEND
	UV_NO_* UV_OFFLINE UV_FROZEN UV_LOCKED UV_LINK_MODE PIP_DISABLE_PIP_VERSION_CHECK
	*_NUM_THREADS CUDA_VISIBLE_DEVICES TOKENIZERS_PARALLELISM
	DOTNET_NOLOGO DOTNET_SKIP_FIRST_TIME_EXPERIENCE XDEBUG_MODE COVERAGE UPDATE_SNAPSHOTS UPDATE_GOLDEN SKIP_ENV_VALIDATION
	GIT_TERMINAL_PROMPT GIT_OPTIONAL_LOCKS GIT_AUTHOR_* GIT_COMMITTER_* GIT_MERGE_AUTOEDIT
	GH_PROMPT_DISABLED GH_NO_UPDATE_NOTIFIER`

const (
	compilers     = "cc c++ gcc g++ clang clang++"
	compilerFlags = "-O* -g -g[0-3] -D* -std=* -fsanitize=* -fPIC -Wall -Wextra -Werror* -Wno-* -pedantic"
	lintLevels    = "-[DWA] -[DWA]warnings warnings dead_code unused* clippy::*"
)

// Settings that are harmless if each word of their value is one of a few.
var harmlessValues = map[string]string{
	"RAILS_ENV": "test development", "RACK_ENV": "test development", "APP_ENV": "test testing dev development local", "MIX_ENV": "test dev",
	"FLASK_ENV": "testing development", "ASPNETCORE_ENVIRONMENT": "Development Test Testing", "GOTOOLCHAIN": "local", "GOPROXY": "off",
	"CC": compilers, "CXX": compilers, "CFLAGS": compilerFlags, "CXXFLAGS": compilerFlags, "RUSTFLAGS": lintLevels, "RUSTDOCFLAGS": lintLevels,
	"DJANGO_SETTINGS_MODULE": "*test* *dev* *local*", "ASAN_OPTIONS": "detect_*=[01]", "MAKEFLAGS": "-j*", "JAVA_OPTS": "-Xm[sx]*", "MAVEN_OPTS": "-Xm[sx]*",
	"GOFLAGS":      "-mod=mod -mod=vendor -mod=readonly -count=1 -buildvcs=false -trimpath",
	"NODE_OPTIONS": "--max?old?space?size=* --experimental-vm-modules --no-warnings --enable-source-maps --trace-warnings",
}

// Settings that name folders to load code from, or to keep caches in.
const (
	codeVariables  = `PYTHONPATH NODE_PATH MYPYPATH RUBYLIB BUNDLE_GEMFILE VIRTUAL_ENV`
	cacheVariables = `TMPDIR *CACHE *CACHE_DIR *CACHE_HOME GOTMPDIR GOCOVERDIR CARGO_TARGET_DIR COVERAGE_FILE
		PYTHONPYCACHEPREFIX npm_config_cache`
)

// Settings whose value is a command.
const commandVariables = `PAGER *_PAGER MANPAGER EDITOR VISUAL *_EDITOR BROWSER GIT_SSH
	GIT_SSH_COMMAND GIT_EXTERNAL_DIFF *ASKPASS GIT_PROXY_COMMAND
	PROMPT_COMMAND RSYNC_RSH LESSOPEN LESSCLOSE RUSTC_WRAPPER`

// Settings that choose which code is run, or where data goes. They count with their value, and even without export.
const steeringVariables = `PATH path CDPATH cdpath IFS HOME ENV BASH_ENV ZDOTDIR SHELL
	SHELLOPTS BASHOPTS GLOBIGNORE PS4 LD_* DYLD_* GIT_* GH_* XDG_*
	*_PROXY *_proxy *_OPTIONS *_OPTS *OPT *FLAGS *PATH *_HOME *CONFIG* *config* *REGISTRY*
	*INDEX* *_URL *_HOST *_PROFILE *_CONTEXT PYTHON* CC CXX ASSENT_*`

// export judges a setting that programs will see.
func (c *call) export(name string, value word) {
	defer c.beyondWords()()
	switch {
	case matchesAny(harmlessVariables, name) && !value.downloaded:
	case !value.unknown && hasHarmlessValue(name, value.text):
	case matchesAny(codeVariables, name):
		for folder := range strings.SplitSeq(value.text, ":") {
			if folder != "$"+name && folder != "" {
				c.load(word{text: folder, unknown: strings.Contains(folder, "$")})
			}
		}
	case matchesAny(cacheVariables, name):
		c.touch(editing, value)
	case matchesAny(commandVariables, name) && isHarmlessPager(value):
	case matchesAny(commandVariables, name):
		c.add(Option, name+"="+value.text, "Sets "+name+" to the command "+excerpt(value.text))
		c.shellLine(value, nil)
	case matchesAny(steeringVariables, name) && !isSecretVariable(name), strings.Contains(strings.ToLower(value.text), "prod"):
		c.add(Option, name+"="+value.text, "Sets "+name+" to "+excerpt(value.text)+", which can change what is run or where")
	default:
		c.add(Option, name, "Sets "+name+", which is not known to be harmless")
	}
	if value.secret != "" && value.secret != name {
		c.usesSecret(value.secret)
	}
}

func hasHarmlessValue(name, value string) bool {
	harmless := harmlessValues[name]
	return harmless != "" &&
		!slices.ContainsFunc(strings.Fields(value), func(w string) bool { return !matchesAny(harmless, w) })
}

// assign judges name=value, which only the shell sees unless the name is one that is exported already.
func (c *call) assign(name string, value word) {
	isShellsOwn := matchesAny("path cdpath", name) // zsh's twins of PATH and CDPATH
	isExported := name == strings.ToUpper(name) &&
		matchesAny(exportedVariables+" "+commandVariables+" "+codeVariables, name)
	if isShellsOwn || isExported {
		c.export(name, value)
	}
	c.checkSubscript(value.text)
	c.after = c.after.with(name, value)
	c.ifFailed = c.after
}

const exportedVariables = `PATH CDPATH IFS HOME ENV BASH_ENV ZDOTDIR SHELL GLOBIGNORE PS4
	LD_* DYLD_* GIT_DIR GIT_WORK_TREE XDG_* *_PROXY NODE_OPTIONS GOFLAGS
	KUBECONFIG AWS_PROFILE DOCKER_HOST DATABASE_URL ASSENT_*`

func (a *analysis) checkLoopVariable(name string) {
	if matchesAny(exportedVariables, name) {
		a.unread(Unclear, "Sets "+name+" in a loop")
	}
}

func (c *call) usesSecret(variable string) {
	c.add(Secret, "$"+variable, "Uses $"+variable+", which may hold a secret")
}

// valueOf returns what an assignment sets its variable to.
func (e expander) valueOf(assignment *syntax.Assign) word {
	if assignment.Array != nil || assignment.Index != nil {
		e.substitutionsIn(assignment, e.in, e.around)
		return word{text: "$" + assignment.Name.Value, unknown: true}
	}
	value := e.single(assignment.Value)
	if assignment.Append {
		return e.variable(assignment.Name.Value).plus(value)
	}
	return value
}

// declaration judges export, local, declare and their like.
func (a *analysis) declaration(clause *syntax.DeclClause, in scope, around setting) outcome {
	c := a.newCall(&Step{Source: around.textOf(clause)}, in.folders[0], in, around)
	c.identify(clause.Variant.Value)
	exports, names := clause.Variant.Value == "export", 0
	for _, argument := range clause.Args {
		e := a.expander(c.after, around)
		if argument.Name == nil {
			switch flag := e.single(argument.Value); {
			case matchesAny("-x -rx -xr -gx", flag.text):
				exports = true
			case !matchesAny("-r -a -A -g -p --", flag.text):
				c.unclear("Sets variables that cannot be told from the line")
				names++
			}
			continue
		}
		name, value := argument.Name.Value, e.variable(argument.Name.Value)
		names++
		if !argument.Naked {
			value = e.valueOf(argument)
		}
		if exports {
			c.export(name, value)
			c.after = c.after.with(name, value)
		} else {
			c.assign(name, value)
		}
	}
	if names == 0 {
		c.printsEnvironment()
	}
	return unchanged(c.after)
}

func (c *call) printsEnvironment() {
	c.add(Secret, "environment", "Prints the environment, which may hold secrets")
}

// isHarmlessPager knows the values that turn a pager or an editor off, or name an ordinary pager.
func isHarmlessPager(command word) bool {
	return command.text == "" || !command.unknown && matchesAny("cat true : less more", command.text)
}
