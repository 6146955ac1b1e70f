package effect

import (
	"path"
	"slices"
	"strings"
)

// Each list holds patterns in lower case. A pattern matches the last parts of a
// path, or of any folder above it, so ".ssh" stands for all that such a folder holds.

const secretPlaces = `.env .env.* *.env .envrc .dev.vars .netrc _netrc .pgpass
	.my.cnf .git-credentials .npmrc .pypirc .yarnrc.yml .htpasswd
	.ssh .gnupg .aws .azure .kube .oci .password-store .vault-token .terraformrc
	.terraform.d/credentials* .docker/config.json .s3cfg .boto
	.config/gcloud .config/gh/hosts.yml .config/glab-cli .config/hub .config/op
	.config/rclone .config/doctl .config/stripe .config/sops
	.config/git/credentials .config/containers/auth.json .config/github-copilot
	.fly .netlify/config.json .composer/auth.json
	.cargo/credentials* .gem/credentials .m2/settings.xml .m2/settings-security.xml .nuget/nuget/nuget.config
	.claude/.credentials.json .codex/auth.json .gemini/oauth_creds.json .qwen/oauth_creds.json
	opencode/auth.json .pi/agent/auth.json
	.local/share/keyrings library/keychains .mozilla/firefox .config/google-chrome .config/chromium library/cookies
	id_rsa id_dsa id_ecdsa id_ed25519 id_ecdsa_sk id_ed25519_sk *.pem *.key *.p12 *.pfx *.p8 *.ppk *.jks *.keystore *.kdbx
	*.tfstate *.tfstate.backup *.tfvars kubeconfig credentials.json credentials.yml
	credentials.yaml secrets.json secrets.yml secrets.yaml
	secrets.toml .secrets service-account*.json serviceaccount*.json client_secret*.json
	.bash_history .zsh_history .psql_history .mysql_history etc/shadow etc/gshadow
	etc/ssl/private run/secrets proc/*/environ`

// Where Assent keeps its keys, pairings and store by default. These are both secret and protected.
const ownPlaces = `.assent assent.db .config/assent .local/share/assent application?support/assent*
	appdata/roaming/assent*`

// Files that look like secrets, and by custom hold none.
const publicFiles = `*.example *.sample *.template *.dist *.tmpl *.tpl *.defaults
	*.schema *.pub *.md *.d.ts example.env sample.env template.env
	known_hosts cacert.pem`

// A change to one of these changes what runs later, or turns a gate off.
const protectedPlaces = `.git .gitconfig .gitmodules .config/git .husky .githooks
	.pre-commit-config.yaml lefthook.yml .lefthook.yml .hg
	.claude .claude.json .codex .gemini .qwen .cursor .copilot .cline .clinerules/hooks
	.opencode opencode.json opencode.jsonc .config/opencode .pi
	.mcp.json .vscode .idea/runconfigurations .devcontainer
	.github/workflows .github/actions .github/hooks .gitlab-ci.yml .circleci
	.buildkite .travis.yml jenkinsfile azure-pipelines.yml
	bitbucket-pipelines.yml .drone.yml .woodpecker .woodpecker.yml .forgejo/workflows .gitea/workflows
	.envrc .ssh .profile .bashrc .bash_profile .bash_login .bash_logout .bash_aliases
	.bashrc.d .zshrc .zshenv .zprofile .zlogin .zlogout .oh-my-zsh
	.cshrc .tcshrc .kshrc .login .config/fish .config/nushell .config/powershell
	*profile.ps1 .xprofile .xinitrc .xsession .pam_environment
	.config/autostart .config/systemd .config/environment.d .config/direnv .local/share/systemd
	.local/bin library/launchagents library/launchdaemons
	programs/startup .vimrc .config/nvim .tmux.conf .npmrc .yarnrc .yarnrc.yml .pnpmfile.cjs
	.pypirc pip.conf .cargo/config .cargo/config.toml
	.gradle/init.d .gradle/init.gradle .curlrc .wgetrc .gdbinit sitecustomize.py usercustomize.py`

// Folders of the system and of the home folder whose files run later. Unlike the lists above, these match from the top.
const (
	protectedInSystem = `/etc /usr /bin /sbin /lib /lib64 /boot /opt/homebrew /var/spool/cron /system /library
		/applications /private/etc /sys /proc c:/windows`
	protectedInHome = `bin go/bin .cargo/bin .bun/bin .deno/bin`
)

// An agent's own working folders lie inside a protected one. What follows them in a path is judged afresh.
const workingFolders = `.claude/worktrees .codex/worktrees .cursor/worktrees .claude/plans .claude/projects/*/memory
	.claude/todos`

// Guarded places that people often keep in a repository and link to.
const (
	oftenLinkedInHome = `.claude .claude/settings.json .claude.json .codex .codex/config.toml
		.codex/hooks.json .gemini .gemini/settings.json .cursor .assent
		.ssh .ssh/config .aws .kube .gnupg .netrc .npmrc .gitconfig .profile .bashrc .bash_profile
		.zshrc .zshenv .zprofile .zlogin .vimrc .tmux.conf
		.config .config/git .config/fish .config/nvim .config/autostart .config/systemd .local/bin bin`
	oftenLinkedInProject = `.git/hooks .claude .claude/settings.json .codex .gemini .cursor .vscode .github .husky
		.mcp.json .env .envrc`
)

// Names to try a wildcard on, where the disk has no match to show.
const typicalSecrets = `.env .env.local id_rsa id_ed25519 .ssh .aws .netrc .npmrc`

// listedPart returns the leading part of a path that a list names, or "".
func listedPart(list, file string) string {
	lower := strings.ToLower(file)
	parts := strings.Split(lower, "/")
	for pattern := range strings.FieldsSeq(list) {
		if !strings.Contains(lower, fixedPart(pattern)) {
			continue
		}
		if end := findParts(parts, pattern); end > 0 {
			return strings.Join(strings.Split(file, "/")[:end], "/")
		}
	}
	return ""
}

// findParts returns the index after the first run of parts that a pattern matches, or 0.
func findParts(parts []string, pattern string) int {
	length, isWild := strings.Count(pattern, "/")+1, strings.ContainsAny(pattern, wildcards)
	for end := length; end <= len(parts); end++ {
		run := parts[end-1]
		if length > 1 {
			run = strings.Join(parts[end-length:end], "/")
		}
		if run == pattern || isWild && matches(pattern, run) {
			return end
		}
	}
	return 0
}

// belowProject leaves out the folders above a project, whose names say nothing about its files.
// A project that is itself a guarded folder of the home folder keeps them.
func (a *analysis) belowProject(file string) string {
	if working := listedPart(workingFolders, file); working != "" {
		return file[len(working):]
	}
	if project := a.places.Project; within(file, project) && !strings.HasPrefix(project, a.places.Home+"/.") {
		return file[len(project):]
	}
	return file
}

func (a *analysis) isOwn(file string) bool {
	return listedPart(ownPlaces, file) != "" ||
		slices.ContainsFunc(a.places.Own, func(own string) bool { return within(strings.ToLower(file), strings.ToLower(own)) })
}

func (a *analysis) isSecret(file string) bool {
	return a.hasSecretName(file) || slices.ContainsFunc(a.aliases(file), a.hasSecretName)
}

func (a *analysis) hasSecretName(file string) bool {
	if a.isOwn(file) {
		return true
	}
	file = a.belowProject(file)
	listed := listedPart(secretPlaces, file)
	isVirtualEnvironment := strings.HasSuffix(listed, ".env") && listed != file
	return listed != "" && !isVirtualEnvironment && !matchesAny(publicFiles, strings.ToLower(path.Base(file)))
}

// mayMatchSecret reports whether a pattern's wildcard is aimed at a secret, as in .env* or id_*.
func mayMatchSecret(pattern string) bool {
	for part := range strings.SplitSeq(strings.ToLower(pattern), "/") {
		takesIn := func(name string) bool { return matches(part, name) }
		if strings.IndexAny(part, wildcards) > 0 && slices.ContainsFunc(strings.Fields(typicalSecrets), takesIn) {
			return true
		}
	}
	return false
}

func (a *analysis) isProtected(file string) bool {
	return a.hasProtectedName(file) || slices.ContainsFunc(a.aliases(file), a.hasProtectedName)
}

func (a *analysis) hasProtectedName(file string) bool {
	if a.isOwn(file) || listedPart(protectedPlaces, a.belowProject(file)) != "" {
		return true
	}
	lower, home := strings.ToLower(file), strings.ToLower(a.places.Home)
	if within(lower, home) {
		return a.zoneOf(file) != inProject && withinAny(strings.TrimPrefix(lower, home+"/"), strings.Fields(protectedInHome))
	}
	return a.zoneOf(file) == elsewhere && withinAny(lower, strings.Fields(protectedInSystem))
}

// IsGuarded reports whether a path is, by its name, a secret or protected place or lies in one.
func IsGuarded(file string) bool {
	file = file[len(listedPart(workingFolders, file)):]
	return listedPart(secretPlaces, file)+listedPart(protectedPlaces, file)+listedPart(ownPlaces, file) != ""
}

// holdsSecrets reports whether a folder outside the project is one that has secret places in it.
func (a *analysis) holdsSecrets(folder string) bool {
	home := a.places.Home
	const aboveSecrets = `/.config /.config/gh /.local /.local/share /.docker /.codex /library`
	holdsHome := within(home, folder) && a.zoneOf(folder) == elsewhere
	return holdsHome || within(folder, home) && matchesAny(aboveSecrets, strings.ToLower(folder[len(home):]))
}
