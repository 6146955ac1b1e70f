package agent

import (
	"errors"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/verdict"
	"github.com/assent/assent/sdk/wire"
)

// A hook is a new process for each call, so it has no memory to keep a session's key in. Its quick
// checks are signed with the host's key, and the server keeps a session for each agent on that host.
var (
	hostLogins   = store.NewBucket[string]("host_logins").Shared()   // by host id: the grant that last registered a session under it
	hookSessions = store.NewBucket[string]("hook_sessions").Shared() // by host id and agent: the session's id
)

// LoginOf returns the grant under which a host last registered a session, or "".
func (d *Directory) LoginOf(tx *store.Tx, hostID string) (string, error) {
	login, _, err := hostLogins.Get(tx, hostID)
	return login, err
}

func (d *Directory) noteLogin(tx *store.Tx, session Session) error {
	if known, err := d.LoginOf(tx, session.HostID); err != nil || known == session.LoginID {
		return err
	}
	return hostLogins.Put(tx, session.HostID, session.LoginID, d.Clock.Now().Add(d.Settings.Get().History))
}

// HostProof is a quick check's proof, which its host has signed.
type HostProof struct {
	ID, Digest string
	hostID     string
	staleAt    time.Time
}

// Spend refuses a proof that has been used before.
func (p *HostProof) Spend(tx *store.Tx) error {
	return replay.Spend(tx, replay.Mark{
		Kind: verdict.TypeHostProof, Signer: p.hostID, ID: p.ID, StaleAt: p.staleAt,
		Refusal: refuseHostProof("its jti was used before"),
	})
}

func refuseHostProof(cause any) error { return httpapi.Invalid("%s: %v", verdict.ProofHeader, cause) }

// VerifyHostProof checks that a host has signed for the query with a digest.
func (d *Directory) VerifyHostProof(host Host, text, digest string) (*HostProof, error) {
	var claims struct {
		wire.Claims
		Digest string `json:"query_sha256"`
	}
	token, err := jose.Parse(text, &claims)
	if err == nil {
		err = errors.Join(
			d.checkSigned(token, claims.Claims, host.Key, verdict.TypeHostProof, hostJWTLifetime), jose.CheckID(claims.ID),
		)
	}
	switch {
	case err != nil:
		return nil, refuseHostProof(err)
	case claims.Issuer != host.ID || claims.Digest != digest:
		return nil, refuseHostProof("it is for another query")
	}
	return &HostProof{ID: claims.ID, Digest: digest, hostID: host.ID, staleAt: claims.Expiry.Time()}, nil
}

// AssertByHost is Assert for a quick check. The login must be one that still stands.
func (d *Directory) AssertByHost(
	tx *store.Tx, proof *HostProof, login string, shown wire.AgentDisplay, bindingMessage string,
) (*Caller, error) {
	if err := proof.Spend(tx); err != nil {
		return nil, err
	}
	host, err := d.Host(tx, proof.hostID)
	if err != nil {
		return nil, err
	}
	session, err := d.hookSession(tx, host, login, shown)
	tier, attester := d.Trust(host)
	return &Caller{
		Session: session, Host: host, Tier: tier, Attester: attester.Label(), TaskID: proof.ID,
		TaskHash: wire.TaskHash(bindingMessage),
	}, err
}

func (d *Directory) hookSession(tx *store.Tx, host Host, login string, shown wire.AgentDisplay) (Session, error) {
	const renewEvery = time.Minute // so that most calls leave the session's pages unwritten
	name := host.ID + "/" + secret.Hash(shown.Name+"\n"+shown.Model)
	id, _, indexErr := hookSessions.Get(tx, name)
	session, found, err := d.Session(tx, id)
	switch err = errors.Join(indexErr, err); {
	case err != nil:
		return session, err
	case !found || session.Status != Active:
	case d.Clock.Now().Sub(session.LastSeenAt) < min(renewEvery, session.IdleTTL/10):
		return session, nil
	default:
		session.LastSeenAt = d.Clock.Now()
		return session, session.save(tx)
	}
	// Nobody keeps this key, and the session is spent, so that it signs no Agent-Assertion.
	key, err := jose.Generate(jose.EdDSA)
	if err == nil {
		session, err = d.RegisterSession(tx, host, Session{
			LoginID: login, Key: key.Public(), Display: shown, OneShot: true, Spent: true,
		})
	}
	if err != nil {
		return session, err
	}
	return session, hookSessions.Put(tx, name, session.ID, session.MaxExpiresAt)
}
