package effect

import "strings"

const dotnetFlags = `-c|--configuration= -f|--framework= -r|--runtime= -a|--arch= --os= -v|--verbosity= --nologo --no-*
	-o|--output|--artifacts-path=edit --source=setting --configfile=setting`

var nugetCommands = []program{
	toolPublishes("push", "", ""), {name: "delete", does: DeleteRemote, says: "Removes the published package {args}"},
	{name: "add,remove,update,enable,disable,setapikey,config,sources", does: Configure},
	{name: "list,why", does: Read, anyFlag: true},
	{name: "locals", does: Inspect, flags: "-c|--clear -l|--list", when: []variant{{given: "-c", does: Delete}}},
	{name: "restore", does: Dependencies, target: "nuget"}, toolAdds("install", "nuget", "-Version="),
	{name: "pack", does: Build},
}

var dotnetPrograms = []program{
	{
		name: "dotnet", wordFlags: true, flags: "-h|--help", leading: "--info --list-sdks --list-runtimes",
		sub: []program{
			{
				name: "build,test,publish,pack,format,msbuild", does: Build, anyFlag: true, operands: "text...",
				judge: msbuildArguments,
				flags: dotnetFlags + ` --filter= -l|--logger= --collect= -s|--settings=code --results-directory=edit --diag=write
					--project=code -e|--environment=setting`,
			},
			{
				name: "restore", does: Dependencies, target: "dotnet",
				flags: dotnetFlags + " --locked-mode --force --force-evaluate", operands: "code",
			},
			{
				name: "run,watch", does: Run, target: "{name} {--project}",
				flags: dotnetFlags + " --project=code --launch-profile= --urls=", operands: "args", judge: toolGuess,
			},
			{name: "clean", does: Delete, says: "Deletes what dotnet has built"},
			{name: "new", does: Edit, anyFlag: true, flags: "-o|--output=edit -n|--name=edit", operands: "text...", sub: []program{
				{name: "install", operands: "package..."}, {name: "uninstall", does: Delete},
			}},
			{name: "sln|solution", does: Edit, operands: "path..."},
			{
				name: "add", does: Edit, flags: "-v|--version= -f|--framework= --prerelease -n|--no-restore -s|--source=setting",
				operands: "path...", judge: dotnetAdd,
			},
			{name: "remove", does: Dependencies, target: "dotnet"},
			{
				name: "list", does: Read, anyFlag: true, flags: "--outdated|--vulnerable|--deprecated",
				when: []variant{{given: "--outdated", does: Fetch, target: "dotnet"}},
			},
			{
				name: "package", sub: []program{toolAdds("add", "dotnet", "--version= --project=code"), {name: "list", does: Read}},
			},
			{name: "nuget", sub: nugetCommands},
			{name: "tool,workload", flags: "-g|--global --local --version=", sub: []program{
				toolAdds("install,update,restore", "dotnet", ""), {name: "list", does: Inspect}, {name: "uninstall", does: Delete},
				{name: "run", operands: "command"},
			}},
			{name: "user-secrets", does: Secret, operands: "text..."}, {name: "dev-certs", does: Configure},
			{name: "csharpier", does: Build, flags: "--check", operands: "edit..."},
			{name: "ef", flags: dotnetEntityFlags, sub: dotnetEntityCommands},
			{name: "*.dll", raw: true, judge: func(c *call) { c.runFile(word{text: c.step.spelling.command[1]}, c.operands) }},
		},
		examples: []example{
			{`dotnet test A.sln --no-build --filter "A~b" -l "console;verbosity=detailed" /p:CollectCoverage=true`, "routine"},
			{"dotnet --info", "routine"}, {"dotnet publish -c Release -o out", "routine"},
			{"dotnet build -p:PreBuildEvent=a", "option"}, {"dotnet build /t:Clean", "delete"},
			{"dotnet publish -p:PublishProfile=a", "publish"}, {"dotnet add src/A.csproj package B", "install"},
			{"dotnet add reference B.csproj", "routine"}, {"dotnet restore", "dependencies"},
			{"dotnet nuget push a.nupkg", "release"}, {"dotnet nuget delete a 1", "delete-remote"}, {"dotnet a.dll", "run"},
			{"dotnet ef database drop -f", "destroy"}, {"dotnet ef database update", "change-data"},
			{"dotnet user-secrets list", "secret"}, {"dotnet build ../other", "run"}, {"dotnet nuget add source a", "configure"},
		},
	},
	{
		name: "dotnet-ef", flags: dotnetEntityFlags, sub: dotnetEntityCommands,
		examples: []example{{"dotnet-ef database update 0", "destroy"}},
	},
	{
		name: "msbuild", does: Build, wordFlags: true, anyFlag: true, operands: "text...", judge: msbuildArguments,
		examples: []example{{"msbuild A.sln /m /t:Restore,Rebuild", "routine"}},
	},
	{name: "nuget", wordFlags: true, sub: nugetCommands, examples: []example{{"nuget push a.nupkg", "release"}}},
}

const dotnetEntityFlags = "-p|--project=code -s|--startup-project=code -c|--context= --no-build --connection=setting"

var dotnetEntityCommands = []program{
	{name: "database", sub: []program{
		{name: "drop", does: Destroy, says: "Erases the project's database"},
		{
			name: "update", does: ChangeData,
			when: []variant{
				{given: "word=0", does: Destroy, says: "Undoes every migration, which erases the database's tables"},
			},
		},
	}},
	{name: "migrations", sub: []program{
		{name: "add,script,has-pending-model-changes", does: Build, flags: "-o|--output|--output-dir=edit -i|--idempotent"},
		{name: "list", does: Query, target: "dotnet ef"}, {name: "remove", does: Delete},
	}},
}

func dotnetAdd(c *call) {
	for i, operand := range c.operands {
		if operand.text == "package" {
			c.install(c.operand(i + 1))
		}
	}
}

// msbuildArguments judges projects, and switches in the forms -p:A=b and /p:A=b.
func msbuildArguments(c *call) {
	for _, flag := range c.flags {
		text := flag.spellings[0]
		if flag.unlisted && flag.hasValue {
			msbuildSwitch(c, flag.value.withText(text+"="+flag.value.text))
		} else if flag.unlisted {
			msbuildSwitch(c, word{text: text})
		}
	}
	for _, operand := range c.operands {
		looksUnlikePath := strings.Contains(operand.text, ":") || strings.Count(operand.text, "/") == 1
		isSwitch := strings.HasPrefix(operand.text, "/") && looksUnlikePath
		switch {
		case isSwitch:
			msbuildSwitch(c, operand)
		case toolIsSetting(operand): // the value of -p
			msbuildSwitch(c, word{text: "-p:"}.plus(operand))
		default:
			c.load(operand)
		}
	}
}

func msbuildSwitch(c *call, given word) {
	const steering = "*event *path *dir *directory *exe *targets *props *command* *sources *file"
	name, list := "", ""
	if at := strings.IndexAny(given.text, ":="); at >= 0 {
		name, list = strings.ToLower(strings.TrimLeft(given.text[:at], "-/")), given.text[at+1:]
	}
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ';' || r == ',' }) {
		switch lower := strings.ToLower(item); {
		case matchesAny("t target", name) && !matchesAny("rebuild restore pack publish", lower):
			toolTasks(c, []word{given.withText(item)})
		case !matchesAny("p property", name):
		case matchesAny("publishprofile=* deployonbuild=true containerregistry=*", lower):
			c.addOn(Publish, c.wholeCommand(), "Builds the project and may send it to a server")
		default:
			toolCheckSettings(c, []word{given.withText(item)}, steering)
		}
	}
}
