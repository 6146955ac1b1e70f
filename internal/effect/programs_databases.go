package effect

import "slices"

const (
	postgresFlags = `-h|--host= -p|--port= -U|--username= -d|--dbname= -w|--no-password -W|--password -V|--version`
	mysqlFlags    = `-h|--host= -P|--port= -u|--user= -p|--password? -S|--socket=setting -D|--dbname|--database=
		--protocol= --ssl-mode= --ssl --skip-ssl --no-defaults --default-character-set= --connect-timeout=
		--defaults-file=setting --defaults-extra-file=setting --login-path=setting -V|--version -v|--verbose`
	mongoFlags = `-h|--host= --port= -u|--username= -p|--password= --authenticationDatabase= --tls --quiet`
)

func databasePrograms() []program {
	return databaseWithoutPasswords(slices.Concat(databaseClients(), migrationPrograms()))
}

func databaseClients() []program {
	return []program{
		{
			name: "psql", operands: "text...", judge: psql,
			flags: postgresFlags + ` -c|--command= -f|--file=read -l|--list -v|--set|--variable= -X|--no-psqlrc
				-1|--single-transaction -a|--echo-all -b|--echo-errors -e|--echo-queries -E|--echo-hidden -L|--log-file=edit
				-o|--output= -n|--no-readline -q|--quiet -A|--no-align --csv -F|--field-separator= -H|--html -P|--pset=
				-R|--record-separator= -t|--tuples-only -x|--expanded -z -0`,
			examples: []example{
				{"psql -h localhost -U app app -Atc 'select count(*) from users'", "query"}, {`psql -c '\dt'`, "query"},
				{"psql -l", "query"}, {"psql postgres://me:pw@db.example.com/app -c 'delete from users'", "change-data"},
				{"psql -c 'select 1' -c 'DROP DATABASE app'", "query destroy"}, {"psql -f schema.sql", "change-data"},
				{"psql <<'EOF'\nselect 1;\nEOF", "query"}, {"cat a.sql | psql", "change-data"}, {`psql -c '\! rm a'`, "delete"},
				{"psql -c '\\echo `rm a`'", "query delete"}, {"psql -o '|rm a' -c 'select 1'", "query delete"},
				{"psql -o ~/.zshrc -c 'select 1'", "query configure"},
				{"psql -v a='1; drop table b' -c 'select :a'", "query change-data"},
			},
		},
		{
			name: "mysql|mariadb", operands: "text...",
			judge: func(c *call) { databaseRuns(c, databaseOnServer(c, "mysql", c.operand(0))) },
			flags: mysqlFlags + ` -e|--execute|--command= --init-command= -B|--batch -N|--skip-column-names -s|--silent -r|--raw
				-t|--table -E|--vertical -H|--html -X|--xml -f|--force -A|--no-auto-rehash --show-warnings --tee=edit
				--pager?shell`,
			examples: []example{
				{`mysql -uroot -psecret app -e 'show tables\G'`, "query"}, {"mysql -e 'truncate a'", "change-data"},
				{"mariadb -e 'drop database a'", "destroy"}, {"mysql app < dump.sql", "change-data"},
				{"mysql -e 'system rm a'", "delete"}, {"mysql --init-command='drop table a' -e 'select 1'", "query change-data"},
			},
		},
		{
			name: "sqlite3|sqlite", wordFlags: true, operands: "text...", judge: sqlite,
			flags: `-cmd= -init=read -header -noheader -column -csv -json -line -list -table -box -markdown -html -quote -tabs
				-ascii -batch -bail -echo -readonly -safe -stats -separator= -nullvalue= -newline= -version`,
			examples: []example{
				{"sqlite3 -header app.db 'select * from a' .tables", "query"}, {"sqlite3 ~/a.db .schema", "query read-elsewhere"},
				{"sqlite3 app.db 'delete from a'", "change-data"}, {"sqlite3 ~/a.db 'drop table a'", "change-data write-elsewhere"},
				{"sqlite3 app.db '.shell rm a'", "delete"}, {"sqlite3 app.db '.read a.sql'", "change-data"},
				{"sqlite3 app.db '.output /etc/hosts' 'select 1'", "query configure"}, {"sqlite3 app.db '.once |rm a'", "delete"},
				{"sqlite3 app.db '.backup /tmp/a.db'", "query"}, {`sqlite3 :memory: "select readfile('.env')"`, "query secret"},
				{"sqlite3 app.db < a.sql", "change-data"}, {"sqlite3 -cmd 'drop table a' app.db .tables", "query change-data"},
				{`sqlite3 a.db "select edit('a', 'rm')"`, "query unclear"},
			},
		},
		{
			name: "duckdb", wordFlags: true, operands: "text...", judge: sqlite,
			flags: `-c|-s|--command= -cmd= -f|--file|-init=read -header -noheader -column -csv -json -line -list -table -box
				-markdown -batch -bail -readonly -separator= -version`,
			examples: []example{
				{`duckdb -c "select * from 'a.csv'"`, "query"}, {`duckdb -c "from 'https://example.com/a.csv'"`, "query fetch"},
				{"duckdb a.db 'drop table a'", "change-data"},
			},
		},
		{
			name: "sqlcmd", judge: func(c *call) { databaseRuns(c, databaseOnServer(c, "sqlserver", word{})) },
			operands: "unclear...",
			flags: `-S|--host= -d|--dbname= -U= -P|--password= -Q|-q|--command= -i|--file=read -o=write -E -C -N -b -W -I -h= -s=
				-l= -t=`,
			examples: []example{
				{"sqlcmd -S localhost -Q 'select 1'", "query"}, {"sqlcmd -Q 'drop database a'", "destroy"},
				{"sqlcmd -Q 'select 1 exec a'", "query change-data"},
			},
		},
		{
			name: "clickhouse-client", judge: func(c *call) { databaseRuns(c, databaseOnServer(c, "clickhouse", c.operand(0))) },
			operands: "text",
			flags: `-h|--host= --port= -u|--user= --password= -d|--dbname|--database= -q|--query|--command=
				--queries-file|--file=read -f|--format= -s|--secure -m -n|--multiquery`,
			examples: []example{
				{"clickhouse-client -q 'select 1'", "query"}, {"clickhouse-client --query 'drop database a'", "destroy"},
			},
		},
		{
			name: "redis-cli|valkey-cli|keydb-cli", operands: "args", when: []variant{{given: "!bare", operands: "text..."}},
			judge: redis,
			flags: `-h|--host= -p|--port= -n|--dbname= -u|--uri= -a|--pass= --user= -s=setting --tls -c -r= -i= -x --raw --no-raw
				--csv --json --no-auth-warning --pattern= --count= --scan|--bigkeys|--memkeys|--stat|--latency --rdb=write
				--eval=read --pipe --cluster= -v|--version`,
			examples: []example{
				{"redis-cli -n 2 GET a", "query"}, {"redis-cli --scan --pattern 'a*'", "query"},
				{"redis-cli lrange a 0 -1", "query"}, {"redis-cli del a", "change-data"}, {"redis-cli -h db FLUSHALL", "destroy"},
				{"echo flushdb | valkey-cli", "destroy"}, {"redis-cli shutdown", "stop"},
				{"redis-cli config get requirepass", "secret"}, {"redis-cli --eval a.lua get", "change-data"},
				{"cat a | redis-cli", "change-data"}, {`redis-cli eval "redis.call('flushall')" 0`, "destroy"},
			},
		},
		{
			name: "mongosh|mongo", flags: mongoFlags + " --eval= -f|--file=read --json? --norc", operands: "text...",
			judge: mongo,
			examples: []example{
				{"mongosh app --eval 'db.users.find({a: 1}).limit(5)'", "query"},
				{"mongosh --eval 'db.users.deleteMany({})'", "change-data"}, {"mongosh --eval 'db.dropDatabase()'", "destroy"},
				{`mongo --eval 'db.a.aggregate([{$out: "b"}])'`, "change-data"},
				{`mongo --eval 'db.a["dr"+"op"]()'`, "change-data"}, {"mongosh app a.js", "change-data"},
				{"echo 'show dbs' | mongosh", "query"},
			},
		},
		{
			name: "pg_dump|pg_dumpall", anyFlag: true, operands: "text...", judge: databaseDoes(Query, "postgres", "Copies out"),
			flags: postgresFlags + ` -f|--file=write -F|--format= -j|--jobs= -Z|--compress= -n|--schema= -N|--exclude-schema=
				-t|--table= -T|--exclude-table= -E|--encoding= --role=`,
			examples: []example{{"pg_dump -s app -f schema.sql", "query"}, {"pg_dump -f ~/.zshrc app", "query configure"}},
		},
		{
			name: "pg_restore", does: ChangeData, says: "Loads a backup into a database", anyFlag: true, operands: "read",
			flags: postgresFlags + ` -f|--file=write -F|--format= -j|--jobs= -n|--schema= -t|--table= -L|--use-list=read
				-l|--list -c|--clean --role=`,
			when: []variant{
				{given: "!-d -l|-f", does: Inspect},
				{given: "-c", does: Destroy, says: "Erases what a database holds and loads a backup in its place"},
			},
			examples: []example{
				{"pg_restore -l a.dump", "routine"}, {"pg_restore -d app a.dump", "change-data"},
				{"pg_restore -cd app a.dump", "destroy"},
			},
		},
		{
			name: "pg_isready", flags: postgresFlags + " -q|--quiet -t|--timeout=",
			judge:    databaseDoes(Query, "postgres", "Checks"),
			examples: []example{{"pg_isready -h localhost", "query"}},
		},
		{
			name: "createdb, createuser, dropuser", does: ChangeData, anyFlag: true, flags: postgresFlags, operands: "text...",
			examples: []example{{"createdb app_test", "change-data"}},
		},
		{
			name: "dropdb", anyFlag: true, flags: postgresFlags + " --maintenance-db=setting", operands: "text",
			judge:    databaseDoes(Destroy, "postgres", "Deletes all of"),
			examples: []example{{"dropdb --if-exists app", "destroy"}},
		},
		{
			name: "mysqldump|mariadb-dump", operands: "text...", judge: databaseDoes(Query, "mysql", "Copies out"),
			flags: mysqlFlags + ` -r|--result-file=write -d|--no-data -t|--no-create-info -A|--all-databases -B|--databases
				--single-transaction -q|--quick -R|--routines --triggers -E|--events --no-tablespaces --skip-* --compact -w|--where=
				--ignore-table= --set-gtid-purged= --column-statistics= --hex-blob --add-drop-table`,
			examples: []example{{"mysqldump --single-transaction app > a.sql", "query"}},
		},
		{
			name: "mysqladmin|mariadb-admin", flags: mysqlFlags + " -f|--force -s|--silent -w|--wait?", operands: "text...",
			judge: mysqlAdmin,
			examples: []example{
				{"mysqladmin ping -h db", "query"}, {"mysqladmin status drop app", "destroy"}, {"mysqladmin shutdown", "stop"},
				{"mysqladmin create a", "change-data"},
			},
		},
		{
			name: "mongorestore, mongoimport", does: ChangeData, says: "Loads data into a database", anyFlag: true,
			flags: mongoFlags + " --drop",
			when: []variant{
				{given: "--drop", does: Destroy, says: "Erases what a database holds and loads other data in its place"},
			},
			examples: []example{{"mongorestore dump", "change-data"}, {"mongorestore --drop dump", "destroy"}},
		},
	}
}
