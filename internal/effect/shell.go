package effect

import (
	"fmt"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// line judges a line of POSIX shell, as bash reads it.
func (a *analysis) line(text string, in scope, around setting) outcome {
	file := a.parse(text)
	if file == nil {
		return unchanged(in)
	}
	around.source = text
	result := a.statements(file.Stmts, in, around)
	a.comments(file, around)
	result.plain = result.plain && len(file.Stmts) == 1
	return result
}

func (a *analysis) parse(text string) *syntax.File {
	switch {
	case len(text) > MaxLineBytes:
		a.exceed(fmt.Sprintf("is longer than %d KiB", MaxLineBytes>>10))
	case bracketDepth(text) > 8*MaxDepth:
		a.exceed("is nested too deeply")
	}
	if !a.spend(len(text)) {
		return nil
	}
	if strings.ContainsAny(text, "\x00\r") { // which the parser skips, and shells do not
		a.unread(Unclear, "Has control characters, which shells read differently")
	}
	file, err := syntax.NewParser(syntax.Variant(syntax.LangBash), syntax.KeepComments(true)).Parse(strings.NewReader(text), "")
	if err != nil {
		a.unreadable(text)
		return nil
	}
	return file
}

// bracketDepth bounds the parser's recursion before it starts.
func bracketDepth(text string) (deepest int) {
	depth := 0
	for _, c := range []byte(text) {
		switch c {
		case '(', '{':
			depth++
		case ')', '}':
			depth = max(depth-1, 0)
		}
		deepest = max(deepest, depth)
	}
	return deepest
}

// unreadable judges what it can of a line with a syntax error. A shell runs the commands
// before the error, and zsh may run them all.
func (a *analysis) unreadable(text string) {
	a.unread(Unclear, "Has syntax that cannot be read")
	a.roughly(text)
}

// foreignLine judges a line for a shell other than a POSIX one, such as PowerShell.
func (a *analysis) foreignLine(text string) {
	if len(text) > MaxLineBytes {
		a.exceed(fmt.Sprintf("is longer than %d KiB", MaxLineBytes>>10))
		return
	}
	a.unread(Unclear, "Is for a shell whose syntax Assent does not read")
	a.roughly(strings.ReplaceAll(text, `\`, "/"))
}

// roughly cuts a text at each separator, and keeps what is risky among the pieces. It never makes a call pass.
func (a *analysis) roughly(text string) {
	before := len(a.steps)
	for piece := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(";&|\n\r(){}`", r) }) {
		words := strings.Fields(strings.NewReplacer(`"`, "", "'", "").Replace(piece))
		for len(words) > 0 && matchesAny("if then else elif do while until !", words[0]) {
			words = words[1:]
		}
		if len(words) > 0 && a.exceeded == "" {
			a.roughCommand(words)
		}
	}
	keepRisky(a.steps[before:])
}

func (a *analysis) roughCommand(texts []string) {
	words := make([]word, len(texts))
	for i, text := range texts {
		if text == "~" || strings.HasPrefix(text, "~/") {
			text = a.places.Home + text[1:]
		}
		words[i] = word{text: text, unknown: strings.Contains(text, "$"), pattern: strings.ContainsAny(text, wildcards)}
	}
	a.newCall(&Step{Source: strings.Join(texts, " ")}, a.cwd, a.start(), setting{}).run(words)
}

// keepRisky takes the routine and notable effects out of some steps.
func keepRisky(steps []*Step) {
	for _, step := range steps {
		step.Effects = slices.DeleteFunc(step.Effects, func(e Effect) bool { return e.Class() < Risky })
	}
}

// comments looks for commands after a # that follows a command, since an interactive zsh runs them.
func (a *analysis) comments(file *syntax.File, around setting) {
	syntax.Walk(file, func(node syntax.Node) bool {
		comment, isComment := node.(*syntax.Comment)
		if !isComment || !strings.ContainsAny(comment.Text, ";&|`(") {
			return a.exceeded == ""
		}
		before := around.source[:comment.Pos().Offset()]
		if strings.TrimSpace(before[strings.LastIndexByte(before, '\n')+1:]) != "" {
			a.roughly(comment.Text[strings.IndexAny(comment.Text, ";&|`("):])
		}
		return true
	})
}

func (around setting) textOf(node syntax.Node) string {
	start, end := int(node.Pos().Offset()), int(node.End().Offset())
	if start > end || end > len(around.source) {
		return ""
	}
	return around.source[start:end]
}

func (a *analysis) statements(list []*syntax.Stmt, in scope, around setting) outcome {
	result := outcome{succeeded: in}
	for _, statement := range list {
		next := a.statement(statement, orElse(result.either(), in), around)
		next.output = result.output.followedBy(next.output)
		result = next
	}
	return result
}

// orElse lets code that seems never to be reached be judged all the same.
func orElse(in, fallback scope) scope {
	if in.isReached() {
		return in
	}
	return fallback
}

func (a *analysis) statement(statement *syntax.Stmt, in scope, around setting) outcome {
	if !a.descend() {
		return unchanged(in)
	}
	defer a.ascend()
	var result outcome
	if simple, isSimple := statement.Cmd.(*syntax.CallExpr); isSimple || statement.Cmd == nil {
		result = a.simple(simple, statement, in, around)
	} else {
		result = a.redirected(statement, in, around)
	}
	switch {
	case statement.Background || statement.Coprocess || statement.Disown:
		result.succeeded, result.failed, a.hasJob = in, in, true
	case statement.Negated:
		result.succeeded, result.failed = result.failed, result.succeeded
	}
	return result
}

func (a *analysis) compound(command syntax.Command, in scope, around setting) outcome {
	switch command := command.(type) {
	case *syntax.BinaryCmd:
		return a.chain(command, in, around)
	case *syntax.Block:
		return a.statements(command.Stmts, in, around)
	case *syntax.Subshell:
		return outcome{succeeded: in, failed: in, output: a.statements(command.Stmts, in, around).output}
	case *syntax.IfClause:
		return unchanged(a.branches(command, in, around))
	case *syntax.CaseClause:
		return unchanged(a.cases(command, in, around))
	case *syntax.ForClause:
		return unchanged(a.forLoop(command, in, around))
	case *syntax.WhileClause:
		return unchanged(a.repeat(in, func(in scope) scope {
			tested := a.statements(command.Cond, in, around)
			return a.statements(command.Do, orElse(tested.either(), in), around).either().or(tested.either())
		}))
	case *syntax.DeclClause:
		return a.declaration(command, in, around)
	case *syntax.TimeClause:
		if command.Stmt != nil {
			return a.statement(command.Stmt, in, around)
		}
	case *syntax.FuncDecl:
		a.unread(Unclear, "Defines a shell function")
		a.statement(command.Body, in.in(""), around)
	case *syntax.CoprocClause:
		a.statement(command.Stmt, in, around)
	case *syntax.TestClause:
		a.substitutionsIn(command, in, around)
	default: // arithmetic
		return unchanged(a.arithmetic(command, in, around))
	}
	return unchanged(in)
}

// chain judges commands joined by &&, || or |. They nest to the left, so a long chain is unwound without recursion.
func (a *analysis) chain(last *syntax.BinaryCmd, in scope, around setting) outcome {
	links := []*syntax.BinaryCmd{last}
	for {
		left := links[len(links)-1].X
		inner, isChain := left.Cmd.(*syntax.BinaryCmd)
		if !isChain || left.Negated || len(left.Redirs) > 0 || isPipe(inner) != isPipe(last) {
			break
		}
		links = append(links, inner)
	}
	slices.Reverse(links)
	around.piped = around.piped || isPipe(last)
	result := a.statement(links[0].X, in, around)
	for _, link := range links {
		result = a.joined(result, link, in, around)
	}
	result.plain = false
	return result
}

func isPipe(link *syntax.BinaryCmd) bool { return link.Op == syntax.Pipe || link.Op == syntax.PipeAll }

func (a *analysis) joined(left outcome, link *syntax.BinaryCmd, in scope, around setting) (right outcome) {
	switch link.Op {
	case syntax.AndStmt:
		right = a.statement(link.Y, orElse(left.succeeded, in), around)
		right.failed = right.failed.or(left.failed)
		right.output = left.output.followedBy(right.output)
	case syntax.OrStmt:
		right = a.statement(link.Y, orElse(left.failed, in), around)
		right.succeeded = right.succeeded.or(left.succeeded)
		right.output = stream{present: true, downloaded: left.output.downloaded || right.output.downloaded}
	default:
		around.stdin = left.output
		around.stdin.present = true
		right = a.statement(link.Y, in, around)
		after := in.or(right.either()) // zsh runs the last command of a pipe in the shell itself
		right.succeeded, right.failed = after, after
	}
	return right
}

func (a *analysis) branches(clause *syntax.IfClause, in scope, around setting) (after scope) {
	for ; clause != nil; clause = clause.Else {
		tested := a.statements(clause.Cond, in, around)
		after = after.or(a.statements(clause.Then, orElse(tested.succeeded, in), around).either())
		if len(clause.Cond) == 0 { // an else
			return after
		}
		in = orElse(tested.failed, in)
	}
	return after.or(in)
}

func (a *analysis) cases(clause *syntax.CaseClause, in scope, around setting) scope {
	a.substitutionsIn(clause.Word, in, around)
	after := in
	for _, item := range clause.Items {
		for _, pattern := range item.Patterns {
			a.substitutionsIn(pattern, in, around)
		}
		after = after.or(a.statements(item.Stmts, after, around).either()) // from after, since a case may fall through
	}
	return after
}

func (a *analysis) forLoop(clause *syntax.ForClause, in scope, around setting) scope {
	const mostRounds = 24
	body := func(in scope) scope { return a.statements(clause.Do, in, around).either() }
	over, isList := clause.Loop.(*syntax.WordIter)
	if !isList {
		return a.repeat(a.arithmetic(clause.Loop, in, around), body)
	}
	name := over.Name.Value
	a.checkLoopVariable(name)
	items := a.expander(in, around).fields(over.Items)
	if len(items) == 0 || len(items) > mostRounds || len(in.folders) > 1 {
		items = []word{unknownAmong("$"+name, items)}
	}
	for _, item := range items {
		if item.pattern || item.unknown { // which stands for any number of rounds
			in = a.repeat(in.with(name, item), body)
		} else {
			in = orElse(body(in.with(name, item)), in)
		}
	}
	return in
}

// repeat judges a loop's body, and again if one round changes what the next starts from.
func (a *analysis) repeat(in scope, round func(scope) scope) scope {
	after := in.or(round(in))
	if !slices.Equal(after.folders, in.folders) {
		after = after.or(after.in(""))
	}
	if changesKnown(in, after) {
		after = after.or(round(after))
	}
	return after
}

// changesKnown reports whether a folder or a value that a loop started with is another afterwards.
func changesKnown(before, after scope) bool {
	for name, value := range before.variables {
		if after.variables[name] != value {
			return true
		}
	}
	return !slices.Equal(before.folders, after.folders)
}

// arithmetic judges the substitutions in an expression. Each variable that it names may now hold some number.
func (a *analysis) arithmetic(expression syntax.Node, in scope, around setting) scope {
	a.substitutionsIn(expression, in, around)
	after := in
	syntax.Walk(expression, func(node syntax.Node) bool {
		if name, isName := node.(*syntax.Lit); isName && syntax.ValidName(name.Value) {
			after = after.with(name.Value, someNumber)
		}
		return true
	})
	return after
}

// substitutionsIn judges the commands inside a node whose own value does not matter.
func (a *analysis) substitutionsIn(root syntax.Node, in scope, around setting) {
	syntax.Walk(root, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.CmdSubst:
			a.substitution(node.Stmts, in, around)
			return false
		case *syntax.ProcSubst:
			a.substitution(node.Stmts, in, around)
			return false
		case *syntax.SglQuoted:
			a.checkSubscript(node.Value)
		}
		return a.exceeded == ""
	})
}

// checkSubscript finds a[$(…)] in a text. Arithmetic, test -v and printf -v run what stands there.
func (a *analysis) checkSubscript(text string) {
	if _, subscript, found := strings.Cut(text, "["); found && (strings.Contains(subscript, "$(") || strings.Contains(subscript, "`")) {
		a.unread(Unclear, "Has a command inside an array index, which the shell may run")
		a.roughly(subscript)
	}
}

func (a *analysis) substitution(list []*syntax.Stmt, in scope, around setting) stream {
	around.piped = true
	return a.statements(list, in, around).output
}
