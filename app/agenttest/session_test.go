//go:build agents

package agenttest

import (
	"fmt"
	"strings"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// session is an agent in its terminal, with the hook installed. Scenarios share one, since a start takes seconds.
type session struct {
	*world
	term  *terminal
	named int
}

// newName returns a name that nothing in the project has yet.
func (s *session) newName() string {
	s.named++
	return fmt.Sprint("item", s.named)
}

// newFolder makes a folder for a command to delete.
func (s *session) newFolder() string {
	name := s.newName()
	writeFile(s.inProject(name+"/file"), "")
	return name
}

func (s *session) play(calls ...call) *script {
	s.t.Helper()
	played := s.script(calls...)
	s.term.play(played)
	return played
}

// card waits for the card of a script's only call.
func (s *session) card(played *script) object {
	s.t.Helper()
	eventually(s.t, "a card", func() bool {
		if played.hasResult(0) {
			s.t.Fatalf("no card was raised, and the model was told: %s", played.result(0))
		}
		return len(s.server.Pending()) > 0
	})
	return s.server.NextPrompt()
}

// resultUnasked waits for a result with no more help: a prompt in the terminal would keep it from coming.
func (s *session) resultUnasked(played *script, index int) string {
	s.t.Helper()
	eventually(s.t, "a result, with nobody asked", func() bool {
		if cards := s.server.Pending(); len(cards) > 0 {
			s.t.Fatalf("a needless card: %s", kit.JSON(cards))
		}
		return played.hasResult(index)
	})
	return played.result(index)
}

// approveOnce plays a call that must need one card and nothing else, and returns that card.
func (s *session) approveOnce(approved call) (card object, told string) {
	s.t.Helper()
	played := s.play(approved)
	card = s.card(played)
	s.server.Approve(card.Text("id"))
	return card, s.resultUnasked(played, 0)
}

// wantCardToGo allows for a loaded machine, and is still well below the time after which any hook gives up.
func (s *session) wantCardToGo() {
	s.t.Helper()
	const limit = 15 * time.Second
	start := time.Now()
	eventually(s.t, "the card to go", func() bool { return len(s.server.Pending()) == 0 || time.Since(start) > limit })
	if len(s.server.Pending()) > 0 {
		s.t.Fatalf("the card is still there after %s", limit)
	}
	s.t.Logf("the card went after %s", time.Since(start).Round(time.Millisecond))
}

func (w *world) wantFile(name string, wanted bool, told string) {
	w.t.Helper()
	if w.exists(name) != wanted {
		w.t.Errorf("%s exists: %v. The model was told: %s", name, !wanted, told)
	}
}

func (w *world) wantText(text, part string) {
	w.t.Helper()
	if !strings.Contains(text, part) {
		w.t.Errorf("%q is not in: %s", part, text)
	}
}
