// Package agent asks the owner of an Assent server for approval, as a PACT client.
//
//	config, err := agent.ConfigFromEnv("Release bot")
//	…
//	bot, err := agent.New(config)
//	…
//	approval, err := bot.Ask(ctx, agent.Request{Message: "Deploy to production?"})
//
// Act only when Ask returns no error. The first Ask pairs with the server,
// which takes one more approval, and pins the server's keys. Any number of
// goroutines and processes may share one Home.
package agent

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// DefaultURL is where Assent listens unless told otherwise.
const DefaultURL = remote.DefaultURL

// Reasons why Ask fails, for errors.Is. The server's own refusal of a request
// is a *wire.Error, for errors.As.
var (
	ErrDenied      = errors.New("denied")
	ErrExpired     = errors.New("no answer in time")
	ErrInvalid     = remote.ErrInvalid
	ErrUnreachable = remote.ErrUnreachable
	ErrWrongServer = remote.ErrWrongServer
	ErrNotPaired   = errors.New("not paired")
	ErrScripted    = errors.New("this is a dev server, whose approvals can be scripted; set ASSENT_ALLOW_SCRIPTED=1 to accept them")
)

// Config says who asks, and whom.
type Config struct {
	URL  string // the server's issuer
	Home string // the folder for keys and pairings
	// Program is the client's name on the card. Each name pairs on its own.
	Program string
	// Display describes the running agent. Its Name defaults to Program.
	Display wire.AgentDisplay
	// Capabilities are those that the agent would like to use without a prompt. The owner can grant them for its session.
	Capabilities []wire.RequestedCapability
	// OneShot gives each Ask a session of its own, which the owner's dashboard does
	// not list. It suits a process that asks once and ends.
	OneShot bool
	// ServerKey, if set, is the only key whose tokens count, or whose endorsement
	// of the keys after a rotation, whatever Home has pinned. Server tells it.
	ServerKey string
	// OwnerKeys are the only passkeys whose receipts count.
	// Without them, the first biometric approval pins the server's list in Home.
	OwnerKeys receipt.Keys
	// AllowScripted accepts the tokens of a dev server.
	AllowScripted bool
	// OnWait, if set, is told each time that Ask begins to wait for the owner.
	OnWait func(Wait)
}

// Wait describes a prompt that is in front of the owner.
type Wait struct {
	URL string // where the owner can answer; it is no credential
	// Pairing is true for the one-time prompt that lets this program ask at all.
	Pairing bool
	// PairingCode is on the pairing card too. It is empty when another process raised that card.
	PairingCode string
}

// ConfigFromEnv reads ASSENT_URL, ASSENT_HOME and ASSENT_ALLOW_SCRIPTED, and applies their defaults.
func ConfigFromEnv(program string) (Config, error) {
	config := Config{
		URL: cmp.Or(os.Getenv("ASSENT_URL"), DefaultURL), Home: os.Getenv("ASSENT_HOME"),
		Program: program, AllowScripted: os.Getenv("ASSENT_ALLOW_SCRIPTED") == "1",
	}
	if config.Home == "" {
		base, err := os.UserConfigDir()
		if err != nil {
			return Config{}, fmt.Errorf("there is no folder for the client's keys (%w); set ASSENT_HOME", err)
		}
		config.Home = filepath.Join(base, "assent")
	}
	return config, nil
}

// Agent is one PACT session, registered when it is first needed and again when it has expired.
type Agent struct {
	config Config
	server *remote.Server
	home   home
	// sessionLock is held while session is read or changed. It is a channel, so that a context can end the wait.
	sessionLock chan struct{}
	// session is nil until the first Ask.
	session *session
}

// New checks the configuration. It neither touches the disk nor calls the server.
func New(config Config) (*Agent, error) {
	server, err := remote.New(config.URL)
	if err != nil {
		return nil, err
	}
	if config.Home == "" || config.Program == "" {
		return nil, fmt.Errorf("%w: Home and Program are required", ErrInvalid)
	}
	config.Display.Name = cmp.Or(config.Display.Name, config.Program)
	if config.OnWait == nil {
		config.OnWait = func(Wait) {}
	}
	return &Agent{
		config: config, server: server, sessionLock: make(chan struct{}, 1),
		home: home{folder: config.Home, issuer: server.Issuer, program: config.Program},
	}, nil
}
