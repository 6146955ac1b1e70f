package effect

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// simple judges one command with its assignments and redirections, in each folder that it may run in.
// The command is nil for a redirection by itself.
func (a *analysis) simple(command *syntax.CallExpr, statement *syntax.Stmt, in scope, around setting) (result outcome) {
	if command == nil {
		command = &syntax.CallExpr{}
	}
	for _, folder := range in.folders {
		one := a.simpleIn(command, statement, in.in(folder), around)
		if len(in.folders) > 1 {
			one.output = stream{present: true, downloaded: one.output.downloaded || result.output.downloaded}
		}
		result = outcome{
			succeeded: result.succeeded.or(one.succeeded), failed: result.failed.or(one.failed), output: one.output,
		}
	}
	result.plain = len(command.Assigns) == 0 && len(statement.Redirs) == 0 && len(command.Args) > 0
	return result
}

func (a *analysis) simpleIn(command *syntax.CallExpr, statement *syntax.Stmt, in scope, around setting) outcome {
	step := &Step{Source: around.textOf(statement)}
	if len(command.Args) > 0 {
		step.Source = around.textOf(command)
	}
	for _, w := range command.Args {
		step.Words = append(step.Words, writtenWord(w, around))
	}
	c := a.newCall(step, in.folders[0], in, around)
	words := a.expander(in, around).fields(command.Args)
	c.stdin = c.input(statement.Redirs)
	for _, assignment := range command.Assigns {
		value := a.expander(c.after, around).valueOf(assignment)
		if len(words) == 0 {
			c.assign(assignment.Name.Value, value)
		} else if words[0].text != "read" { // whose IFS splits only what it reads
			c.export(assignment.Name.Value, value)
			c.environment = c.environment.with(assignment.Name.Value, value)
		}
	}
	if len(words) > 0 {
		c.piped = c.piped || redirectsOutput(statement.Redirs)
		c.run(words)
	} else {
		c.output = textStream("")
		if c.stdin.file.text != "" { // $(<file)
			c.output = c.stdin
		}
	}
	c.folder = in.folders[0]
	handlesCommitted := c.output.committed
	c.sendOutput(statement.Redirs)
	if handlesCommitted {
		c.putsBackCommitted()
	}
	return c.outcome()
}

// redirected judges a compound command with its redirections.
func (a *analysis) redirected(statement *syntax.Stmt, in scope, around setting) outcome {
	if len(statement.Redirs) == 0 {
		result := a.compound(statement.Cmd, in, around)
		result.plain = false
		return result
	}
	var calls []*call
	for _, folder := range in.folders {
		c := a.newCall(&Step{Source: around.textOf(statement)}, folder, in.in(folder), around)
		c.stdin = c.input(statement.Redirs)
		calls = append(calls, c)
	}
	around.stdin = calls[0].stdin
	result := a.compound(statement.Cmd, in, around)
	for _, c := range calls {
		c.output = result.output
		c.sendOutput(statement.Redirs)
	}
	result.output, result.plain = calls[0].output, false
	return result
}

// input judges the redirections that read, and returns the command's standard input.
func (c *call) input(redirections []*syntax.Redirect) stream {
	defer c.beyondWords()()
	stdin, e := c.stdin, c.expander(c.environment, c.around)
	for _, redirection := range redirections {
		var from stream
		switch redirection.Op {
		case syntax.RdrIn:
			file := joinWords(e.fields([]*syntax.Word{redirection.Word}), " ")
			c.touch(reading, file)
			from = c.contentOf(file)
		case syntax.WordHdoc:
			from = c.streamOf(e.single(redirection.Word).plus(word{text: "\n"}))
		case syntax.Hdoc, syntax.DashHdoc:
			from = c.streamOf(e.hereDocument(redirection))
		default:
			continue
		}
		if redirection.N == nil || redirection.N.Value == "0" {
			stdin = from
		}
	}
	return stdin
}

func (e expander) hereDocument(redirection *syntax.Redirect) word {
	switch {
	case redirection.Hdoc == nil:
		return word{}
	case strings.ContainsAny(e.around.textOf(redirection.Word), `'"\`):
		e.spend(len(redirection.Hdoc.Lit()))
		return word{text: redirection.Hdoc.Lit()}
	}
	return e.interpolated(redirection.Hdoc.Parts, hereDocEscapes)
}

// streamOf keeps the text of a word with unknown parts too, so that what it shows of a script can be judged.
func (c *call) streamOf(text word) stream {
	if text.secret != "" {
		c.usesSecret(text.secret)
	}
	return stream{present: true, known: !text.unknown, text: text.text, downloaded: text.downloaded}
}

// contentOf returns what is known of a file's content.
func (c *call) contentOf(file word) stream {
	if file.text == "/dev/null" {
		return textStream("")
	}
	at := c.locate(file, c.folder, false)
	content := c.written[at.real]
	content.present, content.file = true, file
	content.downloaded = content.downloaded || file.downloaded || c.isDownloaded(at.real)
	return content
}

func redirectsOutput(redirections []*syntax.Redirect) bool {
	for _, redirection := range redirections {
		if _, writes := outputAccess(redirection); writes && isStdout(redirection) {
			return true
		}
	}
	return false
}

func isStdout(redirection *syntax.Redirect) bool {
	return redirection.N == nil || redirection.N.Value == "1"
}

func outputAccess(redirection *syntax.Redirect) (how access, writes bool) {
	switch redirection.Op {
	case syntax.RdrIn, syntax.WordHdoc, syntax.Hdoc, syntax.DashHdoc, syntax.DplIn:
		return how, false
	case syntax.AppOut, syntax.AppAll, syntax.RdrInOut:
		return editing, true
	case syntax.DplOut: // >&2 joins streams, and >&file writes a file
		descriptor := redirection.Word.Lit()
		return writing, descriptor == "" || strings.Trim(descriptor, "0123456789-") != ""
	}
	return writing, true
}

// sendOutput judges the redirections that write.
func (c *call) sendOutput(redirections []*syntax.Redirect) {
	defer c.beyondWords()()
	for _, redirection := range redirections {
		how, writes := outputAccess(redirection)
		if !writes {
			continue
		}
		for _, file := range c.expander(c.environment, c.around).fields([]*syntax.Word{redirection.Word}) {
			if file.text == "-" {
				file.text = "./-"
			}
			if isStdout(redirection) {
				c.fill(how, file, c.output)
			} else {
				c.touch(how, file)
			}
		}
	}
	if redirectsOutput(redirections) {
		c.output = stream{}
	}
}

// fill judges a write whose content is known in part, and notes that for a later step that runs the file.
func (c *call) fill(how access, file word, content stream) {
	at := c.locate(file, c.folder, false)
	// The shell empties the file before the command reads it, as in sort a > a.
	isOwnInput := slices.ContainsFunc(c.step.Effects, func(e Effect) bool {
		return e.Path == at.real && e.verb == reading.verb
	})
	if how == writing && (isOwnInput || content.known && strings.TrimSpace(content.text) == "") {
		how = emptying
	}
	c.touch(how, file)
	if how == editing {
		content = stream{present: true, text: c.written[at.real].text + content.text, downloaded: content.downloaded}
		c.spend(len(content.text))
	}
	c.written[at.real] = content
	if content.downloaded {
		c.downloads[at.real] = true
	}
}
