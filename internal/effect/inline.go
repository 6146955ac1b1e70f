package effect

import (
	"slices"
	"strings"

	"github.com/assent/assent/internal/memo"
)

// Inline code is never routine, and is not parsed. It is searched for what the common
// languages call their destructive functions, so that a rule for inline code does not cover those.
var (
	deletesInCode = memo.MustCompile(`(?i)\b(rmtree|os\.remove|removedirs|remove_?(all|dir|file|entry|item)\w*|unlink\w*|rmdir\w*|rm_?(sync|rf|r|f)|rimraf|truncate(sync)?|` +
		`(fs|promises|fileutils)\W+(rm|remove\w*|emptydir\w*)|(file|files|dir|directory)\.delete\w*|deno\.remove\w*|send2trash|delete_all|destroy_all|drop_all|delete_?many|drop_?database)\b|\)\.(rm|delete)\(|\bfrom os import .*remove`)
	runsInCode      = memo.MustCompile(`(?i)\b(subprocess|child_process|popen\w*|(system|exec|execsync|execfile\w*|spawn\w*|shell_exec|passthru|eval|__import__|getattr)\s*[("']|bun\.\$|deno\.(run|command)|processbuilder|qx\W)`)
	writesInCode    = memo.MustCompile(`(?i)\b(write_?(text|bytes|file|textfile)\w*|append_?file\w*|file_put_contents|createwritestream|(file|io|bun)\.write|rename\w*|shutil|copy_?file\w*|chmod\w*|symlink\w*|os\.replace)\b|\bopen\s*\(.*["'][wax>]b?\+?["']`)
	connectsInCode  = memo.MustCompile(`(?i)\b(urllib\w*|requests|httpx|aiohttp|socket|axios|net::http|lwp|smtplib|boto3|https?://)|\bfetch\s*\(`)
	publishesInCode = memo.MustCompile(`(?i)\b(requests|httpx|axios|session|client)\.(post|put|patch|delete)\b|\bmethod\W+(post|put|patch|delete)\b|\bsendmail\b`)
	dumpsInCode     = memo.MustCompile(`(?i)\b(print|log|dumps?|stringify|puts|pp?)\s*\(?\s*(dict\()?(os\.environ|process\.env|ENV)\s*(\)|$)`)
	quotedInCode    = memo.MustCompile("'[^'\n]{1,300}'|\"[^\"\n]{1,300}\"|`[^`\n]{1,300}`")
	changesInSQL    = memo.MustCompile(`(?i)\b(drop\s+(table|database|schema)|delete\s+from|truncate\s+table|update\s+\w+\s+set)\b`)
)

// inline adds the effects of code in the program's own language.
func (c *call) inline(code word) {
	language := strings.TrimRight(c.step.spelling.command[0], "0123456789.")
	target, says := word{text: language, unknown: code.unknown}, "Runs inline code with "+c.name
	switch {
	case code.downloaded:
		c.add(RunDownload, "", RunDownload.info().says)
	case runsInCode.MatchString(code.text):
		target.text, says = language+" that runs programs", says+" that runs other programs or code"
	case connectsInCode.MatchString(code.text):
		target.text, says = language+" that connects", says+" that may use the network"
	case writesInCode.MatchString(code.text):
		target.text, says = language+" that writes", says+" that writes files"
	}
	c.addOn(Inline, target, says)
	c.scanCode(code.text)
}

// inlineFromInput judges an interpreter that reads its program from standard input.
func (c *call) inlineFromInput() {
	defer c.beyondWords()()
	switch {
	case c.stdin.file.text != "":
		c.runFile(c.stdin.file, nil)
	case c.stdin.present:
		c.inline(word{text: c.stdin.text, unknown: !c.stdin.known, downloaded: c.stdin.downloaded})
	default:
		c.isBeyond = false
		c.unclear("Starts " + c.name + " to run whatever is typed into it")
	}
}

// scanCode adds the risky effects that code shows.
func (c *call) scanCode(code string) {
	if !c.spend(len(code)) {
		return
	}
	whole := word{text: c.name + " " + digest(code)}
	if found := deletesInCode().FindString(code); found != "" {
		c.addOn(Delete, whole, "Runs code that may delete files or data ("+strings.Trim(found, ").(")+")")
	}
	if found := changesInSQL().FindString(code); found != "" {
		c.addOn(ChangeData, whole, "Runs code that may change a database ("+found+")")
	}
	if publishesInCode.MatchString(code) {
		c.addOn(Publish, whole, "Runs code that may send data to a server")
	}
	if dumpsInCode.MatchString(code) {
		c.printsEnvironment()
	}
	c.scanLiterals(code)
}

// scanLiterals looks among the code's strings for guarded files and, if it runs programs, for commands.
func (c *call) scanLiterals(code string) {
	const most = 200
	runs, writes, deletes := runsInCode.MatchString(code), writesInCode.MatchString(code), deletesInCode.MatchString(code)
	var texts []string
	for _, literal := range quotedInCode().FindAllString(code, most) {
		text := literal[1 : len(literal)-1]
		texts = append(texts, text)
		switch {
		case strings.Contains(text, " ") && (runs || literal[0] == '`'):
			c.roughly(text)
		case isSecretVariable(text) && text == strings.ToUpper(text) && strings.Contains(strings.ToLower(code), "env"):
			c.usesSecret(text)
		case looksLikePath(text):
			c.scanPath(text, writes, deletes)
		}
	}
	if index := slices.IndexFunc(texts, func(text string) bool { return matchesAny(oftenWrapped, text) }); runs && index >= 0 {
		c.roughly(strings.Join(texts[index:], " ")) // a command given as a list
	}
}

func looksLikePath(text string) bool {
	return len(text) > 1 && strings.IndexAny(text, "/~.") == 0 && !strings.ContainsAny(text, ` \(){}`) ||
		strings.Contains(text, "/.")
}

func (c *call) scanPath(text string, writes, deletes bool) {
	if rest, inHome := strings.CutPrefix(text, "~/"); inHome {
		text = c.places.Home + "/" + rest
	}
	at := c.locate(word{text: text}, c.folder, false)
	isElsewhere := !at.vague && c.zoneOf(at.real) == elsewhere && c.isPathElsewhere(word{text: text}, at)
	switch {
	case deletes && isElsewhere:
		c.touchPlace(deletingTree, at)
	case writes && (isElsewhere || slices.ContainsFunc(at.names, c.isProtected) && !isAbsolute(text)):
		c.touchPlace(editing, at)
	default:
		c.mention(word{text: text})
	}
}
