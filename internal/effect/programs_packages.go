package effect

// systemPackageCommands returns the subcommands that the system's package managers share. Each argument holds names.
func systemPackageCommands(looks, fetches, installs, upgrades, removes string, more ...program) []program {
	return append([]program{
		{name: looks, does: Inspect, anyFlag: true, operands: "text..."},
		{name: fetches, does: Fetch, says: "Reads lists of packages from the network with {name}", operands: "text..."},
		{name: installs, operands: "package...", when: []variant{{given: "bare", does: Install}}},
		{
			name: upgrades, operands: "package...",
			when: []variant{{given: "bare", does: Install, says: "Updates the programs on this machine with {name}"}},
		},
		{
			name: removes, does: Delete, says: "Removes programs or their files from this machine with {name} {args}",
			anyFlag: true, operands: "text...",
		},
	}, more...)
}

func systemPackageSettings(names string) program {
	return program{
		name: names, does: Configure, says: "Changes where programs come from or how they run, with {name} {args}",
		anyFlag: true, operands: "text...",
	}
}

func systemPackagePrograms() []program {
	return []program{
		{
			name: "apt|apt-get|aptitude",
			flags: `-y|--yes|--assume-yes -q|--quiet -f|--fix-broken --fix-missing --no-* --reinstall --only-upgrade
				-t|--target-release= -o|--option=setting -c|--config-file=setting`,
			sub: systemPackageCommands("list|show|search|policy|depends|rdepends|check", "update|changelog", "install|reinstall|build-dep|satisfy",
				"upgrade|dist-upgrade|full-upgrade",
				"remove|purge|autoremove|autopurge|clean|autoclean", systemPackageSettings("edit-sources")),
			examples: []example{
				{"apt list --installed", "routine"}, {"apt-get update -qq", "fetch"},
				{"apt-get install -y --no-install-recommends jq", "install"}, {"apt purge jq", "delete"},
				{"apt upgrade", "install"}, {"apt-get -o A::Pre-Invoke=a update", "fetch option"},
			},
		},
		{
			name: "apt-cache|dpkg-query", anyFlag: true, flags: "-o|--option=setting -c=setting", operands: "text...",
			examples: []example{{"apt-cache policy jq", "routine"}},
		},
		{
			name: "add-apt-repository|apt-add-repository|apt-key|apt-mark|update-alternatives|dpkg-reconfigure|nix-channel",
			does: Configure, anyFlag: true,
			operands: "text...",
			examples: []example{{"add-apt-repository ppa:a/b", "configure"}},
		},
		{
			name: "dpkg", does: Run, operands: "text...",
			flags: `-l|--list|-L|--listfiles|-s|--status|-S|--search|-I|--info|-c|--contents|--print-architecture|--get-selections|--compare-versions
			-i|--install -r|--remove|-P|--purge`,
			when: []variant{
				{given: "-r", does: Delete, says: "Removes {args} from this machine"},
				{given: "-i", does: Install, target: "dpkg {args}", operands: "code..."},
				{given: "-l", does: Inspect},
			},
			examples: []example{{"dpkg -l", "routine"}, {"dpkg -i a.deb", "install"}, {"dpkg -P a", "delete"}},
		},
		{
			name: "rpm", does: Run, flags: "-q|--query -a -l -f -p -v -h -i|--install -U|--upgrade -e|--erase --nodeps --import",
			operands: "text...",
			when: []variant{
				{given: "-e", does: Delete, says: "Removes {args} from this machine"}, {given: "--import", does: Configure},
				{given: "-q", does: Inspect},
				{given: "-i|-U", does: Install, target: "rpm {args}", operands: "code..."},
			},
			examples: []example{
				{"rpm -qi a", "routine"}, {"rpm -Uvh a.rpm", "install"}, {"rpm -e a", "delete"}, {"rpm --import a", "configure"},
			},
		},
		{
			name: "dnf|yum|microdnf|zypper",
			flags: `-y|--assumeyes -q|--quiet -n|--non-interactive --refresh --no-* --nodocs --setopt=setting
				--enablerepo=setting`,
			sub: systemPackageCommands("repolist|repos|lr", "list|info|search|se|provides|repoquery|check-update|makecache|refresh|ref",
				"install|in|reinstall|groupinstall|localinstall",
				"upgrade|update|up|downgrade|distro-sync|dup", "remove|rm|erase|autoremove|clean",
				systemPackageSettings("config-manager|copr|addrepo|ar|removerepo|rr")),
			examples: []example{{"dnf install -y jq", "install"}, {"yum remove jq", "delete"}, {"zypper ar a b", "configure"}},
		},
		{
			name: "apk", flags: "--no-* -q|--quiet -U|--update-cache -u|--upgrade -t|--virtual= -X|--repository=setting",
			sub:      systemPackageCommands("info|list|search|policy|version", "update", "add|fix", "upgrade", "del|cache"),
			examples: []example{{"apk add --no-cache jq", "install"}, {"apk del jq", "delete"}},
		},
		{
			name: "pacman|yay|paru", does: Install, target: "{name} {args}", operands: "text...",
			flags: `-S|--sync -Q|--query -R|--remove -U|--upgrade -s|--search -i|--info -l -o -e -q -n -d -t -y|--refresh
				-u|--sysupgrade -c|--clean --noconfirm --needed`,
			when: []variant{
				{given: "-R", does: Delete, says: "Removes {args} from this machine"}, {given: "-S -c", does: Delete},
				{given: "-Q", does: Inspect},
				{given: "-S -s|-i !-u", does: Fetch},
			},
			examples: []example{
				{"pacman -Qi jq", "routine"}, {"pacman -Syu jq", "install"}, {"pacman -Rns jq", "delete"},
				{"pacman -Ss jq", "fetch"},
			},
		},
		{
			name: "brew",
			flags: `--cask --formula -q|--quiet -v|--verbose -f|--force --HEAD -s|--build-from-source --json? --prefix
				--cellar --repository --cache`,
			operands: "text...",
			when:     []variant{{given: "!bare !--prefix !--cellar !--cache", does: Run, target: "{name} {1}"}},
			sub: systemPackageCommands("list|ls|leaves|deps|uses|config|doctor|shellenv|help", "info|search|outdated|update|desc|fetch", "install|reinstall", "upgrade",
				"uninstall|remove|rm|autoremove|cleanup", systemPackageSettings("tap|untap|link|ln|unlink|pin|unpin|alias"),
				program{
					name: "bundle", does: Dependencies, target: "brew", flags: "--file=code --cleanup --no-*", operands: "text",
					when: []variant{
						{given: "--cleanup|word=cleanup", does: Delete, says: "Removes the programs that the Brewfile does not list"},
						{given: "!bare !word=install,check,list", does: Run},
					},
				},
				program{
					name: "services", flags: "--all", operands: "text...",
					when: []variant{
						{given: "word=stop,kill,restart", does: Stop}, {given: "word=run", does: Service},
						{given: "!bare !word=list,info", does: Configure, says: "Makes a service start at each login: {args}"},
					},
				}),
			examples: []example{
				{"brew --prefix openssl", "routine"}, {"brew install jq", "install"}, {"brew uninstall jq", "delete"},
				{"brew tap a/b", "configure"}, {"brew services stop redis", "stop"}, {"brew services start redis", "configure"},
				{"brew services list", "routine"}, {"brew bundle", "dependencies"}, {"brew bundle cleanup -f", "delete"},
				{"brew sh", "run"},
			},
		},
		{
			name: "port", flags: "-N -v -q",
			examples: []example{{"port install jq", "install"}, {"port uninstall jq", "delete"}},
			sub: systemPackageCommands(
				"installed|info|search|list|contents|outdated", "sync", "install", "upgrade|selfupdate", "uninstall|clean|reclaim",
				systemPackageSettings("load|unload|select"),
			),
		},
		{
			name: "snap|flatpak", flags: "-y|--assumeyes --classic --channel= --user --system --noninteractive",
			sub: systemPackageCommands("list|version|remotes|services", "find|search|info", "install", "refresh|update", "remove|uninstall",
				systemPackageSettings("set|connect|alias|enable|disable|override|remote-add|remote-delete")),
			examples: []example{{"snap install --classic go", "install"}, {"flatpak uninstall a", "delete"}},
		},
		{
			name:  "winget|choco|scoop",
			flags: "-y|--yes -e|--exact -h|--silent --id=package --version= --accept-* --no-progress --all",
			sub: systemPackageCommands(
				"list|which", "search|show|info|outdated|status", "install|add", "upgrade|update", "uninstall|remove|rm|cleanup",
				systemPackageSettings("source|bucket|config"), program{name: "push", does: Release},
			),
			examples: []example{
				{"winget install -e --id A.B", "install"}, {"choco uninstall a", "delete"}, {"choco push a.nupkg", "release"},
			},
		},
		{
			name: "nix", flags: "-L|--print-build-logs -v --no-link --json --extra-experimental-features= --accept-flake-config",
			sub: []program{
				{name: "build|fmt", does: Dependencies, target: "nix", operands: "package..."},
				{name: "develop|shell", does: Dependencies, target: "nix", flags: "-c|--command=command", operands: "package..."},
				{name: "run", does: Run, target: "{name} {args}", operands: "package args"},
				{name: "search", does: Fetch, operands: "text..."},
				{name: "flake", sub: []program{{name: "check|show|metadata|lock|update", does: Dependencies, target: "nix"}}},
				{
					name: "profile",
					sub: systemPackageCommands(
						"list|history", "diff-closures", "install|add", "upgrade", "remove|wipe-history|rollback",
					),
				},
				{name: "store", sub: []program{{name: "gc|delete", does: Delete, anyFlag: true}}},
				{name: "copy", does: Publish, anyFlag: true},
			},
			examples: []example{
				{"nix develop -c rm a", "dependencies delete"}, {"nix run nixpkgs#jq", "run install"}, {"nix store gc", "delete"},
				{"nix copy --to a b", "publish"},
			},
		},
		{
			name: "nix-shell", does: Dependencies, target: "nix", flags: "--pure -p|--packages --run|--command=shell",
			operands: "code...",
			when:     []variant{{given: "-p", operands: "package..."}},
			examples: []example{{"nix-shell -p jq --run 'rm a'", "dependencies install delete"}},
		},
		{
			name: "nix-env", does: Configure, flags: "-i|--install -A|--attr -q|--query -e|--uninstall", operands: "text...",
			when: []variant{
				{given: "-e", does: Delete}, {given: "-i", does: Install, target: "nix {args}"}, {given: "-q", does: Inspect},
			},
			examples: []example{
				{"nix-env -iA nixpkgs.jq", "install"}, {"nix-env -e jq", "delete"}, {"nix-env --rollback", "configure option"},
			},
		},
		{
			name: "nix-collect-garbage", does: Delete, says: "Deletes the Nix packages that are not in use", anyFlag: true,
			examples: []example{{"nix-collect-garbage -d", "delete"}},
		},
	}
}
