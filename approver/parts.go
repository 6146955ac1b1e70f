package approver

import (
	"github.com/assent/assent/approver/internal/agents"
	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/connect"
	"github.com/assent/assent/approver/internal/decide"
	"github.com/assent/assent/approver/internal/desktop"
	"github.com/assent/assent/approver/internal/devices"
	"github.com/assent/assent/approver/internal/enrol"
	"github.com/assent/assent/approver/internal/halts"
	"github.com/assent/assent/approver/internal/history"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/approver/internal/pages"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/phones"
	"github.com/assent/assent/approver/internal/profiles"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/approver/internal/rules"
	"github.com/assent/assent/approver/internal/secrets"
	"github.com/assent/assent/approver/internal/settings"
	"github.com/assent/assent/approver/internal/signin"
	"github.com/assent/assent/approver/internal/status"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
)

// parts holds what the route table leads to.
type parts struct {
	guard    *call.Guard
	phones   *phones.Server
	notifier *notify.Notifier

	pages    *pages.Handlers
	desktop  *desktop.Handlers
	signin   *signin.Handlers
	enrol    *enrol.Handlers
	devices  *devices.Handlers
	decide   *decide.Handlers
	rules    *rules.Handlers
	agents   *agents.Handlers
	halts    *halts.Handlers
	connect  *connect.Handlers
	history  *history.Handlers
	secrets  *secrets.Handlers
	settings *settings.Handlers
	profiles *profiles.Handlers
	status   *status.Handlers
}

// assemble gives each part what it uses, and nothing more.
func (a *Approver) assemble(config Config) {
	s := config.Server
	setupLink, invitation := &signin.SetupLink{}, &signin.Invitation{}
	sender := &push.Sender{DB: s.DB, HTTP: outbound.System().PushClient(), Now: s.Clock.Now, Noted: a.announce}

	a.guard = &call.Guard{DB: s.DB, Clock: s.Clock}
	a.phones = &phones.Server{
		DB: s.DB, Clock: s.Clock, Log: s.Log, Logger: config.Logger, Listener: config.Listener,
		Node: config.Tailnet, Announce: a.announce,
		Routes: func(party *passkey.Party) httpapi.Routes { return a.routes(call.Phone, party) },
	}
	a.notifier = &notify.Notifier{
		DB: s.DB, Clock: s.Clock, Logger: config.Logger, Consent: s.Consent, Sender: sender, Phones: a.phones,
		Announce: a.announce, Halts: s.Halts,
	}

	a.pages = &pages.Handlers{Issuer: s.Issuer, UI: config.UI}
	a.desktop = &desktop.Handlers{Issuer: s.Issuer, Desktop: config.Desktop}
	a.signin = &signin.Handlers{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Log: s.Log, Control: s.Control, Local: a.local,
		SetupLink: setupLink, Invitation: invitation, PrintLink: config.PrintLink, Desktop: config.Desktop,
	}
	a.devices = &devices.Handlers{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Log: s.Log,
		Phones: a.phones, Notifier: a.notifier, Announce: a.announce,
	}
	a.enrol = &enrol.Handlers{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Log: s.Log, Consent: s.Consent, Phones: a.phones,
		SetupLink: setupLink, Invitation: invitation, HasWindow: config.Desktop != nil,
		RetirePasskey: a.devices.RetirePasskey, Announce: a.announce,
	}
	a.decide = &decide.Handlers{DB: s.DB, Consent: s.Consent, Rules: s.Rules, Agents: s.Agents, Profile: s.Profile}
	a.rules = &rules.Handlers{
		DB: s.DB, Clock: s.Clock, Rules: s.Rules, Consent: s.Consent, Clients: s.Clients, Agents: s.Agents,
	}
	a.halts = &halts.Handlers{DB: s.DB, Board: s.Halts}
	a.agents = &agents.Handlers{
		DB: s.DB, Control: s.Control, Clients: s.Clients, Agents: s.Agents, Actors: s.Actors, Sightings: s.Sightings,
	}
	a.connect = &connect.Handlers{
		DB: s.DB, Clock: s.Clock, Log: s.Log, Consent: s.Consent, Agents: s.Agents, Sightings: s.Sightings,
		Machine: config.Machine, Announce: a.announce,
	}
	a.history = &history.Handlers{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Logger: config.Logger, Consent: s.Consent, Desktop: config.Desktop,
	}
	a.secrets = &secrets.Handlers{DB: s.DB, Custody: s.Secrets}
	a.settings = &settings.Handlers{DB: s.DB, Clock: s.Clock, Settings: s.Settings, Control: s.Control}
	a.profiles = &profiles.Handlers{DB: s.DB, Clock: s.Clock, Log: s.Log, Profile: s.Profile}
	a.status = &status.Handlers{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Guard: a.guard, Phones: a.phones, Desktop: config.Desktop,
		Candidates: a.enrol.Candidates, Changed: &a.Changed, Notifier: a.notifier,
	}
}
