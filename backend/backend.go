// Package backend is the authorization server.
//
// Make one with New on an open store, serve its Routes, and keep Run going
// beside them. It knows nothing of the owner's devices: their side decides
// requests through Consent.
//
// The packages lie in seven folders. Imports run only down this list:
//
//   - owner: what the owner does to the server, such as revoking, pausing, changing settings, keeping secrets
//     and backing up, and the board of agents that have halted.
//   - protocol: the endpoints. Each reads one wire format, and turns it into calls on the folders below.
//   - tokens: minting, checking and revoking tokens, and releasing the owner's profile.
//   - decision: the one path from a request to its decision (consent), and the owner's rules in force (routing).
//   - callers: who is calling, be it a client, an agent's session, an actor, or a workload that an issuer vouches for.
//   - config: what the owner has set up and is shown: settings, clients, capabilities, the language of rules, the display document.
//   - base: the store, keys, the clock, the audit log and HTTP plumbing.
//
// To follow a request, start at routes.go, which lists every endpoint, and go on to protocol/ciba.
// Grant types are listed in protocol/tokenendpoint.
package backend

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/owner/control"
	"github.com/assent/assent/backend/owner/custody"
	"github.com/assent/assent/backend/owner/halt"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/protocol/quick"
	"github.com/assent/assent/backend/tokens/profile"
	"github.com/assent/assent/backend/tokens/token"
)

// Config is what a server is made from.
type Config struct {
	Issuer       string // such as http://localhost:7466
	MutualTLSURL string // where X509-SVIDs are taken, if anywhere
	DB           *store.DB
	Settings     *settings.Settings // in place of the stored ones; nil for none
	Now          func() time.Time
	Logger       *slog.Logger
	Script       consent.Script   // only with a dev store
	TestIssuer   *settings.Issuer // likewise
}

// Server is one authorization server.
type Server struct {
	Issuer   string
	DB       *store.DB
	Clock    *clock.Clock
	Settings *settings.Current
	Log      *audit.Log
	Clients  *client.Directory
	Agents   *agent.Directory
	Actors   *actor.Directory
	Rules    *routing.Router
	Consent  *consent.Service
	Profile  *profile.Service
	Control  *control.Service
	Halts    *halt.Board
	Secrets  *custody.Service
	// Sightings says where coding agents have been at work.
	Sightings *agent.Sightings

	mutualTLSURL string
	logger       *slog.Logger
	keys         *keys.Ring
	tokens       *token.Issuer
	issuers      *trust.Issuers
	callers      *caller.Identifier
	proposals    *proposal.Reader
	quick        *quick.Endpoint
	outbox       *outbound.Outbox
	clockMoved   event.Signal
	sweeper      sweeper
}

// New makes a server, and its keys if the store has none.
func New(config Config) (*Server, error) {
	if (config.Script != nil || config.TestIssuer != nil) && config.DB.Kind() != store.Dev {
		return nil, errors.New("a real server takes no script and no test issuer")
	}
	s := &Server{
		Issuer: config.Issuer, DB: config.DB, Clock: clock.New(config.Now),
		mutualTLSURL: config.MutualTLSURL, logger: config.Logger, clockMoved: event.NewSignal(),
	}
	var err error
	if s.Settings, err = settings.Load(s.DB, config.Settings, config.TestIssuer); err != nil {
		return nil, err
	}
	if s.keys, err = keys.Load(s.DB, s.Clock); err != nil {
		return nil, err
	}
	if s.Sightings, err = agent.LoadSightings(s.DB); err != nil {
		return nil, err
	}
	s.assemble(config.Script)
	return s, errors.Join(s.restoreClock(), s.recallTime(), s.DB.View(s.Agents.RecallPause))
}

func (s *Server) assemble(script consent.Script) {
	s.Log = &audit.Log{Clock: s.Clock, Retention: func() time.Duration { return s.Settings.Get().History }}
	s.outbox = outbound.NewOutbox(s.DB, s.Clock, outbound.System(), s.logger)
	s.Clients = &client.Directory{DB: s.DB, Clock: s.Clock, Log: s.Log, Settings: s.Settings}
	s.Agents = &agent.Directory{Clock: s.Clock, Log: s.Log, Settings: s.Settings}
	s.Actors = &actor.Directory{Issuer: s.Issuer, Clock: s.Clock, Log: s.Log, Settings: s.Settings, Clients: s.Clients}
	s.Rules = &routing.Router{Clock: s.Clock, Log: s.Log, Settings: s.Settings}
	s.Profile = &profile.Service{Clock: s.Clock, Dev: s.DB.Kind() == store.Dev}
	s.Consent = &consent.Service{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Log: s.Log, Settings: s.Settings,
		Clients: s.Clients, Agents: s.Agents, Rules: s.Rules, Outbox: s.outbox, Script: script,
	}
	s.tokens = &token.Issuer{
		URL: s.Issuer, DB: s.DB, Clock: s.Clock, Log: s.Log, Keys: s.keys, Settings: s.Settings,
		Clients: s.Clients, Agents: s.Agents, Rules: s.Rules, Actors: s.Actors, Consent: s.Consent, Profile: s.Profile,
	}
	s.identify()
	s.quick = &quick.Endpoint{
		Issuer: s.Issuer, DB: s.DB, Keys: s.keys, Clients: s.Clients, Agents: s.Agents, Consent: s.Consent, Tokens: s.tokens,
		Recent: &quick.Recent{Now: s.Clock.Now}, Sightings: s.Sightings,
	}
	s.Consent.Changed.Listen(s.quick.Recent.Note)
	s.Halts = &halt.Board{Now: s.Clock.Now}
	s.Consent.Changed.Listen(s.Halts.NoteRequest)
	s.Consent.Changed.Listen(s.notePrompt)
	s.Control = &control.Service{
		Log: s.Log, Settings: s.Settings, Clients: s.Clients, Agents: s.Agents, Rules: s.Rules,
		Consent: s.Consent, Profile: s.Profile, Tokens: s.tokens, Outbox: s.outbox,
	}
	s.Secrets = &custody.Service{Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Log: s.Log, Consent: s.Consent}
	// These two are the only calls that go up: what they set off reaches every layer, so only control can do it.
	s.Agents.OnSessionEnd = s.Control.OnSessionEnd
	s.Consent.CarryOut = s.Control.CarryOut
}

// identify assembles the parts that find out who calls.
func (s *Server) identify() {
	s.issuers = &trust.Issuers{Clock: s.Clock, Settings: s.Settings, HTTP: outbound.System().KeysClient()}
	s.callers = &caller.Identifier{
		Issuer: s.Issuer, Clock: s.Clock, Trust: s.issuers,
		Clients: &client.Documents{Directory: s.Clients, HTTP: outbound.System().CallbackClient()},
	}
	s.proposals = &proposal.Reader{
		Tokens: s.tokens, Trust: s.issuers,
		Agents: &actortoken.Verifier{Callers: s.callers, Trust: s.issuers, Tokens: s.tokens, Actors: s.Actors},
	}
}

// Run completes a new server's keys, expires requests, delivers callbacks
// and sweeps and checks the store, until ctx ends.
func (s *Server) Run(ctx context.Context) {
	var chores sync.WaitGroup
	chores.Go(func() { s.Consent.RunExpiry(ctx, s.logger, s.clockMoved) })
	chores.Go(func() {
		if err := s.keys.Complete(); err != nil { // the next request for the JWKS tries again
			s.logger.Error("cannot store the server's RSA key", "cause", err)
		}
	})
	chores.Go(func() { s.outbox.Run(ctx) })
	chores.Go(func() { s.Sightings.Run(ctx, s.logger) })
	chores.Go(func() { s.keepSweeping(ctx) })
	chores.Go(func() { s.keepChecking(ctx) })
	chores.Wait()
}
