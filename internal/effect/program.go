package effect

import (
	"iter"
	"slices"
	"strings"
	"sync"
)

// program is what is known about a program or one of its subcommands. An entry reads:
//
//	{
//		name: "sort", flags: "-r|--reverse -k|--key= -o|--output=write", operands: "read...",
//		examples: []example{{"sort -r a.txt", "read"}, {"sort -o ~/b a.txt", "write-elsewhere read"}},
//	}
//
// A flag that is not listed has the effect Option, and a subcommand that is not
// listed has the effect Run, so an entry can be short and still be safe.
type program struct {
	// name holds its spellings, separated by |, of which rules use the first. A spelling may have wildcards.
	// Commands that are judged alike can share an entry, with commas between them: "stop, kill|k".
	name string
	// does is the effect that it has besides those of its flags and operands. Read, Edit,
	// Build and Version are about the working folder. Leave it empty for a program such as cat.
	does Kind
	// says is that effect's sentence, and target is what a rule for it names. Both are templates: {name} is the
	// program with its subcommands, {args} its operands, {1} the first of them, and {--flag} that flag's value.
	// Without a target, a notable effect names the program, and a greater one the whole command.
	says, target string

	// flags lists flags, separated by white space. They hold for its subcommands too.
	//
	//	-r|-R|--recursive  one flag with three spellings
	//	-n|--lines=        it takes a value, which is plain text
	//	-o|--output=write  it takes a value, which has a role (see roles.go)
	//	--color?  -i?text  it takes a value only if that is attached, as in --color=auto or -i.bak
	//	-NUM               a number such as -20
	//	-D*  --no-*        any flag that starts so; -D*=setting gives the rest of the word a role
	flags string
	// leading lists flags that count only before the subcommand, such as git's -C.
	leading string
	// anyFlag says that no flag beyond those listed can write a file, run a command or reach the network.
	// It holds for this entry alone, not for its subcommands. Flags that take a value still have to be listed.
	anyFlag bool
	// wordFlags says that -abc is one flag and not three, as in go test -run. Then --abc is the same flag.
	wordFlags bool
	// operands gives the role of each operand, separated by spaces. One role may end in "..." to take any number.
	// A role followed by =. stands for the working folder when it gets no operand. Operands left over are "path".
	operands string

	when []variant // the first that applies replaces does, says, target and operands
	sub  []program // the first with the name counts; if no subcommand is given, the entry itself applies
	// builtSub stands for sub if that takes work to make, which a hook for another program should not wait for.
	builtSub func() []program

	// judge adds effects that a table cannot express. It runs after the rest of the entry.
	judge func(*call)
	// raw says that its words are not flags and operands. They all go to judge as operands.
	raw bool
	// prints says what its output is, where a later command depends on that.
	prints printed

	examples []example
}

// variant is what a program does under a condition.
type variant struct {
	// given holds terms, separated by spaces, that must all be true. A term may start with ! and
	// hold alternatives separated by |. Values and words may have wildcards, and their case is ignored.
	//
	//	-f                that flag is given, in any of its spellings
	//	-X=POST,PUT       that flag has one of these values
	//	word=prune,clean  one of the operands is one of these
	//	bare              there is no operand
	//	stdin             it has a pipe or a file as standard input
	given        string
	does         Kind // empty to keep the entry's
	says, target string
	operands     string // empty to keep the entry's
	// also makes the variant add its effect to the entry's, and lets later variants apply too.
	also bool
}

// example is a line, and the kinds of all its effects in any order. Routine kinds
// may be given together as "routine", and are left out if there is a greater one.
// The tests judge it in the project ~/src/app, which has the branches main and topic.
type example struct{ line, kinds string }

// printed is a sort of output.
type printed int

const (
	somethingElse  printed = iota
	fileNames              // of files at or below its path operands, or else the working folder
	someOfItsInput         // lines of its standard input, unchanged
	aName                  // one short word that is neither a flag nor a path, such as a date or a commit
	aDownload
)

func (p *program) subcommands() []program {
	if p.builtSub != nil {
		return p.builtSub()
	}
	return p.sub
}

// commands returns the spellings of each command that shares the entry.
func (p *program) commands() iter.Seq[string] {
	return func(yield func(string) bool) {
		for spellings := range strings.SplitSeq(p.name, ",") {
			if !yield(strings.TrimSpace(spellings)) {
				return
			}
		}
	}
}

func isWild(spelling string) bool { return spelling != "[" && strings.ContainsAny(spelling, wildcards) }

// called returns the name by which rules know a command that is typed so, or "" if it is not the entry's.
func (p *program) called(typed string, byWildcard bool) string {
	if !byWildcard && !strings.Contains(p.name, typed) || byWildcard && !strings.ContainsAny(p.name, wildcards) {
		return "" // which is most entries, quickly
	}
	for spellings := range p.commands() {
		for spelling := range strings.SplitSeq(spellings, "|") {
			if spelling != typed && (!byWildcard || !isWild(spelling) || !matches(spelling, typed)) {
				continue
			}
			if first, _, _ := strings.Cut(spellings, "|"); !isWild(first) {
				return first
			}
			return typed
		}
	}
	return ""
}

// findAmong prefers an entry that has the name itself to one that matches it by a wildcard.
func findAmong(entries []program, name string) *program {
	for _, byWildcard := range []bool{false, true} {
		for i := range entries {
			if entries[i].called(name, byWildcard) != "" {
				return &entries[i]
			}
		}
	}
	return nil
}

// index finds a program's entry. A call names few programs, so a search is quicker than building a map.
type index struct {
	// everyday tables are mostly constants, which cost nothing until they are read.
	everyday [][]program
	// occasional builds the tables that take work, which a hook for another program should not wait for.
	occasional   func() [][]program
	projectTools []program // those that a project is likely to have among its own packages
}

func (x *index) tables() iter.Seq[[]program] {
	return func(yield func([]program) bool) {
		if !slices.ContainsFunc(x.everyday, func(table []program) bool { return !yield(table) }) {
			slices.Values(x.occasional())(yield)
		}
	}
}

func (x *index) find(name string) *program {
	for table := range x.tables() {
		if entry := findAmong(table, name); entry != nil {
			return entry
		}
	}
	return nil
}

var knownPrograms = &index{
	everyday: [][]program{
		shellBuiltins, wrapperPrograms, gitPrograms,
		deletingPrograms, copyingPrograms, fileListingPrograms, textSearchPrograms, textScriptPrograms, textFilterPrograms,
		goPrograms, javaScriptRuntimes, javaScriptManagers, javaScriptTools, pythonManagers, pythonTools, rustPrograms,
		taskRunners,
		jvmPrograms, dotnetPrograms, rubyPrograms, phpPrograms, swiftPrograms, nativePrograms,
		systemFactPrograms, processPrograms, systemSettingPrograms, secretPrograms, agentPrograms, archivePrograms,
		diskPrograms,
		webPrograms, remotePrograms, otherVersionControl,
	},
	occasional: sync.OnceValue(func() [][]program {
		return [][]program{
			forgePrograms(), systemPackagePrograms(), containerPrograms(), kubernetesPrograms(),
			infrastructurePrograms(), hostingPrograms(), cloudPrograms(), databasePrograms(),
		}
	}),
	projectTools: javaScriptTools,
}
