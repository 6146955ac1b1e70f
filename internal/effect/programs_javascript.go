package effect

import (
	"path"
	"slices"
	"strings"
	"sync"
)

const nodeFlags = `-v|--version -h|--help -e|--eval=inline -p|-pe|--print=inline -r|--require=code --import=code
	--loader|--experimental-loader=code -c|--check --test --test-name-pattern= --test-skip-pattern= --test-concurrency=
	--test-timeout= --test-shard= --test-reporter=code --test-reporter-destination=write --test-only --test-force-exit
	--test-update-snapshots --test-coverage-* --run=task --watch --watch-path= --env-file|--env-file-if-exists=list
	--input-type= -C|--conditions= --experimental-* --no-* --trace-warnings --trace-deprecation --trace-uncaught
	--enable-source-maps --expose-gc --max-old-space-size? --stack-size? --disable-warning= --unhandled-rejections=`

var nodeVariants = []variant{
	{given: "--test", does: Build, operands: "code..."}, {given: "-c", does: Build, operands: "read"},
}

var javaScriptRuntimes = []program{
	{
		name: "node|nodejs", flags: nodeFlags, operands: "text args", when: nodeVariants, judge: nodeRun,
		examples: []example{
			{"node --test --test-name-pattern a test/", "routine"}, {"node --check a.js", "routine"}, {"node -v", "routine"},
			{"node a.js --port 1", "run"}, {`node -p "1 + 1"`, "inline"}, {`node -p -e "fs.rmSync('a')"`, "inline delete"},
			{"node --run lint", "routine"}, {"echo 1 | node", "inline"}, {"node node_modules/.bin/jest", "routine"},
			{"node -r /tmp/a.js --test", "run"},
		},
	},
	{
		name: "tsx,ts-node|ts-node-esm,vite-node,jiti", operands: "text args", when: nodeVariants, judge: nodeRun,
		flags: nodeFlags + " -P|--project|--tsconfig=code -T|--transpile-only --esm --files",
		sub:   []program{{name: "watch", operands: "script args"}},
		examples: []example{
			{"tsx scripts/seed.ts", "run change-data"}, {"tsx --test src/a.test.ts", "routine"}, {"tsx watch a.ts", "run"},
		},
	},
	{
		name: "deno",
		flags: `-V|--version -A|--allow-all -R -W -N -E -S --allow-* --deny-* --unstable* --no-* -q|--quiet -c|--config=code
			--watch? --env-file? --frozen? -r|--reload? --check? --import-map=code`,
		operands: "text args", judge: toolInterprets,
		sub: []program{
			{name: "run,serve", operands: "text args", judge: denoRun},
			{name: "eval", flags: "-p|--print --ext=", operands: "inline args"},
			{
				name: "test,bench,check,lint,doc,coverage,compile,info", does: Build, anyFlag: true, operands: "code...",
				flags: "--filter= --coverage?edit --junit-path=write -o|--output=write",
				when:  []variant{{given: "word=*://*,npm:*,jsr:*", does: RunDownload}},
			},
			{name: "fmt", does: Build, anyFlag: true, operands: "edit..."},
			{
				name: "task", flags: "--cwd=dir -f|--filter= --recursive --eval=shell", operands: "text args", judge: toolFirstTask,
			},
			toolAdds("install|i,add", "deno", "-D|--dev -g|--global -f|--force -n|--name="),
			toolPublishes("publish", "--dry-run", ""),
			{name: "remove,cache,outdated,update", does: Dependencies, target: "deno", anyFlag: true},
			{name: "clean,uninstall", does: Delete}, {name: "upgrade", does: Install, target: "deno"},
			{name: "deploy", does: Publish},
		},
		examples: []example{
			{"deno test -A --filter a", "routine"}, {"deno run -A https://example.com/a.ts", "fetch run-download"},
			{"deno run npm:cowsay", "install"}, {"deno task deploy", "publish"}, {"deno publish", "release"},
			{"deno clean", "delete"},
		},
	},
}

// Flags that the package managers share, or that mean nothing else to the others.
const npmSharedFlags = `-h|--help --version --silent --verbose --json --color? --no-* --loglevel= --offline
	--prefer-offline --if-present --ignore-scripts --registry=setting --userconfig|--globalconfig=setting
	--script-shell=setting --node-options=setting -g|--global --dry-run`

const npmInstallFlags = `-D|--save-dev|--dev -P|--save-prod|--prod|--production -O|--save-optional|--optional
	--save-peer|--peer -E|--save-exact|--exact --save --force --frozen-lockfile --lockfile-only --package-lock-only
	--pure-lockfile --fix-lockfile --legacy-peer-deps --strict-peer-dependencies --omit= --include= --immutable
	--immutable-cache --check-cache --check-files --non-interactive --ignore-engines --ignore-workspace --shamefully-hoist
	--latest --audit --fund --progress --foreground-scripts --network-timeout= --cache=edit --store-dir=edit`

// The words that pnpm, yarn and bun take for a program among the project's
// dependencies. Others, such as test, are tasks.
const npmBinaries = `node tsc tsgo tsx ts-node vite vitest jest mocha ava playwright cypress eslint prettier biome
	oxlint stylelint next nuxt nuxi astro ng svelte-check svelte-kit vue-tsc webpack esbuild rollup tsup tsdown turbo nx
	lerna changeset semantic-release release-it np vsce ovsx rimraf concurrently husky lint-staged knip markdownlint
	markdownlint-cli2 cross-env c8 nyc run-s run-p npm-run-all prisma drizzle-kit knex sequelize typeorm supabase wrangler
	vercel netlify firebase cdk sst serverless`

// npmCommands returns the subcommands that npm and its like share, after a manager's own.
func npmCommands(manager string, own ...program) func() []program {
	return sync.OnceValue(func() []program { return slices.Concat(own, npmSharedCommands(manager)) })
}

func npmSharedCommands(manager string) []program {
	return []program{
		toolAdds("install|i|add|a|in|ins|inst|isntall", manager, npmInstallFlags),
		{name: "ci|clean-install,dedupe|ddp,prune,rebuild|rb", does: Dependencies, target: manager, flags: npmInstallFlags},
		{
			name: "update|up|upgrade", does: Dependencies, target: manager, flags: npmInstallFlags, operands: "text...",
			when: []variant{{given: "-g|word=?*@*", operands: "package..."}},
		},
		{
			name: "uninstall|remove|rm|un|r|unlink", does: Dependencies, target: manager,
			flags: npmInstallFlags + " --location=", operands: "text...",
			when: []variant{{given: "-g|--location=global", does: Delete, says: "Uninstalls {args} for every project"}},
		},
		{
			name: "ls|list|ll|la,explain|why,root,prefix,bin,help,licenses,query,fund", does: Read, anyFlag: true,
			operands: "text...",
		},
		{
			name: "view|info|show|v,search,outdated,ping,whoami", does: Fetch, target: manager, anyFlag: true,
			operands: "text...",
		},
		{
			name: "audit", does: Fetch, target: manager, anyFlag: true, flags: "--fix",
			when: []variant{{given: "--fix|word=fix", does: Dependencies, target: manager}},
		},
		{
			name: "pack", does: Build, flags: "--pack-destination|--destination=edit --out|--filename=write",
			operands: "package...",
		},
		{name: "init|create", does: Edit, flags: "-y|--yes --scope=", operands: "package args"},
		toolPublishes("publish|pu|pub|publ|publi|publis", "--dry-run", "--tag= --access= --otp="),
		{
			name: "unpublish|unp|unpu|unpub|unpubl|unpubli|unpublis", does: DeleteRemote,
			says: "Removes the published package {args}, which others may depend on",
		},
		{name: "deprecate,undeprecate,star,unstar", does: Publish},
		{
			name: "dist-tag|dist-tags|tag,owner|author,access,team,org", does: Publish,
			says:     "Changes a published package or who controls it: {name} {args}",
			operands: "text...", sub: []program{{name: "ls|list,get", does: Fetch, target: manager, anyFlag: true}},
		},
		{name: "login|adduser,logout,link|ln,set,approve-builds,approve-scripts", does: Configure},
		{name: "token", does: Secret},
		{name: "get", judge: npmConfigGet},
		{name: "config|c", sub: []program{{name: "get,list|ls", flags: "-l|--long --location=", judge: npmConfigGet},
			{name: "set,delete|rm|unset,edit,fix", does: Configure}}},
		{
			name: "cache,store",
			sub: []program{
				{name: "clean|clear|rm|delete,prune", does: Delete}, {name: "ls|list,dir,path,verify,status", does: Inspect},
			},
		},
		{name: "pkg", sub: []program{{name: "get", does: Read}, {name: "set,delete,fix", does: Edit, operands: "text..."}}},
		{
			name: "version", does: Version,
			flags:    "--preid= -m|--message= --allow-same-version --git-tag-version --patch --minor --major --new-version=",
			operands: "text",
		},
	}

}

const npxFlags = "-y|--yes --no --no-install -q|--quiet -p|--package=package -c|--call=shell --bun"

var javaScriptManagers = []program{
	{
		name: "npm", leading: "-v|--version",
		flags: npmSharedFlags + ` -s -q|--quiet -f -C|--prefix=dir -w|--workspace=path -ws|--ws|--workspaces
			--include-workspace-root`,
		builtSub: npmCommands("npm",
			program{name: "run|run-script|rum|urn", anyFlag: true, operands: "text path...", judge: toolFirstTask},
			program{name: "test|t|tst", does: Build, anyFlag: true},
			program{name: "start", does: Service}, program{name: "stop,restart", does: Stop},
			program{name: "exec|x", flags: npxFlags, operands: "text args", judge: npxRun},
		),
		examples: []example{
			{"npm run -s lint -- --fix", "routine"}, {"npm -w a run test -- delete", "routine"},
			{"npm test -- --run", "routine"}, {"npm run -s deploy", "publish"}, {"npm run build -- --publish", "publish"},
			{"npm run db -- drop", "run change-data"}, {"npm run clean -- build", "delete"}, {"npm run", "routine"},
			{"npm ci --no-audit", "dependencies"}, {"npm i -D left-pad", "install"}, {"npm rm a", "dependencies"},
			{"npm rm -g a", "delete"}, {"npm view a", "fetch"}, {"npm publish", "release"}, {"npm publish --dry-run", "routine"},
			{"npm publish --dry-run false", "release"}, {"npm unpublish a@1", "delete-remote"},
			{"npm publish --dry-run --no-dry-run", "release"}, {"npm config set a b", "configure"},
			{"npm config get registry", "routine"}, {"npm config get //example.com/:_authToken", "secret"},
			{"npm config list", "secret"}, {"npm owner add a b", "publish"}, {"npm stop", "stop"},
			{"npm test --script-shell=/tmp/a", "option"},
			{"npm exec prettier -- --write ../other", "write-elsewhere read-elsewhere"},
			{"npm --prefix ../other test", "work-elsewhere"},
		},
	},
	{
		name: "npx,bunx", flags: npmSharedFlags + " -w|--workspace=path --prefix=dir " + npxFlags, operands: "text args",
		judge: npxRun,
		examples: []example{
			{"npx tsc --noEmit", "routine"}, {"npx -y cowsay a", "install"}, {"npx @biomejs/biome check", "routine"},
			{"npx -c 'rm a'", "delete"}, {"npx -p other tsc", "install"},
		},
	},
	{
		name: "pnpx", flags: npxFlags, operands: "text args", judge: toolFetched,
		examples: []example{{"pnpx tsc", "install"}},
	},
	{
		name: "pnpm", leading: "-v|--version", operands: "text args", judge: toolCommandOrTask(npmBinaries),
		flags: npmSharedFlags + ` -s -C|--dir|--prefix=dir -F|--filter|--filter-prod= -r|--recursive -w|--workspace-root
			--parallel --stream --sequential --aggregate-output --reporter= --workspace-concurrency= --workspace
			--config.*=setting`,
		builtSub: npmCommands("pnpm",
			program{name: "run|run-script", operands: "text args", judge: toolFirstTask},
			program{name: "t|tst", does: Build, operands: "args", anyFlag: true},
			program{name: "exec", operands: "command"},
			program{name: "dlx", flags: "--package=package", operands: "text args", judge: toolFetched},
			program{name: "recursive|multi|m", operands: "text args", judge: npmAgain(0)},
		),
		examples: []example{
			{"pnpm --filter a test --run", "routine"}, {"pnpm -r build", "routine"}, {"pnpm exec vitest run", "routine"},
			{"pnpm vitest run", "routine"}, {"pnpm clean", "delete"}, {"pnpm -r publish", "release"},
			{"pnpm recursive publish", "release"}, {"pnpm dlx cowsay", "install"}, {"pnpm dev", "run"},
			{"pnpm install --frozen-lockfile", "dependencies"}, {"pnpm store prune", "delete"},
		},
	},
	{
		name: "yarn|yarnpkg", leading: "-v|--version " + npmInstallFlags, flags: npmSharedFlags + " -s --cwd=dir -W",
		operands: "text args",
		when:     []variant{{given: "bare", does: Dependencies, target: "yarn"}}, judge: toolCommandOrTask(npmBinaries),
		builtSub: npmCommands("yarn",
			program{name: "run", flags: "-T|--top-level -B", operands: "text args", judge: toolCommandOrTask(npmBinaries)},
			program{name: "exec", operands: "text args", judge: yarnExec},
			program{name: "dlx", flags: "-p|--package=package -q", operands: "text args", judge: toolFetched},
			program{name: "workspace", operands: "text args", judge: npmAgain(1)},
			program{name: "npm", operands: "text args", judge: npmAgain(0)},
			program{name: "global", operands: "text args", judge: npmAgain(0, word{text: "--global"})},
			program{name: "workspaces", sub: []program{
				{name: "list,info", does: Read, anyFlag: true}, {name: "focus", does: Dependencies, target: "yarn", anyFlag: true},
				{
					name: "foreach,run", operands: "text args", judge: npmAgain(0),
					flags: `-A|--all -R|--recursive -p|--parallel -t|--topological --topological-dev -i|--interlaced -v -j|--jobs=
						--since? --from= --include= --exclude=`,
				},
			}},
		),
		examples: []example{
			{"yarn --frozen-lockfile", "dependencies"}, {"yarn lint --fix", "routine"}, {"yarn tsc -b", "routine"},
			{"yarn workspace a build", "routine"}, {"yarn workspace a add b", "install"}, {"yarn npm publish", "release"},
			{"yarn workspaces foreach -A npm publish", "release"}, {"yarn global remove a", "delete"},
			{"yarn exec 'rm a'", "delete"}, {"yarn exec tsc -b", "routine"},
		},
	},
	{
		name: "bun", leading: "-v|--version -e|--eval=inline -p|--print=inline", operands: "text args", judge: bunRun,
		flags: npmSharedFlags + ` --cwd=dir -F|--filter= -b|--bun --watch --hot --smol --env-file=list -r|--preload=code
			--workspaces`,
		builtSub: npmCommands("bun",
			program{name: "run", operands: "text args", judge: bunRun},
			program{name: "x", flags: npxFlags, operands: "text args", judge: npxRun},
			program{
				name: "test", does: Build, anyFlag: true,
				flags: "-t|--test-name-pattern= --timeout= --reporter-outfile=write --coverage-dir=edit", operands: "code...",
			},
			program{
				name: "build", does: Build, anyFlag: true, flags: "--outdir=edit --outfile=write --target= -e|--external=",
				operands: "code...",
			},
			program{name: "exec", operands: "shell"}, program{name: "pm", operands: "text args", judge: npmAgain(0)},
			toolAdds("install|i|add|a", "bun", npmInstallFlags+" -d"),
		),
		examples: []example{
			{"bun test -t a", "routine"}, {"bun run build", "routine"}, {"bun src/test.ts", "run"}, {"bun -e 1", "inline"},
			{"bun run tsc", "routine"}, {"bun pm cache rm", "delete"}, {"bun add -d a", "install"},
			{"echo 1 | bun run -", "inline"}, {"bun", "routine"},
		},
	},
	{
		name: "corepack",
		sub: []program{
			{name: "enable,disable", does: Configure}, toolAdds("prepare,install,use,up", "corepack", "--activate -g|--global"),
			{
				name: "npm,npx,pnpm,yarn", raw: true,
				judge: func(c *call) { c.command(append([]word{{text: c.step.spelling.command[1]}}, c.operands...)) },
			},
		},
		examples: []example{{"corepack enable", "configure"}, {"corepack pnpm test", "routine"}},
	},
	{
		name: "nvm,fnm", flags: "--lts? --silent",
		sub: []program{
			{name: "use,ls|list,current,which,version,env", does: Inspect, operands: "text..."},
			{name: "install|i", does: Install, target: "node", operands: "text"},
			{name: "uninstall", does: Delete}, {name: "alias,unalias,default", does: Configure},
		},
		examples: []example{{"nvm use 22", "routine"}, {"nvm uninstall 18", "delete"}, {"fnm default 22", "configure"}},
	},
}

func nodeRun(c *call) {
	switch {
	case matchesAny("-e --eval", c.value("-p").text): // then -p takes no value
		c.inline(c.operand(0))
	case !c.has("-e", "-p", "--test", "-c", "--run"):
		toolInterprets(c)
	}
}

func denoRun(c *call) {
	if matchesAny("npm:* jsr:*", c.operand(0).text) {
		c.install(c.operand(0))
	} else {
		toolInterprets(c)
	}
}

func bunRun(c *call) {
	switch first := c.operand(0).text; {
	case c.has("-e", "-p"):
	case first == "-" || strings.Contains(first, "/") || matchesAny(".[jt]s .[jt]sx .[cm][jt]s .sh .html", path.Ext(first)):
		toolInterprets(c)
	default:
		toolCommandOrTask(npmBinaries)(c)
	}
}

// Packages whose program has another name.
var npxPrograms = map[string]string{
	"@biomejs/biome": "biome", "@playwright/test": "playwright", "@angular/cli": "ng", "@changesets/cli": "changeset", "@vscode/vsce": "vsce",
}

func npxRun(c *call) {
	words := slices.Clone(c.operands)
	if c.operand(1).text == "--" {
		words = slices.Delete(words, 1, 2)
	}
	if name, isKnown := npxPrograms[c.operand(0).text]; isKnown {
		words[0].text = name
	}
	c.useRest("tool", words)
}

// yarnExec takes a line of shell or a command's words.
func yarnExec(c *call) {
	if strings.Contains(c.operand(0).text, " ") {
		c.shellLine(joinWords(c.operands, " "), nil)
	} else {
		c.useRest("command", c.operands)
	}
}

// npmAgain judges a subcommand that is followed, after some operands, by another command of the same manager.
func npmAgain(skipped int, flags ...word) func(*call) {
	return func(c *call) {
		if len(c.operands) > skipped {
			c.command(slices.Concat([]word{{text: c.step.spelling.command[0]}}, flags, c.operands[skipped:]))
		}
	}
}

func npmConfigGet(c *call) {
	isSecret := func(key word) bool {
		return key.unknown || matchesAny("*auth* *token* *password* *key* npmregistries npmscopes", strings.ToLower(key.text))
	}
	if len(c.operands) == 0 || slices.ContainsFunc(c.operands, isSecret) {
		c.addOn(Secret, c.wholeCommand(), "Prints settings that may hold the token for a package registry")
	}
}
