package effect

import (
	"path"
	"slices"
	"strings"
)

func forgeGroup(name string, commands ...program) program { return program{name: name, sub: commands} }

func ghReads(names string) program { return forgeReads(names, "github") }

func forgeReads(names, forge string) program {
	return program{
		name: names, does: Fetch, says: "Reads from " + forge, target: forge, anyFlag: true, operands: "text...",
	}
}

// forgePublishes is for rare commands, whose rule names the whole command.
func forgePublishes(names string) program { return program{name: names, does: Publish, anyFlag: true} }

// forgeChanges is for a command whose rule names what it acts on, and not the text that it posts.
func forgeChanges(name, says, flags string) program {
	return program{name: name, flags: flags, anyFlag: true, operands: "text...", judge: func(c *call) {
		if !slices.ContainsFunc(c.step.Effects, func(e Effect) bool { return e.Class() == Dangerous }) { // which a variant has put in its place
			c.addOn(Publish, forgeTarget(c), c.sentence(says))
		}
	}}
}

// forgeTarget keeps the flags that say where a command acts, or with what authority.
func forgeTarget(c *call) word {
	parts := append([]word{{text: c.name}}, c.operands...)
	for _, flag := range []string{"--repo", "--org", "--env", "--admin", "--approve"} {
		if c.has(flag) {
			parts = append(append(parts, word{text: flag}), c.values(flag)...)
		}
	}
	return joinWords(parts, " ")
}

func forgeWhen(entry program, v variant) program {
	entry.when = append(entry.when, v)
	return entry
}

func forgeComments(name, says string) program {
	return forgeWhen(forgeChanges(name, says, ghBodyFlags+"--delete-last"), variant{
		given: "--delete-last", does: DeleteRemote, says: "Deletes the last comment on {1}",
	})
}

// forgeDeletingBranch is not dangerous, since the server can restore the branch of a pull request.
func forgeDeletingBranch(entry program) program {
	own := entry.judge
	entry.judge = func(c *call) {
		own(c)
		if c.has("--delete-branch", "--remove-source-branch") {
			c.addOn(Delete, forgeTarget(c), "Deletes the request's branch")
			gitLosesHead(c)
		}
	}
	return entry
}

func forgeDeletes(names, what string) program {
	return program{
		name: names, does: DeleteRemote, says: "Deletes " + what + " {args} on the server", anyFlag: true,
		operands: "text...",
	}
}

func forgeCheckout(names, forge string) program {
	return program{
		name: names, does: Version, says: "Switches to the branch of the request {1}", operands: "text", judge: gitLosesHead,
		flags: "-b|--branch= --detach -f|--force --recurse-submodules -u|--set-upstream-to= -t|--track",
		when: []variant{
			{does: Fetch, says: "Reads from " + forge, target: forge, also: true},
			{
				given: "--force", does: Discard, says: "Resets the local branch to the request {1}, and discards what differs",
				also: true,
			},
		},
	}
}

func forgeClone(forge string) program {
	entry := forgeReads("clone", forge)
	entry.flags, entry.anyFlag = "-u|--upstream-remote-name= --no-upstream", false
	entry.judge = func(c *call) {
		folder := c.operand(1)
		if c.dashes == 1 || folder.text == "" {
			folder = c.operand(0).withText(strings.TrimSuffix(path.Base(c.operand(0).text), ".git"))
		}
		c.touch(writing, folder)
		for _, flag := range gitAfterDashes(c) { // which go to git clone
			const harmless = "--depth* -b --branch* --single-branch --filter* --recurse-submodules -q --quiet --bare --sparse"
			if (isFlag(flag) || flag.unknown) && !matchesAny(harmless, flag.text) {
				c.use("setting", flag)
			}
		}
	}
	return entry
}

func forgeDownloads(names, forge, flags string) program {
	entry := forgeReads(names, forge)
	entry.flags, entry.anyFlag, entry.prints = "-D|--dir= "+flags, false, aDownload
	entry.judge = func(c *call) {
		switch {
		case c.has("--output"):
			c.download(c.value("--output"))
		case c.has("--dir"):
			c.download(c.value("--dir"))
		default:
			c.download(word{text: "."})
		}
	}
	return entry
}

func forgeKeys(forge string) []program {
	return []program{
		forgeReads("list|ls,get", forge), forgeDeletes("delete", "the key"),
		{
			name: "add", does: Publish, says: "Gives the key {1} access on " + forge, flags: "-t|--title= --type=",
			anyFlag: true, operands: "read",
		},
	}
}

func forgeAuth(forge string) program {
	const printsToken = "Prints the token that signs in to "
	return program{
		name: "auth", flags: "-h|--hostname= -u|--user=",
		sub: []program{
			{
				name: "status", does: Fetch, says: "Checks who is signed in to " + forge, target: forge,
				flags: "-t|--show-token -a|--active --all --json= --jq=",
				when:  []variant{{given: "-t", does: Secret, says: printsToken + forge}},
			},
			{name: "token,git-credential,docker-helper", does: Secret, says: printsToken + forge, anyFlag: true},
			{
				name: "login,logout,refresh,switch,setup-git,configure-docker", does: Configure,
				says: "Changes how this machine signs in to " + forge, anyFlag: true,
			},
		},
		examples: []example{
			{"gh auth status", "fetch"}, {"gh auth status -t", "secret"}, {"gh auth token", "secret"},
			{"glab auth login", "configure"},
		},
	}
}

var forgeConfig = program{
	name: "config", flags: "-h|--host= -g|--global",
	sub: []program{
		{
			name: "get,list|ls", does: Inspect, operands: "text",
			when: []variant{{given: "word=*token*", does: Secret, says: "Prints the stored {1}"}},
		},
		{name: "set,edit", does: Configure, anyFlag: true},
	},
	examples: []example{
		{"gh config get editor", "routine"}, {"glab config get token", "secret"}, {"gh config set pager a", "configure"},
	},
}

var forgeAliases = program{
	name:     "alias",
	sub:      []program{{name: "list|ls", does: Inspect}, {name: "set,import,delete", does: Configure, anyFlag: true}},
	examples: []example{{"gh alias set -s a 'rm b'", "configure"}},
}
