package effect

const glabItemFlags = `-t|--title= -d|--description= -a|--assignee= -l|--label= -u|--unlabel= -m|--milestone=
	-s|--source-branch= -b|--target-branch= --reviewer= -H|--head= -i|--related-issue= --due-date= --weight=`

func glabProgram() program {
	return program{
		name: "glab", flags: "-R|--repo=",
		sub: []program{
			forgeGroup("mr",
				glabReads("list|ls,view|show,diff,approvers,issues"), forgeCheckout("checkout", "gitlab"),
				forgeDeletes("delete|del", "the merge request"),
				forgeChanges("create|new", "Opens a merge request", glabItemFlags),
				forgeChanges("update", "Edits the merge request {1}", glabItemFlags),
				forgeChanges("note|comment", "Comments on the merge request {1}", "-m|--message="),
				forgeChanges("approve", "Approves the merge request {1}", "-s|--sha="),
				forgeDeletingBranch(forgeChanges(
					"merge|accept", "Merges the merge request {1}", "-m|--message= --squash-message= --sha= -d|--remove-source-branch",
				)),
				forgeChanges("close", "Closes the merge request {1}", ""),
				forgeChanges("reopen|open", "Reopens the merge request {1}", ""),
				forgePublishes("revoke|unapprove"), forgePublishes("subscribe,unsubscribe,todo,rebase"),
			),
			forgeGroup("issue,incident",
				glabReads("list|ls,view|show"), forgeDeletes("delete|del", "the issue"), forgePublishes("subscribe,unsubscribe"),
				forgeChanges("create|new", "Opens an issue", glabItemFlags),
				forgeChanges("update", "Edits the issue {1}", glabItemFlags),
				forgeChanges("note|comment", "Comments on the issue {1}", "-m|--message="),
				forgeChanges("close", "Closes the issue {1}", ""), forgeChanges("reopen|open", "Reopens the issue {1}", ""),
			),
			forgeGroup("ci|pipe|pipeline",
				glabReads("list|ls,view,status,get,trace,lint"), forgeDeletes("delete", "the pipeline"),
				forgePublishes("run|create,run-trig"), forgePublishes("retry"), forgePublishes("trigger"), forgePublishes("cancel"),
			),
			forgeGroup("job", forgeDownloads("artifact", "gitlab", "-p|--path=edit")),
			forgeGroup("repo|project",
				glabReads("list|ls,view,search,contributors"), forgeClone("gitlab"), forgeDeletes("delete", "the repository"),
				forgePublishes("create"), forgePublishes("fork"), forgePublishes("update"), forgePublishes("transfer"),
				forgePublishes("mirror"),
			),
			forgeGroup("release",
				glabReads("list|ls,view"), forgeDownloads("download", "gitlab", "-n|--asset-name="),
				forgeDeletes("delete", "the release"),
				program{
					name: "create,upload", does: Release, says: "Publishes or changes the release {1} on GitLab", anyFlag: true,
					operands: "text read...",
					flags: `-n|--name= -N|--notes= -F|--notes-file=read -r|--ref= -m|--milestone= -T|--tag-message=
						-a|--assets-links=`,
				},
			),
			forgeGroup("variable|var",
				glabReads("list|ls"), forgePublishes("set|new|create,update"), forgeDeletes("delete|remove", "the variable"),
				program{
					name: "get,export", does: Secret, says: "Prints the project's variables on GitLab, which may hold secrets",
					anyFlag: true,
				},
			),
			forgeGroup("token",
				glabReads("list|ls"), forgeDeletes("revoke|rm", "the token"),
				program{name: "create|new,rotate", does: Secret, says: "Makes a token for GitLab, and prints it", anyFlag: true},
			),
			glabCollection("label"), glabCollection("milestone"), glabCollection("schedule"), glabCollection("snippet"),
			forgeGroup("user,iteration", glabReads("events,list|ls")),
			forgeGroup("ssh-key,gpg-key,deploy-key", forgeKeys("gitlab")...),
			forgeAuth("gitlab"), forgeConfig, forgeAliases, forgeAPI("gitlab"),
			{name: "help,version,completion", anyFlag: true, operands: "text..."},
		},
		examples: []example{
			{"glab mr list --assignee=@me", "fetch"}, {"glab ci trace 1", "fetch"}, {"glab mr create --fill -t A", "publish"},
			{"glab mr merge 1 -d", "publish delete"}, {"glab repo delete a/b", "delete-remote"},
			{"glab release create v1", "release"}, {"glab variable export", "secret"}, {"glab api projects/:id", "fetch"},
			{"glab api -X DELETE projects/1", "delete-remote"}, {"glab snippet create .env", "publish secret"},
		},
	}
}

func glabReads(names string) program { return forgeReads(names, "gitlab") }

func glabCollection(name string) program {
	return forgeGroup(
		name, glabReads("list|ls,get"), forgePublishes("create|new,edit,update,run"), forgeDeletes("delete", "the "+name),
	)
}
