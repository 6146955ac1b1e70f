package broker

import (
	"net/http"
	"slices"
	"strings"
	"sync"

	"golang.org/x/time/rate"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// A suspect is a guess at a key. An environment changes little between runs, so only new ones are counted.
const (
	guessesAtOnce     = 3 * secretuse.MaxSuspects
	guessesPerSecond  = 10
	rememberedGuesses = 10 * secretuse.MaxSuspects
	maxQuestionBytes  = 256 << 10
)

// Lendings tells assent with what it must know to start a command.
type Lendings struct {
	tokens *token.Issuer

	mu      sync.Mutex
	guessed map[string]bool
	guesses *rate.Limiter
}

// NewLendings returns the endpoint for the tokens of one server.
func NewLendings(tokens *token.Issuer) *Lendings {
	return &Lendings{tokens: tokens, guessed: map[string]bool{}, guesses: rate.NewLimiter(guessesPerSecond, guessesAtOnce)}
}

// Serve describes the secrets to a paired client, and says which of its suspects are whole keys.
// It gives nothing that could be tested elsewhere, so a guesser is held to this server's pace.
func (l *Lendings) Serve(w http.ResponseWriter, r *http.Request) error {
	presented, err := l.tokens.Present(r, wire.ScopeSessionRegister)
	if err != nil {
		return err
	}
	body, err := httpapi.ReadBody(r, httpapi.JSONType, maxQuestionBytes)
	if err != nil {
		return err
	}
	var question secretuse.LendingQuestion
	if err := strictjson.Unmarshal(body, &question); err != nil {
		return httpapi.Invalid("the body is wrong: %v", err)
	}
	digestLength := len(secretuse.Digest(""))
	if slices.ContainsFunc(question.Suspects, func(suspect string) bool { return len(suspect) != digestLength }) {
		return httpapi.Invalid("a suspect is not a digest")
	}
	var lending secretuse.Lending
	if err := presented.UseEvenIfPaused(func(tx *store.Tx, _ token.Active) (err error) {
		lending, err = lendingFor(tx, question)
		return err
	}); err != nil {
		return err
	}
	if !l.mayGuess(question.Suspects) {
		return httpapi.Busy("too many new variables have been checked for keys; try again in a few minutes")
	}
	return httpapi.OK(w, lending)
}

func lendingFor(tx *store.Tx, question secretuse.LendingQuestion) (lending secretuse.Lending, err error) {
	if lending.Secrets, err = secrets.List(tx); err != nil {
		return lending, err
	}
	for _, listed := range lending.Secrets {
		if !slices.Contains(question.Names, listed.Name) {
			continue
		}
		named, _, err := secrets.Find(tx, listed.Name)
		if err != nil {
			return lending, err
		}
		digest := secretuse.Digest(strings.TrimSpace(named.Key.Reveal()))
		if slices.ContainsFunc(question.Suspects, func(suspect string) bool { return secret.Equal(suspect, digest) }) {
			lending.Keys = append(lending.Keys, digest)
		}
	}
	return lending, nil
}

func (l *Lendings) mayGuess(suspects []string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	fresh := slices.DeleteFunc(slices.Clone(suspects), func(suspect string) bool { return l.guessed[suspect] })
	if !l.guesses.AllowN(l.tokens.Clock.Now(), len(fresh)) {
		return false
	}
	if len(l.guessed) > rememberedGuesses {
		clear(l.guessed)
	}
	for _, suspect := range fresh {
		l.guessed[suspect] = true
	}
	return true
}
