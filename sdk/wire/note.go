package wire

import (
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"
)

// MaxNote is the most characters in a note.
const MaxNote = 512

// CheckNote says what is wrong with a note, the text that the owner may add to a denial.
// A note may be in any script and have several lines, and nothing in it can steer a terminal.
func CheckNote(note string) error {
	if !utf8.ValidString(note) {
		return errors.New("must be UTF-8")
	}
	if length := utf8.RuneCountInString(note); length > MaxNote {
		return fmt.Errorf("has %d characters, and may have %d", length, MaxNote)
	}
	for _, r := range note {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return fmt.Errorf("has the control character %U", r)
		}
	}
	return nil
}
