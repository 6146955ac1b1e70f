package effect

import "slices"

func forgePrograms() []program {
	return []program{
		{
			name: "gh", flags: "-R|--repo=",
			sub: slices.Concat(ghDiscussions(), ghRepositories(), ghAutomation(), ghAccount(), []program{
				ghReads("status,browse"), forgeGroup("search", ghReads("repos,issues,prs,code,commits")),
				forgeGroup("org", ghReads("list|ls")),
				forgeGroup("ruleset|rs", ghReads("list|ls,view,check")),
				forgeGroup("attestation|at", ghReads("verify,trusted-root")),
				{name: "help,version,completion,licenses", anyFlag: true, operands: "text..."},
				forgeAPI("github"),
			}),
			examples: []example{
				{"gh --version", "routine"}, {"gh search code --owner a b", "fetch"}, {"gh some-extension", "run"},
				{"gh api repos/{owner}/{repo}/pulls --paginate --jq '.[].title'", "fetch"},
				{"gh api -X get search/issues -f q=a", "fetch"}, {"gh api repos/a/b/issues -f title=a", "publish"},
				{"gh api repos/a/b/issues --input a.json", "publish"}, {"gh api -X $M repos/a/b", "publish"},
				{"gh api gists -F 'files[a][content]=@.env'", "publish secret"}, {"gh api -XDELETE repos/a/b", "delete-remote"},
				{"gh api -X PATCH repos/a/b/git/refs/heads/main -F force=true", "force-push"},
				{"gh api repos/a/b/releases -f tag_name=v1", "release"},
				{"gh api -H 'X-HTTP-Method-Override: DELETE' repos/a/b", "publish"}, {"gh api https://example.com/a", "fetch"},
				{"gh api graphql -F n=$N -f query='query($n: Int!) { viewer { login } }'", "fetch"},
				{"gh api graphql -f query='mutation { addStar }'", "publish"},
				{"gh api /graphql -f query='mutation { deleteRef(input: {}) }'", "delete-remote"},
				{`gh api graphql -f query="$Q"`, "publish"}, {"gh api graphql -F query=@a.graphql", "publish"},
				{"gh api graphql --input -", "publish"}, {"gh api repos/a/b/contents/a.sh | sh", "fetch run-download"},
			},
		},
		glabProgram(),
	}
}

const ghBodyFlags = "-b|--body= -F|--body-file=read "

const ghItemFlags = ghBodyFlags + `-t|--title= -a|--assignee= -l|--label= -m|--milestone= -p|--project= -T|--template=
	--recover=read -B|--base= -H|--head= -r|--reviewer= --add-assignee= --add-label= --add-project= --add-reviewer=
	--remove-assignee= --remove-label= --remove-project= --remove-reviewer=`

func ghDiscussions() []program {
	return []program{
		{
			name: "pr",
			sub: []program{
				ghReads("list|ls,view,status,checks,diff"),
				forgeChanges("create|new", "Opens a pull request", ghItemFlags),
				forgeChanges("edit", "Edits the pull request {1}", ghItemFlags),
				forgeComments("comment", "Comments on the pull request {1}"),
				forgeChanges(
					"review", "Reviews the pull request {1}", ghBodyFlags+"-a|--approve -r|--request-changes -c|--comment",
				),
				forgeDeletingBranch(forgeChanges("merge", "Merges the pull request {1}",
					ghBodyFlags+"-t|--subject= -A|--author-email= --match-head-commit= --admin -d|--delete-branch")),
				forgeDeletingBranch(forgeChanges("close", "Closes the pull request {1}", "-c|--comment= -d|--delete-branch")),
				forgeChanges("reopen", "Reopens the pull request {1}", "-c|--comment="),
				forgeChanges("ready", "Changes whether the pull request {1} is a draft", ""),
				forgeChanges("revert", "Opens a pull request that undoes {1}", ghBodyFlags+"-t|--title="),
				forgeChanges("lock", "Locks the pull request {1}", "-r|--reason="),
				forgeChanges("unlock", "Unlocks the pull request {1}", ""),
				forgeWhen(
					forgeChanges("update-branch", "Updates the branch of the pull request {1}", "--rebase"),
					variant{given: "--rebase", does: ForcePush},
				),
				forgeCheckout("checkout|co", "github"),
			},
			examples: []example{
				{"gh pr view 12 -R a/b --json title -q .title", "fetch"}, {"gh pr checks $N --watch", "fetch"},
				{"gh pr create -d -t 'A' -b \"$BODY\"", "publish"}, {"gh pr comment 12 -F .env", "publish secret"},
				{"gh pr comment 12 --delete-last", "delete-remote"}, {"gh pr merge 12 -sd", "publish delete"},
				{"gh pr review 12 --approve", "publish"}, {"gh pr update-branch --rebase", "force-push"},
				{"gh pr checkout 12", "fetch"}, {"gh pr checkout -f 12", "fetch discard"},
			},
		},
		forgeCheckout("co", "github"),
		{
			name: "issue",
			sub: []program{
				ghReads("list|ls,view,status"),
				forgeChanges("create|new", "Opens an issue", ghItemFlags),
				forgeChanges("edit", "Edits the issue {args}", ghItemFlags),
				forgeComments("comment", "Comments on the issue {1}"),
				forgeChanges("close", "Closes the issue {1}", "-c|--comment= -r|--reason="),
				forgeChanges("reopen", "Reopens the issue {1}", "-c|--comment="),
				forgeChanges("transfer", "Moves the issue {1} to {2}", ""),
				forgeChanges("lock", "Locks the issue {1}", "-r|--reason="), forgeChanges("unlock", "Unlocks the issue {1}", ""),
				forgeChanges("pin", "Pins the issue {1}", ""), forgeChanges("unpin", "Unpins the issue {1}", ""),
				{
					name: "develop", does: Publish, says: "Makes a branch on the server for the issue {1}",
					flags: "-b|--base= -n|--name= -l|--list", anyFlag: true,
					when: []variant{{given: "-l", does: Fetch, target: "github"}}, judge: gitLosesHead,
				},
				forgeDeletes("delete", "the issue"),
			},
			examples: []example{
				{"gh issue list -l bug", "fetch"}, {"gh issue close 3 -c Done", "publish"},
				{"gh issue delete 3 --yes", "delete-remote"},
			},
		},
		forgeGroup("label",
			ghReads("list|ls"), forgeChanges("create", "Makes the label {1}", "-c|--color= -d|--description="),
			forgeChanges("edit", "Edits the label {1}", "-c|--color= -d|--description= -n|--name="),
			forgeChanges("clone", "Copies the labels of {1}", ""),
			forgeDeletes("delete", "the label"),
		),
		forgeGroup("project",
			ghReads("list|ls,view,field-list,item-list"),
			forgeDeletes("delete,field-delete,item-delete", "all or part of the project board"),
			forgePublishes("create,edit,close,copy,link,unlink,mark-template,field-create,item-add,item-archive,item-create,item-edit"),
		),
		{
			name: "gist",
			sub: []program{
				ghReads("list|ls"),
				{name: "view", does: Fetch, target: "github", anyFlag: true, operands: "text...", prints: aDownload},
				forgeClone("github"),
				{
					name: "create|new", does: Publish, says: "Uploads {args} as a gist", flags: "-d|--desc= -f|--filename=",
					anyFlag: true, operands: "read...",
				},
				{
					name: "edit,rename", does: Publish, says: "Edits the gist {1}", flags: "-a|--add=read -d|--desc= -f|--filename=",
					anyFlag: true, operands: "text path...",
				},
				forgeDeletes("delete", "the gist"),
			},
			examples: []example{{"gh gist create -p .env", "publish secret"}},
		},
	}
}

func ghRepositories() []program {
	return []program{
		{
			name: "repo",
			sub: []program{
				ghReads("list|ls,view"), forgeGroup("gitignore,license", ghReads("list|ls,view")), forgeClone("github"),
				{
					name: "create|new", does: Publish, says: "Makes the repository {1} on GitHub",
					flags: "-s|--source=list -d|--description=", anyFlag: true, operands: "text...",
				},
				forgePublishes("edit,fork,rename,archive,unarchive"), forgeDeletes("delete", "the repository"),
				{
					name: "sync", does: Publish, flags: "-b|--branch= -s|--source= --force", operands: "text",
					when: []variant{
						{given: "--force bare", does: Discard}, {given: "--force", does: ForcePush},
						{given: "bare", does: Fetch, target: "github"},
					},
				},
				{
					name: "set-default", does: Configure, flags: "-v|--view -u|--unset",
					when: []variant{{given: "--view", does: Read}},
				},
				forgeGroup("deploy-key", forgeKeys("github")...),
				forgeGroup("autolink", ghReads("list|ls,view"), forgePublishes("create|new"), forgeDeletes("delete", "the link")),
			},
			examples: []example{
				{"gh repo clone a/b /tmp/b -- --depth=1", "fetch"}, {"gh repo clone a/b -- -c core.hooksPath=a", "fetch option"},
				{"gh repo delete a/b --yes", "delete-remote"}, {"gh repo create a --private --source=. --push", "publish"},
				{"gh repo sync a/b --force", "force-push"}, {"gh repo sync --force", "discard"},
			},
		},
		{
			name: "release",
			sub: []program{
				ghReads("list|ls,view,verify,verify-asset"),
				{
					name: "create|new,upload,edit", does: Release, says: "Publishes or changes the release {1} on GitHub",
					anyFlag: true, operands: "text read...",
					flags: "-n|--notes= -F|--notes-file=read -t|--title= --target= --tag= --notes-start-tag= --discussion-category=",
				},
				forgeDownloads("download", "github", "-O|--output= -p|--pattern= -A|--archive= --clobber --skip-existing"),
				forgeDeletes("delete", "the release"), forgeDeletes("delete-asset", "a file of the release"),
			},
			examples: []example{
				{"gh release create v1 -t One --generate-notes dist/a.zip", "release"},
				{"gh release delete v1 -y", "delete-remote"}, {"gh release download v1 -D ~/Downloads", "fetch write-elsewhere"},
				{"gh release download -p a -O /tmp/a.sh && sh /tmp/a.sh", "fetch run-download"},
			},
		},
	}
}

func ghAutomation() []program {
	return []program{
		{
			name: "run",
			sub: []program{
				ghReads("list|ls,view,watch"), forgeDownloads("download", "github", "-n|--name= -p|--pattern="),
				forgeDeletes("delete", "the workflow run"),
				forgeChanges("rerun", "Starts the workflow run {1} again", "-j|--job="),
				forgeChanges("cancel", "Cancels the workflow run {1}", ""),
			},
			examples: []example{
				{"gh run view 1 --log-failed", "fetch"}, {"gh run download 1 -n logs", "fetch"},
				{"gh run rerun 1 --failed", "publish"},
			},
		},
		forgeGroup("workflow",
			ghReads("list|ls,view"), forgeChanges("enable", "Turns on the workflow {1}", ""),
			forgeChanges("disable", "Turns off the workflow {1}", ""),
			program{
				name: "run", does: Publish, says: "Starts the workflow {1}",
				flags: "-F|--field=path -f|--raw-field= -r|--ref= --json", operands: "text",
			},
		),
		forgeGroup("cache", ghReads("list|ls"), program{
			name: "delete", does: Delete, says: "Deletes build caches on GitHub", anyFlag: true,
		}),
		{
			name: "secret,variable", flags: "-e|--env= -o|--org= -a|--app=",
			sub: []program{
				ghReads("list|ls,get"), forgeDeletes("delete|remove", "the secret or variable"),
				forgeChanges(
					"set", "Sets the secret or variable {1} on GitHub", "-b|--body= -f|--env-file=read -r|--repos= -v|--visibility=",
				),
			},
			examples: []example{
				{"gh secret list", "fetch"}, {"gh secret set -f .env", "publish secret"}, {"gh secret delete A", "delete-remote"},
			},
		},
		forgeGroup("codespace|cs",
			ghReads("list|ls,view,logs"), forgePublishes("create,edit,rebuild"), forgeDeletes("delete", "the codespace"),
			program{name: "ssh,cp,code,jupyter,ports", does: Remote, anyFlag: true},
			program{name: "stop", does: Stop, anyFlag: true},
		),
	}
}

func ghAccount() []program {
	return []program{
		forgeAuth("github"), forgeConfig, forgeAliases, forgeGroup("ssh-key", forgeKeys("github")...),
		forgeGroup("gpg-key", forgeKeys("github")...),
		{
			name: "extension|extensions|ext",
			sub: []program{
				ghReads("list|ls,search"),
				{name: "install,upgrade", does: Install, target: "{name} {1}", flags: "--pin= --force --all", operands: "text"},
				{name: "remove", does: Delete, operands: "text"},
			},
			examples: []example{{"gh extension install a/gh-b", "install"}, {"gh ext remove b", "delete"}},
		},
	}
}
