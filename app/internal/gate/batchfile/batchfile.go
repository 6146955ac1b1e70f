// Package batchfile starts .cmd and .bat files so that their arguments stay arguments.
// Windows hands such a file to cmd.exe, which reads the line by other rules than os/exec quotes for.
package batchfile

import (
	"fmt"
	"strings"
)

// Is reports whether Windows takes a program for a batch file. It drops a name's last dots and spaces.
func Is(program string) bool {
	name := strings.ToLower(program[strings.LastIndexAny(program, `\/`)+1:])
	for part := range strings.SplitSeq(name, ":") { // a file and its stream
		if part = strings.TrimRight(part, ". "); strings.HasSuffix(part, ".cmd") || strings.HasSuffix(part, ".bat") {
			return true
		}
	}
	return false
}

// CommandLine returns the line on which cmd.exe runs a batch file, and nothing else.
func CommandLine(program string, arguments []string) (string, error) {
	words := append([]string{program}, arguments...)
	for i, word := range words {
		// Quotes protect none of these, and the file reads its arguments once more, which undoes any escape.
		if at := strings.IndexAny(word, "\"%\r\n\x00\x1a"); at >= 0 {
			return "", fmt.Errorf(
				"%s is a batch file, and cmd.exe cannot be given the %q in %q safely; name the program that the file starts instead",
				program, word[at], word,
			)
		}
		if i == 0 || word == "" || strings.ContainsFunc(word, needsQuotes) {
			lastBackslashes := word[len(strings.TrimRight(word, `\`)):] // doubled, or a program would take the quote for text
			words[i] = `"` + word + lastBackslashes + `"`
		}
	}
	// No AutoRun command, no expansion of !, and only the outer quotes are taken off.
	return `cmd.exe /d /v:off /s /c "` + strings.Join(words, " ") + `"`, nil
}

func needsQuotes(r rune) bool {
	isAlphanumeric := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
	return !isAlphanumeric && !strings.ContainsRune(`-_.:/\@+`, r)
}
