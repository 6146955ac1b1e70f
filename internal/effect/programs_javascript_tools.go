package effect

import (
	"slices"
	"strings"
)

const viteFlags = "-c|--config=code -m|--mode= --outDir=modtree"

var javaScriptTools = []program{
	{
		name: "tsc,vue-tsc,tsgo", does: Build, wordFlags: true, anyFlag: true, operands: "path...",
		flags: `-p|--project=code --outDir|--outdir|--declarationDir|--generateTrace=edit
			--outFile|--outfile|--tsBuildInfoFile=write --clean`,
		when: []variant{{given: "--clean", does: Delete, says: "Deletes what the TypeScript compiler has built"}},
		examples: []example{
			{"tsc --noEmit -p tsconfig.json", "routine"}, {"tsc -b --clean", "delete"}, {"tsc --outDir ~/a", "write-elsewhere"},
		},
	},
	{
		name: "vitest", does: Build, anyFlag: true, operands: "code...",
		flags: `-c|--config=code -r|--root=dir --dir=code -t|--testNamePattern= --reporter=code
			--outputFile|--outputFile.json|--outputFile.junit=write --coverage.reportsDirectory=modtree --project= --exclude=
			--environment=code --ui --api?`,
		when: []variant{{given: "--ui|--api", does: Service, also: true}},
		examples: []example{
			{"vitest run src/a.test.ts -t '/api/a' --coverage", "routine"}, {"vitest --config /tmp/a.js", "run"},
		},
	},
	{
		name: "jest", does: Build, anyFlag: true, operands: "code...",
		flags: `-c|--config=code --rootDir|--roots|--projects=code -t|--testNamePattern=
			--testPathPattern|--testPathPatterns|--testPathIgnorePatterns= --outputFile=write
			--coverageDirectory|--cacheDirectory=modtree --clearCache
			--globalSetup|--globalTeardown|--setupFiles|--setupFilesAfterEnv|--reporters|--runner|--testRunner|--env|--preset|--resolver=code`,
		when:     []variant{{given: "--clearCache", does: Delete}},
		examples: []example{{"jest --runInBand -u src", "routine"}, {"jest --clearCache", "delete"}},
	},
	{
		name: "mocha,ava,jasmine", does: Build, anyFlag: true, operands: "code...",
		flags: `-g|--grep= -f|--fgrep= -m|--match= -t|--timeout= -r|--require|--file|--config|--import|--loader=code
			-R|--reporter=code -n|--node-option=setting`,
		examples: []example{{"mocha -r ts-node/register -g a test", "routine"}},
	},
	{
		name: "c8,nyc", flags: "-r|--reporter= --all --check-coverage --lines= --include= --exclude=", operands: "command",
		sub: []program{{name: "report,check-coverage", does: Build}}, examples: []example{{"c8 -r text mocha", "routine"}},
	},
	{
		name: "playwright",
		sub: []program{
			{
				name: "test", does: Build, anyFlag: true,
				flags:    "-c|--config=code -g|--grep= --grep-invert= --project= --reporter=code --output=modtree",
				operands: "code...",
			},
			{name: "install,install-deps", does: Install, target: "playwright browsers", anyFlag: true},
			{name: "show-report,show-trace", does: Service},
		},
		examples: []example{
			{"playwright test --project chromium --headed", "routine"}, {"playwright install --with-deps", "install"},
		},
	},
	{
		name: "cypress",
		sub: []program{
			{
				name: "run", does: Build, anyFlag: true,
				flags: "-s|--spec=code -C|--config-file=code -P|--project=dir -c|--config=setting -b|--browser=code --record",
				when:  []variant{{given: "--record", does: Publish, also: true, says: "Uploads a recording of the tests"}},
			},
			{name: "open", does: Service, anyFlag: true},
		},
		examples: []example{{"cypress run --e2e", "routine"}, {"cypress run --record", "publish"}},
	},
	{
		name: "eslint,oxlint,stylelint", does: Build, anyFlag: true, operands: "path...",
		when: []variant{{given: "--fix", operands: "edit..."}},
		flags: `--fix -c|--config=code -f|--format|--formatter|--custom-formatter=code --rulesdir|--parser|--plugin=code
			-o|--output-file=write --cache-location=write --ext= --rule= --max-warnings= --ignore-pattern=`,
		examples: []example{{"eslint . --ext .ts --fix --max-warnings 0", "routine"}, {"eslint -o ~/.zshrc", "configure"}},
	},
	{
		name: "prettier", does: Build, anyFlag: true,
		flags:    "-w|--write --config|--plugin=code --ignore-path= --log-level= --parser= --cache-location=write",
		operands: "read...", when: []variant{{given: "-w", operands: "edit..."}},
		examples: []example{{"prettier --write . 'src/**/*.ts'", "routine"}, {"prettier .env", "secret"}},
	},
	{
		name: "biome",
		sub: []program{{
			name: "check,lint,format,ci", does: Build, anyFlag: true,
			flags: "--write|--fix|--apply|--apply-unsafe --config-path=code",
			when:  []variant{{given: "--write", operands: "edit..."}},
		}},
		examples: []example{{"biome check --write .", "routine"}},
	},
	{
		name: "svelte-check,knip,publint", does: Build, anyFlag: true, flags: "--tsconfig|--config=code --allow-remove-files",
		when: []variant{{given: "--allow-remove-files", does: Delete}},
		examples: []example{
			{"svelte-check --tsconfig tsconfig.json", "routine"}, {"knip --fix --allow-remove-files", "delete"},
		},
	},
	{
		name: "vite", does: Service, flags: viteFlags + " --port= --host? --open? --strictPort --force", operands: "code",
		sub: []program{
			{name: "build", does: Build, anyFlag: true, operands: "dir"},
			{name: "dev|serve,preview", does: Service, operands: "code"},
		},
		examples: []example{{"vite build --mode test", "routine"}, {"vite --port 3000", "service"}},
	},
	{
		name: "next,nuxt|nuxi,astro,svelte-kit,react-scripts", flags: viteFlags + " --root|--cwd=dir -o|--output-file=write",
		sub: []program{
			{
				name: "build,lint,check,test,typecheck,typegen,generate,prepare,sync,info", does: Build, anyFlag: true,
				operands: "code...",
			},
			{name: "dev,start,preview", does: Service, anyFlag: true, flags: "-p|--port= -H|--hostname=", operands: "code"},
			toolAdds("add", "npm", "-y|--yes"),
		},
		examples: []example{{"next build", "routine"}, {"next dev -p 3000", "service"}},
	},
	{
		name: "ng",
		sub: []program{
			{
				name: "build|b,test|t,lint,e2e|e,version|v", does: Build, anyFlag: true,
				flags: "--output-path=modtree --karma-config=code",
			},
			{name: "generate|g", does: Edit, anyFlag: true}, {name: "serve|s|dev", does: Service, anyFlag: true},
			toolAdds("add,update", "npm", "--skip-confirmation"),
		},
		examples: []example{{"ng test --watch=false", "routine"}, {"ng deploy", "run publish"}},
	},
	{
		name: "webpack|webpack-cli,rollup,tsup,tsdown", does: Build, anyFlag: true, operands: "code...",
		flags: `--config=code -o|--file|--output-path=write -d|--dir|--out-dir=modtree -p|--plugin=setting
			--configPlugin=setting --onSuccess|--on-success=shell --watch.*=setting --json?write`,
		when:     []variant{{given: "word=serve,server,s", does: Service}},
		examples: []example{{"rollup -c", "routine"}, {"webpack serve", "service"}, {"tsup --onSuccess 'rm a'", "delete"}},
	},
	{
		name: "esbuild", does: Build, anyFlag: true, flags: "--outfile|--metafile=write --outdir=edit --serve? --servedir?",
		operands: "read...",
		when:     []variant{{given: "--serve|--servedir", does: Service}},
		examples: []example{{"esbuild a.ts --bundle --outfile=dist/a.js", "routine"}},
	},
	{
		name: "turbo", operands: "text...", judge: toolTasksBeforeDashes,
		flags: `-F|--filter= --cwd=dir --force --continue? --parallel --concurrency= --affected --only --no-* --dry|--dry-run?
			--output-logs= --log-order= --ui= --cache= --cache-dir=edit --summarize? --env-mode=`,
		sub: []program{
			{name: "run,watch", operands: "text...", judge: toolTasksBeforeDashes}, {name: "ls,info", does: Read},
			{name: "login,logout,link,unlink", does: Configure},
		},
		examples: []example{
			{"turbo run build test --filter=a -- --run", "routine"}, {"turbo deploy", "publish"},
			{"turbo run deploy --dry", "routine"},
		},
	},
	{
		name: "nx", anyFlag: true,
		flags:    "-t|--target|--targets= -p|--projects= -c|--configuration= --base= --head= --exclude= --command=shell",
		operands: "text path...", judge: toolFirstTask,
		sub: []program{
			{name: "run,run-many,affected", anyFlag: true, operands: "text...", judge: nxTargets},
			{name: "show,list,report", does: Read, anyFlag: true},
			{name: "exec", operands: "command"}, toolAdds("add", "npm", ""), toolPublishes("release", "--dry-run", ""),
			{name: "reset", does: Delete},
			{name: "generate|g", does: Run, target: "{name} {1}", anyFlag: true, judge: toolGuess},
		},
		examples: []example{
			{"nx test app", "routine"}, {"nx run db:test", "routine"}, {"nx run-many -t lint,test", "routine"},
			{"nx affected -t build deploy", "publish"}, {"nx run test:deploy", "publish"}, {"nx release", "release"},
		},
	},
	{
		name: "lerna", flags: "--scope= --ignore= --since? --stream --parallel --concurrency=",
		sub: []program{
			{name: "run", operands: "text path...", judge: toolFirstTask},
			{name: "exec", operands: "text args", judge: yarnExec},
			{name: "list|ls,changed,diff", does: Read, anyFlag: true}, toolPublishes("publish", "", ""),
			{name: "version", does: Publish, says: "Raises the packages' versions and pushes them"},
			{name: "clean", does: Delete},
		},
		examples: []example{
			{"lerna run test", "routine"}, {"lerna publish", "release"}, {"lerna version", "publish"},
			{"lerna clean -y", "delete"},
		},
	},
	{
		name: "changeset", does: Edit, flags: "--empty --since= --verbose -m|--message=",
		sub:      []program{{name: "add,version,init,status", does: Edit}, toolPublishes("publish", "", "")},
		examples: []example{{"changeset status", "routine"}, {"changeset publish", "release"}},
	},
	{
		name: "semantic-release,release-it,np", does: Release, anyFlag: true, flags: "-d|--dry-run",
		when:     []variant{{given: "-d !word=false", does: Fetch}},
		examples: []example{{"semantic-release", "release"}, {"semantic-release --dry-run", "fetch"}},
	},
	{
		name: "vsce,ovsx",
		sub: []program{
			{name: "package,ls", does: Build, anyFlag: true, flags: "-o|--out=write"}, toolPublishes("publish", "", ""),
			{name: "unpublish", does: DeleteRemote},
			{name: "login,logout", does: Configure},
		},
		examples: []example{
			{"vsce package", "routine"}, {"vsce publish", "release"}, {"vsce unpublish a.b", "delete-remote"},
		},
	},
	{
		name: "rimraf,del-cli", anyFlag: true, operands: "deltree...",
		examples: []example{{"rimraf dist", "delete"}, {"rimraf ~/Documents", "wipe"}},
	},
	{
		name: "concurrently",
		flags: `-k|--kill-others --kill-others-on-fail -n|--names= -c|--prefix-colors= -p|--prefix= -s|--success= -r|--raw
			-g|--group`,
		operands: "shell...", examples: []example{{"concurrently -k 'tsc' 'rm a'", "delete"}},
	},
	{
		name: "npm-run-all,run-s,run-p", flags: "-s -p|--parallel -l -c --silent", operands: "task...",
		examples: []example{{"run-s lint deploy", "publish"}},
	},
	{
		name: "husky", does: Configure, says: "Changes the hooks that git runs",
		examples: []example{{"husky init", "configure"}},
	},
	{
		name: "lint-staged", does: Build, flags: "-v|--verbose -q|--quiet --no-stash --diff= --concurrent=",
		examples: []example{{"lint-staged", "routine"}},
	},
}

// nxTargets judges PROJECT:TARGET and -t A,B C.
func nxTargets(c *call) {
	for _, list := range slices.Concat(c.values("-t"), c.operands) {
		for name := range strings.SplitSeq(list.text, ",") {
			if _, target, found := strings.Cut(name, ":"); found && c.name == "nx run" && riskOfName(wordsOf(target)) == "" {
				name = target
			}
			toolTasks(c, []word{list.withText(name)})
		}
	}
}
