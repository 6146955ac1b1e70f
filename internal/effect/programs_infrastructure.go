package effect

const (
	terraformDestroys = "Destroys the cloud resources that the project manages"
	terraformFlags    = `-no-color -json -input? -lock? -lock-timeout= -var= -var-file=list -target= -replace=
		-parallelism= -refresh? -compact-warnings -state=list -state-out=write -backup=write`
)

func terraformCommands() []program {
	return []program{
		{name: "version", does: Inspect},
		{name: "fmt", does: Build, flags: "-check -diff -recursive -list? -write?", operands: "modtree..."},
		{name: "validate, graph", does: Build, anyFlag: true},
		{
			name: "providers", does: Read,
			sub: []program{
				{name: "schema", does: Read}, {name: "lock", does: Dependencies, target: "terraform", flags: "-platform="},
			},
		},
		{
			name: "init, get", does: Dependencies, target: "terraform",
			flags: `-upgrade -update -backend? -get? -reconfigure -lockfile= -backend-config=setting -from-module=package
				-plugin-dir=code -migrate-state -force-copy`,
			when: []variant{
				{
					given: "-migrate-state|-force-copy", does: Publish, says: "Moves the record of the project's cloud resources",
					also: true,
				},
			},
		},
		{
			name: "plan", does: Fetch, target: "terraform", says: "Works out what would change in the cloud",
			judge: terraformInFolder,
			flags: "-out=write -generate-config-out=write -destroy -refresh-only -detailed-exitcode",
		},
		{
			name: "apply", does: Publish, says: "Changes the project's cloud resources", anyFlag: true,
			flags: "-auto-approve -destroy", judge: terraformApply,
			when: []variant{
				{given: "-destroy", does: Destroy, says: terraformDestroys},
				// A saved plan is applied without a question, and a pipe can answer one.
				{given: "-auto-approve|-replace|stdin", does: Destroy, says: terraformUnasked},
				{given: "!bare", does: Destroy, says: terraformUnasked},
			},
		},
		{name: "destroy", does: Destroy, says: terraformDestroys, anyFlag: true},
		{
			name: "import, refresh, untaint, force-unlock, test", does: Publish,
			says: "Changes cloud resources or their record, with {name} {args}", anyFlag: true,
		},
		{name: "taint", does: Destroy, says: "Marks {args} to be destroyed and made again", anyFlag: true},
		{
			name: "output, show, console", does: Secret, says: "Prints the record of cloud resources, which may hold passwords",
			anyFlag: true,
		},
		{name: "state", sub: []program{
			hostedReads("terraform", "list"), hostedSecrets("pull, show"), hostedChanges("mv, replace-provider"),
			{
				name: "rm, push", does: Destroy, says: "Erases or replaces the record of cloud resources, with {name} {args}",
				anyFlag: true,
			},
		}},
		{name: "workspace|env", sub: []program{
			hostedReads("terraform", "list, show"), hostedDestroys("delete"),
			{name: "select, new", does: Configure, says: "Points later commands at the workspace {1}", anyFlag: true},
		}},
		hostedSignIn,
	}
}

const terraformUnasked = "Changes or destroys cloud resources without asking first"

// terraformInFolder is for a command that runs the folder's own code, as a plan's data sources can.
func terraformInFolder(c *call) { c.add(Build, "", "Runs the project's configuration") }

const ansibleFlags = `-i|--inventory=path -l|--limit= -e|--extra-vars=path -t|--tags= -u|--user= -b|--become -C|--check
	--list-hosts --private-key=list --vault-password-file=list`

func infrastructurePrograms() []program {
	return []program{
		{
			name: "terraform|tofu", wordFlags: true, leading: "-chdir=dir -v|-version", flags: terraformFlags,
			sub: terraformCommands(),
			examples: []example{
				{"terraform fmt -recursive -check", "routine"}, {"terraform -chdir=infra validate", "routine"},
				{"terraform init -backend=false", "dependencies"}, {"terraform plan -var-file=dev.tfvars -out tfplan", "fetch"},
				{"terraform plan -destroy", "fetch"}, {"terraform -chdir=../other plan", "fetch work-elsewhere"},
				{"terraform apply", "publish"}, {"terraform apply --auto-approve", "destroy"},
				{"terraform apply tfplan", "destroy"}, {"echo yes | terraform apply", "destroy"}, {"tofu destroy", "destroy"},
				{"terraform state rm a.b", "destroy"}, {"terraform output -json", "secret"},
				{"terraform workspace select prod", "configure"},
			},
		},
		{
			name: "terragrunt", wordFlags: true,
			flags: terraformFlags +
				" --all --non-interactive|--terragrunt-non-interactive --working-dir|--terragrunt-working-dir=dir",
			sub: append([]program{
				{
					name: "run-all, run, stack",
					sub:  append([]program{{name: "run", sub: terraformCommands()}}, terraformCommands()...), operands: "text...",
					judge: terragruntRun,
				},
				{name: "hclfmt, hclvalidate, hcl", does: Build, flags: "--check --diff"}, hostedDestroys("destroy-all, apply-all"),
			}, terraformCommands()...),
			examples: []example{
				{"terragrunt run-all plan", "fetch"}, {"terragrunt run-all apply", "publish destroy"},
				{"terragrunt run --all -- destroy", "destroy"}, {"terragrunt hclfmt", "routine"},
			},
		},
		{
			name: "tflint", does: Build, anyFlag: true,
			flags:    "--init --chdir=dir -c|--config=code -f|--format= --var-file=list",
			when:     []variant{{given: "--init", does: Dependencies}},
			examples: []example{{"tflint --recursive", "routine"}, {"tflint --init", "dependencies"}},
		},
		{
			name: "pulumi", flags: "-s|--stack= -C|--cwd=dir --non-interactive --show-secrets -j|--json",
			sub: []program{
				hostedReads("pulumi", "whoami, about, version, logs"), hostedSignIn, hostedDestroys("destroy|down|dn"),
				hostedChanges("refresh, import, cancel, watch"),
				{
					name: "preview|pre", does: Fetch, target: "pulumi", flags: "--diff -r|--refresh -t|--target=",
					when: []variant{pulumiShowsSecrets}, judge: terraformInFolder,
				},
				{
					name: "up|update", does: Publish, anyFlag: true, flags: "-y|--yes -f|--skip-preview",
					when: []variant{{given: "-y|-f", does: Destroy, says: terraformUnasked}},
				},
				{name: "install", does: Dependencies, target: "pulumi"},
				{name: "stack, state, config, env, plugin", does: Fetch, target: "pulumi", when: []variant{pulumiShowsSecrets}, sub: []program{
					{
						name: "ls, output, history", does: Fetch, target: "pulumi", flags: "-a|--all",
						when: []variant{pulumiShowsSecrets},
					},
					hostedSecrets("get, open, export"),
					{
						name: "select, set, install, init", does: Configure, target: "{name} {1}",
						says: "Changes a setting for later deployments: {name} {1}", anyFlag: true,
					},
					hostedDestroys("rm, delete, import"), hostedRest,
				}},
			},
			examples: []example{
				{"pulumi preview", "fetch"}, {"pulumi up", "publish"}, {"pulumi up -y", "destroy"},
				{"pulumi stack rm dev", "destroy"}, {"pulumi config --show-secrets", "secret"},
				{"pulumi stack select prod", "configure"},
			},
		},
		{
			name:  "cdk|aws-cdk|cdktf",
			flags: "--profile= -c|--context= -a|--app=shell -o|--output=modtree -q|--quiet -v|--verbose --all",
			sub: []program{
				{name: "synth|synthesize, list|ls", does: Build}, hostedReads(awsTarget, "diff, doctor"),
				hostedDestroys("destroy, gc"),
				hostedChanges("bootstrap, import, watch, rollback"),
				{
					name: "deploy", does: Publish, anyFlag: true, flags: "--auto-approve",
					when: []variant{{given: "--auto-approve", does: Destroy, says: terraformUnasked}},
				},
			},
			examples: []example{
				{"cdk synth -q", "routine"}, {"cdk diff", "fetch"}, {"cdk deploy --all", "publish"}, {"cdk destroy", "destroy"},
			},
		},
		{
			name: "sam", flags: "--profile= --region= -t|--template|--template-file=code --debug",
			sub: []program{
				{name: "build, validate", does: Build, flags: "--lint -c|--cached -p|--parallel"},
				{name: "local", does: Service, flags: "-e|--event=read -p|--port= -n|--env-vars=read"},
				hostedReads(awsTarget, "logs, list, traces"), hostedChanges("deploy, sync, package, remote"),
				hostedDestroys("delete"),
				{name: "publish", does: Release, anyFlag: true},
			},
			examples: []example{
				{"sam build", "routine"}, {"sam local invoke", "service"}, {"sam deploy", "publish"}, {"sam delete", "destroy"},
				{"sam publish", "release"},
			},
		},
		{
			name: "serverless|sls", flags: "-s|--stage= -r|--region= --verbose",
			sub: []program{
				{name: "package", does: Build}, hostedServes("offline"), hostedReads("serverless", "info, logs, metrics"),
				hostedSecrets("print"), hostedSignIn,
				hostedChanges("deploy, rollback, invoke, dev"), hostedDestroys("remove"),
				{name: "config, plugin", does: Configure, target: "{name} {1}", anyFlag: true},
			},
			examples: []example{
				{"sls package", "routine"}, {"serverless deploy -s prod", "publish"}, {"sls remove", "destroy"},
				{"sls print", "secret"},
			},
		},
		{
			name: "ansible", does: Remote, says: "Runs a task on the machines {1}", anyFlag: true,
			flags: ansibleFlags + " -m|--module-name= -a|--args=",
			when:  []variant{{given: "--list-hosts", does: Read}},
			judge: func(c *call) {
				if c.meets("!-m") || c.meets("-m=*shell,*command,*raw") {
					c.useRest("remoteshell", c.values("--args"))
				}
			},
			examples: []example{
				{"ansible all -m ping", "remote"}, {"ansible web -a 'rm -rf /srv'", "remote wipe"},
				{"ansible all --list-hosts", "routine"},
			},
		},
		{
			// --check is no dry run, since a task can opt out of it.
			name: "ansible-playbook", does: Remote, says: "Runs the playbook {args} on other machines", anyFlag: true,
			operands: "code...",
			flags:    ansibleFlags + " --syntax-check --list-tasks --list-tags",
			when:     []variant{{given: "--syntax-check|--list-tasks|--list-tags|--list-hosts", does: Build}},
			examples: []example{
				{"ansible-playbook -i hosts site.yml", "remote"}, {"ansible-playbook --syntax-check site.yml", "routine"},
			},
		},
		{
			name: "ansible-lint", does: Build, anyFlag: true,
			flags: "-c|--config-file=code -r|--rules-dir=code --sarif-file=write", operands: "code...",
			examples: []example{{"ansible-lint", "routine"}},
		},
		{name: "ansible-vault", does: Secret, anyFlag: true, examples: []example{{"ansible-vault view vault.yml", "secret"}}},
		{
			name: "packer", wordFlags: true, flags: "-var= -var-file=list -only= -except=",
			sub: []program{
				{name: "fmt", does: Build, anyFlag: true, operands: "modtree..."},
				{name: "validate, inspect", does: Build, anyFlag: true, operands: "code"},
				{name: "init", does: Dependencies, target: "packer", flags: "-upgrade"},
				{name: "plugins", does: Configure, anyFlag: true},
				{
					name: "build", does: Publish, says: "Builds a machine image, often in the cloud", anyFlag: true, flags: "-force",
					when: []variant{{given: "-force", does: Destroy}},
				},
			},
			examples: []example{
				{"packer validate .", "routine"}, {"packer build .", "publish"}, {"packer build -force .", "destroy"},
			},
		},
	}
}

var pulumiShowsSecrets = variant{given: "--show-secrets", does: Secret, says: "Prints the passwords of cloud resources"}

// terraformApply knows that terragrunt approves each change itself when it applies many folders.
func terraformApply(c *call) {
	if matchesAny("*run-all* *stack*", c.name) || c.has("--all", "--non-interactive") {
		c.addOn(Destroy, c.wholeCommand(), terraformUnasked)
	}
}

// terragruntRun judges a subcommand that follows "--", or that the table does not have.
func terragruntRun(c *call) {
	words := []word{{text: "terragrunt"}}
	if c.has("--all") {
		words = append(words, word{text: "--all"})
	}
	c.command(append(words, c.operands...))
}
