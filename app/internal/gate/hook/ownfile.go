package hook

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/assent/assent/internal/atomicfile"
)

// ownFile is a file that is Assent's alone, such as an agent's plugin. A
// comment in it says so, and holds the hook's command.
type ownFile struct {
	path    string
	mode    fs.FileMode
	shebang string // its first line, if it needs one
	comment string // what starts a comment in its language
	body    string
}

const ownMark = " Written by assent hook install: "

// commandIn returns the command in one of Assent's own files, and whether anything is at the path.
func commandIn(path string) (command string, exists bool, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", false, nil
	}
	_, command, _ = strings.Cut(string(data), ownMark)
	command, _, _ = strings.Cut(command, "\n")
	return command, true, err
}

func (f ownFile) content(command string) string {
	content := f.comment + ownMark + command + "\n" + f.body
	if f.shebang != "" {
		return f.shebang + "\n" + content
	}
	return content
}

func (f ownFile) isCurrent(command string) bool {
	present, _ := os.ReadFile(f.path)
	return string(present) == f.content(command)
}

// requireWritable lets a read-only file pass if it needs no change.
func (f ownFile) requireWritable(command string) error {
	if f.isCurrent(command) {
		return nil
	}
	return requireWritable(f.path)
}

func (f ownFile) write(command string) (changed bool, err error) {
	earlier, exists, err := commandIn(f.path)
	switch {
	case err != nil:
		return false, err
	case exists && earlier == "":
		return false, fmt.Errorf("%s was left as it is: it is not Assent's, and the hook needs that name", f.path)
	case strings.ContainsAny(command, "\n\r\u2028\u2029"):
		return false, errors.New("the path of assent has a line break in it")
	}
	if f.isCurrent(command) {
		return false, nil
	}
	if !exists {
		err = noteOriginal(f.path, nil, nil)
	}
	return true, errors.Join(err, atomicfile.Rewrite(f.path, []byte(f.content(command)), f.mode))
}

func (f ownFile) remove() (changed bool, err error) {
	command, _, err := commandIn(f.path)
	if err != nil || command == "" {
		return false, err
	}
	if err := os.Remove(f.path); err != nil {
		return false, err
	}
	return true, restoreOriginal(f.path)
}
