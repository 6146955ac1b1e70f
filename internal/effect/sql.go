package effect

import (
	"slices"
	"strings"

	"github.com/assent/assent/internal/memo"
)

// SQL comes in too many dialects to parse, so a statement counts as a query only if it
// starts like one and has no word that could make it more.
const (
	queryStarts = `select with show explain describe desc values table pragma begin commit rollback end use summarize from
		.tables .schema .headers .header .mode .indexes .indices .databases .width .dump
		.fullschema .dbinfo .timer .quit .exit .nullvalue .separator
		\l \l+ \x \q \timing \conninfo \pset \echo \sf`
	changingWords = `insert update delete drop truncate alter create grant revoke
		merge copy call into outfile dumpfile attach vacuum
		pg_terminate_backend pg_cancel_backend pg_reload_conf setval lo_* dblink* writefile load_extension`
)

var (
	sqlLiteral = memo.MustCompile(`'[^'\\]*'`)
	sqlComment = memo.MustCompile(`(?m)^\s*--.*$`)
	sqlWord    = memo.MustCompile(`[.\\]?[a-z_][a-z0-9_+]*|\\!`)
)

// sql adds the effect of statements on a database. The target names that database.
func (c *call) sql(statements, database word) {
	if !c.spend(len(statements.text)) {
		return
	}
	exact := database.plus(word{text: " " + digest(statements.text), unknown: statements.unknown})
	switch kind := kindOfSQL(statements.text); {
	case kind == Destroy:
		c.addOn(Destroy, exact, "Drops a whole database or schema: "+excerpt(statements.text))
	case kind == ChangeData:
		c.addOn(ChangeData, exact, "Changes the database "+excerpt(database.text)+": "+excerpt(statements.text))
	case statements.unknown || statements.downloaded:
		c.addOn(
			ChangeData, word{unknown: true},
			"Runs statements that cannot be told from the line on the database "+excerpt(database.text),
		)
	default:
		c.addOn(Query, database, "Reads the database "+excerpt(database.text))
	}
}

// sqlFromInput judges a client that has no statement among its words.
func (c *call) sqlFromInput(database word) {
	defer c.beyondWords()()
	c.sql(word{text: c.stdin.text, unknown: !c.stdin.known}, database)
}

// kindOfSQL returns Query, ChangeData or Destroy.
func kindOfSQL(text string) Kind {
	text = strings.ToLower(sqlComment().ReplaceAllString(text, ""))
	if !strings.Contains(text, `\'`) && !strings.Contains(text, "--") && !strings.Contains(text, "/*") && !strings.Contains(text, `"'`) {
		text = sqlLiteral().ReplaceAllString(text, "''") // where it is certain what a quote starts
	}
	kind := Query
	for statement := range strings.SplitSeq(strings.NewReplacer("\n.", ";.", `\`, `;\`).Replace(text), ";") {
		words := sqlWord().FindAllString(statement, -1)
		switch drop := slices.Index(words, "drop"); {
		case len(words) == 0:
		case drop >= 0 && drop+1 < len(words) && matchesAny("database schema keyspace", words[drop+1]):
			return Destroy
		case !isQueryStart(words[0]) || hasWord(words, changingWords) || words[0] == "pragma" && strings.Contains(statement, "="):
			kind = ChangeData
		}
	}
	return kind
}

func isQueryStart(first string) bool {
	return slices.Contains(strings.Fields(queryStarts), first) || strings.HasPrefix(first, `\d`)
}
