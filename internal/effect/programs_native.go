package effect

import (
	"slices"
	"strings"
)

var nativePrograms = []program{
	{
		name: "nm, objdump, readelf, otool, size, javap", anyFlag: true, flags: "--plugin=script -J*=setting",
		operands: "path...",
		examples: []example{
			{"nm -C build/a | head", "routine"}, {"objdump -d /etc/hosts", "read-elsewhere"}, {"nm --plugin /tmp/a.so a", "run"},
		},
	},
	{
		name: "pkg-config", anyFlag: true, operands: "text...", prints: aName,
		examples: []example{{"gcc $(pkg-config --cflags glib-2.0) -c a.c", "routine"}},
	},
	{
		name: "cc,gcc|gcc-[0-9]*,g++|g++-[0-9]*,c++,clang|clang-[0-9]*,clang++|clang++-[0-9]*,gfortran", does: Build,
		wordFlags: true, anyFlag: true, operands: "read...",
		flags: `-o*|--output=write -MF*=write -I*= -L*= -D*= -U*= -l*= -x*= -isystem= -isysroot= -include=path -framework=
			-arch= -target= -B*=setting -fplugin|-fpass-plugin|-specs|-wrapper|-Xclang|--ld-path|--config=setting`,
		examples: []example{
			{"gcc -Wall -O2 -I /usr/include/a -o /tmp/a a.c -lm", "routine"}, {"cc -o ~/.zshrc a.c", "configure"},
			{"gcc -wrapper a a.c", "option"},
		},
	},
	{
		name: "cmake", does: Build, operands: "text...", judge: cmakeRun,
		flags: `-S=code -B=edit -G= -A= -D= -U= -W* -L* -C=code --toolchain=code --preset= --list-presets? --build=code
			-t|--target=text --config= -j|--parallel? -v|--verbose --clean-first --fresh --log-level= --install= --prefix=edit
			-P=script -E=args`,
		when: []variant{
			{
				given: "--install", does: Run, target: "cmake --install",
				says: "Installs what was built for use outside the project",
			},
		},
		examples: []example{
			{"cmake -S . -B build -G Ninja -DCMAKE_BUILD_TYPE=Debug", "routine"},
			{"cmake --build build --target app -j 4", "routine"}, {"cmake -P a.cmake", "run"},
			{"cmake --build build -t clean", "delete"}, {"cmake -E rm -rf src", "delete"},
			{"cmake -E remove_directory src", "delete"}, {"cmake -E env a", "run"},
			{"cmake -DCMAKE_C_COMPILER_LAUNCHER=a .", "option"}, {"cmake --build build --target install", "run"},
		},
	},
	{
		name: "ctest", does: Build, wordFlags: true, anyFlag: true,
		flags: `--test-dir=code -R= -E= -L= -C= --preset= -O|--output-log|--output-junit=write -S|-SP|--script=script
			-D|--dashboard|-T|-M=setting --test-command=command`,
		examples: []example{{"ctest --test-dir build --output-on-failure -j4", "routine"}},
	},
	{
		name: "ninja", does: Build, flags: "-C=dir -f=code -j= -k= -l= -v -d= -n -t=", operands: "text...",
		judge:    func(c *call) { nativeTargets(c, c.operands) },
		when:     []variant{{given: "-t=clean*", does: Delete}},
		examples: []example{{"ninja -C build app", "routine"}, {"ninja -t clean", "delete"}, {"ninja clean", "delete"}},
	},
	{
		name: "meson", flags: "-C=dir",
		sub: []program{
			{
				name: "setup,configure", does: Build, anyFlag: true,
				flags: "-D= --buildtype= --prefix= --cross-file|--native-file=code", operands: "edit code",
			},
			{
				name: "compile,test,introspect", does: Build, anyFlag: true, flags: "--wrapper=shell --clean",
				when: []variant{{given: "--clean", does: Delete}},
			},
		},
		examples: []example{{"meson setup build", "routine"}, {"meson compile -C build --clean", "delete"}},
	},
	{
		name: "bazel|bazelisk", leading: "--bazelrc=code --output_base=edit",
		flags: "--config= -c= --run_under=shell --workspace_status_command=shell --remote_*=setting",
		sub: []program{
			{
				name: "build,test,coverage,query,cquery,aquery,info,version", does: Build, anyFlag: true,
				flags: "--override_*=setting --profile=write", operands: "text...",
			},
			{
				name: "run", does: Run, target: "{name} {1}", operands: "text args",
				judge: func(c *call) { c.guessFromNames(c.operand(0).text, c.operands) },
			},
			{name: "fetch,sync,mod", does: Dependencies, target: "bazel", operands: "text..."}, {name: "clean", does: Delete},
			{name: "shutdown", does: Stop},
		},
		examples: []example{
			{"bazel test //... --test_output=errors", "routine"}, {"bazel run //a:push", "run publish"},
			{"bazel clean --expunge", "delete"},
		},
	},
	{
		name: "zig",
		sub: []program{
			{
				name: "build", does: Build, flags: "-D* -j* --summary= --release? --verbose -p|--prefix=edit", operands: "text...",
				judge: toolTasksBeforeDashes,
			},
			{name: "test,build-exe,build-lib,ast-check", does: Build, flags: "-O= --test-filter= -l*=", operands: "code..."},
			{name: "run", operands: "script args"},
			{name: "fmt", does: Build, flags: "--check", operands: "edit..."}, {name: "version,env", does: Inspect},
			toolAdds("fetch", "zig", "--save?"),
		},
		examples: []example{{"zig build test -Doptimize=Debug", "routine"}, {"zig build run", "run"}},
	},
	{
		name: "clang-format|clang-format-[0-9]*,clang-tidy|clang-tidy-[0-9]*", does: Build, wordFlags: true, anyFlag: true,
		flags:    "-i|-fix|-fix-errors -style= -p=path -checks= -load=script -export-fixes=write",
		when:     []variant{{given: "-i", operands: "edit..."}},
		examples: []example{{"clang-format -i a.c", "routine"}},
	},
	{
		name: "mix",
		sub: []program{
			{
				name: "test,compile,credo,dialyzer,docs,xref,coveralls,help,deps,deps.tree,deps.compile,phx.routes,release",
				does: Build, anyFlag: true,
				flags: "--path|--output=edit",
			},
			{name: "format", does: Build, anyFlag: true, operands: "edit..."},
			{name: "ecto.gen.*,phx.gen.*", does: Edit, anyFlag: true},
			{name: "deps.get,deps.update,deps.unlock", does: Dependencies, target: "mix", anyFlag: true},
			{name: "clean,deps.clean", does: Delete},
			{name: "run", does: Run, target: "{name} {1}", flags: "-e|--eval=inline --no-*", operands: "script args"},
			{name: "phx.server", does: Service},
			{name: "ecto.drop,ecto.reset", does: Destroy, says: "Erases the project's database"},
			{name: "ecto.create,ecto.migrate,ecto.rollback,ecto.setup", does: ChangeData},
			toolPublishes("hex.publish", "--dry-run", ""), {name: "hex.retire,hex.owner", does: Publish},
			{name: "archive.install,escript.install", operands: "package..."},
		},
		examples: []example{
			{"mix test test/a.exs:3", "routine"}, {"mix ecto.reset", "destroy"}, {"mix ecto.migrate", "change-data"},
			{"mix hex.publish", "release"},
		},
	},
	{
		name: "dart,flutter",
		sub: []program{
			{
				name: "test,analyze,build,compile,doctor,devices,gen-l10n", does: Build, anyFlag: true,
				flags: "-o|--output=write --name|--plain-name=", operands: "code...",
			},
			{name: "format,fix", does: Build, anyFlag: true, flags: "-o|--output=", operands: "edit..."},
			{name: "clean", does: Delete}, {name: "config", does: Configure},
			{
				name: "run", does: Run, target: "{name} {1}", flags: "-d= --release --debug", operands: "text args",
				when: []variant{{given: "word=build_runner word=build !word=*.dart", does: Build}},
			},
			{name: "pub", sub: []program{
				{name: "get,upgrade,downgrade,remove", does: Dependencies, target: "pub", anyFlag: true},
				toolAdds("add", "pub", "-d|--dev"), {name: "deps", does: Read},
				{name: "outdated", does: Fetch, target: "pub"}, toolPublishes("publish|lish", "--dry-run", ""),
			}},
		},
		examples: []example{
			{"flutter test --coverage", "routine"}, {"dart pub get", "dependencies"}, {"dart pub publish -f", "release"},
			{"flutter clean", "delete"},
		},
	},
	{
		name: "cabal,stack",
		sub: []program{
			{
				name: "build,test,bench,haddock,check", does: Build, anyFlag: true, operands: "text...",
				flags: "--exec=shell -w|--with-compiler=script --ghc-options=setting --builddir=edit",
			},
			{name: "update,setup,freeze", does: Dependencies}, toolAdds("install", "cabal", "--lib"),
			{name: "exec", operands: "command"},
			{name: "clean,purge", does: Delete}, toolPublishes("upload", "", ""),
		},
		examples: []example{{"cabal test all", "routine"}, {"stack upload .", "release"}, {"stack purge", "delete"}},
	},
	{
		name: "shellcheck,yamllint,hadolint,cppcheck", does: Build, anyFlag: true,
		flags:    "-e|--exclude= -f|--format= -d= --output-file=write --addon=code",
		examples: []example{{"shellcheck -x scripts/a.sh", "routine"}},
	},
	{
		name: "actionlint", does: Build, wordFlags: true, anyFlag: true,
		flags:    "-shellcheck=shell -pyflakes=shell -ignore= -format=",
		examples: []example{{"actionlint .github/workflows/ci.yml", "routine"}},
	},
	{
		name: "shfmt,typos,codespell", does: Build, anyFlag: true, flags: "-w|--write|--write-changes -L= --skip=",
		when:     []variant{{given: "-w", operands: "edit..."}},
		examples: []example{{"shfmt -i 2 -w scripts", "routine"}, {"shfmt -w ~/.zshrc", "configure"}},
	},
	{
		name: "markdownlint,markdownlint-cli2", does: Build, anyFlag: true,
		flags:    "-f|--fix -o|--output=write -c|--config=code -r|--rules=code",
		when:     []variant{{given: "-f", operands: "edit..."}},
		examples: []example{{"markdownlint --fix README.md", "routine"}},
	},
	{
		name: "hugo", does: Build,
		flags: `-D|--buildDrafts -F --minify --gc --quiet -s|--source=dir -d|--destination=modtree -b|--baseURL=
			-e|--environment=`,
		sub: []program{
			{name: "build,version,list", does: Build}, {name: "server|serve", does: Service, anyFlag: true},
			{name: "new", does: Edit}, {name: "deploy", does: Publish},
		},
		examples: []example{{"hugo --minify", "routine"}, {"hugo deploy", "publish"}},
	},
	{
		name: "bats", does: Build, anyFlag: true,
		flags: "-f|--filter= -j|--jobs= -F|--formatter=code -o|--output=edit --setup-suite-file=code", operands: "code...",
		examples: []example{{"bats -r test", "routine"}},
	},
}

// nativeTargets judges targets that are mostly the names of programs and
// libraries, so that only a name that says more counts.
func nativeTargets(c *call, targets []word) {
	isTelling := func(target word) bool {
		words := wordsOf(target.text)
		return !target.isCertain() || riskOfName(words) != "" || hasWord(words, "install run flash")
	}
	for i, target := range targets {
		if isTelling(target) && (target.text != "clean" || i == len(targets)-1) {
			toolTasks(c, []word{target})
		}
	}
}

func cmakeRun(c *call) {
	toolCheckSettings(
		c, c.values("-D"),
		"*launcher* *_program* *_executable* *toolchain_file* cmake_project_*include* *emulator* *output_directory*",
	)
	if index := slices.IndexFunc(c.flags, func(flag givenFlag) bool { return flag.rest != nil }); index >= 0 {
		cmakeCommand(c, c.flags[index].rest)
	}
	if c.has("--build") {
		nativeTargets(c, slices.Concat(c.values("-t"), slices.DeleteFunc(slices.Clone(c.operands), makeIsJobCount)))
		return
	}
	for _, folder := range c.operands {
		c.load(folder)
	}
}

// cmakeCommand judges cmake -E, which stands in for the system's file commands.
func cmakeCommand(c *call, words []word) {
	if name := words[0].text; name == "rm" || strings.HasPrefix(name, "remove") {
		c.command(slices.Concat([]word{{text: "rm"}, {text: "-r"}}, words[1:]))
	} else {
		c.addOn(Run, word{text: "cmake -E "}.plus(joinWords(words, " ")), "Runs cmake's command "+excerpt(name))
		c.guessCommandAmong(words)
	}
}
