package effect

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// eachEntry visits every entry, with the flags that it has or inherits.
func eachEntry(visit func(name string, entry *program, flags []flagSpec)) {
	var walk func(prefix string, entries []program, inherited []flagSpec)
	walk = func(prefix string, entries []program, inherited []flagSpec) {
		for i := range entries {
			entry := &entries[i]
			flags := slices.Concat(parseFlagSpecs(entry.flags), parseFlagSpecs(entry.leading), inherited)
			visit(prefix+entry.name, entry, flags)
			walk(prefix+entry.name+" ", entry.subcommands(), flags)
		}
	}
	for table := range knownPrograms.tables() {
		walk("", table, nil)
	}
}

func allExamples() (examples []example) {
	eachEntry(func(_ string, entry *program, _ []flagSpec) { examples = append(examples, entry.examples...) })
	return examples
}

func TestExamples(t *testing.T) {
	eachEntry(func(name string, entry *program, _ []flagSpec) {
		if len(entry.examples) == 0 {
			return
		}
		t.Run(name, func(t *testing.T) {
			for _, example := range entry.examples {
				checkKinds(t, judgeLine(t, example.line), example.line, example.kinds)
			}
		})
	})
}

func TestEachProgramHasOneEntryWithExamples(t *testing.T) {
	programs := knownPrograms
	for table := range programs.tables() {
		for i := range table {
			entry := &table[i]
			if !hasExamples(entry) {
				t.Errorf("%s has no example", entry.name)
			}
			for name := range spellingsOf(entry) {
				if name != strings.ToLower(name) || !isWild(name) && programs.find(name) != entry {
					t.Errorf("%s is not in lower case, or an earlier entry has that name", name)
				}
			}
		}
	}
}

func hasExamples(entry *program) bool {
	return len(entry.examples) > 0 || slices.ContainsFunc(entry.subcommands(), func(sub program) bool { return hasExamples(&sub) })
}

func isRole(r role) bool {
	_, isFile := fileRoles[r]
	return isFile || r.takesRest() || r == "" || matchesAny("text path dir code script task package url shell inline sql setting unclear", string(r))
}

var (
	flagInText   = regexp.MustCompile(`(?:^|[ !|{])(-[^ |=}]+)`)
	conditionKey = regexp.MustCompile(`^(-[^=]+(=.+)?|word=.+|bare|stdin)$`)
)

func TestEntriesAreWellFormed(t *testing.T) {
	eachEntry(func(name string, entry *program, flags []flagSpec) {
		for _, flag := range flags {
			if !isRole(flag.role) || slices.ContainsFunc(flag.spellings, func(s string) bool { return len(s) < 2 || s[0] != '-' && s[0] != '+' }) {
				t.Errorf("%s has a wrong flag: %v", name, flag)
			}
		}
		for _, v := range append(slices.Clone(entry.when), variant{does: entry.does, operands: entry.operands}) {
			checkVariant(t, name, v, flags)
		}
	})
}

func checkVariant(t *testing.T, name string, v variant, flags []flagSpec) {
	if v.does != "" && !v.does.Exists() {
		t.Errorf("%s has the kind %q", name, v.does)
	}
	for _, s := range parseSlots(v.operands) {
		if !isRole(s.role) {
			t.Errorf("%s has the role %q", name, s.role)
		}
	}
	for term := range strings.FieldsFuncSeq(v.given, func(r rune) bool { return strings.ContainsRune(" |!", r) }) {
		if !conditionKey.MatchString(term) {
			t.Errorf("%s has the condition %q", name, term)
		}
	}
	for _, found := range flagInText.FindAllStringSubmatch(v.given, -1) {
		if !slices.ContainsFunc(flags, func(flag flagSpec) bool { return slices.Contains(flag.spellings, found[1]) }) {
			t.Errorf("%s has a condition on %s, which it does not list", name, found[1])
		}
	}
}

func spellingsOf(entry *program) iter.Seq[string] {
	return strings.SplitSeq(strings.Join(slices.Collect(entry.commands()), "|"), "|")
}
