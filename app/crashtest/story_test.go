package crashtest_test

import (
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// story is one request and all that follows from it, as its client and the owner saw it.
type story struct {
	*world
	client *kit.Client
	tag    string // its binding message, by which the log shows a request whose answer was lost

	mu           sync.Mutex
	id           string
	calls        []*call
	tokens       []kit.Object // each token response, in order
	decided      bool
	revoked      string // the token that was sent for revocation
	acknowledged map[audit.Kind]int
	doubtful     map[audit.Kind]int // effects that calls may have had without saying so
	ruledOut     []consent.State    // by what an answer has told
}

func (w *world) newStory(client *kit.Client) *story {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := &story{
		world: w, client: client, tag: "Story " + strconv.Itoa(len(w.stories)),
		acknowledged: map[audit.Kind]int{}, doubtful: map[audit.Kind]int{},
	}
	w.stories = append(w.stories, s)
	return s
}

// call is a client's call, kept whole so that it can be replayed.
type call struct {
	path   string
	form   kit.Object
	header kit.Header
	waits  bool
	early  bool // a poll that may have found its request pending, and so have spent its proof, before it was refused
	may    []audit.Kind
	learn  func(answer) bool // false for an answer that the call should never get
	answer answer
}

// answer has the status zero if the kill came first.
type answer struct {
	status int
	body   kit.Object
}

func (a answer) is(code string) bool { return a.body["error"] == code }

func (a answer) says(cause string) bool {
	return strings.Contains(a.body.Text("error_description"), cause)
}

func (a answer) succeeded() bool { return a.status/100 == 2 }

// try turns the panic by which testkit reports a broken connection into no answer.
func (w *world) try(send func() kit.Response) (got answer) {
	defer func() {
		cause := recover()
		err, _ := cause.(error)
		_, unsent := errors.AsType[*url.Error](err)
		_, broken := errors.AsType[*net.OpError](err)
		switch {
		case cause == nil:
		case !unsent && !broken && !errors.Is(err, io.ErrUnexpectedEOF):
			panic(cause)
		case !w.fuse.blown.Load():
			w.t.Errorf("the server went away by itself: %v", err)
		}
	}()
	response := send()
	w.fuse.burn()
	if response.Status != http.StatusNoContent {
		kit.Check(json.Unmarshal(response.Body, &got.body))
	}
	got.status = response.Status
	return got
}

// note records an answer, or that any of the effects may have come about.
func (s *story) note(what string, got answer, learn func(answer) bool, may ...audit.Kind) answer {
	s.mu.Lock()
	defer s.mu.Unlock()
	if got.status == 0 {
		s.tally.add("calls cut off")
		for _, kind := range may {
			s.doubtful[kind]++
		}
		return got
	}
	s.tally.add("calls answered")
	if !learn(got) {
		s.t.Errorf("%s: %s got %d %v", s.tag, what, got.status, got.body)
	}
	return got
}

// begin makes a call with a new DPoP proof.
func (s *story) begin(c *call) answer {
	if c.header == nil {
		c.header = kit.Header{}
	}
	key := s.client.Key
	if c.form["grant_type"] == wire.GrantRefreshToken { // with the same key, a second use would be no reuse
		key = kit.NewKey()
	}
	c.header["DPoP"] = kit.Proof(key, s.server.URL+c.path, nil)
	prefer := kit.Header{}
	if c.waits {
		prefer["Prefer"] = "wait=30"
	}
	got := s.try(func() kit.Response { return s.client.WithKey(nil).Post(c.path, c.form, c.header, prefer) })
	c.answer = s.note(c.path, got, c.learn, c.may...)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, c)
	return got
}

func (s *story) ruleOutAllBut(states ...consent.State) {
	for _, state := range []consent.State{consent.Pending, consent.Approved, consent.Redeemed, consent.Denied, consent.Withdrawn} {
		if !slices.Contains(states, state) {
			s.ruledOut = append(s.ruledOut, state)
		}
	}
}
