package hook

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// orphanCheck returns a test for whether the agent has gone. The shells between it and the hook
// outlive an agent that is killed, but the outermost of them then gets another parent.
func orphanCheck(parent int) func() bool {
	const mostShells = 3
	outermost, agent := 0, parent
	for range mostShells {
		arguments, above := describeProcess(agent)
		if !isShellForHook(arguments) {
			break
		}
		outermost, agent = agent, above
	}
	return func() bool {
		if outermost != 0 {
			if _, above := describeProcess(outermost); above != 0 && above != agent {
				return true
			}
		}
		return os.Getppid() != parent
	}
}

// isShellForHook leaves out a shell in which someone runs the hook by hand or from a script of their own.
func isShellForHook(arguments []string) bool {
	return len(arguments) > 1 && slices.Contains([]string{"sh", "bash", "dash", "zsh"}, filepath.Base(arguments[0])) &&
		(slices.Contains(arguments[1:], "-c") || strings.Contains(strings.Join(arguments[1:], " "), cline.file))
}
