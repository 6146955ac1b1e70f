package settings

import (
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"time"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

const secondsPerYear = 365 * 24 * 60 * 60

var clientIDPattern = memo.MustCompile(`^[!-~]{1,255}$`)

// Check turns a document into settings. The zero Document gives the defaults.
func Check(document Document) (*Settings, error) {
	settings := &Settings{Document: document}
	var err error
	if settings.Capabilities, err = capability.NewRegistry(document.Capabilities); err != nil {
		return nil, fmt.Errorf("capabilities%w", err)
	}
	for _, step := range []func() error{
		settings.checkOwner, settings.fillNumbers, settings.checkPolicies, settings.indexClients, settings.indexResources,
		settings.checkIssuers, settings.checkActors, settings.checkTestUsers,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return settings, nil
}

func (s *Settings) checkOwner() error {
	owner := s.Document.Owner
	if err := client.CheckLabel(owner.Name); err != nil {
		return fmt.Errorf("owner.name: %w", err)
	}
	if address, err := mail.ParseAddress(owner.Email); owner.Email != "" && (err != nil || address.Address != owner.Email) {
		return fmt.Errorf("owner.email: %.80q must be a plain address, such as you@example.com", owner.Email)
	}
	return nil
}

func (s *Settings) fillNumbers() error {
	var idle, lifetime, days, requestDays int
	session, limits := s.Document.Session, s.Document.Limits
	for _, number := range []struct {
		place          string
		given, target  *int
		fallback, most int
	}{
		{"session.idle_ttl_sec", session.IdleTTLSec, &idle, 1800, secondsPerYear},
		{"session.max_lifetime_sec", session.MaxLifetimeSec, &lifetime, 86400, secondsPerYear},
		{"max_delegation_depth", s.Document.MaxDelegationDepth, &s.MaxDelegationDepth, 5, 32},
		{"limits.pending_per_client", limits.PendingPerClient, &s.PendingPerClient, 32, 10_000},
		{"limits.pending_first_contacts", limits.PendingFirstContacts, &s.PendingFirstContacts, 128, 10_000},
		{"limits.unanswered_per_minute", limits.UnansweredPerMinute, &s.UnansweredPerMinute, 60, 1_000_000},
		{"limits.failures_per_minute", limits.FailuresPerMinute, &s.FailuresPerMinute, 600, 1_000_000},
		{"limits.unapproved_clients", limits.UnapprovedClients, &s.UnapprovedClients, 100, 10_000},
		{"limits.hosts_per_client", limits.HostsPerClient, &s.HostsPerClient, 100, 10_000},
		{"limits.history_days", limits.HistoryDays, &days, 90, 3650},
		{"limits.request_days", limits.RequestDays, &requestDays, 7, 3650},
	} {
		*number.target = number.fallback
		if number.given == nil {
			continue
		}
		*number.target = *number.given
		if *number.given < 1 || *number.given > number.most {
			return fmt.Errorf(
				"%s: %d must be from 1 to %d; leave it out for %d", number.place, *number.given, number.most, number.fallback,
			)
		}
	}
	s.SessionIdleTTL = time.Duration(idle) * time.Second
	s.SessionMaxLifetime = time.Duration(lifetime) * time.Second
	s.History = time.Duration(days) * 24 * time.Hour
	s.RequestRetention = time.Duration(min(requestDays, days)) * 24 * time.Hour
	return nil
}

func (s *Settings) indexClients() error {
	s.clients = map[string]client.Client{}
	s.Document.Clients = slices.Clone(s.Document.Clients)
	for i, written := range s.Document.Clients {
		if written.Secret != "" {
			written.Secret, written.SecretHash = "", secret.Hash(written.Secret)
			s.Document.Clients[i] = written
		}
		if _, taken := s.clients[written.ID]; taken {
			return fmt.Errorf("clients[%d].client_id: %q is defined twice", i, written.ID)
		}
		checked, err := written.check()
		if err != nil {
			return fmt.Errorf("clients[%d].%w", i, err)
		}
		s.clients[written.ID] = checked
	}
	return nil
}

func (c Client) check() (client.Client, error) {
	if !clientIDPattern.MatchString(c.ID) {
		return client.Client{}, errors.New("client_id: is required, in ASCII without spaces")
	}
	hasSecret := c.SecretHash != ""
	if c.AuthMethod == "" && !hasSecret {
		c.AuthMethod = wire.AuthNone
		if c.JWKS != nil {
			c.AuthMethod = wire.AuthPrivateKeyJWT
		}
	}
	checked, err := client.New(c.ID, c.ClientMetadata)
	switch {
	case err != nil:
		return client.Client{}, err
	case checked.UsesSecret() && !hasSecret:
		return client.Client{}, fmt.Errorf("client_secret: is required with %s", c.AuthMethod)
	case !checked.UsesSecret() && hasSecret:
		return client.Client{}, fmt.Errorf("client_secret: is not used with %s; remove one of the two", c.AuthMethod)
	}
	checked.SecretHash, checked.IsAgent, checked.Configured = c.SecretHash, c.IsAgent, true
	return checked, nil
}
