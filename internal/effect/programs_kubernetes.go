package effect

import "strings"

const (
	kubectlTarget   = "kubernetes {--context}"
	kubectlChanges  = "Changes what runs in a cluster, with {name} {args}"
	kubectlDestroys = "Deletes from a cluster, with {name} {args} {-f}"
	kubectlFiles    = "-f|--filename= -k|--kustomize=list -o|--output= -l|--selector= --dry-run?"
)

var (
	// The flag by itself is false after a later --dry-run=none.
	kubectlDryRun = variant{
		given: "--dry-run --dry-run=client,server", does: Fetch, target: kubectlTarget, says: "Shows what {name} would do",
	}
	helmDryRun = variant{given: "--dry-run", does: Fetch, target: kubectlTarget, says: "Shows what {name} would do"}
)

func kubectlReads(names string) program {
	return program{
		name: names, does: Fetch, target: kubectlTarget, says: "Reads from a cluster with {name}", anyFlag: true,
	}
}

// kubectlChange is an entry for calls that change a cluster, unless they are a dry run.
func kubectlChange(names, flags string, when ...variant) program {
	return program{
		name: names, does: Publish, says: kubectlChanges, anyFlag: true, flags: kubectlFiles + " " + flags,
		when: append([]variant{kubectlDryRun}, when...), judge: kubectlReadsFiles,
	}
}

func kubectlCommands() []program {
	return []program{
		kubectlReads("describe, logs, top, explain, events, api-resources, api-versions, version, wait, status, projects"),
		{name: "cluster-info", does: Fetch, target: kubectlTarget, flags: "--output-directory=modtree", anyFlag: true},
		{
			name: "get", does: Fetch, target: kubectlTarget, says: "Reads from a cluster with {name}", anyFlag: true,
			flags: kubectlFiles + " --raw=", judge: kubectlGet,
		},
		{name: "diff", does: Fetch, target: kubectlTarget, anyFlag: true, flags: kubectlFiles, judge: kubectlReadsFiles},
		{
			name: "kustomize", does: Read, flags: "-o|--output=write --load-restrictor= --enable-helm", operands: "text",
			judge: kustomizeBuild,
		},
		{name: "auth", sub: []program{kubectlReads("can-i, whoami"), kubectlChange("reconcile", "")}},
		{
			name: "whoami", does: Fetch, target: kubectlTarget, flags: "-t|--show-token",
			when: []variant{{given: "-t", does: Secret}},
		},
		kubectlChange("apply", "--prune --force", variant{given: "--prune|--force", does: Destroy, says: kubectlDestroys}),
		kubectlChange("replace", "--force", variant{
			given: "--force", does: Destroy, says: "Deletes things from a cluster and makes them again: {args} {-f}",
		}),
		kubectlChange("create", "--from-file= --from-env-file=read --key=path", variant{
			given: "word=token", does: Secret, says: "Prints a token for a cluster",
		}),
		kubectlChange(
			"patch, edit, label, annotate, scale, autoscale, expose, set, cordon, uncordon, certificate, new-app, start-build",
			"",
		),
		kubectlChange("taint", "", variant{
			given: "word=*:noexecute", does: Destroy, says: "Throws everything off a cluster's machine: {args}",
		}),
		{name: "rollout", sub: []program{kubectlReads("status, history"), kubectlChange("restart, undo, pause, resume", "")}},
		{
			name: "delete, drain", does: Destroy, says: kubectlDestroys, anyFlag: true, flags: kubectlFiles,
			when: []variant{kubectlDryRun},
		},
		{
			name: "exec, rsh", does: Remote, says: "Runs a command in the cluster's container {1}",
			flags:    "-i|--stdin -t|--tty -q|--quiet -c|--container=",
			operands: "text remote",
		},
		{
			name: "run, debug, attach", does: Remote, says: "Runs a container in a cluster: {args}", anyFlag: true,
			flags: "--image= --dry-run?",
			when:  []variant{kubectlDryRun}, judge: containerMachineShell,
		},
		{name: "cp", flags: "-c|--container= --retries= --no-preserve", operands: "text text", judge: kubectlCopy},
		{
			name: "port-forward", does: Service, target: kubectlTarget + " {args}",
			says: "Opens a local port that leads to {1} in a cluster", flags: "--address=setting",
		},
		{
			name: "proxy", does: Service, target: kubectlTarget + " proxy",
			says: "Opens a local port that can control a cluster", flags: "-p|--port= --address=setting",
		},
		{name: "login, logout, project, krew", does: Configure, anyFlag: true},
		{name: "config", sub: []program{
			kubectlReads("current-context, get-contexts, get-clusters, get-users"),
			{
				name: "view", does: Fetch, target: kubectlTarget, anyFlag: true, flags: "--raw --flatten",
				when: []variant{{given: "--raw|--flatten", does: Secret, says: "Prints the keys to your clusters"}},
			},
			{name: "use-context|use", does: Configure, says: "Points later commands at the cluster {1}"},
			{name: "*", does: Configure, anyFlag: true},
		}},
	}
}

const helmValueFlags = `-f|--values=read --set= --set-string= --set-json= --set-file=path --version= --repo=url
	--post-renderer=script --output-dir=modtree --timeout=`

func helmCommands() []program {
	return []program{
		kubectlReads("list|ls, status, history|hist"),
		{name: "version, env", does: Inspect, anyFlag: true},
		{
			name: "get",
			sub: []program{
				kubectlReads("notes, metadata"),
				{
					name: "values, all, manifest, hooks", does: Secret, says: "Prints the settings of {1}, which may hold passwords",
					anyFlag: true,
				},
			},
		},
		{
			name: "lint, template", does: Build, anyFlag: true, flags: helmValueFlags + " -s|--show-only= --validate",
			when: []variant{{given: "--validate", does: Fetch, target: kubectlTarget}},
		},
		{name: "package", does: Build, flags: "-d|--destination=edit --version= --app-version= -u|--dependency-update"},
		{name: "create", operands: "modtree"},
		{name: "search, show|inspect", does: Fetch, target: "helm", anyFlag: true},
		{
			name: "pull|fetch", does: Fetch, target: "helm",
			flags: "--version= --repo=url --untar --untardir=modtree -d|--destination=edit",
		},
		{
			name: "dependency|dep|dependencies",
			sub: []program{
				{name: "list|ls", does: Read}, {name: "update|up, build", does: Dependencies, target: "helm", anyFlag: true},
			},
		},
		{
			name: "diff", does: Fetch, target: kubectlTarget, anyFlag: true, flags: helmValueFlags + " --show-secrets",
			when: []variant{{given: "--show-secrets", does: Secret}},
		},
		{
			name: "install, upgrade, rollback", does: Publish, says: kubectlChanges, anyFlag: true,
			flags: helmValueFlags + " --dry-run? --force|--force-replace",
			when: []variant{
				helmDryRun, {given: "--force", does: Destroy, says: "Replaces things in a cluster by force: {args}"},
			},
		},
		{name: "test", does: Publish, says: kubectlChanges, anyFlag: true},
		{
			name: "uninstall|delete|del|un", does: Destroy, says: "Removes {args} from a cluster", anyFlag: true,
			flags: "--dry-run", when: []variant{helmDryRun},
		},
		{name: "push, cm-push", does: Release, anyFlag: true},
		{
			name: "repo, plugin, registry",
			sub:  []program{{name: "list|ls", does: Inspect, anyFlag: true}, {name: "*", does: Configure, anyFlag: true}},
		},
	}
}

// What manages a cluster on this computer.
var kubernetesLocalCommands = []program{
	{name: "status, version, list|ls, ip, logs", does: Service, target: "local clusters", anyFlag: true},
	{
		name: "get", does: Service, target: "local clusters", anyFlag: true,
		when: []variant{{given: "word=kubeconfig", does: Secret}},
	},
	{
		name: "create, start, load, import, service, dashboard", does: Service, anyFlag: true,
		flags: "--config=code --kubeconfig=edit --mount-string|--volume=setting",
	},
	{name: "stop, pause", does: Stop, anyFlag: true},
	{
		name: "delete|del|rm", does: Destroy, says: "Deletes a local cluster or a part of it, with {name} {args}",
		anyFlag: true,
	},
	{name: "ssh", does: Remote, operands: "remoteshell"},
}

func kubernetesPrograms() []program {
	return []program{
		{
			name: "kubectl|oc", sub: kubectlCommands(),
			flags: `-n|--namespace= --context= --kubeconfig=setting --cluster=setting -s|--server=setting --user=setting
				--as=setting --as-group=setting --token= --request-timeout= -v|--v= --cache-dir=edit --profile-output=write
				--log-file=write`,
			examples: []example{
				{"kubectl -n web get pods -o wide", "fetch"}, {"kubectl logs -f deploy/web --tail=20", "fetch"},
				{"kubectl get pod external-secrets-1", "fetch"}, {"kubectl get cm,secrets -o yaml", "fetch secret"},
				{"kubectl get pod/a secret/b", "fetch secret"}, {"kubectl get --raw /api/v1/secrets", "fetch secret"},
				{"kubectl get $KIND", "fetch unclear"}, {"kubectl config view --raw", "secret"},
				{"kubectl config use-context prod", "configure"}, {"kubectl apply -f k8s/", "publish"},
				{"kubectl apply -f https://example.com/a.yaml", "publish fetch"},
				{"kubectl apply -f a.yaml --dry-run=server", "fetch"},
				{"kubectl create secret generic a --from-file=k=.env", "publish secret"},
				{"kubectl apply --prune -f k8s", "destroy"}, {"kubectl replace --force -f a", "destroy"},
				{"kubectl delete ns web", "destroy"}, {"kubectl delete ns web --dry-run=client --dry-run=none", "destroy"},
				{"oc drain a", "destroy"}, {"kubectl rollout status deploy/web", "fetch"},
				{"kubectl rollout restart deploy/web", "publish"}, {"kubectl exec web -c app -- rm a", "remote delete"},
				{"kubectl cp web:/a /tmp/a", "remote"}, {"kubectl cp .env web:/a", "remote secret"},
				{"kubectl port-forward svc/web 8080:80", "service"},
			},
		},
		{
			name: "helm", sub: helmCommands(),
			flags: "-n|--namespace= --context|--kube-context= --kubeconfig=setting --kube-apiserver=setting --debug",
			examples: []example{
				{"helm lint charts/web", "routine"}, {"helm template web charts/web -f values.yaml --set a=b", "routine"},
				{"helm template . --post-renderer ./a.sh", "run"}, {"helm list -A", "fetch"},
				{"helm upgrade --install web .", "publish"}, {"helm upgrade web . --dry-run", "fetch"},
				{"helm uninstall web", "destroy"}, {"helm get values web", "secret"},
				{"helm repo add a https://example.com", "configure"}, {"helm push a.tgz oci://a", "release"},
				{"helm dep up", "dependencies"},
			},
		},
		{
			name: "kustomize",
			sub: []program{
				{
					name: "build", does: Read, flags: "-o|--output=write --load-restrictor= --enable-helm", operands: "text",
					judge: kustomizeBuild,
				},
				{name: "edit, create|init", does: Edit, anyFlag: true}, {name: "version", does: Inspect},
			},
			examples: []example{
				{"kustomize build overlays/dev", "routine"}, {"kustomize build https://example.com/a", "fetch"},
				{"kustomize build --enable-exec .", "option"},
			},
		},
		{
			name: "kind", sub: kubernetesLocalCommands,
			examples: []example{
				{"kind create cluster", "service"}, {"kind get kubeconfig", "secret"}, {"kind delete cluster", "destroy"},
			},
		},
		{
			name: "minikube", flags: "-p|--profile=",
			sub: append([]program{
				{
					name: "kubectl", operands: "text...", anyFlag: true,
					judge: func(c *call) { c.command(append([]word{{text: "kubectl"}}, c.operands...)) },
				},
				{name: "image, profile, node", sub: kubernetesLocalCommands},
			}, kubernetesLocalCommands...),
			examples: []example{
				{"minikube start", "service"}, {"minikube stop", "stop"}, {"minikube delete --all", "destroy"},
				{"minikube kubectl -- delete ns a", "destroy"},
			},
		},
		{
			name: "k3d",
			sub: []program{
				{name: "cluster, node, registry, image", sub: kubernetesLocalCommands},
				{name: "kubeconfig", does: Secret, anyFlag: true},
			},
			examples: []example{
				{"k3d cluster list", "service"}, {"k3d cluster delete a", "destroy"}, {"k3d kubeconfig get a", "secret"},
			},
		},
		{
			name: "argocd", flags: "--server=setting --grpc-web --core",
			sub: []program{
				hostedSignIn, {name: "context", does: Configure, operands: "text"},
				{name: "app, appset, proj, repo, cluster, account, admin", sub: hostedVerbs("argocd",
					hostedReads("argocd", "diff, wait, manifests, resources"),
					hostedSecrets("generate-token, initial-password, export"),
					program{
						name: "sync", does: Publish, anyFlag: true, flags: "--prune --force --replace",
						when: []variant{{given: "--prune|--force|--replace", does: Destroy}},
					},
				)},
			},
			examples: []example{
				{"argocd app get web", "fetch"}, {"argocd app sync web", "publish"}, {"argocd app sync web --prune", "destroy"},
				{"argocd account generate-token", "secret"},
			},
		},
		{
			name: "flux", flags: "-n|--namespace= --context= --kubeconfig=setting",
			sub: []program{
				kubectlReads("get, check, logs, events, tree, trace, stats, diff, build, version"),
				hostedDestroys("delete, uninstall"),
				{
					name: "export", does: Fetch, target: kubectlTarget, flags: "--all --with-credentials",
					when: []variant{{given: "--with-credentials", does: Secret}},
				},
				{name: "push, tag", does: Release, anyFlag: true},
				hostedChanges("reconcile, suspend, resume, create, bootstrap, install"),
			},
			examples: []example{
				{"flux get all", "fetch"}, {"flux reconcile source git a", "publish"}, {"flux uninstall", "destroy"},
				{"flux push artifact oci://a", "release"},
			},
		},
		{
			name: "skaffold", flags: "-p|--profile= -f|--filename=code",
			sub: []program{
				{name: "render, diagnose, test", does: Service, flags: "-o|--output=write"},
				hostedChanges("run, dev, debug, deploy, apply, verify"), hostedDestroys("delete"),
				{name: "build", does: Release, says: "Builds images, and may upload them to a registry", anyFlag: true},
			},
			examples: []example{
				{"skaffold render", "service"}, {"skaffold run", "publish"}, {"skaffold build", "release"},
				{"skaffold delete", "destroy"},
			},
		},
		{
			name: "eksctl", flags: "-p|--profile=",
			sub: hostedVerbs("aws {--profile}", hostedDestroys("drain")),
			examples: []example{
				{"eksctl get cluster", "fetch"}, {"eksctl create cluster", "publish"},
				{"eksctl delete cluster --name a", "destroy"},
			},
		},
	}
}

func kubectlGet(c *call) {
	isSecret := c.meets("--raw=*secret*|-f=*secret*")
	for i, operand := range c.operands {
		types, _, hasName := strings.Cut(strings.ToLower(operand.text), "/")
		if i == 0 && operand.mayBeFlag() {
			c.unclear("Reads " + excerpt(operand.text) + " from a cluster, which may be a secret")
		}
		// After a flag that is not listed, the first operand may be that flag's value, so a bare type counts anywhere.
		for one := range strings.SplitSeq(types, ",") {
			isBareType := matchesAny("secret secrets", one)
			isQualifiedType := (i == 0 || hasName) && matchesAny("secret.* secrets.*", one)
			isSecret = isSecret || isBareType || isQualifiedType
		}
	}
	if isSecret {
		c.addOn(Secret, c.wholeCommand(), "Reads secrets from a cluster")
	}
}

func kubectlReadsFiles(c *call) {
	for _, file := range c.values("--filename") {
		if strings.Contains(file.text, "://") {
			c.fetch(file)
		} else {
			c.touch(reading, file)
		}
	}
	for _, file := range c.values("--from-file") {
		c.mention(file)
	}
}

func kubectlCopy(c *call) {
	c.addOn(Remote, c.wholeCommand(), "Copies files to or from a container in a cluster")
	for i, how := range []access{readingTree, writing} {
		if file := c.operand(i); !strings.Contains(file.text, ":") || isAbsolute(c.slashed(file.text)) {
			containerTouch(c, how, file)
		}
	}
}

func kustomizeBuild(c *call) {
	if source := c.operand(0); matchesAny("*://* git@* github.com/*", source.text) {
		c.fetch(source)
	} else {
		c.touch(reading, source)
	}
}
