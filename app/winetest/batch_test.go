//go:build wine

package winetest

import (
	"strings"
	"testing"
)

func TestABatchFilesArgumentsStayArguments(t *testing.T) {
	m := newMachine(t)
	writeFile("Other/a b/show.cmd", "@C:\\Other\\arguments.exe %*\r\n") // as npm's launchers pass theirs on
	arguments := []string{"-y", "a&echo", "b|echo", "c>d", "", "e f", "(g)", "!OS!", "h=i,j", `k l\`}
	for _, command := range []string{"run", "mcp"} {
		for _, program := range []string{`C:\Other\a b\show.cmd`, `../../Other/a b/show`} {
			p, _ := m.run(m.Approve, "", append([]string{command, "--", program}, arguments...)...)
			if want := "[" + strings.Join(arguments, "][") + "]"; p.code != 0 || strings.TrimSpace(p.stdout.String()) != want {
				t.Errorf("%s %s: exit code %d, %s%s", command, program, p.code, &p.stdout, &p.stderr)
			}
		}
		for _, argument := range []string{`a"&echo b`, "%OS%", "a\necho b"} {
			p, card := m.run(m.Deny, "", command, "--", `C:\Other\a b\show.cmd`, argument)
			if card != nil || p.code != 125 || !strings.Contains(p.stderr.String(), "batch file") {
				t.Errorf("%s %q: exit code %d, %s%s", command, argument, p.code, &p.stdout, &p.stderr)
			}
		}
	}
}

func TestAProgramTakesAnyArgument(t *testing.T) {
	m := newMachine(t)
	if p, _ := m.run(m.Approve, "", "run", "--", `C:\Other\arguments.exe`, `a"&%OS%`); p.stdout.String() != `[a"&%OS%]` {
		t.Errorf("got %s%s", &p.stdout, &p.stderr)
	}
}
