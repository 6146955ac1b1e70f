package effect

import (
	"path"
	"slices"
	"strings"
)

// spelling is a command in the form that all its spellings share.
type spelling struct {
	command  []string // the program and its subcommands
	flags    []givenFlag
	operands []word
	// implied holds what the command says in another way, such as --force for a refspec with a +.
	implied []string
}

func spellingOf(parsed *parser) spelling {
	s := spelling{command: parsed.path, flags: slices.DeleteFunc(slices.Clone(parsed.flags), givenFlag.isOff)}
	if parsed.entry.raw {
		s.addUnparsed(parsed.operands)
	} else {
		s.operands = slices.Clone(parsed.operands)
	}
	return s
}

// addUnparsed adds the words of a program whose flags are not known. It takes -ab for -a and -b.
func (s *spelling) addUnparsed(words []word) {
	const longestCluster = 8
	for _, w := range words {
		name, value, hasValue := strings.Cut(w.text, "=")
		switch {
		case !isFlag(w):
			s.operands = append(s.operands, w)
		case strings.HasPrefix(name, "--") || len(name) > longestCluster:
			s.flags = append(s.flags, givenFlag{flagSpec: flagSpec{spellings: []string{name}}})
			if hasValue {
				s.operands = append(s.operands, w.withText(value))
			}
		default:
			for _, letter := range name[1:] {
				s.flags = append(s.flags, givenFlag{flagSpec: flagSpec{spellings: []string{"-" + string(letter)}}})
			}
		}
	}
}

// imply notes a flag or an operand that the command has in effect, so that a restriction that names it holds.
func (c *call) imply(text string) { c.step.spelling.implied = append(c.step.spelling.implied, text) }

// Likeness says whether a step is the command that a restriction names.
type Likeness int

// The likenesses, of which the least of several is their conjunction.
const (
	Unlike     Likeness = iota
	MayBeAlike          // a part of the step cannot be told
	Alike
)

// Command is a command as a restriction names it.
type Command struct{ spelling spelling }

// ParseCommand reads the words of a restriction, as in git push --force.
func ParseCommand(texts []string) Command {
	if len(texts) == 0 {
		return Command{}
	}
	words := make([]word, len(texts))
	for i, text := range texts {
		words[i] = word{text: text}
	}
	name := strings.TrimSuffix(strings.ToLower(path.Base(texts[0])), ".exe")
	if entry := knownPrograms.find(name); entry != nil {
		return Command{spellingOf(parseCommand(entry, name, words[1:]))}
	}
	s := spelling{command: []string{name}}
	s.addUnparsed(words[1:])
	return Command{s}
}

// Includes reports whether a step is the command, with any more flags and operands, in any order and spelling.
func (command Command) Includes(step *Step) Likeness {
	wanted, given := command.spelling, step.spelling
	if step.Unread {
		return MayBeAlike
	}
	shared := min(len(wanted.command), len(given.command))
	if shared == 0 || !slices.Equal(wanted.command[:shared], given.command[:shared]) {
		return Unlike
	}
	missing := Unlike
	if slices.ContainsFunc(given.operands, word.mayBeFlag) {
		missing = MayBeAlike
	}
	likeness := Alike
	if shared < len(wanted.command) {
		likeness = missing
	}
	for _, flag := range wanted.flags {
		if !given.hasFlag(flag) {
			likeness = min(likeness, missing)
		}
	}
	for _, operand := range wanted.operands {
		likeness = min(likeness, given.hasOperand(operand.text, shared))
	}
	return likeness
}

// Equals is Includes for a step with no more than the command has.
func (command Command) Equals(step *Step) Likeness {
	wanted, given := command.spelling, step.spelling
	hasMore := len(given.command) > len(wanted.command) || len(given.operands) > len(wanted.operands) ||
		slices.ContainsFunc(given.flags, func(flag givenFlag) bool { return !wanted.hasFlag(flag) })
	if hasMore && !step.Unread {
		return Unlike
	}
	return command.Includes(step)
}

func (s spelling) hasFlag(wanted givenFlag) bool {
	return slices.ContainsFunc(s.implied, wanted.is) || slices.ContainsFunc(s.flags, func(flag givenFlag) bool {
		hasValue := !wanted.hasValue || flag.value.unknown || strings.EqualFold(flag.value.text, wanted.value.text)
		return hasValue && slices.ContainsFunc(wanted.spellings, flag.is)
	})
}

func (s spelling) hasOperand(wanted string, sharedCommand int) (likeness Likeness) {
	if slices.Contains(s.implied, wanted) || slices.Contains(s.command[sharedCommand:], wanted) {
		return Alike
	}
	for _, operand := range s.operands {
		switch {
		case path.Clean(operand.text) == path.Clean(wanted):
			return Alike
		case operand.unknown || operand.opaque || operand.pattern && matches(operand.text, wanted):
			likeness = MayBeAlike
		}
	}
	return likeness
}

// Reaches reports whether the touch gets at a folder or at anything below it. Case is ignored.
func (t Touch) Reaches(folder string) (likeness Likeness) {
	if t.Vague {
		likeness = MayBeAlike
	}
	folder = strings.ToLower(folder)
	for _, name := range t.Names {
		name = strings.ToLower(name)
		fixed, wild := beforeWildcard(name)
		switch {
		case t.Vague && !hasDrive(name): // a name on a drive is one that the file may well have
		case within(name, folder):
			return Alike
		case wild != "" && within(folder, fixed):
			likeness = max(likeness, t.matchReaches(name, folder))
		case within(folder, name) && t.Reach == ChangesBelow:
			return Alike
		case within(folder, name) && t.Reach == ReadsBelow:
			likeness = MayBeAlike
		}
	}
	return likeness
}

// matchReaches compares a pattern with a folder, part by part.
func (t Touch) matchReaches(pattern, folder string) Likeness {
	patterns, parts := strings.Split(pattern, "/"), strings.Split(folder, "/")
	for i := range min(len(patterns), len(parts)) {
		if patterns[i] == "**" {
			return MayBeAlike
		}
		if !matches(patterns[i], parts[i]) {
			return Unlike
		}
	}
	switch {
	case len(patterns) >= len(parts) || t.Reach == ChangesBelow:
		return Alike
	case t.Reach == ReadsBelow:
		return MayBeAlike
	}
	return Unlike
}
