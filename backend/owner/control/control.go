// Package control is what the owner can take back or change, and all that
// follows from it. Whether a change needs a passkey is the caller's to settle.
//
// The owner's side calls a method of Service, such as RevokeHost, Pause or ChangeSettings, in its own
// transaction.
package control

import (
	"errors"
	"net/url"
	"slices"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/tokens/profile"
	"github.com/assent/assent/backend/tokens/token"
)

// Service acts on one server.
type Service struct {
	Log      *audit.Log
	Settings *settings.Current
	Clients  *client.Directory
	Agents   *agent.Directory
	Rules    *routing.Router
	Consent  *consent.Service
	Profile  *profile.Service
	Tokens   *token.Issuer
	Outbox   *outbound.Outbox
}

// OnSessionEnd takes an ended session's grants and prompts with it.
func (s *Service) OnSessionEnd(tx *store.Tx, session agent.Session) error {
	holder := routing.Holder{ClientID: session.ClientID, HostID: session.HostID, SessionID: session.ID}
	return errors.Join(s.Rules.Forget(tx, holder), s.Consent.Cancel(tx, holder))
}

// CarryOut does what an approval promises beyond a token.
func (s *Service) CarryOut(tx *store.Tx, request consent.Request) error {
	if request.NeedsStandIn() {
		standIn := profile.StandIn
		if name := s.Settings.Get().Document.Owner.Name; name != "" {
			standIn.Name = name
		}
		s.Profile.Stage(request.ID(), standIn, request.Document.ScopeNames())
	}
	if request.Settings != nil {
		return s.ChangeSettings(tx, *request.Settings, "As "+request.Document.Who()+" proposed")
	}
	return nil
}

// RevokeHost ends a host with its rules, sessions, prompts and tokens. Its
// client's next host needs a login that the owner approves after this.
func (s *Service) RevokeHost(tx *store.Tx, id string) error {
	host, err := s.Agents.Host(tx, id)
	if err != nil {
		return err
	}
	return errors.Join(
		s.Agents.RevokeHost(tx, host),
		s.Rules.Forget(tx, routing.Holder{ClientID: host.ClientID, HostID: host.ID}),
		client.NoteHostRevoked(tx, host.ClientID),
	)
}

// RevokeClient ends a client with all that is below it. One from the settings is taken out of them.
func (s *Service) RevokeClient(tx *store.Tx, id string) error {
	doomed, found, err := s.Clients.Find(tx, id)
	switch {
	case err != nil:
		return err
	case !found:
		return httpapi.NotFound("there is no such client")
	case doomed.Configured:
		return s.ChangeSettings(tx, s.Settings.Get().WithoutClient(id), "Without the client "+doomed.Name())
	}
	return s.endClient(tx, doomed)
}

func (s *Service) endClient(tx *store.Tx, doomed client.Client) error {
	hosts, err := s.Agents.HostsOf(tx, doomed.ID)
	for _, host := range hosts {
		err = errors.Join(err, s.RevokeHost(tx, host.ID))
	}
	holder := routing.Holder{ClientID: doomed.ID}
	return errors.Join(
		err, s.Rules.Forget(tx, holder), s.Consent.Cancel(tx, holder), s.Tokens.Actors.EndClient(tx, doomed.ID),
		s.Clients.Revoke(tx, doomed),
	)
}

// ChangeSettings puts a revision in force, and ends the clients that it drops.
func (s *Service) ChangeSettings(tx *store.Tx, next settings.Revision, summary string) error {
	before := s.Settings.ConfiguredClients()
	if err := s.Settings.Replace(tx, next); err != nil {
		return err
	}
	for _, configured := range before {
		if !slices.ContainsFunc(next.Document.Clients, func(kept settings.Client) bool { return kept.ID == configured.ID }) {
			if err := s.endClient(tx, configured); err != nil {
				return err
			}
		}
	}
	tx.Regardless(s.Consent.CancelOutdated) // which runs once the new settings are in force
	return s.Log.Append(tx, audit.Entry{Kind: audit.SettingsChanged, Text: summary})
}

// Pause stops every agent: prompts are cancelled, nothing new is asked or
// minted, and tokens are inactive, until Resume.
func (s *Service) Pause(tx *store.Tx) error {
	return errors.Join(s.Agents.SetPaused(tx, true), s.Consent.Cancel(tx, routing.Holder{}))
}

// Resume ends a pause.
func (s *Service) Resume(tx *store.Tx) error { return s.Agents.SetPaused(tx, false) }

// LogOut ends all that rests on the owner's being there (PACT section 9.4): open
// requests, agents' sessions, and every grant but those for offline_access.
func (s *Service) LogOut(tx *store.Tx) error {
	tx.Install(s.Profile.Clear)
	return errors.Join(
		client.NoteLogout(tx),
		s.Consent.Cancel(tx, routing.Holder{}),
		s.Agents.RevokeAllSessions(tx),
		s.announceLogout(tx),
		s.Log.Append(tx, audit.Entry{Kind: audit.LoggedOut}),
	)
}

func (s *Service) announceLogout(tx *store.Tx) error {
	known, err := s.Clients.Known(tx)
	if err != nil {
		return err
	}
	for _, target := range known {
		if target.Metadata.LogoutURI == "" {
			continue
		}
		logoutToken, err := s.Tokens.LogoutToken(target)
		if err != nil {
			return err
		}
		if err := s.Outbox.Queue(tx, outbound.Callback{
			ClientID: target.ID, Endpoint: target.Metadata.LogoutURI,
			ContentType: httpapi.FormType, Body: url.Values{"logout_token": {logoutToken}}.Encode(),
		}); err != nil {
			return err
		}
	}
	return nil
}

// AcceptClock takes a clock that has gone back as right. It logs out, since much that has expired would be good again.
func (s *Service) AcceptClock(tx *store.Tx) error {
	tx.Install(s.Log.Clock.Accept)
	return errors.Join(
		s.LogOut(tx), store.SweptAt.Put(tx, s.Log.Clock.Wall()), s.Log.Append(tx, audit.Entry{Kind: audit.ClockAccepted}),
	)
}
