package effect

const cargoBuildFlags = `-p|--package= --exclude= --bin= --example= --test= --bench= -F|--features= -j|--jobs=
	--profile= --target= --message-format= --target-dir|--artifact-dir|--out-dir=edit -r|--release --all-features
	--no-default-features --workspace --all`

var rustPrograms = []program{
	{
		name: "cargo", leading: "+* -V|--version --list",
		flags: `-h|--help -q|--quiet -v|--verbose --color= --locked --offline --frozen -C=dir --manifest-path=code
			--config=setting -Z=setting`,
		sub: []program{
			{
				name: "build|b,check|c,test|t,bench,clippy,doc|d,fix,package,expand,machete,udeps", does: Build, anyFlag: true,
				flags: cargoBuildFlags,
			},
			{name: "fmt", does: Build, anyFlag: true, flags: "-p|--package=", operands: "edit..."},
			{name: "nextest", flags: cargoBuildFlags, sub: []program{
				{name: "list", does: Build, anyFlag: true},
				{name: "run|r", does: Build, anyFlag: true, flags: "-E|--filterset= --config-file=code"},
			}},
			{
				name: "llvm-cov,tarpaulin", does: Build, anyFlag: true,
				flags: cargoBuildFlags + " --output-path=write --output-dir=edit",
				when:  []variant{{given: "word=clean", does: Delete}, {given: "word=run", does: Run}},
			},
			{name: "insta", sub: []program{
				{name: "accept,review,reject,pending-snapshots,show", does: Build, anyFlag: true},
				{
					name: "test", does: Build, anyFlag: true, flags: "--unreferenced=",
					when: []variant{{given: "--unreferenced=delete,auto", does: Delete}},
				},
			}},
			{
				name: "run|r", does: Run, target: "cargo run {-p} {--bin} {--example}", flags: cargoBuildFlags, operands: "args",
				judge: cargoRun,
			},
			{name: "tree,metadata,pkgid,locate-project,verify-project,version,help", does: Read, anyFlag: true},
			{name: "search,info,audit,deny,outdated", does: Fetch, target: "cargo", anyFlag: true},
			{name: "fetch,update,generate-lockfile,remove|rm", does: Dependencies, target: "cargo", anyFlag: true},
			{name: "vendor", does: Dependencies, target: "cargo", operands: "modtree"},
			toolAdds(
				"add", "cargo",
				cargoBuildFlags+" --dev --build --optional --rename= --path=package --git=package --branch= --tag= --rev=",
			),
			{
				name:  "install,binstall",
				flags: cargoBuildFlags + " -f|--force -y --version= --path=code --git=package --root=edit", operands: "package...",
				when: []variant{
					{
						given: "--path", does: Install, target: "{name} {--path}",
						says: "Installs the project's programs for use anywhere",
					},
				},
			},
			{name: "new,init", does: Edit, flags: "--lib --bin --name= --edition= --vcs=", operands: "edit"},
			{
				name: "clean", does: Delete, says: "Deletes what cargo has built", anyFlag: true,
				flags: "-n|--dry-run --target-dir=deltree",
				when:  []variant{{given: "-n", does: Read}},
			},
			{name: "uninstall", does: Delete}, {name: "login,logout", does: Configure},
			{
				name: "publish", does: Release, anyFlag: true, flags: "-n|--dry-run " + cargoBuildFlags,
				when: []variant{{given: "-n", does: Build}},
			},
			{name: "release", does: Run, anyFlag: true, flags: "-x|--execute", when: []variant{{given: "-x", does: Release}}},
			{name: "yank", does: DeleteRemote, says: "Withdraws a published version of a package"},
			{
				name: "owner", does: Publish, anyFlag: true, flags: "-l|--list -a|--add= -r|--remove=",
				when: []variant{{given: "-l !-a|-r", does: Fetch, target: "cargo"}},
			},
			{name: "watch", does: Run, flags: "-x|--exec=setting -s|--shell=shell -c -w=", operands: "command"},
			{name: "sqlx", raw: true, judge: func(c *call) { c.command(append([]word{{text: "sqlx"}}, c.operands...)) }},
		},
		examples: []example{
			{"cargo +nightly test -p a --all-features b -- --nocapture", "routine"},
			{"cargo clippy --all-targets -- -D warnings", "routine"}, {"cargo fmt --all -- --check", "routine"},
			{"cargo nextest run -E 'test(a)'", "routine"}, {"cargo run --release --bin a -- -v", "run"},
			{"cargo run --bin deploy", "run publish"}, {"cargo add serde -F derive", "install"},
			{"cargo update", "dependencies"}, {"cargo clean", "delete"}, {"cargo publish", "release"},
			{"cargo publish --dry-run", "routine"}, {"cargo yank --version 1 a", "delete-remote"}, {"cargo login", "configure"},
			{"cargo --config build.rustc-wrapper=a build", "option"}, {"cargo owner -a b", "publish"},
			{"cargo install --path .", "install"},
		},
	},
	{
		name: "rustc", does: Build, anyFlag: true,
		flags: `-V|--version -o=write --out-dir=edit -C|--codegen= -Z=setting --emit= --edition= --explain= -L= -l=
			--cfg=`,
		operands: "read",
		when:     []variant{{given: "-C=link*|--emit=*=*", does: Option, also: true, target: "rustc {-C} {--emit}"}},
		examples: []example{{"rustc -O a.rs -o /tmp/a", "routine"}, {"rustc -C linker=a a.rs", "option"}},
	},
	{
		name: "rustfmt", does: Build, anyFlag: true, flags: "--check --edition= --config= --config-path=path",
		operands: "edit...",
		when:     []variant{{given: "--check", operands: "read..."}},
		examples: []example{{"rustfmt --edition 2021 a.rs", "routine"}},
	},
	{
		name: "rustup", flags: "-V|--version --toolchain= --profile= --installed",
		sub: []program{
			{name: "show,which", does: Inspect}, {name: "run", operands: "text command"},
			{name: "install,update", does: Install, target: "rust"},
			{name: "default,override,set", does: Configure, when: []variant{{given: "bare|word=list", does: Inspect}}},
			{name: "uninstall", does: Delete},
			{name: "toolchain,target,component,self", sub: []program{
				{name: "list", does: Inspect}, {name: "add|install,update", does: Install, target: "rust"},
				{name: "remove|uninstall", does: Delete},
			}},
		},
		examples: []example{
			{"rustup component add clippy", "install"}, {"rustup default nightly", "configure"},
			{"rustup self uninstall", "delete"},
		},
	},
}

func cargoRun(c *call) { c.guessFromNames("cargo run "+c.value("--bin").text, c.operands) }
