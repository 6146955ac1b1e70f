package effect

import "slices"

// The programs of hosting services name their subcommands much alike, so their entries are put together from these.

func hostedReads(service, names string) program {
	return program{name: names, does: Fetch, target: service, says: "Reads from a service with {name}", anyFlag: true}
}

func hostedChanges(names string) program {
	return program{name: names, does: Publish, says: "Changes a live service, with {name} {args}", anyFlag: true}
}

func hostedDestroys(names string) program {
	return program{name: names, does: Destroy, says: "Deletes from a live service, with {name} {args}", anyFlag: true}
}

func hostedSecrets(names string) program {
	return program{name: names, does: Secret, says: "Fetches passwords or keys, with {name} {args}", anyFlag: true}
}

// hostedRest takes every other subcommand for a change. A later word may still be the verb.
var hostedRest = program{
	name: "*", does: Publish, says: hostedChanges("").says, anyFlag: true,
	when: []variant{{given: "word=delete,delete-*,destroy,remove,rm,purge", does: Destroy, says: hostedDestroys("").says}},
}

var hostedSignIn = program{
	name: "login, logout", does: Configure, target: "{name}", says: "Changes the stored sign-in, with {name}",
	anyFlag: true,
}

// hostedVerbs returns some entries, followed by the verbs that mean the same everywhere.
func hostedVerbs(service string, own ...program) []program {
	usual := []program{
		hostedReads(service, "list|ls, get, show, view, info, describe, inspect, status, logs, history, version"),
		hostedDestroys("delete|del, destroy, remove|rm, purge, delete-*"), hostedRest,
	}
	return slices.Concat(own, usual)
}

// hostedServes is an entry for a development server.
func hostedServes(names string) program {
	return program{name: names, does: Service, flags: "-p|--port|--listen= --local --only= --debug --offline"}
}

func hostingPrograms() []program {
	return []program{
		{
			// Without a subcommand, or with a folder, it deploys.
			name: "vercel|vc", does: Publish, says: "Deploys the project to Vercel", anyFlag: true, operands: "path",
			flags: "-t|--token= -S|--scope= --cwd=dir",
			sub: []program{
				hostedReads("vercel", "list|ls, inspect, logs, whoami"), hostedSignIn, hostedServes("dev"), hostedSecrets("pull"),
				hostedDestroys("remove|rm"),
				{name: "help", does: Inspect}, {name: "build", does: Build, flags: "--prod --target="},
				{name: "link, switch", does: Configure, anyFlag: true},
				{
					name: "env, project|projects, domains, dns, alias, certs, teams, blob",
					sub:  hostedVerbs("vercel", hostedSecrets("pull, run")),
				},
			},
			examples: []example{
				{"vercel --prod", "publish"}, {"vercel ls", "fetch"}, {"vercel env pull", "secret"},
				{"vercel rm app -y", "destroy"}, {"vercel login", "configure"},
			},
		},
		{
			name: "netlify|ntl",
			sub: []program{
				hostedReads("netlify", "status, watch, logs, logs:*, sites:list, functions:list"), hostedSignIn,
				hostedServes("dev, serve"), hostedSecrets("env:get, env:list"),
				{name: "build", does: Build, flags: "--offline --dry --context="},
				{name: "link, unlink, switch", does: Configure, anyFlag: true},
				hostedDestroys("*:delete, env:unset"),
				{name: "api", does: Publish, anyFlag: true, when: []variant{{given: "word=delete*", does: Destroy}}}, hostedRest,
			},
			examples: []example{
				{"netlify status", "fetch"}, {"netlify deploy --prod", "publish"}, {"netlify env:list", "secret"},
				{"netlify sites:delete a", "destroy"},
			},
		},
		{
			name: "fly|flyctl", flags: "-a|--app= -c|--config=list",
			sub: hostedVerbs("fly",
				hostedReads("fly", "releases, doctor"), hostedSecrets("tokens"),
				program{name: "auth", sub: []program{hostedSignIn, hostedReads("fly", "whoami"), hostedSecrets("token")}},
				program{
					name: "ssh, console, sftp", does: Remote, anyFlag: true, flags: "-C|--command=", judge: containerMachineShell,
				},
				program{
					name: "apps|app, machine|machines|m, volumes|volume|vol, postgres|pg, mpg, redis, secrets, ips, certs, scale, checks, orgs, config, regions, storage",
					sub:  hostedVerbs("fly"),
				},
			),
			examples: []example{
				{"fly status -a web", "fetch"}, {"fly deploy", "publish"}, {"flyctl apps destroy web", "destroy"},
				{"fly auth token", "secret"}, {"fly ssh console -C 'rm a'", "remote delete"},
			},
		},
		{
			name: "heroku", flags: "-a|--app= -r|--remote=",
			sub: []program{
				hostedReads(
					"heroku", "apps, ps, logs, releases, addons, domains, status, whoami, auth:whoami, pg, info, *:info, *:list",
				),
				hostedSignIn,
				hostedSecrets("config, config:get, auth:token, authorizations*, pg:credentials:url, redis:credentials"),
				hostedDestroys("destroy, *:destroy, *:delete, *:remove, *:clear, pg:reset, pg:backups:restore, pg:copy, pg:push"),
				{name: "run, run:*, ps:exec", does: Remote, anyFlag: true, operands: "remoteshell"},
				{name: "pg:psql, psql, redis:cli", does: ChangeData, anyFlag: true, flags: "-c|--command=sql"},
				{name: "plugins:*", does: Configure, anyFlag: true}, hostedRest,
			},
			examples: []example{
				{"heroku logs --tail -a web", "fetch"}, {"heroku config", "secret"}, {"heroku config:set A=1", "publish"},
				{"heroku pg:reset", "destroy"}, {"heroku run rm a", "remote delete"},
			},
		},
		{
			name: "wrangler", flags: "-e|--env= -c|--config=code --cwd=dir",
			sub: hostedVerbs("cloudflare",
				hostedReads("cloudflare", "whoami, tail"), hostedSignIn, hostedServes("dev"), hostedSecrets("auth"),
				program{name: "types", does: Build, flags: "--env-interface=", operands: "write"},
				program{
					name: "deploy|publish", does: Publish, anyFlag: true, flags: "--dry-run --outdir=modtree",
					when: []variant{{given: "--dry-run", does: Build}},
				},
				program{name: "kv, kv:*, r2, d1, pages, secret, queues, deployments, versions, vectorize, hyperdrive, workflows", sub: hostedVerbs("cloudflare",
					hostedServes("dev"), program{name: "execute", does: ChangeData, anyFlag: true, flags: "--command=sql --file=read"},
					program{name: "namespace, key, bucket, project, deployment, migrations", sub: hostedVerbs("cloudflare")},
				)},
			),
			examples: []example{
				{"wrangler deploy", "publish"}, {"wrangler deploy --dry-run", "routine"}, {"wrangler r2 bucket list", "fetch"},
				{"wrangler r2 object delete a/b", "destroy"}, {"wrangler d1 execute db --command 'delete from a'", "change-data"},
				{"wrangler dev --remote", "service option"},
			},
		},
		{
			name: "firebase", flags: "-P|--project=",
			sub: []program{
				hostedReads("firebase {--project}", "functions:log, *:list"), hostedSignIn, hostedServes("serve, emulators:start"),
				{name: "use, init", does: Configure, anyFlag: true},
				{name: "emulators:exec", does: Service, flags: "--only=", operands: "shell"},
				hostedSecrets("login:ci, functions:secrets:access, functions:config:get, auth:export"),
				hostedDestroys("*:delete, *:remove, *:destroy, *:prune, *:uninstall, hosting:disable, database:set"), hostedRest,
			},
			examples: []example{
				{"firebase projects:list", "fetch"}, {"firebase deploy", "publish"}, {"firebase firestore:delete -r a", "destroy"},
				{"firebase login:ci", "secret"},
			},
		},
		{
			name: "railway", flags: "-s|--service= -e|--environment=",
			sub: hostedVerbs("railway",
				hostedReads("railway", "whoami"), hostedSignIn, hostedDestroys("down"),
				program{name: "ssh, connect", does: Remote, anyFlag: true},
				program{
					name: "variables|variable|vars", does: Secret, anyFlag: true, flags: "--set=",
					when: []variant{{given: "--set|word=set,delete", does: Publish}},
				},
				program{
					name: "run, shell", does: Secret, says: "Runs a command with a live service's passwords", operands: "command",
				},
			),
			examples: []example{
				{"railway status", "fetch"}, {"railway up", "publish"}, {"railway run rm a", "secret delete"},
				{"railway volume delete", "destroy"},
			},
		},
		{
			name: "supabase", flags: "--workdir=dir --debug --local --linked --project-ref=",
			sub: []program{
				hostedSignIn, {name: "link, unlink", does: Configure, anyFlag: true}, {name: "init", does: Edit},
				{name: "start, status", does: Service, anyFlag: true},
				{name: "gen", does: Query, target: "supabase", flags: "--lang= -s|--schema= --project-id="},
				{
					name: "stop", does: Stop, anyFlag: true, flags: "--backup",
					when: []variant{{given: "--backup=false", does: Destroy, says: "Deletes the local database"}},
				},
				{name: "db, migration|migrations", sub: []program{
					{name: "new", does: Edit},
					{
						name: "list, diff, lint, pull, dump", does: Query, target: "supabase",
						flags: "-f|--file=write -s|--schema= --data-only",
					},
					{name: "reset, down", does: Destroy, says: migrationErases, anyFlag: true},
					{name: "*", does: ChangeData, anyFlag: true},
				}},
				{
					name: "projects, functions, secrets, branches, storage, orgs, config",
					sub: hostedVerbs(
						"supabase", hostedSecrets("api-keys, get"), hostedServes("serve"), program{name: "new", does: Edit},
					),
				},
			},
			examples: []example{
				{"supabase start", "service"}, {"supabase stop --no-backup", "destroy"}, {"supabase db push", "change-data"},
				{"supabase db reset --linked", "destroy"}, {"supabase functions deploy a", "publish"},
				{"supabase projects api-keys", "secret"},
			},
		},
		{
			name: "doctl", flags: "--context= -o|--output= -t|--access-token=",
			sub: []program{
				{name: "auth", sub: []program{hostedSecrets("token"), {name: "*", does: Configure, anyFlag: true}}},
				{name: "databases|db", sub: hostedVerbs(doctlTarget, hostedSecrets("connection, get"))},
				{
					name: "account, apps, projects, registry, balance",
					sub:  hostedVerbs(doctlTarget, hostedSecrets("docker-config"), hostedSignIn),
				},
				{name: "compute, kubernetes|k8s", sub: []program{
					{name: "ssh", does: Remote, anyFlag: true},
					{name: "*", sub: hostedVerbs(doctlTarget, hostedSecrets("kubeconfig"))},
				}},
			},
			examples: []example{
				{"doctl compute droplet list", "fetch"}, {"doctl compute droplet delete a", "destroy"},
				{"doctl apps create", "publish"}, {"doctl db connection a", "secret"},
			},
		},
		{
			name: "stripe", flags: "--api-key= -p|--project-name= --live",
			sub: []program{
				hostedReads("stripe", "get, logs, status, version"), hostedSignIn, hostedSecrets("config"),
				hostedDestroys("delete"), hostedChanges("post, trigger, fixtures"),
				{
					name: "listen", does: Service, flags: "-f|--forward-to=url -e|--events= --print-secret",
					when: []variant{{given: "--print-secret", does: Secret}},
				},
				{name: "*", sub: hostedVerbs("stripe", hostedReads("stripe", "retrieve, search"))},
			},
			examples: []example{
				{"stripe customers list", "fetch"}, {"stripe refunds create", "publish"}, {"stripe customers delete a", "destroy"},
				{"stripe config --list", "secret"},
			},
		},
	}
}

const doctlTarget = "digitalocean {--context}"
