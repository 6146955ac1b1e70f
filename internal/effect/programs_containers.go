package effect

import "slices"

// dockerReads is an entry for calls that only look. One rule covers them all.
func dockerReads(names string) program {
	return program{
		name: names, does: Service, target: "docker", says: "Looks at containers or images with {name}", anyFlag: true,
		flags: "--format= --filter=",
	}
}

const (
	dockerProcessFlags = `-d|--detach -i|--interactive -t|--tty -e|--env= --env-file|--env-from-file=read -u|--user=
		-w|--workdir= --privileged --detach-keys=`
	dockerRunFlags = dockerProcessFlags + ` --rm --init -q|--quiet --read-only --name= -p|--publish= -P|--publish-all
		--expose= -v|--volume= --mount= --tmpfs= --entrypoint= --network|--net= --network-alias= --add-host= --dns= --link=
		--ip= -h|--hostname= -l|--label= --label-file=read -a|--attach= --platform= --pull= --restart= -m|--memory=
		--memory-swap= --memory-reservation= --cpus= --cpuset-cpus= -c|--cpu-shares= --shm-size= --pids-limit= --ulimit=
		--gpus= --group-add= --health-cmd= --health-interval= --health-retries= --health-timeout= --health-start-period=
		--no-healthcheck --stop-signal= --stop-timeout= --log-driver= --log-opt=setting --cidfile=write --sig-proxy --replace
		--pod= --cap-drop= --cap-add= --pid= --ipc= --uts= --userns= --cgroupns= --security-opt= --device= --use-api-socket
		--volumes-from=setting --runtime=setting --sysctl=setting`
	dockerBuildFlags = `-t|--tag= -f|--file=code --build-arg= --target= --platform= --no-cache --no-cache-filter= --pull
		-q|--quiet --progress= --rm --force-rm --load --push --label= --network= --add-host= --cache-from= --cache-to=
		-o|--output= --secret= --ssh= --iidfile=write --metadata-file=write --provenance= --sbom= --check --builder=setting
		--build-context=setting --allow=setting -m|--memory= --shm-size= --ulimit= --layers --squash --compress`
	dockerRemovesVolumes = "Deletes volumes, with all the data in them: {name} {args}"
)

var (
	dockerPush  = program{name: "push", does: Release, says: "Uploads the image {args} to a registry", anyFlag: true}
	dockerPull  = program{name: "pull", flags: "-q|--quiet -a|--all-tags --platform=", operands: "package..."}
	dockerLogin = program{
		name: "login, logout", does: Configure, target: "{name} {1}", says: "Changes the stored sign-in for a registry",
		anyFlag: true,
		flags:   "-u|--username= -p|--password=",
	}
	dockerWithFlags = []variant{{given: "!bare", operands: "text..."}} // with "args", this ends the program's own flags at the first operand
	dockerPushes    = variant{
		given: "--push", does: Release, says: "Uploads the image that it builds to a registry", also: true,
	}
	dockerBuild = program{
		name: "build|b", does: Build, flags: dockerBuildFlags, operands: "text", when: []variant{dockerPushes},
		judge: dockerBuilds,
	}
	dockerPrune = program{
		name: "prune", does: Delete, says: "Deletes all that is not in use, with {name}", anyFlag: true,
		flags: "--volumes --filter=",
		when:  []variant{{given: "--volumes", does: Destroy, says: dockerRemovesVolumes}},
	}
	dockerRemove = program{name: "rm|remove", does: Delete, says: "Deletes {args} with {name}", anyFlag: true}
)

var dockerContainerCommands = []program{
	dockerReads("ps|ls|list, logs, inspect, top, stats, port, diff, wait"),
	{name: "run, create", flags: dockerRunFlags, operands: "args", when: dockerWithFlags, judge: dockerRun},
	{name: "exec", flags: dockerProcessFlags, operands: "args", when: dockerWithFlags, judge: dockerRun},
	{name: "start, unpause, rename", does: Service, target: "{name} {args}", anyFlag: true},
	{name: "attach", does: Unclear, says: "Types into the running container {1}", anyFlag: true},
	{
		name: "stop, kill, pause, restart", does: Stop, says: "Stops the container {args}, with {name}", anyFlag: true,
		flags: "-t|--time|--timeout= -s|--signal=",
	},
	{
		name: "rm|remove", does: Delete, says: "Deletes the container {args}", anyFlag: true, flags: "-v|--volumes",
		when: []variant{{given: "-v", does: Destroy, says: dockerRemovesVolumes}},
	},
	{name: "cp", flags: "-a|--archive -L|--follow-link -q|--quiet", operands: "text text", judge: dockerCopy},
	{name: "export", does: Service, flags: "-o|--output=write"},
	{name: "commit", does: Service, anyFlag: true},
	{name: "update", does: Configure, anyFlag: true},
}

var dockerImageCommands = []program{
	dockerReads("history"), dockerBuild, dockerPush, dockerPull,
	{name: "tag", does: Service},
	{name: "save", does: Service, flags: "-o|--output=write --platform="},
	{name: "load, import", does: Service, flags: "-i|--input=read -q|--quiet --platform="},
}

var (
	composeDryRun   = variant{given: "--dry-run", does: Service, target: "docker", says: "Shows what {name} would do"}
	composeFromPipe = variant{
		given: "-f=-,/dev/*", does: Unclear, says: "Starts containers that its input describes", also: true,
	}
)

func composeProgram(name string, examples []example) program {
	return program{
		name: name, examples: examples, flags: "--dry-run --progress= --ansi= --profile=",
		leading: `-f|--file=code -p|--project-name= --env-file=list --project-directory=dir --parallel= --compatibility
			-H|--host=setting --context=setting`,
		sub: []program{
			dockerReads("ps, ls, logs, top, images, port, events, stats, version, wait, volumes"),
			{
				name: "config|convert", does: Service, target: "docker", anyFlag: true,
				flags: "-o|--output=write --format= --environment",
				when:  []variant{{given: "--environment", does: Secret, says: "Prints the environment, which may hold secrets"}},
			},
			{
				name: "up, create, start, unpause, watch, pull, scale", does: Service, target: "docker compose",
				says:    "Starts or prepares the project's containers with {name} {args}",
				anyFlag: true,
				flags: `-V|--renew-anon-volumes --remove-orphans --scale= --pull= -t|--timeout= --wait-timeout=
					--exit-code-from=`,
				judge: composeInFolder,
				when: []variant{
					composeFromPipe, composeDryRun,
					{given: "-V", does: Delete, says: "Throws away the data in the containers' unnamed volumes", also: true},
				},
			},
			{
				name: "build", does: Build,
				flags:    "--no-cache --pull -q|--quiet --build-arg= --push --parallel --with-dependencies -m|--memory= --ssh=",
				operands: "text...", when: []variant{composeFromPipe, dockerPushes}, judge: dockerBuildsWith,
			},
			{
				name: "run",
				flags: dockerRunFlags + ` -T|--no-tty|--no-TTY --no-deps --build --service-ports --use-aliases --remove-orphans
					--quiet-pull`,
				operands: "args", when: append([]variant{composeFromPipe}, dockerWithFlags...), judge: dockerRun,
			},
			{
				name: "exec", flags: dockerProcessFlags + " -T|--no-tty|--no-TTY --index=", operands: "args", when: dockerWithFlags,
				judge: dockerRun,
			},
			{name: "cp", flags: "-a|--archive -L|--follow-link --index= --all", operands: "text text", judge: dockerCopy},
			{
				name: "stop, kill, pause, restart", does: Stop, says: "Stops the project's containers with {name} {args}",
				anyFlag: true, when: []variant{composeDryRun},
			},
			{
				name: "down", does: Stop, says: "Stops and removes the project's containers {args}", anyFlag: true,
				flags: "-v|--volumes --rmi= -t|--timeout=",
				when: []variant{
					composeDryRun, {given: "-v", does: Destroy, says: dockerRemovesVolumes},
					{given: "--rmi", does: Delete, says: "Deletes the project's containers and images"},
				},
			},
			{
				name: "rm", does: Delete, says: "Deletes the project's containers {args}", anyFlag: true, flags: "-v|--volumes",
				when: []variant{composeDryRun, {given: "-v", does: Destroy, says: dockerRemovesVolumes}},
			},
			{
				name: "push, publish", does: Release, says: "Uploads the project's images to a registry", anyFlag: true,
				when: []variant{composeDryRun},
			},
		},
	}
}

func dockerGroups() []program {
	return []program{
		dockerReads("images, info, version, events"), dockerLogin, composeProgram("compose", nil),
		{name: "search", does: Fetch, target: "docker", anyFlag: true},
		{name: "rmi", does: Delete, says: "Deletes the image {args}", anyFlag: true},
		{name: "container", sub: append([]program{dockerPrune}, dockerContainerCommands...)},
		{
			name: "image",
			sub: append(
				[]program{dockerReads("ls|list, inspect"), dockerPrune, {name: "rm|rmi|remove", does: Delete, anyFlag: true}},
				dockerImageCommands...,
			),
		},
		{name: "volume", sub: []program{
			dockerReads("ls|list, inspect, exists"),
			{name: "create", does: Service, flags: "--name= --label= -d|--driver=setting -o|--opt=setting"},
			{name: "rm|remove, prune", does: Destroy, says: dockerRemovesVolumes, anyFlag: true},
		}},
		{name: "network, pod", sub: []program{
			dockerReads("ls|list|ps, inspect"), dockerRemove, dockerPrune,
			{name: "create, connect, start", does: Service, anyFlag: true},
			{name: "disconnect, stop, kill, restart", does: Stop, anyFlag: true},
		}},
		{
			name: "system",
			sub: []program{
				dockerReads("df, info, events"), dockerPrune,
				{name: "reset", does: Destroy, says: "Deletes every container, image and volume", anyFlag: true},
			},
		},
		{name: "buildx|builder", flags: "--builder=setting", sub: []program{
			dockerReads("ls, inspect, du, version"), dockerBuild, dockerPrune, dockerRemove,
			{name: "create, use", does: Configure, anyFlag: true}, {name: "stop", does: Stop},
			{
				name: "bake", does: Build,
				flags: "-f|--file=code --load --push --print --no-cache --pull --progress= --set=setting", operands: "text...",
				judge: dockerBuildsWith,
				when: []variant{
					dockerPushes, {given: "--set=*push=true*,*type=registry*", does: Release, says: dockerPushes.says, also: true},
				},
			},
			{
				name: "imagetools",
				sub: []program{
					{name: "inspect", does: Fetch, target: "docker", anyFlag: true}, {name: "create", does: Release, anyFlag: true},
				},
			},
		}},
		{
			name: "manifest",
			sub:  []program{{name: "inspect", does: Fetch, target: "docker", anyFlag: true}, dockerPush, dockerRemove},
		},
		{
			name: "context, plugin",
			sub: []program{
				dockerReads("ls|list, inspect, show"), dockerRemove, dockerPush, {name: "*", does: Configure, anyFlag: true},
			},
		},
		{name: "machine", sub: containerMachineCommands},
		{name: "stack, service, node, secret, config, swarm", sub: []program{
			dockerReads("ls|list, ps, inspect, logs, services"), {name: "rm|remove|down, leave", does: Destroy, anyFlag: true},
			{name: "join-token, unlock-key", does: Secret, anyFlag: true}, {name: "*", does: Publish, anyFlag: true},
		}},
	}
}

// What manages a virtual machine on this computer.
var containerMachineCommands = []program{
	{
		name: "status, global-status, list|ls, inspect, info, version, validate, port, ssh-config", does: Service,
		target: "virtual machines", anyFlag: true,
	},
	{name: "start, up, init, resume, provision", does: Service, anyFlag: true},
	{
		name: "stop, halt, suspend, restart, reload", does: Stop, says: "Stops a virtual machine with {name} {args}",
		anyFlag: true,
	},
	{
		name: "delete, destroy, rm, reset", does: Destroy, says: "Deletes a virtual machine with all that is in it",
		anyFlag: true,
	},
	{name: "ssh", does: Remote, flags: "-c|--command=", judge: containerMachineShell},
	{name: "plugin", does: Configure, anyFlag: true, operands: "text..."},
}

func containerPrograms() []program {
	return []program{
		{
			name: "docker|podman|nerdctl", sub: slices.Concat(dockerContainerCommands, dockerImageCommands, dockerGroups()),
			leading: `-H|--host|--url=setting -c|--context|--connection=setting --config=setting -l|--log-level= -D|--debug
				-v|--version --namespace= --tls --tlsverify --tlscacert=list --tlscert=list --tlskey=list`,
			examples: []example{
				{"docker ps -a --format '{{.Names}}'", "service"}, {"docker logs -f --tail 50 web", "service"},
				{"docker --version", "routine"}, {"docker -v", "routine"}, {"docker -H ssh://prod ps", "option service"},
				{"docker build -t app .", "service"}, {"docker buildx build --push -t a/b .", "service release"},
				{"docker build -o type=registry .", "service release"}, {"docker build -o ~/Documents .", "service overwrite"},
				{"docker build ../other", "service run"}, {"docker build --secret id=a,src=.env --ssh default .", "service secret"},
				{"docker build https://example.com/a.git", "service install"},
				{"docker build --cache-to type=local,dest=/tmp/c .", "service"}, {"docker pull redis:7", "install"},
				{"docker image push a/b", "release"},
				{"docker run -d --name db -p 5432:5432 -v data:/data postgres:16 -c fsync=off", "service"},
				{`docker run --rm -v "$PWD":/app -w /app alpine ls -v`, "service"},
				{"docker run -v .:/app -w /app alpine rm -r src", "service delete"},
				{"docker run -v ~/Documents:/d alpine", "service read-elsewhere overwrite"},
				{"docker run -v ~/Documents:/d:ro alpine", "service read-elsewhere"},
				{"docker run --mount type=bind,src=$HOME/.ssh,dst=/s,readonly alpine", "service secret"},
				{"docker run -v $DIR:/d alpine", "service unclear"}, {"docker run --privileged alpine", "service root"},
				{"podman run --pid host alpine", "service root"},
				{"docker run -v /var/run/docker.sock:/s:ro alpine", "service root"},
				{"docker run --cap-add SYS_ADMIN alpine", "service root"},
				{"docker run --entrypoint rm alpine a", "service delete"},
				{"docker run hashicorp/terraform:1.9 destroy", "service destroy"},
				{"docker run -e GITHUB_TOKEN alpine", "service secret"}, {"docker run --restart always redis", "service configure"},
				{"docker run --health-cmd pg_isready -v ~/Documents:/d:ro postgres", "service query read-elsewhere"},
				{"docker exec -it db psql -c 'drop database app'", "service destroy"}, {"docker exec web env", "service secret"},
				{"docker cp web:/a.log /tmp/a.log", "service"}, {"docker cp .env web:/app", "service secret"},
				{"docker cp web:/a ~/.zshrc", "service configure"}, {"docker stop web", "stop"},
				{"docker container rm -f web", "delete"}, {"docker rm -fv db", "destroy"}, {"docker system prune -af", "delete"},
				{"docker system prune --volumes", "destroy"}, {"docker volume rm data", "destroy"},
				{"docker login -u me", "configure"}, {"docker stack deploy app", "publish"},
				{"docker compose -f compose.test.yml up -d --build", "service"}, {"docker compose logs -f web", "service"},
				{"docker compose down", "stop"}, {"docker compose down -v", "destroy"},
				{"docker compose --dry-run down -v", "service"}, {"docker compose exec -T web rm a", "service delete"},
				{"docker compose -f - up", "service unclear"}, {"cd ../other && docker compose up", "service work-elsewhere"},
				{"docker compose build", "service"},
			},
		},
		composeProgram("docker-compose|podman-compose", []example{
			{"docker-compose up -d", "service"}, {"docker-compose down --volumes", "destroy"},
			{"docker-compose push", "release"},
		}),
		{
			name: "skopeo",
			sub: []program{
				{
					name: "inspect, list-tags", does: Fetch, target: "docker",
					flags: "--raw --config --format= --no-tags --override-os= --override-arch=",
				},
				dockerLogin,
				{name: "copy, sync", does: Release, says: "Copies an image, which may publish it: {args}", anyFlag: true},
				{name: "delete", does: DeleteRemote, anyFlag: true},
			},
			examples: []example{
				{"skopeo inspect docker://a/b", "fetch"}, {"skopeo copy oci:a docker://a/b", "release"},
				{"skopeo delete docker://a/b", "delete-remote"},
			},
		},
		{
			name: "crane|gcrane", flags: "--platform= -v|--verbose",
			sub: []program{
				{name: "ls, catalog, digest, manifest, config, validate", does: Fetch, target: "docker", anyFlag: true},
				{name: "pull, export", does: Fetch, target: "docker", flags: "--format=", operands: "text... write"},
				{name: "push, copy|cp, tag, mutate, append, rebase, flatten, index", does: Release, anyFlag: true},
				{name: "delete, gc", does: DeleteRemote, anyFlag: true},
				{name: "auth", sub: []program{dockerLogin, {name: "get, token", does: Secret, anyFlag: true}}},
			},
			examples: []example{
				{"crane ls a/b", "fetch"}, {"crane cp a/b c/d", "release"}, {"crane delete a/b", "delete-remote"},
				{"crane auth token a", "secret"},
			},
		},
		{
			name: "colima", flags: "-p|--profile=", sub: containerMachineCommands,
			examples: []example{
				{"colima start --cpu 4", "service"}, {"colima stop", "stop"}, {"colima delete -f", "destroy"},
				{"colima ssh -- rm a", "remote delete"},
			},
		},
		{
			name: "vagrant", sub: containerMachineCommands,
			examples: []example{
				{"vagrant up", "service"}, {"vagrant destroy -f", "destroy"}, {"vagrant ssh -c 'rm a'", "remote delete"},
				{"vagrant plugin install a", "configure"},
			},
		},
		{
			name: "act", does: Service, target: "act {1} {-j} {-W}", says: "Runs the project's CI jobs in containers",
			operands: "text",
			flags: `-j|--job= -W|--workflows=code -l|--list -g|--graph -n|--dryrun -v|--verbose -q|--quiet -e|--eventpath=read
				-P|--platform=setting --matrix= --input= --env= --container-architecture= -p|--pull -r|--reuse --rm -b|--bind
				-s|--secret= --secret-file=read --env-file=read --privileged -C|--directory=dir`,
			when: []variant{
				{given: "-l|-g", does: Read}, {given: "--privileged", does: Root, also: true},
				{given: "-s", does: Secret, target: "act", says: "Hands a secret to the project's CI jobs", also: true},
				{
					given: "-j=*deploy*,*release*,*publish*|-W=*deploy*,*release*,*publish*|word=release,deployment", does: Publish,
					also: true,
				},
			},
			examples: []example{
				{"act -l", "routine"}, {"act -j test", "service"}, {"act -j deploy -s TOKEN", "service publish secret"},
				{"act --privileged", "service root"},
			},
		},
	}
}
