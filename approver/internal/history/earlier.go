package history

import (
	"strings"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

// Earlier releases wrote a rule's words as a JSON array.
var wordsAsJSON = memo.MustCompile(`\b(argv|server) (is|starts with|has no flags beyond) (\[(?:"(?:[^"\\]|\\.)*",?)*\])`)

var earlierFields = strings.NewReplacer(
	" cwd is ", " the folder is ", " path is ", " the file is ", " command is ", " the command is ",
)

// complete makes an entry of an earlier release read like today's. What is
// stored stays as it is, since the hash chain covers it.
func complete(tx *store.Tx, entry audit.Entry) (audit.Entry, error) {
	isAboutRule := strings.HasPrefix(string(entry.Kind), "rule.") || strings.HasPrefix(string(entry.Kind), "elevation.")
	if !isAboutRule || entry.Rules != nil {
		return consent.CompleteEntry(tx, entry)
	}
	entry.Text = wordsAsJSON().ReplaceAllStringFunc(earlierFields.Replace(entry.Text), func(condition string) string {
		parts := wordsAsJSON().FindStringSubmatch(condition)
		words, err := strictjson.Parse([]byte(parts[3]))
		if err != nil {
			return condition
		}
		return "the " + strings.Replace(parts[1], "argv", "command", 1) + " " + parts[2] + " “" + rule.CommandLine(words) +
			"”"
	})
	return entry, nil
}
