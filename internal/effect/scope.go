package effect

import (
	"maps"
	"slices"
)

const (
	maxFolders   = 4  // that a command may be run in, depending on what failed before it
	maxVariables = 64 // whose values are followed
)

// scope is the shell's state at one point of a line. It is never changed in place.
type scope struct {
	// folders holds each folder that the shell may be in, with "" for one that
	// cannot be told. It is empty at a point that is never reached.
	folders   []string
	variables map[string]word
	forgetful bool // a variable that is not listed may have been set
}

func (s scope) isReached() bool { return len(s.folders) > 0 }

func (s scope) in(folder string) scope {
	s.folders = []string{folder}
	return s
}

func (s scope) with(name string, value word) scope {
	if _, isSet := s.variables[name]; !isSet && len(s.variables) >= maxVariables {
		s.forgetful = true
		return s
	}
	s.variables = maps.Clone(s.variables)
	if s.variables == nil {
		s.variables = map[string]word{}
	}
	s.variables[name] = value
	return s
}

// or returns the state at a point that can be reached from either of two.
func (s scope) or(other scope) scope {
	switch {
	case !other.isReached():
		return s
	case !s.isReached():
		return other
	}
	merged := scope{folders: slices.Clone(s.folders), forgetful: s.forgetful || other.forgetful, variables: s.variables}
	for _, folder := range other.folders {
		if !slices.Contains(merged.folders, folder) {
			merged.folders = append(merged.folders, folder)
		}
	}
	if len(merged.folders) > maxFolders {
		merged.folders = append(merged.folders[:maxFolders-1], "")
	}
	for _, variables := range []map[string]word{s.variables, other.variables} {
		for _, name := range slices.Sorted(maps.Keys(variables)) {
			if ours, theirs := s.variables[name], other.variables[name]; ours != theirs {
				merged = merged.with(name, eitherOf(name, ours, theirs))
			}
		}
	}
	return merged
}

func eitherOf(name string, one, other word) word {
	return word{
		text: "$" + name, unknown: true, downloaded: one.downloaded || other.downloaded,
		secret: max(one.secret, other.secret),
	}
}

// stream is what is known of a command's input or output.
type stream struct {
	present    bool // there is a pipe, a file or a here-document
	known      bool // text is all of it
	text       string
	items      []word // it lists files or names, each of which one of these stands for
	file       word   // it is this file's content, if the word has a text
	downloaded bool
	committed  bool // it is what version control has stored of some files
}

func textStream(text string) stream { return stream{present: true, known: true, text: text} }

// followedBy joins the output of two commands.
func (s stream) followedBy(next stream) stream {
	switch {
	case !s.present:
		return next
	case !next.present:
		return s
	}
	joined := stream{present: true, known: s.known && next.known, downloaded: s.downloaded || next.downloaded}
	if joined.known {
		joined.text = s.text + next.text
	}
	if s.items != nil && next.items != nil {
		joined.items = slices.Concat(s.items, next.items)
	}
	return joined
}

// outcome is the state after a statement.
type outcome struct {
	succeeded, failed scope
	output            stream
	plain             bool // it was one command with nothing but words
}

func (o outcome) either() scope { return o.succeeded.or(o.failed) }

func unchanged(in scope) outcome {
	return outcome{succeeded: in, failed: in, output: stream{present: true}}
}

// setting is what surrounds a statement.
type setting struct {
	source  string // the text that it was parsed from
	stdin   stream
	wrapper *Step
	piped   bool // its output goes to another command, or its input comes from one
}
