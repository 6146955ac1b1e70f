package effect

import "strings"

// oneEntryPerName lets a table list subcommands that are judged alike under one name, as in "stop kill|k".
// Each gets an entry of its own, since with | a rule for one would cover the others.
func oneEntryPerName(entries []program) (spread []program) {
	for _, entry := range entries {
		entry.sub = oneEntryPerName(entry.sub)
		for name := range strings.FieldsSeq(entry.name) {
			entry.name = name
			spread = append(spread, entry)
		}
	}
	return spread
}
