// Package lend runs a command with the use of the owner's secrets, and never holds one itself.
//
// Make a [Run] with [New]. A lender, such as apiproxy, listens for the command's uses of a secret, points the
// run's Environment at itself, and puts each use to [Run.Ask] and then to [Run.Post]. [Run.Execute] runs the command.
package lend

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

const (
	longestMessage = 200
	closeTimeout   = 3 * time.Second
	idleToServer   = 32 // connections, so that parallel calls need not dial anew
	// mostAsking is below the 32 cards that a client may have waiting by default. So a
	// program's parallel calls are not refused, and they leave room for other agents' cards.
	mostAsking = 24
)

// Config says what to run, and how to ask.
type Config struct {
	Argv      []string
	Agent     *agent.Agent
	Timeout   time.Duration // for each answer of the owner's
	Biometric bool
}

// Run is one command's use of some secrets.
type Run struct {
	// Environment is the command's. Change it only before Execute.
	Environment Environment
	// Folder is for the run's own files and sockets. Only this user can enter it, and Close removes it.
	Folder string
	// Asker names the command and its project.
	Asker secretuse.Asker

	config   Config
	toServer *http.Transport
	asking   chan struct{} // has an entry for each use that is being asked for
}

// New prepares a run. Call Close when its lenders have stopped.
func New(config Config) (*Run, error) {
	workingFolder, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "assent-with-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the run: %w", err)
	}
	return &Run{
		Environment: os.Environ(), Folder: folder, config: config, asking: make(chan struct{}, mostAsking),
		Asker: secretuse.Asker{
			Program: &secretuse.Program{Argv: shownArgv(config.Argv)},
			Project: strings.ToValidUTF8(gate.ProjectOf(workingFolder), "\uFFFD"),
		},
		toServer: &http.Transport{ // with no proxy
			DisableCompression: true, MaxIdleConnsPerHost: idleToServer, IdleConnTimeout: time.Minute,
		},
	}, nil
}

// shownArgv cuts a command short, since each of its requests repeats it, and an argument may be a whole prompt.
func shownArgv(argv []string) []string {
	const mostWords, longestWord = 32, 300
	var shown []string
	for i, word := range argv {
		if i == mostWords {
			return append(shown, "…")
		}
		shown = append(shown, visible.Excerpt(strings.ToValidUTF8(word, "\uFFFD"), longestWord))
	}
	return shown
}

// Ask puts one use of a secret to the owner's rules, and then to the owner. If ctx ends first, the card is withdrawn.
// While many cards wait, a use first waits its turn.
func (r *Run) Ask(ctx context.Context, message string, detail any) (*agent.Approval, error) {
	details, err := strictjson.Marshal([]any{detail})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", agent.ErrInvalid, err)
	}
	ctx, cancel := context.WithTimeout(ctx, r.config.Timeout)
	defer cancel()
	select {
	case r.asking <- struct{}{}:
		defer func() { <-r.asking }()
	case <-time.After(r.config.Timeout / 10 * 9): // any later, its card would appear only to vanish
		return nil, agent.ErrExpired
	case <-ctx.Done():
		return nil, agent.ErrExpired
	}
	return r.config.Agent.Ask(ctx, agent.Request{
		Message: visible.Excerpt(visible.Text(message), longestMessage), Details: details, Biometric: r.config.Biometric,
	})
}

// Post presents an approval to the broker's endpoint at path. The header may be nil. Only an
// answer with status 200 is returned, and the caller closes its body. A refusal is a *wire.Error.
func (r *Run) Post(
	ctx context.Context, approval *agent.Approval, path string, header http.Header, body io.Reader,
) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, approval.Claims.Issuer+path, body)
	if err != nil {
		return nil, err
	}
	if header != nil {
		request.Header = header
	}
	if err := approval.Authorize(request); err != nil {
		return nil, err
	}
	answer, err := r.toServer.RoundTrip(request)
	if err != nil {
		return nil, fmt.Errorf("%w at %s (%w)", agent.ErrUnreachable, approval.Claims.Issuer, err)
	}
	if answer.StatusCode == http.StatusOK {
		return answer, nil
	}
	defer answer.Body.Close()
	refusal := new(wire.Error)
	text, err := io.ReadAll(io.LimitReader(answer.Body, 64<<10))
	if err != nil || strictjson.Unmarshal(text, refusal) != nil || refusal.Code == "" {
		return nil, fmt.Errorf("%w: something else does, with status %d", agent.ErrUnreachable, answer.StatusCode)
	}
	return nil, refusal
}

// Close removes the run's folder, and ends its session and so any token that is left.
func (r *Run) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	r.toServer.CloseIdleConnections()
	_ = r.config.Agent.Close(ctx) // if this fails, the session ends when it has been idle
	if err := os.RemoveAll(r.Folder); err != nil {
		Notify("cannot remove the run's folder: %v", err)
	}
}

// Reason says why Ask or Post has failed, in words for the command and its user. The owner's note is part of it.
func Reason(err error) string {
	refusal, isRefusal := errors.AsType[*wire.Error](err)
	switch {
	case isRefusal && refusal.Note != "":
		return "the owner denied the request. Their note: " + refusal.Note
	case errors.Is(err, agent.ErrExpired):
		return "the owner did not answer in time"
	case errors.Is(err, agent.ErrUnreachable):
		return err.Error() + "; start the Assent app or assent serve"
	case isRefusal && refusal.Description != "":
		return refusal.Description
	}
	return err.Error()
}

// Notify tells the user something on standard error, unless the command is drawing on that terminal.
func Notify(format string, args ...any) {
	if !isDrawnOn(os.Stderr) {
		fmt.Fprintln(os.Stderr, "assent:", visible.Text(fmt.Sprintf(format, args...)))
	}
}
