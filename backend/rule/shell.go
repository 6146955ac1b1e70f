package rule

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/assent/assent/internal/strictjson"
)

// A line beyond these bounds is not taken apart, and so always asks.
const maxLineBytes, maxCommands, maxNesting = 64 << 10, 64, 256

// Built-ins that change what later commands mean, or run text as code.
var statefulBuiltins = strings.Fields(`. : alias bind builtin cd command compgen complete coproc declare emulate enable eval exec export
	fc getopts hash let local mapfile popd pushd read readarray readonly set setopt shopt source trap typeset unalias unset wait`)

// commandsOf splits a run_command that holds a shell line into an action for
// each simple command, with its words as argv. If the line has anything else in
// it, the actions are there for restrictions to see, and no rule allows them.
func commandsOf(whole Action) []Action {
	line, found := lookUp(whole.Detail, "command")
	if found == Fails {
		return []Action{whole}
	}
	file, obstacle := parseLine(whole.Detail, line, found)
	if file == nil {
		whole.Obstacle = obstacle
		return []Action{whole.running(line.Text, strictjson.Node{Kind: strictjson.Null})}
	}
	reader := lineReader{line: line.Text, template: whole, obstacle: whole.Obstacle}
	reader.read(file)
	if len(reader.actions) == 0 || len(reader.actions) > maxCommands {
		reader.object("no command, or too many")
		reader.actions = []Action{whole.running(line.Text, strictjson.Node{Kind: strictjson.Null})}
	}
	for i := range reader.actions {
		reader.actions[i].Obstacle = reader.obstacle
	}
	return reader.actions
}

func parseLine(detail, line strictjson.Node, found Verdict) (_ *syntax.File, obstacle string) {
	_, hasArgv := lookUp(detail, "argv")
	_, hasShell := lookUp(detail, "shell")
	nesting := strings.Count(line.Text, "(") + strings.Count(line.Text, "{")
	switch {
	case found != Holds || line.Kind != strictjson.String || hasArgv != Fails || hasShell != Fails:
		return nil, "a form other than one line of POSIX shell"
	case len(line.Text) > maxLineBytes || nesting > maxNesting:
		return nil, "too much to take apart"
	case strings.ContainsAny(line.Text, "\x00\r"): // which the parser skips, and shells do not
		return nil, "control characters"
	}
	file, err := syntax.NewParser(syntax.Variant(syntax.LangBash), syntax.KeepComments(true)).Parse(strings.NewReader(line.Text), "")
	if err != nil {
		return nil, "syntax that cannot be read"
	}
	return file, ""
}

// running returns the action for one of a line's commands.
func (a Action) running(command string, argv strictjson.Node) Action {
	if a.Whole.Kind == "" {
		a.Whole = a.Detail
	}
	a.Detail = a.Detail.With("command", strictjson.Text(command)).With("argv", argv)
	a.unjudged = append(slices.Clone(a.unjudged), "command") // argv says the same
	return a
}

type lineReader struct {
	line     string
	template Action
	actions  []Action
	obstacle string
}

func (r *lineReader) object(obstacle string) {
	if r.obstacle == "" {
		r.obstacle = obstacle
	}
}

func (r *lineReader) read(file *syntax.File) {
	followed := r.followLeadingCd(file)
	syntax.Walk(file, func(node syntax.Node) bool {
		switch node := node.(type) {
		case nil, *syntax.File, *syntax.BinaryCmd, *syntax.Word, *syntax.Lit:
		case *syntax.Stmt:
			if node.Background || node.Coprocess || node.Disown {
				r.object("a job in the background")
			}
		case *syntax.CallExpr:
			if node != followed && len(node.Args) > 0 {
				r.call(node)
			}
		case *syntax.SglQuoted:
			if node.Dollar {
				r.object("a substitution")
			}
		case *syntax.DblQuoted:
			if node.Dollar {
				r.object("a substitution")
			}
		case *syntax.Redirect:
			r.object("a redirection")
		case *syntax.CmdSubst, *syntax.ProcSubst, *syntax.ParamExp, *syntax.ArithmExp:
			r.object("a substitution")
		case *syntax.Assign, *syntax.DeclClause:
			r.object("an assignment")
		case *syntax.Comment: // an interactive zsh runs what follows a #
			r.object("a comment")
		default:
			r.object("more than plain commands")
		}
		return true
	})
}

// leadingCd finds "cd DIR && …" where && joins all the rest, so that all of it runs in DIR or not at all.
func leadingCd(file *syntax.File) (_ *syntax.CallExpr, folder string) {
	if len(file.Stmts) != 1 {
		return nil, ""
	}
	first := file.Stmts[0]
	for chain, ok := first.Cmd.(*syntax.BinaryCmd); ok && chain.Op == syntax.AndStmt; chain, ok = first.Cmd.(*syntax.BinaryCmd) {
		first = chain.X
	}
	cd, isCall := first.Cmd.(*syntax.CallExpr)
	if !isCall || first == file.Stmts[0] || first.Negated || len(cd.Args) != 2 || cd.Args[0].Lit() != "cd" {
		return nil, ""
	}
	folder, isLiteral := literal(cd.Args[1])
	if !isLiteral || folder == "" || strings.ContainsAny(folder[:1], "-+") || strings.Contains(folder, "..") {
		return nil, ""
	}
	return cd, folder
}

// EnteredFolder returns the DIR of a line "cd DIR && …", or the empty string. Only the
// asker can follow that folder's links, so it sends the outcome as the member "enters".
func EnteredFolder(line string) (folder string) {
	if file, _ := parseLine(strictjson.Node{Kind: strictjson.Object}, strictjson.Text(line), Holds); file != nil {
		_, folder = leadingCd(file)
	}
	return folder
}

func (r *lineReader) followLeadingCd(file *syntax.File) *syntax.CallExpr {
	cd, _ := leadingCd(file)
	entered, _ := r.template.Detail.Member("enters")
	if cd == nil || !isPlainPath(entered.Text) {
		return nil
	}
	r.template.Whole = r.template.Detail
	r.template.Detail = r.template.Detail.Without("enters").With("cwd", entered)
	return cd
}

func (r *lineReader) call(call *syntax.CallExpr) {
	argv := strictjson.Node{Kind: strictjson.Array}
	for _, word := range call.Args {
		text, isLiteral := literal(word)
		item := strictjson.Text(text)
		if !isLiteral { // an object, so that it equals no quoted word
			item = strictjson.Node{Kind: strictjson.Object}.With("expands", strictjson.Text(r.source(word)))
		}
		argv.Children = append(argv.Children, item)
	}
	switch name := argv.Children[0]; {
	case name.Kind != strictjson.String:
		r.object("a command whose name is not spelled out")
	case slices.Contains(statefulBuiltins, name.Text) || evaluatesVariable(argv):
		r.object("the shell's own " + name.Text)
	}
	r.actions = append(r.actions, r.template.running(r.source(call), argv))
}

// evaluatesVariable finds printf -v and test -v, which run what stands in an array index.
func evaluatesVariable(argv strictjson.Node) bool {
	return slices.Contains([]string{"printf", "test", "["}, argv.Children[0].Text) &&
		slices.ContainsFunc(argv.Children, func(word strictjson.Node) bool {
			return word.Kind != strictjson.String || strings.HasPrefix(word.Text, "-v")
		})
}

func (r *lineReader) source(node syntax.Node) string {
	return r.line[node.Pos().Offset():node.End().Offset()]
}

// literal returns the text of a word that the shell passes on as it stands, quotes aside.
func literal(word *syntax.Word) (string, bool) {
	var text strings.Builder
	for i, part := range word.Parts {
		switch part := part.(type) {
		case *syntax.Lit:
			if strings.ContainsAny(part.Value, `*?[{\$`) || i == 0 && strings.IndexAny(part.Value, "~=") == 0 || strings.Contains(part.Value, "=~") {
				return "", false
			}
			text.WriteString(part.Value)
		case *syntax.SglQuoted:
			if text.WriteString(part.Value); part.Dollar {
				return "", false
			}
		case *syntax.DblQuoted:
			inner := &syntax.Word{Parts: part.Parts}
			if len(part.Parts) > 0 && (inner.Lit() == "" || strings.Contains(inner.Lit(), `\`)) {
				return "", false
			}
			text.WriteString(inner.Lit())
		default:
			return "", false
		}
	}
	return text.String(), true
}
