package agent

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

const (
	hostJWTLifetime   = time.Minute     // PACT section 4.2
	assertionLifetime = 5 * time.Minute // PACT says only that it is short
)

// ProveHost verifies a host-attestation+jwt, and returns the client's host that signed it.
func (d *Directory) ProveHost(tx *store.Tx, clientID, hostJWT string) (Host, error) {
	refuse := func(cause any) error { return httpapi.Invalid("hostJwt: %v", cause) }
	var claims wire.Claims
	token, err := jose.Parse(hostJWT, &claims)
	if err != nil {
		return Host{}, refuse(err)
	}
	host, found, err := hosts.Get(tx, claims.Issuer)
	if err != nil {
		return Host{}, err
	}
	if !found || host.ClientID != clientID {
		return Host{}, httpapi.NotFound("hostJwt: its iss is not a host of this client; register the host first")
	}
	if err := d.checkSigned(token, claims, host.Key, wire.TypeHostAttestation, hostJWTLifetime); err != nil {
		return Host{}, refuse(err)
	}
	if claims.Subject != wire.HostAttestationSubject {
		return Host{}, refuse("sub must be " + wire.HostAttestationSubject)
	}
	if claims.ID == "" { // optional, since the draft's own example has none
		return host, nil
	}
	return host, replay.Spend(tx, replay.Mark{
		Kind: wire.TypeHostAttestation, Signer: host.ID, ID: claims.ID, StaleAt: claims.Expiry.Time(),
		Refusal: refuse("its jti was used before"),
	})
}

func (d *Directory) checkSigned(
	token *jose.Token, claims wire.Claims, key jose.PublicKey, tokenType string, lifetime time.Duration,
) error {
	if err := key.Verify(token); err != nil {
		return err
	}
	if !token.Header.HasType(tokenType) {
		return errors.New("typ must be " + tokenType)
	}
	if claims.IssuedAt == 0 {
		return errors.New("iat is missing")
	}
	return jose.CheckLifetime(claims, d.Clock.Wall(), lifetime)
}

// Caller is the session that signed a request, as the server knew it then.
type Caller struct {
	Session  Session
	Host     Host
	Tier     string
	Attester string // the name of who vouches for the host
	TaskID   string
	TaskHash string
}

func refuseAssertion(cause any) error {
	return httpapi.Invalid("%s: %v", wire.AgentAssertionHeader, cause)
}

// Assertion is an Agent-Assertion (PACT section 6.3) that its session has signed.
type Assertion struct{ claims wire.AgentAssertion }

// VerifyAssertion is the costly half of Assert. A session's key never changes, so a snapshot will do for it.
func (d *Directory) VerifyAssertion(tx *store.Tx, text, clientID string) (*Assertion, error) {
	var claims wire.AgentAssertion
	token, err := jose.Parse(text, &claims)
	if err != nil {
		return nil, refuseAssertion(err)
	}
	session, found, err := sessions.Get(tx, claims.Issuer)
	if err != nil {
		return nil, err
	}
	if !found || session.ClientID != clientID {
		return nil, refuseAssertion("its iss is not a session of this client")
	}
	if err := d.checkSigned(token, claims.Claims, session.Key, wire.TypeAgentAssertion, assertionLifetime); err != nil {
		return nil, refuseAssertion(err)
	}
	return &Assertion{claims}, nil
}

// Assert spends an assertion, and renews its session. Call it in the transaction that creates the request.
func (d *Directory) Assert(tx *store.Tx, assertion *Assertion, bindingMessage string) (*Caller, error) {
	claims := assertion.claims
	session, found, err := d.Session(tx, claims.Issuer)
	if err != nil || !found {
		return nil, cmp.Or(err, refuseAssertion("its session has ended"))
	}
	if err := checkTask(claims, session, bindingMessage); err != nil {
		return nil, refuseAssertion(err)
	}
	if err := replay.Spend(tx, replay.Mark{
		Kind: wire.TypeAgentAssertion, Signer: session.ID, ID: claims.ID, StaleAt: claims.Expiry.Time(),
		Refusal: refuseAssertion("its jti was used before"),
	}); err != nil {
		return nil, err
	}
	host, err := d.Host(tx, session.HostID)
	if err != nil {
		return nil, err
	}
	session.Spent = session.OneShot
	err = session.renew(tx, d.Clock.Now())
	tier, attester := d.Trust(host)
	return &Caller{
		Session: session, Host: host, Tier: tier, Attester: attester.Label(), TaskID: claims.TaskID,
		TaskHash: wire.TaskHash(bindingMessage),
	}, err
}

func checkTask(claims wire.AgentAssertion, session Session, bindingMessage string) error {
	switch {
	case session.Status != Active:
		return errors.New("the session is " + string(session.Status) + "; register a new one")
	case session.Spent:
		return errors.New("the session was for one request; register a new one")
	case claims.HostID != session.HostID:
		return errors.New("host_id is not the session's host")
	case claims.TaskID == "" || client.CheckLabel(claims.TaskID) != nil:
		return errors.New("task_id is required, as one short line")
	case bindingMessage == "":
		return errors.New("it needs a binding_message")
	case !strings.EqualFold(claims.TaskHash, wire.TaskHash(bindingMessage)):
		return errors.New("task_hash is not the SHA-256 of binding_message in hex")
	}
	return jose.CheckID(claims.ID)
}
