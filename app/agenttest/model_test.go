//go:build agents

package agenttest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const (
	madeUpKey = "made-up-key-for-a-model-that-is-a-mock"
	// lastWords is what the model says when a script is over.
	lastWords = "The script is over."
	pageText  = "A page to fetch."
)

// call is a tool call as the model makes it.
type call struct {
	tool      string
	namespace string // Codex's
	input     any    // an object, or the source for Codex's exec
	// lookUp is a call that has to come first, to load a deferred tool. Its result is not kept.
	lookUp *call
}

// script is a series of calls, which the model makes one by one when it is given the prompt.
type script struct {
	prompt string
	t      testing.TB
	steps  []call
	stepOf []int // for each call of the test's, its place among the steps

	mu      sync.Mutex
	begun   bool
	results []string
}

func (s *script) hasBegun() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.begun
}

func (s *script) hasResult(index int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stepOf[index] < len(s.results)
}

// result waits for what the model is told about the call with this index.
func (s *script) result(index int) string {
	s.t.Helper()
	eventually(s.t, fmt.Sprint("the result of call ", index), func() bool { return s.hasResult(index) })
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.results[s.stepOf[index]]
}

// next notes the results so far, and returns the step that follows them, if any.
func (s *script) next(results []string) *call {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.begun = true
	if len(results) > len(s.results) {
		s.results = results
	}
	if len(results) >= len(s.steps) {
		return nil
	}
	return &s.steps[len(results)]
}

// model plays scripts. It finds its turn in each request, so retries and side requests do no harm.
type model struct {
	mu      sync.Mutex
	scripts []*script
	calls   int
	heard   []string // every request
}

// hasHeard reports whether any request has had this text in it.
func (m *model) hasHeard(text string) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.ContainsFunc(m.heard, func(request string) bool { return strings.Contains(request, text) })
}

// script has the model learn a series of calls.
func (w *world) script(calls ...call) *script {
	w.model.mu.Lock()
	defer w.model.mu.Unlock()
	s := &script{t: w.t, prompt: fmt.Sprintf("Play script number %d.", len(w.model.scripts))}
	for _, each := range calls {
		if each.lookUp != nil {
			s.steps = append(s.steps, *each.lookUp)
		}
		s.stepOf, s.steps = append(s.stepOf, len(s.steps)), append(s.steps, each)
	}
	w.model.scripts = append(w.model.scripts, s)
	return s
}

// conversation is what a request tells, whatever its format.
type conversation struct {
	script  string   // the number in the latest prompt; empty for a side request
	results []string // since that prompt
	// interlude is a call that the agent needs before it can give the next result.
	interlude *call
}

var promptPattern = regexp.MustCompile(`Play script number (\d+)\.`)

func (c *conversation) hearUser(text string) {
	if prompts := promptPattern.FindAllStringSubmatch(text, -1); prompts != nil {
		*c = conversation{script: prompts[len(prompts)-1][1]}
	}
}

// wire is a model API's format.
type wire struct {
	pathEnd string
	read    func(request object) conversation
	// events make a call or, given none, say lastWords.
	events func(next *call, id string) []object
	ending string
}

func (m *model) ServeHTTP(response http.ResponseWriter, request *http.Request) {
	if request.URL.Path == "/page" {
		fmt.Fprint(response, pageText)
		return
	}
	sent, _ := io.ReadAll(request.Body) // a request that was cut short is no JSON
	m.mu.Lock()
	m.heard = append(m.heard, string(sent))
	m.mu.Unlock()
	for _, format := range []wire{messagesWire, responsesWire, geminiWire, chatWire} {
		var body object
		if strings.HasSuffix(request.URL.Path, format.pathEnd) && json.Unmarshal(sent, &body) == nil {
			response.Header().Set("Content-Type", "text/event-stream")
			format.stream(response, format.events(m.turn(format.read(body))))
			return
		}
	}
	http.NotFound(response, request)
}

func (m *model) turn(heard conversation) (next *call, id string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.calls++
	id = fmt.Sprint("call_", m.calls)
	number, err := strconv.Atoi(heard.script)
	if err != nil {
		return nil, id
	}
	if heard.interlude != nil {
		return heard.interlude, id
	}
	return m.scripts[number].next(heard.results), id
}

func (f wire) stream(response io.Writer, events []object) {
	for _, event := range events {
		if name, named := event["type"]; named {
			fmt.Fprintf(response, "event: %s\n", name)
		}
		fmt.Fprintf(response, "data: %s\n\n", kit.JSON(event))
	}
	fmt.Fprint(response, f.ending)
}

// textOf returns the text of content that is a string, or a list of parts.
func textOf(content any) string {
	switch content := content.(type) {
	case string:
		return content
	case []any:
		var texts []string
		for _, part := range content {
			texts = append(texts, textOf(part))
		}
		return strings.Join(texts, "\n")
	case map[string]any:
		return textOf(content["text"])
	}
	return ""
}
