package effect

import "slices"

var swiftPrograms = []program{
	{
		name: "swift", wordFlags: true, leading: "-e=inline --version", operands: "text args",
		judge: toolInterpretsUnless("-e"),
		flags: `-c|--configuration= --package-path=dir --scratch-path|--build-path=edit -v|--verbose -q -Xswiftc= -Xcc=
			-Xlinker= --toolchain|--toolset=setting`,
		sub: []program{
			{
				name: "build,test", does: Build, anyFlag: true,
				flags: "--filter= --skip= --product= --target= --xunit-output=write",
			},
			{name: "run", does: Run, target: "{name} {1}", operands: "text args", judge: toolGuess},
			{name: "format", does: Build, anyFlag: true, operands: "edit..."},
			{name: "package", sub: []program{
				{name: "resolve,update", does: Dependencies, target: "swift"},
				{name: "describe,dump-package,show-dependencies", does: Build, flags: "--type= --format="},
				{name: "init", does: Edit, flags: "--type= --name="}, {name: "clean,reset,purge-cache", does: Delete},
				toolAdds("add-dependency", "swift", "--from= --exact= --branch="),
			}},
			{
				name: "package-registry",
				sub:  []program{toolPublishes("publish", "--dry-run", ""), {name: "login,logout,set,unset", does: Configure}},
			},
		},
		examples: []example{
			{"swift test --filter A", "routine"}, {"swift a.swift", "run"}, {"swift package reset", "delete"},
			{"swift package-registry publish a 1", "release"},
		},
	},
	{
		name: "xcodebuild", does: Build, wordFlags: true, operands: "text...", judge: xcodebuildActions,
		flags: `-project|-workspace|-xcconfig=code -scheme= -target= -configuration= -destination= -sdk= -arch= -testPlan=
			-only-testing* -skip-testing* -quiet -list -json -version -showsdks -showdestinations -showBuildSettings
			-enableCodeCoverage= -parallel-testing-enabled= -jobs= -resolvePackageDependencies
			-derivedDataPath|-resultBundlePath|-archivePath=edit -skipPackagePluginValidation -skipMacroValidation`,
		examples: []example{
			{
				"xcodebuild -scheme A -destination 'name=iPhone 16' -only-testing:A/B clean test CODE_SIGNING_ALLOWED=NO",
				"routine",
			},
			{"xcodebuild clean", "delete"}, {"xcodebuild CC=a", "option"}, {"xcodebuild install", "run"},
		},
	},
	{
		name: "xcrun", wordFlags: true, flags: "-sdk= -f|-find= --show-sdk-path --show-sdk-version", operands: "command",
		sub: []program{
			{name: "simctl", sub: []program{
				{name: "list", does: Inspect, anyFlag: true},
				{name: "boot,install,launch,openurl,bootstatus,io", does: Service, target: "simctl", anyFlag: true},
				{name: "shutdown,terminate", does: Stop}, {name: "erase,delete,uninstall", does: Delete},
			}},
			{name: "altool", does: Release, says: "Sends an app to Apple"},
		},
		examples: []example{
			{"xcrun swift build", "routine"},
			{"xcrun simctl erase all", "delete"},
			{"xcrun simctl shutdown all", "stop"},
			{"xcrun altool --upload-app", "release"},
		},
	},
	{
		name: "swiftlint,swiftformat,swift-format", does: Build, anyFlag: true,
		flags: "--config=path --output|--report=write --reporter=", operands: "edit...",
		examples: []example{{"swiftlint lint --strict", "routine"}},
	},
	{
		name: "xcbeautify,xcpretty", flags: "-q|--quiet -c|--color -s|--simple -t|--test --renderer=",
		examples: []example{{"xcodebuild | xcbeautify", "routine"}},
	},
	{
		name: "pod", flags: "--verbose --repo-update --no-repo-update --project-directory=dir",
		sub: []program{
			{name: "install,update", does: Dependencies, target: "pod"}, {name: "outdated,search", does: Fetch, target: "pod"},
			{name: "deintegrate", does: Delete},
			{name: "trunk,repo", sub: []program{toolPublishes("push", "", ""), {name: "delete", does: DeleteRemote}}},
		},
		examples: []example{
			{"pod install", "dependencies"}, {"pod trunk push", "release"}, {"pod trunk delete a 1", "delete-remote"},
		},
	},
	{
		name: "fastlane", does: Run, target: "{name} {args}", operands: "text...", judge: toolGuess,
		when: []variant{
			{given: "word=nuke,match_nuke", does: Destroy, says: "Revokes the team's signing certificates"},
			{given: "word=release,beta,deliver,pilot,supply,*testflight*,*app_store*,*appstore*,*play_store*", does: Release},
			{given: "word=scan,test,tests,lint,lanes !word=run", does: Build},
		},
		examples: []example{
			{"fastlane ios test", "routine"}, {"fastlane beta", "release"}, {"fastlane match nuke", "destroy delete"},
		},
	},
}

func xcodebuildActions(c *call) {
	toolCheckSettings(
		c, slices.DeleteFunc(slices.Clone(c.operands), func(w word) bool { return !toolIsSetting(w) }),
		"cc cxx ld *exec* *root *dir *path* other_*",
	)
	toolTasks(c, slices.DeleteFunc(slices.Clone(c.operands), func(w word) bool {
		return toolIsSetting(w) || w.text == "archive"
	}))
}
