// Package transcript judges the tool calls in a coding agent's own record of a session.
// The calls are only text here: nothing is run.
package transcript

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/internal/effect"
)

// Summary says how many calls are routine, and what the others do.
type Summary struct {
	Calls       int     `json:"calls"`
	Routine     int     `json:"routine"`
	Others      []Group `json:"others"` // the greatest class first
	UnreadLines int     `json:"unread_lines,omitempty"`
}

// Group is the calls whose greatest effect is of one kind.
type Group struct {
	Class    effect.Class `json:"class"`
	Kind     effect.Kind  `json:"kind"`
	Calls    int          `json:"calls"`
	Examples []string     `json:"examples"`
}

// Summarise reads a session of Claude Code or Codex, which has a JSON object on each line.
// Paths are judged by this machine's disk as it is now.
func Summarise(file io.Reader) (Summary, error) {
	summary, groups := Summary{Others: []Group{}}, map[effect.Kind]Group{}
	var session session
	for lines, ended := bufio.NewReader(file), false; !ended; {
		line, err := lines.ReadBytes('\n')
		if ended = errors.Is(err, io.EOF); err != nil && !ended {
			return summary, err
		}
		calls, err := session.read(bytes.TrimSpace(line))
		if err != nil {
			summary.UnreadLines++
		}
		for _, call := range calls {
			summary.Calls++
			if worst := worstEffect(call); worst.Class == effect.Routine {
				summary.Routine++
			} else {
				groups[worst.Kind] = groups[worst.Kind].with(worst)
			}
		}
	}
	if summary.Calls == 0 {
		return summary, errors.New("it has no tool calls; give a session file from ~/.claude/projects or ~/.codex/sessions")
	}
	summary.Others = slices.AppendSeq(summary.Others, maps.Values(groups))
	slices.SortFunc(summary.Others, func(one, other Group) int {
		return cmp.Or(
			cmp.Compare(other.Class, one.Class), cmp.Compare(other.Calls, one.Calls), cmp.Compare(one.Kind, other.Kind),
		)
	})
	return summary, nil
}

func worstEffect(input hook.Input) effect.Sentence {
	call, err := hook.Dialect{}.Call(input)
	if err != nil {
		return effect.Sentence{Class: effect.Notable, Kind: effect.Unclear, Says: "Cannot be read: " + err.Error()}
	}
	return call.Report().Sentences()[0]
}

func (g Group) with(worst effect.Sentence) Group {
	const mostExamples = 3
	g.Class, g.Kind, g.Calls = worst.Class, worst.Kind, g.Calls+1
	if len(g.Examples) < mostExamples && !slices.Contains(g.Examples, worst.Says) {
		g.Examples = append(g.Examples, worst.Says)
	}
	return g
}
