package brokertest_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// It is an orphan in a session of its own, as a tmux server is. The run waits until it has been reaped.
func TestAProgramThatPutsItselfInTheBackgroundIsStillPartOfTheRun(t *testing.T) {
	m := withSSHKey(newApprovingMachine(t), kit.NewSSHKey())
	m.with("deploy", `
		orphan=$(setsid sh -c 'until [ -e go ]; do sleep 0.05; done; `+logIn+`; exit 9' >&2 & echo $!)
		touch go
		while [ -e /proc/$orphan ]; do sleep 0.05; done
		exit 7`).wait().want(7, "inside")
}
