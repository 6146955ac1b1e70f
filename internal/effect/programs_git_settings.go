package effect

import (
	"path"
	"slices"
	"strings"
)

var gitSettings = []program{
	{
		name: "config", operands: "text...", judge: gitConfig,
		flags: `--global --system --local --worktree -f|--file=path --blob= --get --get-all --get-regexp --get-urlmatch
			--get-color --get-colorbool -l|--list --add --append --replace-all --unset --unset-all --rename-section
			--remove-section -e|--edit --all --regexp --value= --url= --fixed-value --comment= -t|--type= --bool --int
			--bool-or-int --bool-or-str --path --expiry-date -z|--null --name-only --includes --show-origin --show-scope
			--show-names --default=`,
		examples: []example{
			{"git config user.name", "routine"}, {"git config --global --list", "routine"},
			{"git config get core.pager", "routine"}, {"git config --get-regexp alias push", "routine"},
			{"git config --get github.token", "secret"}, {"git config -f ~/.git-credentials -l", "secret"},
			{"git config user.name A", "option"}, {"git config set user.email a@example.com", "option"},
			{"git config --global user.name A", "configure"}, {"git config core.fsmonitor ./a.sh", "configure"},
			{"git config --unset core.hooksPath", "configure"}, {"git config edit", "configure"},
			{"git config alias.x --list", "configure"}, {"git config core.pager less --get", "configure"},
			{"git config $SETTING", "unclear"},
		},
	},
	{
		name: "credential,credential-*", does: Secret, says: "Reads or changes the passwords that git has stored",
		anyFlag:  true,
		examples: []example{{"git credential fill", "secret"}, {"git credential-osxkeychain get", "secret"}},
	},
	{
		name: "maintenance", flags: "--auto --quiet --task= --schedule= --scheduler= --force",
		sub: []program{
			{name: "run", does: Version, says: "Tidies git's own storage"},
			{
				name: "start,stop,register,unregister", does: Configure, says: "Changes the upkeep that git does in the background",
			},
		},
		examples: []example{{"git maintenance start", "configure"}},
	},
	{
		name: "hook", does: Run, says: "Runs one of the project's git hooks", target: "{name} {args}",
		flags: "--ignore-missing",
	},
	{
		name: "daemon,instaweb", does: Publish, says: "Serves the repository to the network", anyFlag: true,
		examples: []example{{"git daemon --export-all", "publish"}},
	},
}

// Keys of git's settings, in lower case.
const (
	gitHarmlessKeys = `color.* advice.* column.* i18n.* log.* status.* grep.* user.name user.email author.* committer.*
		init.defaultbranch core.quotepath core.abbrev core.autocrlf core.safecrlf core.eol core.filemode core.longpaths
		core.whitespace core.commentchar core.preloadindex core.untrackedcache commit.gpgsign commit.verbose tag.gpgsign
		tag.sort branch.sort versionsort.suffix format.pretty blame.date gc.auto maintenance.auto diff.renames
		diff.renamelimit diff.algorithm diff.context diff.noprefix diff.mnemonicprefix diff.colormoved diff.relative
		diff.submodule diff.ignoresubmodules merge.conflictstyle merge.ff merge.renamelimit pull.ff rerere.enabled
		rebase.autostash protocol.version http.postbuffer http.version`
	// The value is a command.
	gitCommandKeys = `core.pager pager.* core.editor sequence.editor core.fsmonitor core.sshcommand core.askpass
		core.gitproxy core.alternaterefscommand diff.external diff.*.command diff.*.textconv merge.*.driver filter.*.clean
		filter.*.smudge filter.*.process *tool.*.cmd *tool.*.path gpg.program gpg.*.program gpg.*.defaultkeycommand
		interactive.difffilter remote.*.uploadpack remote.*.receivepack uploadpack.packobjectshook trailer.*.cmd
		trailer.*.command browser.*.cmd man.*.cmd tar.*.command hook.*.command imap.tunnel`
	// The value chooses code to run, more settings to read, or what is sent where.
	gitSteeringKeys = `alias.* core.hookspath core.worktree include.path includeif.* init.templatedir credential.*
		protocol.allow protocol.ext.allow url.* remote.*.push remote.*.mirror remote.*.url remote.*.pushurl remote.*.fetch
		remote.*.vcs remote.pushdefault push.default push.followtags push.recursesubmodules branch.*.remote
		branch.*.pushremote branch.*.merge submodule.*.update submodule.*.url sendemail.* lfs.customtransfer.*
		lfs.extension.*`
	gitSecretKeys = `*token* *password* *pass *secret* *apikey* *extraheader*`
)

// gitWithGlobalFlags has every subcommand judge the flags that stand before it.
func gitWithGlobalFlags(entry program) program {
	own := entry.judge
	entry.judge = func(c *call) {
		gitGlobalFlags(c)
		if len(c.entry.leading) == 0 { // in a subcommand, -c and -C now mean only its own flags
			c.flags = slices.DeleteFunc(c.flags, gitIsGlobal)
		}
		if own != nil {
			own(c)
		}
	}
	entry.sub = gitEachWithGlobalFlags(entry.sub)
	return entry
}

func gitEachWithGlobalFlags(tables ...[]program) []program {
	entries := slices.Concat(tables...)
	for i := range entries {
		entries[i] = gitWithGlobalFlags(entries[i])
	}
	return entries
}

func gitIsGlobal(flag givenFlag) bool { return flag.role == "dir" || flag.role == "text" }

func gitGlobalFlags(c *call) {
	if c.folder != "" {
		c.step.Touches = append(c.step.Touches, Touch{Names: []string{c.folder}})
	}
	for _, flag := range c.flags {
		switch {
		case !gitIsGlobal(flag):
		case flag.is("-c"):
			gitSetting(c, flag.value)
		case flag.is("--config-env"):
			gitSetting(c, word{text: strings.Replace(flag.value.text, "=", "=$", 1), unknown: true})
		case flag.is("--git-dir"):
			if at := c.locate(flag.value, c.folder, false); at.vague || path.Base(at.real) != ".git" || c.zoneOf(at.real) != inProject {
				c.use("setting", word{text: "--git-dir="}.plus(flag.value))
				c.touch(listing, flag.value)
			}
		}
	}
}

// gitSetting judges KEY=VALUE, as given to -c.
func gitSetting(c *call, setting word) {
	key, value, _ := strings.Cut(setting.text, "=")
	key = strings.ToLower(key)
	isCommand := matchesAny(gitCommandKeys, key)
	target := word{text: "git -c "}.plus(setting)
	switch {
	case setting.unknown && strings.ContainsAny(key, "$`"):
		c.addOn(Configure, target, "Gives git a setting that cannot be told from the line")
	case matchesAny(gitHarmlessKeys, key):
	case (isCommand || key == "credential.helper") && value == "", isCommand && matchesAny("cat true false : less more", value):
	case isCommand, matchesAny("credential.helper credential.*.helper", key) && strings.HasPrefix(value, "!"):
		c.addOn(Configure, target, "Has git run "+excerpt(value)+" as its "+excerpt(key))
		gitRunsAside(c, setting.withText(strings.TrimPrefix(value, "!")))
	case matchesAny("remote.*.mirror", key), matchesAny("remote.*.push", key) && strings.IndexAny(value, "+:") == 0:
		c.addOn(ForcePush, target, "Makes a push forced, with the setting "+excerpt(setting.text))
	case matchesAny(gitSteeringKeys, key):
		c.addOn(Configure, target, "Changes what git runs or sends, with the setting "+excerpt(setting.text))
	default:
		c.addOn(Option, target, "Gives git the setting "+excerpt(setting.text))
	}
}

// gitRunsAside judges a command that git runs besides its own work, so that the command's output is not git's.
func gitRunsAside(c *call, line word) {
	c.shellLine(line, nil)
	c.output = stream{present: true}
}

// gitAlias judges a subcommand that git does not have. The line may define it.
func gitAlias(c *call) {
	if len(c.operands) == 0 {
		return
	}
	var definition word
	command := []word{{text: "git"}}
	for _, setting := range c.values("-c") {
		if key, value, _ := strings.Cut(setting.text, "="); strings.EqualFold(key, "alias."+c.operand(0).text) {
			definition = setting.withText(value)
		} else {
			command = append(command, word{text: "-c"}, gitQuoted(setting))
		}
	}
	if definition.text == "" {
		c.runUnknownSubcommand()
		return
	}
	if line, isShell := strings.CutPrefix(definition.text, "!"); isShell {
		command, definition.text = nil, line
	}
	command = append(command, definition)
	for _, operand := range c.operands[1:] {
		command = append(command, gitQuoted(operand))
	}
	c.shellLine(joinWords(command, " "), nil)
}

// gitQuoted writes a word so that a shell reads it back as it is.
func gitQuoted(w word) word {
	if !w.isCertain() {
		return w
	}
	return w.withText("'" + strings.ReplaceAll(w.text, "'", `'\''`) + "'")
}

func gitConfig(c *call) {
	operands, verb := c.operands, ""
	if matchesAny("get list set unset edit rename-section remove-section", c.operand(0).text) {
		operands, verb = operands[1:], c.operand(0).text
	}
	var key word
	if len(operands) > 0 {
		key = operands[0].withText(strings.ToLower(operands[0].text))
	}
	isLocal := !c.has("--global", "--system", "--file")
	isHarmless := key.isCertain() && matchesAny(gitHarmlessKeys, key.text)
	renames := c.has("--rename-section") || verb == "rename-section" // which can turn a harmless key into another
	switch {
	case gitConfigOnlyReads(c, verb) && matchesAny(gitSecretKeys, key.text):
		c.addOn(
			Secret, word{text: "git config "}.plus(key), "Prints git's setting "+excerpt(key.text)+", which may hold a secret",
		)
	case gitConfigOnlyReads(c, verb):
		c.add(Read, "", "Shows git's settings")
	case isLocal && isHarmless && !renames:
		c.add(Version, "", "Changes one of git's settings")
		c.add(Option, "git config "+key.text, "Changes git's setting "+excerpt(key.text)+" for this repository")
	default:
		c.addOn(Configure, c.wholeCommand(), c.sentence("Changes what git does later, with {name} {args}"))
	}
}

func gitConfigOnlyReads(c *call, verb string) bool {
	if verb != "" {
		return verb == "get" || verb == "list"
	}
	if c.has("--add", "--replace-all", "--unset", "--unset-all", "--rename-section", "--remove-section", "--edit") {
		return false
	}
	// After the key, git takes even a flag for the value to set.
	written := c.words
	if key := slices.IndexFunc(written, func(w word) bool { return w.text == c.operand(0).text }); key >= 0 {
		isReadingFlag := func(w word) bool { return matchesAny("--get* --list -l", w.text) }
		return key == len(written)-1 || slices.ContainsFunc(written[:key], isReadingFlag)
	}
	return len(c.operands) < 2 ||
		c.has("--get", "--get-all", "--get-regexp", "--get-urlmatch", "--get-color", "--get-colorbool")
}
