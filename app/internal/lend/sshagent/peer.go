package sshagent

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/visible"
)

// peer is the process at the other end of a connection.
type peer struct {
	pid       int
	argv      []string
	ancestors []int // the nearest first, up to the run's command
}

// identify returns an error for a process that is not part of the run. The kernel says who it is.
func identify(client *net.UnixConn) (peer, error) {
	socket, err := client.SyscallConn()
	if err != nil {
		return peer{}, err
	}
	var pid, uid int
	if controlErr := socket.Control(func(fd uintptr) { pid, uid, err = credentialsOf(int(fd)) }); controlErr != nil {
		return peer{}, controlErr
	}
	if err != nil {
		return peer{}, err
	}
	isThisAccount := uid == os.Geteuid() || uid == 0 // root is this account under sudo, and cannot be kept out
	ancestors, isDescendant := ancestorsOf(pid)
	if !isDescendant { // an ancestor may have ended during the walk
		ancestors, isDescendant = ancestorsOf(pid)
	}
	switch {
	case !isThisAccount:
		return peer{}, fmt.Errorf("process %d belongs to another account", pid)
	case !isDescendant:
		return peer{}, fmt.Errorf("process %d was not started by this run", pid)
	}
	return peer{pid: pid, argv: argumentsOf(pid), ancestors: ancestors}, nil
}

// ancestorsOf returns the processes between one and this one, and whether it descends from this one at all.
func ancestorsOf(pid int) (ancestors []int, isDescendant bool) {
	for parent := parentOf(pid); parent != os.Getpid(); parent = parentOf(parent) {
		if parent == 0 || slices.Contains(ancestors, parent) { // ids that are reused meanwhile could form a loop
			return nil, false
		}
		ancestors = append(ancestors, parent)
	}
	return ancestors, true
}

// program describes the peer for a card, at a length that a card can hold.
func (p peer) program() *secretuse.Program {
	const mostArguments, longestArgument, mostParents = 64, 2000, 8
	program := &secretuse.Program{PID: p.pid, Argv: []string{}}
	for index, argument := range p.argv {
		if index == mostArguments {
			program.Argv = append(program.Argv, "...")
			break
		}
		program.Argv = append(program.Argv, visible.Excerpt(argument, longestArgument))
	}
	for _, pid := range p.ancestors[:min(mostParents, len(p.ancestors))] {
		if argv := argumentsOf(pid); len(argv) > 0 {
			program.Parents = append(program.Parents, shortName(argv))
		}
	}
	return program
}

var subcommand = memo.MustCompile(`^[a-z][a-z-]{0,31}$`)

// shortName is a program's name with its subcommand, as in "git push".
func shortName(argv []string) string {
	name := visible.Excerpt(filepath.Base(argv[0]), 64)
	if len(argv) > 1 && subcommand.MatchString(argv[1]) {
		return name + " " + argv[1]
	}
	return name
}

// signedText returns the commit or tag whose hash is to be signed, or nothing if it cannot be found.
// Git hands it to ssh-keygen in a file, which is the last argument.
func (p peer) signedText(request secretuse.SignRequest) string {
	if len(p.argv) == 0 {
		return ""
	}
	text := string(p.readFile(p.argv[len(p.argv)-1], secretuse.MaxSignedBytes))
	if !request.Covers(text) {
		return ""
	}
	return text
}

// readFile returns the start of a file that the peer names. It returns nothing for one that cannot be read, or
// whose reading could wait, such as a pipe.
func (p peer) readFile(path string, limit int64) []byte {
	if !filepath.IsAbs(path) {
		path = folderOf(p.pid) + "/" + path
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	content, _ := io.ReadAll(io.LimitReader(file, limit))
	return content
}
