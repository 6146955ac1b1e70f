package phones

import (
	"context"
	"net/http"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/store"
)

// tailnetRun is the work that the owner's latest choice has started, and how far that has come.
type tailnetRun struct {
	choice  TailnetChoice
	status  TailnetStatus
	party   *passkey.Party // nil, like handler, unless status has a URL
	handler http.Handler

	stop  context.CancelFunc // nil, like ended, before the first choice
	ended chan struct{}
}

var storedTailnet = store.NewSingle[TailnetChoice]("tailnet")

func (s *Server) tailnetRun() tailnetRun {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.tailnet
}

// resumeTailnet starts the node only if the owner has chosen it.
func (s *Server) resumeTailnet(tx *store.Tx) error {
	choice, _, err := storedTailnet.Get(tx)
	if err == nil && choice.isOn() && s.Node != nil {
		s.follow(choice)
	}
	return err
}

// follow stops serving the last choice at once. The node takes up the new one when it has let go of that.
func (s *Server) follow(choice TailnetChoice) {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := s.tailnet
	ctx, stop := context.WithCancel(context.Background())
	next := tailnetRun{choice: choice, status: TailnetStatus{State: Connecting}, stop: stop, ended: make(chan struct{})}
	if !choice.isOn() {
		next.status.State = SigningOut
	}
	s.tailnet = next
	if last.stop != nil {
		last.stop()
	}
	go func() {
		defer close(next.ended)
		if last.ended != nil {
			<-last.ended
		}
		report := func(status TailnetStatus) { s.note(ctx, choice, status) }
		if choice.isOn() {
			s.Node.Serve(ctx, choice, http.HandlerFunc(s.serveTailnet), report)
			return
		}
		off := TailnetStatus{State: Off}
		if err := s.Node.SignOut(ctx, last.choice); err != nil {
			off.Problem = err.Error()
		}
		report(off)
	}()
}

// note takes a node's report, unless the choice that it belongs to has been replaced.
func (s *Server) note(ctx context.Context, choice TailnetChoice, status TailnetStatus) {
	defer s.Announce()
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	status, err := status.linked(choice)
	if err == nil {
		err = s.moveTailnetTo(status.URL)
	}
	if err != nil {
		status = TailnetStatus{State: Failed, Problem: err.Error()}
		s.tailnet.party, s.tailnet.handler = nil, nil
	}
	s.tailnet.status = status
}

// moveTailnetTo serves the URL that the node has, which may be none. The caller holds the lock.
func (s *Server) moveTailnetTo(address string) error {
	if address == s.tailnet.status.URL {
		return nil // a new party would not know the challenges that are under way
	}
	if address == "" {
		s.tailnet.party, s.tailnet.handler = nil, nil
		return nil
	}
	origin, err := parseOrigin(address)
	if err == nil {
		s.tailnet.party, s.tailnet.handler, err = s.siteAt(origin)
	}
	return err
}

func (s *Server) serveTailnet(w http.ResponseWriter, r *http.Request) {
	handler := s.tailnetRun().handler
	if handler == nil {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	handler.ServeHTTP(w, r)
}

// Close stops the tailnet's node, and waits for it to end.
func (s *Server) Close() {
	if run := s.tailnetRun(); run.stop != nil {
		run.stop()
		<-run.ended
	}
}
