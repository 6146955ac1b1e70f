package effect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/internal/memo"
)

// The entries of database clients give their flags the spellings --host, --port, --dbname,
// --command and --file, so that they can share these functions.

var (
	databaseUserInfo = memo.MustCompile(`(://[^:/@\s]*:)\S*@|(\w:)[^\s/]*@(tcp|unix|/|\()`)
	databasePassword = memo.MustCompile(`(?i)((?:password|pwd|-pass)=)(?:'[^']*'|[^\s&]+)`)
	databaseSetting  = memo.MustCompile(`(?i)\b(host|hostaddr|port|dbname|service)\s*=\s*([^\s&]+)`)
	// Words of SQL Server, which needs no semicolon between statements.
	databaseProcedure = memo.MustCompile(`(?im)\b(exec|execute|shutdown|kill|restore|backup|dbcc)\b|^\s*:r\b`)
	sqliteEditor      = memo.MustCompile(`(?i)\bedit\W*\(`)
	mongoCall         = memo.MustCompile(`([\w$]+|[^\w\s(,:\[{>])\s*\(`)
	mongoChange       = memo.MustCompile("\\$out|\\$merge|[`\\\\]|[^=!<>]=[^=>]|\\b(drop|remove|(insert|update|delete|replace)(One|Many)?)\\b")
)

// databaseWithoutPasswords keeps passwords out of the targets of some entries, since rules store those.
func databaseWithoutPasswords(entries []program) []program {
	entries = slices.Clone(entries)
	for i, entry := range entries {
		entries[i].sub = databaseWithoutPasswords(entry.sub)
		entries[i].judge = func(c *call) {
			if entry.judge != nil {
				entry.judge(c)
			}
			for at := range c.step.Effects {
				effect := &c.step.Effects[at]
				effect.Target, effect.Says = databaseMasked(effect.Target), databaseMasked(effect.Says)
			}
		}
	}
	return entries
}

func databaseMasked(text string) string {
	return databasePassword().ReplaceAllString(databaseUserInfo().ReplaceAllString(text, "${1}${2}…@${3}"), "${1}…")
}

// databaseOnServer names a database as "postgres host:port/name". The operand
// is its name or address, unless a flag gives that.
func databaseOnServer(c *call, system string, operand word) word {
	variables := map[string]word{}
	if system == "postgres" {
		variables = c.environment.variables
	}
	host := cmp.Or(c.value("--host"), variables["PGHOST"], variables["PGSERVICE"], c.environment.variables["MYSQL_HOST"])
	port, name := cmp.Or(c.value("--port"), variables["PGPORT"]), cmp.Or(c.value("--dbname"), operand, variables["PGDATABASE"])
	if strings.Contains(name.text, "://") || strings.Contains(name.text, "=") {
		name = name.withText(databaseAddress(name.text))
		if host.text == "" && port.text == "" {
			return word{text: system + " "}.plus(name)
		}
	}
	if host.text == "" || isThisMachine(host.text) {
		host = word{text: "localhost"}
	}
	if port.text != "" {
		host = host.plus(word{text: ":"}).plus(port)
	}
	return word{text: system + " "}.plus(host).plus(word{text: "/"}).plus(name)
}

// databaseAddress keeps the parts of a URL or of a list of settings that say where a database is.
func databaseAddress(text string) string {
	var parts []string
	if _, rest, isURL := strings.Cut(text, "://"); isURL {
		address, _, _ := strings.Cut(rest, "?")
		parts = append(parts, address[strings.LastIndex(address, "@")+1:])
	}
	return strings.Join(append(parts, databaseSetting().FindAllString(text, -1)...), " ")
}

func databaseDoes(kind Kind, system, verb string) func(*call) {
	return func(c *call) {
		database := databaseOnServer(c, system, c.operand(0))
		c.addOn(kind, database, verb+" the database "+excerpt(database.text))
	}
}

// databaseRuns judges the statements among a client's flags and operands, or else those of its input.
func databaseRuns(c *call, database word, operands ...word) {
	scripts := slices.Concat(c.values("--command"), operands)
	for _, file := range c.values("--file") {
		content := c.contentOf(file)
		if file.text == "-" {
			content = c.stdin
		}
		scripts = append(scripts, word{text: content.text, unknown: !content.known})
	}
	for _, script := range slices.Concat(c.values("-cmd"), c.values("--init-command"), scripts) {
		databaseScript(c, script, database)
	}
	if len(scripts) == 0 {
		defer c.beyondWords()()
		databaseScript(c, word{text: c.stdin.text, unknown: !c.stdin.known, downloaded: c.stdin.downloaded}, database)
	}
}

// databaseScript judges a client's own commands, and then what is left as SQL.
func databaseScript(c *call, script, database word) {
	var statements []string
	for line := range strings.SplitSeq(script.text, "\n") {
		if !databaseCommand(c, script.withText(strings.TrimSpace(line)), database) {
			statements = append(statements, strings.ReplaceAll(line, `\G`, ";"))
		}
	}
	if len(statements) == 0 && !script.unknown {
		return
	}
	rest := script.withText(strings.Join(statements, "\n"))
	c.sql(rest, database)
	if c.name == "sqlcmd" && databaseProcedure.MatchString(rest.text) {
		c.addOn(
			ChangeData, database.plus(rest.withText(" "+digest(rest.text))),
			"Runs a procedure in the database "+excerpt(database.text),
		)
	}
	if c.name == "sqlite3" || c.name == "duckdb" {
		sqliteFiles(c, rest)
	}
}

// databaseCommand judges a line that runs a program or writes a file, and
// reports whether that is all that the line does.
func databaseCommand(c *call, line, database word) bool {
	command, argument, _ := strings.Cut(line.text, " ")
	argument = strings.TrimSpace(argument)
	if _, shell, escapes := strings.Cut(line.text, `\!`); escapes {
		c.shellLine(line.withText(shell), nil)
		return strings.HasPrefix(line.text, `\!`) && c.name == "psql"
	}
	switch {
	case c.name == "psql" && strings.Contains(line.text, `\`):
		for i, part := range strings.Split(line.text, "`") {
			if i%2 == 1 {
				c.shellLine(line.withText(part), nil)
			}
		}
	case slices.Contains([]string{".shell", ".system", ".sh", ".sy", "!!", ":!!"}, command), c.name == "mysql" && strings.EqualFold(command, "system"):
		c.shellLine(line.withText(argument), nil)
		return !strings.Contains(argument, ";")
	case slices.Contains([]string{".output", ".once", ".backup", ".save"}, command) && !strings.HasPrefix(argument, "-"):
		if file := strings.Trim(argument, `'"`); strings.HasPrefix(file, "|") || !strings.ContainsAny(file, " \t~") {
			databaseOutput(c, line.withText(file))
			if command == ".backup" || command == ".save" {
				c.addOn(Query, database, "Copies out the database "+excerpt(database.text))
			}
			return true
		}
	}
	return false
}

func databaseOutput(c *call, file word) {
	if line, isPipe := strings.CutPrefix(file.text, "|"); isPipe {
		c.shellLine(file.withText(line), nil)
	} else {
		c.touch(writing, file)
	}
}

func psql(c *call) {
	database := databaseOnServer(c, "postgres", c.operand(0))
	for _, file := range c.values("--output") {
		databaseOutput(c, file)
	}
	for _, setting := range c.values("--variable") { // whose value is put into statements as it is
		if _, value, _ := strings.Cut(setting.text, "="); setting.unknown || kindOfSQL("select "+value) != Query {
			c.sql(setting.withText("select "+value), database)
		}
	}
	if c.has("--list") {
		c.addOn(Query, database, "Lists the databases of "+excerpt(database.text))
	}
	if !c.has("--list") || c.has("--command", "--file") {
		databaseRuns(c, database)
	}
}

func sqlite(c *call) {
	file, database := c.operand(0), word{text: c.name + " in memory"}
	if address, isURI := strings.CutPrefix(file.text, "file:"); isURI {
		file.text, _, _ = strings.Cut(address, "?")
	}
	if file.text == ":memory:" {
		file.text = ""
	}
	if file.text != "" {
		database = file.withText(c.locate(file, c.folder, false).real)
	}
	if c.has("-init") && c.name == "sqlite3" {
		c.sql(word{unknown: true}, database)
	}
	databaseRuns(c, database, c.operands[min(1, len(c.operands)):]...)
	if slices.ContainsFunc(c.step.Effects, func(e Effect) bool { return e.Kind == ChangeData || e.Kind == Destroy }) {
		c.touch(editing, file)
	} else {
		c.touch(reading, file)
	}
}

// sqliteFiles judges the files and addresses that a query names, since these databases can read any.
func sqliteFiles(c *call, statements word) {
	const most = 200
	if sqliteEditor.MatchString(statements.text) {
		c.unclear("Has the database start another program")
	}
	for _, literal := range quotedInCode().FindAllString(statements.text, most) {
		switch text := literal[1 : len(literal)-1]; {
		case c.name == "duckdb" && strings.Contains(text, "://"):
			c.fetch(statements.withText(text))
		case looksLikePath(text) && !strings.Contains(text, "%"):
			c.scanPath(text, false, false)
		}
	}
}

const redisReads = `ping echo info dbsize time lastsave role monitor select keys scan type ttl pttl exists randomkey
	object get mget strlen getrange getbit bitcount dump hget hmget hgetall hkeys hvals hlen hexists hscan lrange llen
	lindex lpos smembers scard sismember srandmember sscan sinter sunion sdiff zrange* zrevrange* zcard zcount zscore zrank
	zrevrank zscan xrange xrevrange xlen xinfo xread xpending pfcount json.get subscribe psubscribe pubsub quit client/list
	client/info memory/usage memory/stats slowlog/get slowlog/len cluster/info cluster/nodes config/get`

func redis(c *call) {
	database := databaseOnServer(c, "redis", word{})
	if c.has("--uri") {
		database = database.plus(c.value("--uri").withText(" " + databaseAddress(c.value("--uri").text)))
	}
	switch {
	case c.has("--eval", "--cluster"):
		c.addOn(
			ChangeData, word{unknown: true},
			"Runs commands that cannot be told from the line on the database "+excerpt(database.text),
		)
	case len(c.operands) > 0:
		redisCommand(c, joinWords(c.operands, " "), database)
	case c.has("--scan", "--rdb"):
		c.addOn(Query, database, "Reads the database "+excerpt(database.text))
	default:
		defer c.beyondWords()()
		for line := range strings.SplitSeq(strings.TrimSpace(c.stdin.text), "\n") {
			redisCommand(c, word{text: line, unknown: !c.stdin.known}, database)
		}
	}
}

func redisCommand(c *call, command, database word) {
	text := strings.ToLower(command.text)
	words := append(strings.Fields(text), "", "")
	reads := (matchesAny(redisReads, words[0]) || matchesAny(redisReads, words[0]+"/"+words[1])) &&
		!strings.HasSuffix(words[0], "store")
	exact, about := database.plus(command.withText(" "+digest(command.text))), " the database "+excerpt(database.text)
	switch {
	case words[0] == "config" && words[1] == "get" && (strings.ContainsAny(text, wildcards) || matchesAny("*pass* *auth*", text)):
		c.addOn(Secret, exact, "Prints the password of"+about)
	case reads && (len(c.operands) > 0 || !command.unknown): // what is not known of its input may be more commands
		c.addOn(Query, database, "Reads"+about)
	case strings.Contains(text, "flushall") || strings.Contains(text, "flushdb"):
		c.addOn(Destroy, exact, "Erases all of"+about)
	case words[0] == "shutdown":
		c.addOn(Stop, exact, "Stops"+about)
	default:
		c.addOn(ChangeData, exact, "Changes"+about+": "+excerpt(command.text))
	}
}

const mongoReads = `find findOne count countDocuments estimatedDocumentCount distinct aggregate limit skip sort project
	pretty toArray forEach map explain stats getIndexes getCollection getCollectionNames getCollectionInfos getSiblingDB
	getName version serverStatus status hello print printjson log stringify ObjectId ISODate Date`

func mongo(c *call) {
	database := databaseOnServer(c, "mongodb", c.operand(0))
	code := joinWords(c.values("--eval"), "\n")
	if c.has("--file") || len(c.operands) > 1 || strings.HasSuffix(c.operand(0).text, "js") {
		code.unknown = true
	} else if !c.has("--eval") {
		defer c.beyondWords()()
		code = word{text: c.stdin.text, unknown: !c.stdin.known}
	}
	changes := code.unknown || mongoChange.MatchString(code.text) ||
		slices.ContainsFunc(mongoCall().FindAllStringSubmatch(code.text, -1), func(found []string) bool { return !matchesAny(mongoReads, found[1]) })
	switch exact := database.plus(code.withText(" " + digest(code.text))); {
	case strings.Contains(code.text, "dropDatabase"):
		c.addOn(Destroy, exact, "Deletes all of the database "+excerpt(database.text))
	case changes:
		c.addOn(ChangeData, exact, "Runs code that may change the database "+excerpt(database.text))
		c.scanLiterals(code.text)
	default:
		c.addOn(Query, database, "Reads the database "+excerpt(database.text))
	}
}

// mysqlAdmin judges each operand, since it takes several commands at once, and any start of their names.
func mysqlAdmin(c *call) {
	server := databaseOnServer(c, "mysql", word{})
	exact := server.plus(word{text: " "}).plus(joinWords(c.operands, " "))
	switch {
	case c.meets("word=dr,dro,drop"):
		c.addOn(Destroy, exact, "Deletes a whole database of "+excerpt(server.text))
	case c.meets("word=shutdown,kill"):
		c.addOn(Stop, exact, "Stops "+excerpt(server.text)+" or its work")
	case c.meets("word=password"):
		c.addOn(
			ChangeData, server.plus(word{text: " password", unknown: true}), "Changes a password of "+excerpt(server.text),
		)
	case slices.ContainsFunc(c.operands, func(w word) bool {
		return !matchesAny("ping status version processlist variables extended-status", w.text)
	}):
		c.addOn(ChangeData, exact, "Changes "+excerpt(exact.text))
	default:
		c.addOn(Query, server, "Checks "+excerpt(server.text))
	}
}
