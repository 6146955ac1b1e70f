package effect

import (
	"slices"
	"strings"
)

var rubyPrograms = []program{
	{
		name: "ruby", flags: "-v|--version -e=inline -c -w -W? -I=code -r=code -n -p -a -l -i?", operands: "text args",
		judge: rubyRun,
		when: []variant{
			{given: "-c", does: Build, operands: "read..."}, {given: "-i -e", operands: "edit..."},
			{given: "-e -n|-p", operands: "read..."},
		},
		examples: []example{
			{"ruby -Itest test/a_test.rb -n b", "routine"}, {"ruby -c a.rb", "routine"}, {"ruby a.rb", "run"},
			{"ruby -e 'puts 1'", "inline"}, {"ruby -pi -e 1 ~/.zshrc", "inline configure"},
			{"ruby bin/rails db:drop", "destroy"},
		},
	},
	{
		name: "bundle|bundler", does: Dependencies, target: "bundle",
		flags: "--quiet --verbose -j|--jobs= --retry= --gemfile=code --local", leading: "-v|--version",
		sub: []program{
			{name: "exec|e", operands: "command"}, toolAdds("add", "bundle", "-v|--version= -g|--group= --skip-install"),
			{
				name: "install|i,update,lock,remove,cache", does: Dependencies, target: "bundle",
				flags: "--path=edit --without= --conservative --all --add-platform= --frozen",
			},
			{name: "list,show,info,check,platform,version", does: Read, anyFlag: true},
			{name: "outdated,audit", does: Fetch, target: "bundle", anyFlag: true},
			{name: "clean,pristine", does: Delete},
			{name: "config", does: Configure, anyFlag: true, when: []variant{
				{given: "bare|word=list,get", does: Secret, says: "Prints settings that may hold a password"}},
			},
		},
		examples: []example{
			{"bundle exec rspec spec/a_spec.rb:12", "routine"}, {"bundle", "dependencies"},
			{"bundle config set a b", "configure"}, {"bundle clean --force", "delete"},
		},
	},
	{
		name: "gem", leading: "-v|--version",
		sub: []program{
			toolAdds("install|i,update", "gem", "-v|--version= -N --no-* --user-install"),
			{name: "list,which,contents,info", does: Inspect},
			{name: "build", does: Build, flags: "-o|--output=write", operands: "code"},
			{name: "search,outdated", does: Fetch, target: "gem"},
			toolPublishes("push", "", ""), {name: "yank", does: DeleteRemote}, {name: "owner", does: Publish},
			{name: "uninstall,cleanup", does: Delete},
			{name: "signin,signout,sources", does: Configure},
		},
		examples: []example{
			{"gem install a", "install"}, {"gem push a.gem", "release"}, {"gem yank a -v 1", "delete-remote"},
			{"gem uninstall a", "delete"},
		},
	},
	{
		name: "rake",
		flags: `-T|--tasks -D -P -n|--dry-run -t|--trace? -q -s -v -f|--rakefile=code -C|--directory=dir
			-e|-E|-p|--execute=inline`,
		operands: "text...",
		when:     []variant{{given: "bare|-T|-D|-P|-n", does: Build}}, judge: rakeTasks,
		examples: []example{
			{"rake test TEST=test/a_test.rb", "routine"},
			{"rake -T db", "routine"},
			{"rake release", "release"},
			{"rake db:create db:drop", "change-data destroy"},
		},
	},
	{
		name: "rails", flags: "-e|--environment=setting --trace -h|--help", leading: "-v|--version -T", operands: "text...",
		judge: rakeTasks,
		sub: []program{
			{name: "test|t,test:*", does: Build, anyFlag: true, flags: "-n|--name= -i|--include=", operands: "code..."},
			{name: "routes,about,stats,notes,zeitwerk:check", does: Build, anyFlag: true, flags: "-g|--grep= -c="},
			{name: "generate|g", does: Edit, anyFlag: true},
			{name: "destroy|d", does: Delete, says: "Deletes the files that were generated for {args}"},
			{name: "server|s", does: Service, anyFlag: true}, {name: "runner|r", operands: "text args", judge: railsRunner},
			{name: "console|c", flags: "-s|--sandbox", judge: toolInterprets}, {name: "dbconsole|db", does: ChangeData},
			{
				name: "credentials:*,secrets:*,encrypted:*", does: Secret, says: "Opens the project's encrypted keys and passwords",
			},
		},
		examples: []example{
			{"bin/rails test test/a_test.rb:5", "routine"}, {"rails db:migrate", "change-data"},
			{"rails db:migrate:status", "query"}, {"rails db:reset", "destroy"},
			{"rails runner 'User.delete_all'", "inline delete"}, {"rails r a.rb", "run"}, {"rails credentials:show", "secret"},
			{"rails d model A", "delete"},
		},
	},
	{
		name: "rspec,cucumber", does: Build, anyFlag: true,
		flags:    "-e|--example= -t|--tag= -f|--format= -o|--out=write -r|--require=code -I=code --seed=",
		operands: "code...", examples: []example{{"rspec -fd spec", "routine"}},
	},
	{
		name: "rubocop,standardrb,brakeman,reek", does: Build, anyFlag: true,
		flags: `-a|-A|-x|--autocorrect|--autocorrect-all|--auto-correct|--fix -o|--out|--output=write -r|--require=code
			-c|--config=code -f|--format= --only=`,
		when: []variant{{given: "-a", operands: "edit..."}}, examples: []example{{"rubocop -A app", "routine"}},
	},
}

var rakeKnownTasks = []toolGoal{
	{
		Destroy,
		"db:drop* db:reset* db:purge* db:migrate:reset db:schema:load* db:structure:load db:truncate_all db:seed:replant",
	},
	{Query, "db:migrate:status db:version db:schema:dump"}, {Build, "db:test:prepare assets:precompile"},
	{ChangeData, "db:create* db:setup db:prepare db:fixtures:load"}, {Release, "release release:rubygem_push"},
}

// rubyRun takes a test file for a test, since that is how Minitest runs one.
func rubyRun(c *call) {
	switch {
	case c.has("-e", "-c"):
	case matchesAny("test/*_test.rb test/test_*.rb test/*/test_*.rb spec/*_spec.rb", c.operand(0).text):
		c.add(Build, "", c.sentence(Build.info().says))
		c.load(c.operand(0))
	default:
		toolInterprets(c)
	}
}

func rakeTasks(c *call) {
	if c.has("-T", "-D", "-P", "-n") {
		return
	}
	toolTasks(c, slices.DeleteFunc(slices.Clone(c.operands), func(task word) bool {
		if matchesAny("TEST=* SPEC=*", task.text) {
			c.load(task.withText(task.text[len("TEST="):]))
			return true
		}
		return toolKnownGoal(c, rakeKnownTasks, task.text, task)
	}))
}

func railsRunner(c *call) {
	if first := c.operand(0); matchesAny("- *.rb", first.text) && !strings.ContainsAny(first.text, "( ") {
		c.runScript(first)
	} else {
		c.inline(first)
	}
}
