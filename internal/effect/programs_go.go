package effect

import (
	"path"
	"strings"
)

const goBuildFlags = `-a -n -v -x -race -msan -asan -cover -work -trimpath -json -modcacherw -buildvcs? -p= -covermode=
	-coverpkg= -asmflags= -buildmode= -gcflags= -ldflags= -mod= -tags= -pgo= -installsuffix= -modfile=code -overlay=setting
	-pkgdir=edit -compiler=setting -gccgoflags=setting -toolexec=shell -exec=shell -vettool=script -fixtool=script
	-o=write`

var goRunsMore = []variant{{
	given: "-exec|-toolexec|-ldflags=*extld*", does: Option, also: true,
	target: "{name} {-exec} {-toolexec} {-ldflags}", says: "Has {name} run another program as a part of its work",
}}

var goPrograms = []program{
	{
		name: "go", wordFlags: true, flags: "-C=dir -h|-help",
		sub: []program{
			{
				name: "build,vet,generate,fix", does: Build, anyFlag: true, flags: goBuildFlags + " -run= -skip=",
				operands: "code...", when: goRunsMore,
			},
			{
				name: "test", does: Build, anyFlag: true, operands: "code...", when: goRunsMore,
				flags: goBuildFlags + ` -run= -skip= -bench= -benchtime= -count= -cpu= -fuzz= -fuzztime= -list= -parallel= -shuffle=
					-timeout= -vet= -args=args -outputdir|-test.outputdir=edit -coverprofile|-test.coverprofile=write
					-cpuprofile|-test.cpuprofile=write -memprofile|-test.memprofile=write -blockprofile|-test.blockprofile=write
					-mutexprofile|-test.mutexprofile=write -trace|-test.trace=write`,
			},
			{name: "fmt", does: Build, flags: "-n -x -mod=", operands: "edit..."},
			{name: "run", flags: goBuildFlags, operands: "text args", when: goRunsMore, judge: goRun},
			{
				name: "list", does: Read, anyFlag: true, flags: goBuildFlags + " -f= -u -versions", operands: "path...",
				prints: fileNames,
				when:   []variant{{given: "-u|-versions|word=*@*", does: Fetch, target: "go"}},
			},
			{name: "doc,version,help", does: Inspect, anyFlag: true},
			{
				name: "env", does: Inspect, flags: "-json -changed -w -u", operands: "text...",
				when: []variant{{given: "-w|-u", does: Configure, says: "Changes Go's settings for every later build: {args}"}},
			},
			toolAdds("get", "go", "-u? -t -d -v -x -tool -tags="),
			{
				name: "install", flags: goBuildFlags, operands: "package...",
				when: []variant{
					{
						given: "bare|word=.,./*", does: Install, target: "{name} {args}",
						says: "Installs the project's programs for use anywhere", operands: "code...",
					},
				},
			},
			{
				name: "clean", does: Delete, says: "Deletes what Go has built or downloaded",
				flags: "-i -r -n -x -cache -testcache -modcache -fuzzcache",
				when: []variant{
					{given: "-n", does: Read}, {given: "-testcache !-cache|-modcache|-fuzzcache|-i|-r bare", does: Build},
				},
			},
			{name: "mod", sub: []program{
				{name: "tidy,vendor", does: Dependencies, target: "go", flags: "-v -e -x -diff -go= -compat= -o=deltree"},
				{
					name: "download", does: Dependencies, target: "go", flags: "-x -json",
					when: []variant{{given: "word=*@*", operands: "package..."}},
				},
				{name: "graph,why,verify", does: Read, anyFlag: true},
				{name: "init", does: Edit, operands: "text"},
				{
					name: "edit", does: Edit, anyFlag: true,
					flags:    "-require=package -replace=package -tool=package -go= -module= -droprequire= -dropreplace=",
					operands: "edit",
				},
			}},
			{name: "work", sub: []program{
				{name: "init,use,edit", does: Edit, flags: "-r -json -fmt -print -go= -use=code -dropuse=", operands: "code..."},
				{name: "sync,vendor", does: Dependencies, target: "go"},
			}},
			{name: "tool", flags: "-n -modfile=code", operands: "text args", judge: goTool, sub: []program{
				{name: "cover", does: Build, flags: "-func=read -html=read -o=write -mode= -var="},
				{name: "covdata", does: Build, anyFlag: true, flags: "-i= -o=write", operands: "text"},
				{name: "nm,objdump,buildid,test2json", does: Read, flags: "-s= -S -n -size -sort= -type -t -gnu", operands: "read"},
				{
					name: "pprof", does: Build, anyFlag: true, flags: "-http= -output=write -tools=setting -focus= -list= -nodecount=",
					when: []variant{{given: "-http|word=*:*", does: Service}},
				},
			}},
		},
		examples: []example{
			{"go test -race -count=1 -run 'TestA|TestB' ./... -update", "routine"},
			{"go build -o /tmp/app -ldflags '-s -w' ./cmd/app", "routine"}, {"go build -o ~/.local/bin/app", "configure"},
			{"go test -exec 'rm a' ./...", "option delete"}, {"go vet -vettool=/tmp/a ./...", "run"},
			{"go -C ../other test", "work-elsewhere"}, {"go env -w GOFLAGS=-x", "configure"}, {"go clean -modcache", "delete"},
			{"go clean -testcache", "routine"}, {"go run . -v", "run"}, {"go run ./cmd/app drop", "run change-data"},
			{"go run example.com/a@v1", "install"}, {"go get example.com/a", "install"}, {"go install ./...", "install"},
			{"go mod tidy", "dependencies"}, {"go tool cover -func=c.out", "routine"}, {"go tool staticcheck ./...", "routine"},
			{"go tool other", "run"}, {"go tool", "routine"}, {"go list -m -u all", "fetch"}, {"go fmt ./...", "routine"},
		},
	},
	{
		name: "gofmt,goimports,gofumpt,golines", does: Build, wordFlags: true, anyFlag: true,
		flags:    "-w -r= -local= -m= -cpuprofile=write -base-formatter=shell",
		operands: "read...", when: []variant{{given: "-w", operands: "edit..."}},
		examples: []example{{"gofmt -s -l -w .", "routine"}, {"gofmt -w ../other", "write-elsewhere"}},
	},
	{
		name: "golangci-lint", flags: "-c|--config=code -v|--verbose --color=",
		sub: []program{
			{
				name: "run,fmt", does: Build, anyFlag: true, operands: "code...",
				flags: `-E|--enable= -D|--disable= --timeout= --build-tags= --new-from-rev= -j|--concurrency=
					--cpu-profile-path=write --mem-profile-path=write --trace-path=write
					--output.text.path|--output.json.path|--output.html.path|--output.tab.path|--output.sarif.path=write
					--output.checkstyle.path|--output.junit-xml.path|--output.code-climate.path|--output.teamcity.path=write`,
			},
			{name: "version,help,linters,formatters,config", does: Read, anyFlag: true},
		},
		examples: []example{
			{"golangci-lint run --fix --timeout 5m ./...", "routine"}, {"golangci-lint cache clean", "run delete"},
		},
	},
	{
		name: "staticcheck,govulncheck,revive,errcheck,ineffassign,deadcode,gocyclo,gocognit,gosec,benchstat", does: Build,
		wordFlags: true, anyFlag: true,
		flags: "-tags= -checks= -out=write -db=url", operands: "path...",
		examples: []example{{"staticcheck -checks all ./...", "routine"}},
	},
	{
		name: "gotestsum", does: Build, anyFlag: true, operands: "args",
		flags: `-f|--format= --junitfile=write --jsonfile=write --packages= --post-run-command=shell --raw-command
			--rerun-fails-report=write`,
		judge:    goTestSum,
		examples: []example{{"gotestsum -f dots -- -race ./...", "routine"}, {"gotestsum --raw-command -- rm a", "delete"}},
	},
	{
		name: "mockgen,stringer", does: Build, wordFlags: true, anyFlag: true,
		flags:    "-destination|-output=write -source=read -exec_only=script -build_flags=setting",
		examples: []example{{"mockgen -source=src/a.go -destination=src/mock.go", "routine"}},
	},
	{
		name: "sqlc", flags: "-f|--file=code", sub: []program{{name: "generate,compile,vet,diff,version,init", does: Build}},
		examples: []example{{"sqlc generate", "routine"}, {"sqlc push", "run publish"}},
	},
	{
		name: "buf",
		sub: []program{
			{
				name: "lint,build,generate,breaking,ls-files", does: Build, anyFlag: true,
				flags: "-o|--output=write --template=setting --against= --path=",
			},
			{
				name: "format", does: Build, anyFlag: true, flags: "-o|--output=write -w|--write",
				when: []variant{{given: "-w", operands: "edit..."}},
			},
			{name: "dep,mod", does: Dependencies, target: "buf"}, toolPublishes("push", "", ""),
		},
		examples: []example{{"buf format -w", "routine"}, {"buf push", "release"}},
	},
	{
		name: "protoc", does: Build, anyFlag: true, operands: "path...",
		flags: "-I|--proto_path= -o|--descriptor_set_out=write --plugin=setting", judge: protocOutputs,
		examples: []example{
			{"protoc -I. --go_out=paths=source_relative:. a.proto", "routine"},
			{"protoc --go_out=../other a.proto", "write-elsewhere"},
		},
	},
	{
		name: "goreleaser", does: Release,
		flags: "-f|--config=code --clean --snapshot --skip= --verbose --single-target --id= -o|--output=write",
		when:  []variant{{given: "--snapshot", does: Build}},
		sub: []program{
			{name: "release|r,publish,continue", does: Release, when: []variant{{given: "--snapshot", does: Build}}},
			{name: "build|b,check|c,healthcheck", does: Build},
		},
		examples: []example{
			{"goreleaser release --clean", "release"}, {"goreleaser release --snapshot --clean", "routine"},
			{"goreleaser", "release"},
		},
	},
}

func goRun(c *call) {
	switch target := c.operand(0); {
	case strings.Contains(target.text, "@"):
		c.install(target)
		c.guessFromNames(path.Base(target.text), c.operands[1:])
	case path.Clean(target.text) == ".": // which has no name within the project
		c.add(Run, "go run .", "Runs the program in the working folder")
		toolGuess(c)
	default:
		c.runFile(target, c.operands[1:])
	}
}

func goTool(c *call) {
	const known = `golangci-lint staticcheck govulncheck gotestsum goimports gofumpt golines mockgen stringer sqlc buf
		goreleaser revive errcheck deadcode gosec benchstat task mage actionlint shfmt goose migrate atlas`
	if matchesAny(known, c.operand(0).text) {
		c.command(c.operands)
	} else if len(c.operands) > 0 {
		c.addOn(Run, word{text: "go tool "}.plus(c.operands[0]), "Runs the Go tool "+excerpt(c.operands[0].text))
		toolGuess(c)
	}
}

func goTestSum(c *call) {
	if c.has("--raw-command") {
		c.useRest("command", c.operands)
	} else {
		c.command(append([]word{{text: "go"}, {text: "test"}}, c.operands...))
	}
}

// protocOutputs judges --LANGUAGE_out=OPTIONS:FOLDER.
func protocOutputs(c *call) {
	for _, flag := range c.flags {
		if strings.HasSuffix(flag.spellings[0], "_out") {
			c.touch(editing, flag.value.withText(flag.value.text[strings.LastIndex(flag.value.text, ":")+1:]))
		}
	}
}
