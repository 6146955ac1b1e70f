package effect

const migrationErases = "Erases a database's tables and data, with {name}"

func migrationBuilds(names, flags string) program {
	return program{name: names, does: Build, flags: flags}
}

func migrationReads(names string) program {
	return program{name: names, does: Query, says: "Reads a database's structure or state with {name}"}
}

func migrationChanges(names, flags string, when ...variant) program {
	return program{
		name: names, does: ChangeData, says: "Changes a database's structure or data, with {name}", anyFlag: true,
		flags: flags, when: when,
	}
}

func migrationDestroys(names string) program {
	return program{name: names, does: Destroy, says: migrationErases, anyFlag: true}
}

func migrationErasesIf(given string) variant {
	return variant{given: given, does: Destroy, says: migrationErases}
}

func migrationPrograms() []program {
	return []program{
		{
			name: "prisma", flags: "--schema=code --config=code", leading: "-v|--version",
			sub: []program{
				migrationBuilds("generate, validate, format, version", "--check --watch --no-engine --no-hints --generator= --sql"),
				hostedServes("studio"),
				{name: "init", does: Edit, flags: "--datasource-provider= --output="},
				{name: "migrate", sub: []program{
					migrationReads("status"), migrationChanges("dev, deploy, resolve", "-n|--name="), migrationDestroys("reset"),
					{
						name: "diff", does: Query, anyFlag: true, flags: "-o|--output=write --shadow-database-url=",
						when: []variant{
							{given: "--shadow-database-url", does: Destroy, says: "Erases the database that it is given to work in"},
						},
					},
				}},
				{name: "db", sub: []program{
					{name: "pull", does: Query, flags: "--print --force"}, migrationChanges("seed", ""),
					migrationChanges(
						"push", "--force-reset --accept-data-loss", migrationErasesIf("--force-reset|--accept-data-loss"),
					),
					{
						name: "execute", flags: "--file=read --stdin --url=",
						judge: func(c *call) { databaseRuns(c, databaseOnServer(c, "prisma", c.value("--url"))) },
					},
				}},
			},
			examples: []example{
				{"prisma generate", "routine"}, {"prisma migrate status", "query"}, {"prisma migrate dev --name a", "change-data"},
				{"prisma migrate reset -f", "destroy"}, {"prisma db push --force-reset", "destroy"},
				{"echo 'drop schema a' | prisma db execute --stdin", "destroy"},
			},
		},
		{
			name: "drizzle-kit", flags: "--config=code",
			sub: []program{
				migrationBuilds(
					"generate, generate:*, check, up, export", "--name= --custom --dialect= --schema=code --out=modtree",
				),
				migrationReads("pull|introspect"),
				hostedServes("studio"),
				migrationChanges("migrate, push, push:*", "--force", migrationErasesIf("--force")),
				{name: "drop", does: Delete, says: "Deletes a migration's file"},
			},
			examples: []example{
				{"drizzle-kit generate", "routine"}, {"drizzle-kit push", "change-data"}, {"drizzle-kit push --force", "destroy"},
				{"drizzle-kit drop", "delete"},
			},
		},
		{
			name: "knex", flags: "--knexfile=code --env=setting --cwd=dir",
			sub: []program{
				migrationBuilds("migrate:make, seed:make, init", "-x="),
				migrationReads("migrate:status|migrate:list, migrate:currentVersion"),
				migrationChanges("migrate:*, seed:run", "--all", migrationErasesIf("--all")),
			},
			examples: []example{
				{"knex migrate:make a", "routine"}, {"knex migrate:latest", "change-data"},
				{"knex migrate:rollback --all", "destroy"},
			},
		},
		{
			name: "sequelize|sequelize-cli", flags: "--config=code --env=setting --url=setting",
			sub: []program{
				migrationBuilds("migration:*, model:*, seed:generate, seed:create, init", "--name= --attributes="),
				migrationReads("db:migrate:status"),
				migrationDestroys("db:drop, db:migrate:undo:all"), migrationChanges("db:*", ""),
			},
			examples: []example{
				{"sequelize migration:generate --name a", "routine"}, {"sequelize-cli db:migrate", "change-data"},
				{"sequelize db:drop", "destroy"},
			},
		},
		{
			name: "typeorm|typeorm-ts-node-*", flags: "-d|--dataSource=code",
			sub: []program{
				{
					name: "migration:create, migration:generate, entity:create", does: Build,
					flags: "-p|--pretty -o|--outputJs --check", operands: "edit",
				},
				migrationReads("migration:show, schema:log"),
				migrationChanges("migration:run, migration:revert, schema:sync, cache:clear", ""), migrationDestroys("schema:drop"),
				{name: "query", operands: "sql"},
			},
			examples: []example{
				{"typeorm migration:generate src/a", "routine"}, {"typeorm migration:run", "change-data"},
				{"typeorm schema:drop", "destroy"},
			},
		},
		{
			// It takes several commands at once.
			name: "flyway", wordFlags: true, does: ChangeData, says: migrationChanges("", "").says, operands: "text...",
			flags: `-url=setting -user= -password= -locations= -schemas= -target= -configFiles=setting -environment=setting
				-cleanDisabled? -outputType= -X -q`,
			when: []variant{
				migrationErasesIf("word=clean"),
				{given: "word=info,validate !word=migrate,undo,repair,baseline,deploy", does: Query},
			},
			examples: []example{
				{"flyway info", "query"}, {"flyway info migrate", "change-data"}, {"flyway clean migrate", "destroy"},
			},
		},
		{
			name: "liquibase",
			flags: `--url=setting --username= --password= --changelog-file|--changeLogFile=code
				--defaults-file|--defaultsFile=setting --output-file=write --verbose`,
			sub: []program{
				migrationDestroys("drop-all|dropAll"),
				{name: "execute-sql|executeSql", does: ChangeData, anyFlag: true, flags: "--sql=sql"},
				migrationReads("status, history, validate, diff, snapshot, *-sql, *SQL"), migrationChanges("*", ""),
			},
			examples: []example{
				{"liquibase status", "query"}, {"liquibase update", "change-data"}, {"liquibase dropAll", "destroy"},
			},
		},
		{
			// The command may follow a driver and an address. An agent has the same name, so the rest is not known.
			name: "goose", wordFlags: true, does: Run, target: "goose {1}",
			flags: "-dir=list -table= -s -v -allow-missing -no-versioning", operands: "text...",
			when: []variant{
				migrationErasesIf("word=reset"), migrationErasesIf("word=down-to word=0"),
				{given: "word=up,up-*,down,down-*,redo", does: ChangeData, says: migrationChanges("", "").says},
				{given: "word=create,fix,validate !word=run,session", does: Build},
				{given: "word=status,version !word=run,session", does: Query, target: "goose {args}"},
			},
			examples: []example{
				{"goose create a sql", "routine"}, {"goose status", "query"},
				{"goose postgres postgres://me:pw@db/a up", "change-data"}, {"goose reset", "destroy"},
			},
		},
		{
			name: "migrate", wordFlags: true, flags: "-path=list -source= -database= -verbose",
			sub: []program{
				migrationBuilds("create", "-ext= -dir=edit -seq -digits= -format="),
				{name: "version", does: Query, target: "migrate {-database}"},
				migrationChanges("up, goto, force", ""), migrationChanges("down", "-all", migrationErasesIf("bare|-all")),
				migrationDestroys("drop"),
			},
			examples: []example{
				{"migrate create -ext sql -dir db a", "routine"}, {"migrate -path db down 1", "change-data"},
				{"migrate down -all", "destroy"}, {"migrate drop -f", "destroy"},
			},
		},
		{
			name:  "dbmate",
			flags: "-u|--url=setting -e|--env=setting -d|--migrations-dir=list -s|--schema-file=write --no-dump-schema --wait",
			sub: []program{
				migrationBuilds("new|n", ""), migrationReads("status, dump, wait"),
				migrationChanges("up, migrate, create, rollback|down, load", ""), migrationDestroys("drop"),
			},
			examples: []example{{"dbmate new a", "routine"}, {"dbmate up", "change-data"}, {"dbmate drop", "destroy"}},
		},
		{
			name:  "atlas",
			flags: "--env=setting -u|--url=setting --dir= --to= --from= --dev-url=setting -c|--config=setting --format=",
			sub: []program{
				{name: "migrate, schema", sub: []program{
					migrationBuilds("new, hash, validate, lint, fmt, diff", "--latest="), migrationReads("status, inspect"),
					migrationDestroys("clean"), hostedChanges("push"),
					migrationChanges(
						"apply, down, set", "--dry-run --auto-approve", variant{given: "--dry-run", does: Query},
						migrationErasesIf("--auto-approve"),
					),
				}},
				// MongoDB's cloud has a program of the same name.
				{name: "clusters|cluster, projects, dbusers, deployments, backups", sub: hostedVerbs("atlas")},
			},
			examples: []example{
				{"atlas migrate hash", "routine"}, {"atlas migrate apply", "change-data"}, {"atlas schema clean", "destroy"},
				{"atlas clusters delete a", "destroy"},
			},
		},
		{
			name: "diesel", flags: "--database-url=setting --migration-dir=list --config-file=code",
			sub: []program{
				migrationReads("print-schema"), migrationChanges("setup", ""),
				{name: "database", sub: []program{migrationChanges("setup", ""), migrationDestroys("reset, drop")}},
				{name: "migration", sub: []program{
					migrationBuilds("generate", "--diff-schema?"), migrationReads("list, pending"),
					migrationChanges("run, revert, redo", "-a|--all", migrationErasesIf("-a")),
				}},
			},
			examples: []example{
				{"diesel migration generate a", "routine"}, {"diesel migration run", "change-data"},
				{"diesel database reset", "destroy"},
			},
		},
		{
			name: "sqlx", flags: "-D|--database-url=setting --source=list",
			sub: []program{
				migrationBuilds("prepare", "--check --workspace"),
				{name: "database|db", sub: []program{migrationChanges("create, setup", ""), migrationDestroys("drop, reset")}},
				{name: "migrate|mig", sub: []program{
					migrationBuilds("add", "-r -s -t"), migrationReads("info"),
					migrationChanges("run, revert", "--dry-run", variant{given: "--dry-run", does: Query}),
				}},
			},
			examples: []example{
				{"sqlx migrate add -r a", "routine"}, {"sqlx migrate run", "change-data"}, {"sqlx db drop -y", "destroy"},
			},
		},
	}
}
