package effect

var otherVersionControl = []program{
	{
		name: "jj", does: Read,
		flags: `-R|--repository=dir --no-pager --color= --quiet --ignore-working-copy
			--config|--config-toml|--config-file=setting --tool=setting`,
		sub: []program{
			{
				name: "status|st,log,diff,show,evolog|obslog,interdiff,root,version,help", does: Read,
				flags: "-r|--revisions= -T|--template=", anyFlag: true,
			},
			{
				name: "new,commit|ci,describe|desc,edit,next,prev,duplicate,revert", does: Version,
				flags: "-m|--message= -r= -A= -B= -d= --no-edit --stdin",
			},
			{name: "rebase,squash,split,absorb,undo", does: Rewrite, anyFlag: true},
			{name: "abandon,restore", does: Discard, anyFlag: true},
			{name: "file", sub: []program{{name: "list,show,annotate", does: Read, flags: "-r|--revision="}}},
			{
				name: "operation|op",
				sub: []program{
					{name: "log,show,diff", does: Read, anyFlag: true},
					{name: "restore,abandon,undo,revert", does: Rewrite, anyFlag: true},
				},
			},
			{
				name: "config",
				sub: []program{
					{name: "list,get,path", does: Read, anyFlag: true}, {name: "set,unset,edit", does: Configure, anyFlag: true},
				},
			},
			{
				name: "bookmark|b",
				sub: []program{
					{name: "list|l", does: Read, anyFlag: true},
					{name: "create|c,set|s,move|m,track", does: Version, flags: "-r|--revision= --to= --from="},
					{name: "delete|d,forget|f", does: Delete, anyFlag: true},
				},
			},
			{
				name: "git",
				sub: []program{
					{name: "fetch", does: Fetch, target: "git remote origin", flags: "-b|--branch= --remote=setting"},
					{
						name: "push", does: Publish, flags: "--deleted", anyFlag: true,
						when: []variant{{given: "--deleted", does: DeleteRemote}},
					},
				},
			},
		},
		examples: []example{
			{"jj log -r @-", "routine"}, {"jj commit -m a", "routine"}, {"jj abandon", "discard"}, {"jj squash", "rewrite"},
			{"jj git push -b topic", "publish"}, {"jj git push --deleted", "delete-remote"}, {"jj bookmark delete a", "delete"},
			{"jj config set --user a b", "configure"},
		},
	},
	{
		name:  "hg",
		flags: "-R|--repository=dir --cwd=dir --config=setting -q|--quiet -v|--verbose -y|--noninteractive --pager= --color=",
		sub: []program{
			{
				name: "status|st,log|history,diff,annotate|blame,summary|sum,identify|id,branches,heads,tags,tip,root,files,grep,paths,version",
				does: Read, anyFlag: true,
			},
			{name: "cat,export", does: Read, flags: "-r|--rev= -o|--output=write"},
			{
				name: "add,addremove,forget,commit|ci,branch,merge,graft,shelve,unshelve,init", does: Version,
				flags: "-m|--message= -A|--addremove -r|--rev= -u|--user= --amend --abort",
				when:  []variant{{given: "--amend", does: Rewrite}, {given: "--abort", does: Discard}},
			},
			{
				name: "update|up|checkout|co", does: Version, flags: "-r|--rev= -C|--clean",
				when: []variant{{given: "-C", does: Discard}},
			},
			{
				name: "pull,incoming|in,outgoing|out", does: Fetch, target: "hg remote {1}",
				flags: "-u|--update -r|--rev= -b|--branch=",
			},
			{name: "clone", flags: "-r|--rev= -b|--branch=", operands: "url write=."},
			{name: "push", does: Publish, flags: "-f|--force", anyFlag: true, when: []variant{{given: "-f", does: ForcePush}}},
			{name: "revert,purge|clean", does: Discard, anyFlag: true},
			{name: "remove|rm", does: Delete, anyFlag: true},
			{name: "strip,rollback,rebase,histedit,amend,prune,uncommit", does: Rewrite, anyFlag: true},
		},
		examples: []example{
			{"hg commit -m a", "routine"}, {"hg pull -u", "fetch"}, {"hg update -C", "discard"}, {"hg strip tip", "rewrite"},
			{"hg rm a", "delete"}, {"hg push", "publish"}, {"hg push -f", "force-push"},
		},
	},
	{
		name: "svn",
		flags: `-q|--quiet -v|--verbose -r|--revision= -m|--message= -F|--file=read --non-interactive --depth=
			--config-option=setting --diff-cmd=setting`,
		sub: []program{
			{name: "status|st|stat,diff|di,info", does: Read, anyFlag: true},
			{name: "log,blame,list|ls,cat,update|up", does: Fetch, target: "svn", flags: "-l|--limit= --xml"},
			{name: "checkout|co", operands: "url write=."},
			{name: "add,resolved", does: Version, flags: "--force --parents"},
			{name: "commit|ci,import,lock,unlock", does: Publish, anyFlag: true},
			{
				name: "copy|cp,move|mv|rename,mkdir", does: Version, operands: "edit...",
				when: []variant{{given: "word=*://*,^/*", does: Publish, operands: "text..."}},
			},
			{
				name: "delete|del|remove|rm", does: Delete, anyFlag: true,
				when: []variant{{given: "word=*://*,^/*", does: DeleteRemote}},
			},
			{name: "revert", does: Discard, anyFlag: true},
			{
				name: "cleanup", does: Version, flags: "--remove-unversioned --remove-ignored",
				when: []variant{{given: "--remove-unversioned|--remove-ignored", does: Discard}},
			},
			{name: "auth", does: Secret, anyFlag: true},
		},
		examples: []example{
			{"svn status", "routine"}, {"svn up", "fetch"}, {"svn commit -m a", "publish"}, {"svn revert -R .", "discard"},
			{"svn rm a", "delete"}, {"svn rm ^/branches/a -m a", "delete-remote"}, {"svn auth --show-passwords", "secret"},
		},
	},
	{
		name: "gt", flags: "--cwd=dir --no-interactive -q|--quiet",
		sub: []program{
			{name: "log,ls,ll,info,parent,children,trunk", does: Read, anyFlag: true, operands: "text..."},
			{
				name: "create|c,checkout|co,up,down,top,bottom,track,continue", does: Version,
				flags: "-m|--message= -a|--all -u|--update -p|--parent=", judge: gitLosesHead,
			},
			{name: "modify|m,restack,squash,fold,move,reorder,split,absorb,undo", does: Rewrite, anyFlag: true},
			{
				name: "sync,get", does: Rewrite,
				says: "Fetches branches, rewrites those on top of them, and may delete merged ones", anyFlag: true,
			},
			{
				name: "submit|s|ss,merge", does: Publish, flags: "-f|--force", anyFlag: true,
				when: []variant{{given: "-f", does: ForcePush}},
			},
			{name: "delete", does: Delete, anyFlag: true},
			{name: "abort", does: Discard, anyFlag: true},
			{name: "auth,config", does: Configure, anyFlag: true},
		},
		examples: []example{
			{"gt create -am a", "routine"}, {"gt restack", "rewrite"}, {"gt submit --stack", "publish"},
			{"gt submit -f", "force-push"}, {"gt delete a", "delete"}, {"gt abort", "discard"},
			{"gt auth --token a", "configure"},
		},
	},
}
