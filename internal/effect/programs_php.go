package effect

var phpPrograms = []program{
	{
		name: "php|php[78].[0-9]", flags: "-v|--version -l|--syntax-check -r=inline -d= -m --ini -n -f -S= -t=tree",
		operands: "text args", judge: phpRun,
		when: []variant{{given: "-l", does: Build, operands: "read..."}, {given: "-S", does: Service}},
		examples: []example{
			{"php -d memory_limit=-1 vendor/bin/phpunit --filter a", "routine"}, {"php artisan test", "routine"},
			{"php -l a.php", "routine"}, {"php a.php", "run"}, {"php -r 'unlink(1);'", "inline delete"},
			{"php -d auto_prepend_file=a artisan test", "option"}, {"php -S localhost:8000", "service"},
		},
	},
	{
		name: "composer|composer.phar", flags: "-V|--version -n -q|--quiet -v --no-* --ansi -d|--working-dir=dir",
		operands: "text args", judge: toolFirstTask,
		sub: []program{
			{name: "install|i,update|u|upgrade,remove|rm,reinstall", does: Dependencies, target: "composer", anyFlag: true},
			toolAdds(
				"require|r,create-project", "composer", "--dev -W|--with-all-dependencies -w --prefer-dist --ignore-platform-reqs",
			),
			{name: "run-script|run", operands: "text args", judge: toolFirstTask},
			{name: "exec", operands: "text args", judge: npxRun},
			{name: "dump-autoload|dumpautoload,validate,check-platform-reqs", does: Build, anyFlag: true},
			{name: "show|info,why|depends,why-not|prohibits,licenses,list", does: Read, anyFlag: true},
			{name: "outdated,audit,search", does: Fetch, target: "composer", anyFlag: true},
			{name: "clear-cache|clearcache|cc", does: Delete},
			{name: "config", does: Configure, anyFlag: true, flags: "-l|--list", when: []variant{
				{given: "-l", does: Secret, says: "Prints settings that may hold a token"}},
			},
			{
				name: "global",
				sub: []program{
					toolAdds("require,update", "composer", ""), {name: "remove", does: Delete}, {name: "config", does: Configure},
				},
			},
		},
		examples: []example{
			{"composer install --no-interaction", "dependencies"}, {"composer require --dev a/b", "install"},
			{"composer test -- --filter a", "routine"}, {"composer config a b", "configure"}, {"composer config -l", "secret"},
			{"composer global remove a/b", "delete"},
		},
	},
	{
		name: "artisan", flags: "-n|--no-interaction -q -v --ansi --no-ansi --env=setting",
		when: []variant{{given: "bare", does: Inspect}},
		sub: []program{
			{name: "test", does: Build, anyFlag: true, flags: phpUnitFlags, operands: "code..."},
			{name: "make:*", does: Edit, anyFlag: true},
			{name: "list,about,help,route:list,event:list,schedule:list", does: Build, anyFlag: true},
			{name: "config:clear,route:clear,view:clear,config:cache,route:cache,view:cache", does: Build},
			{name: "serve", does: Service, anyFlag: true},
			{name: "migrate:status,db:show,db:table,model:show", does: Query, target: "artisan", anyFlag: true},
			{
				name: "migrate,migrate:rollback", does: ChangeData, anyFlag: true, flags: "--pretend",
				when: []variant{{given: "--pretend", does: Query, target: "artisan"}},
			},
			{name: "db:seed,db", does: ChangeData}, {name: "config:show,key:generate,env:decrypt", does: Secret},
			{
				name: "migrate:fresh,migrate:refresh,migrate:reset,db:wipe", does: Destroy,
				says: "Erases all the tables in the project's database",
			},
			{name: "tinker", flags: "--execute=inline", judge: toolInterpretsUnless("--execute")},
		},
		examples: []example{
			{"php artisan migrate:fresh --seed", "destroy"}, {"php artisan migrate", "change-data"},
			{"php artisan make:model A -m", "routine"}, {"php artisan config:show app", "secret"},
			{"php artisan tinker --execute 1", "inline"},
		},
	},
	{name: "phpunit,pest,paratest", does: Build, anyFlag: true, flags: phpUnitFlags, operands: "code...", examples: []example{
		{"vendor/bin/pest --parallel", "routine"}},
	},
	{
		name: "phpstan,psalm,phpcs", does: Build, anyFlag: true,
		flags: `-c|--configuration|--config=code -a|--autoload-file|--bootstrap=code --report-file=write
			--generate-baseline?write --set-baseline?write --config-set`,
		when: []variant{{given: "--config-set", does: Configure}},
		examples: []example{
			{"vendor/bin/phpstan analyse --memory-limit=1G src", "routine"}, {"phpcs --config-set a b", "configure"},
		},
	},
	{
		name: "pint,php-cs-fixer,phpcbf,rector", does: Build, anyFlag: true,
		flags: "--config|--bootstrap=code --cache-file=write", operands: "edit...",
		when:     []variant{{given: "word=self-update", does: Install}},
		examples: []example{{"vendor/bin/php-cs-fixer fix --dry-run --diff", "routine"}},
	},
}

const phpUnitFlags = `--filter= --group= --testsuite= -c|--configuration=code --bootstrap=code -d=
	--coverage-html|--coverage-xml|--cache-directory=edit
	--log-junit|--coverage-clover|--coverage-cobertura|--coverage-php|--testdox-html|--testdox-text=write
	--coverage-text?write`

func phpRun(c *call) {
	toolCheckSettings(c, c.values("-d"), "auto_* *extension* *_path *_dir *_log *preload*")
	if !c.has("-l", "-r", "-S", "-m", "--ini") {
		toolInterprets(c)
	}
}
