package agent

import (
	"context"
	"errors"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// session is a registered runtime. Its key never leaves memory.
type session struct {
	client *client
	id     string
	hostID string
	key    jose.PrivateKey
}

// host is this installation's durable identity.
type host struct {
	Key jose.PrivateKey `json:"key"`
	ID  string          `json:"host_id,omitempty"`
}

func (a *Agent) lockSession(ctx context.Context) (release func(), err error) {
	select {
	case a.sessionLock <- struct{}{}:
		return func() { <-a.sessionLock }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// currentSession returns the agent's session. It registers a new one if there
// is none, or if the one there is the one that the server has just refused.
func (a *Agent) currentSession(ctx context.Context, refused *session, request Request) (*session, error) {
	need := pairingNeed{started: time.Now(), mayPrompt: true, request: request}
	release, err := a.lockSession(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	isUsable := a.session != nil && a.session != refused
	if isUsable && !a.config.OneShot {
		return a.session, nil
	}
	a.session = nil
	err = a.withPairing(ctx, need, func(p *lockedPairing) (err error) {
		a.session, err = p.registerSession(ctx)
		return err
	})
	return a.session, err
}

// withPairing runs use with a bootstrap token, and once more with a new one if the server has stopped taking it.
func (a *Agent) withPairing(ctx context.Context, need pairingNeed, use func(*lockedPairing) error) error {
	found, err := a.discover(ctx)
	if err != nil {
		return err
	}
	unlock, err := a.home.lock(ctx, func() { a.config.OnWait(Wait{URL: a.server.Issuer + "/", Pairing: true}) })
	if err != nil {
		return err
	}
	defer unlock()
	p, err := a.loadPairing(found, need)
	if errors.Is(err, ErrWrongServer) { // whoever had the lock may have followed a rotation that came after the discovery
		if found, err = a.discover(ctx); err == nil {
			p, err = a.loadPairing(found, need)
		}
	}
	if err == nil {
		err = p.saveRotation()
	}
	if err != nil {
		return err
	}
	if p.hasBootstrap() && !need.mustRenew {
		if err := use(p); !refusedWith(err, wire.InvalidToken) {
			return err
		}
	}
	if err := p.renewBootstrap(ctx); err != nil {
		return err
	}
	return use(p)
}

func (p *lockedPairing) registerSession(ctx context.Context) (*session, error) {
	var installed host
	if err := load(p.home.hostPath(p.stored), &installed); err != nil {
		return nil, err
	}
	if installed.ID != "" {
		if registered, err := p.registerUnder(ctx, installed); !refusedWith(err, wire.NotFound) {
			return registered, err
		}
	}
	err := p.registerHost(ctx, &installed)
	if refusedWith(err, wire.InteractionRequired) { // the owner has revoked a host, and must approve the next
		installed, p.mustPair = host{}, true
		if err = p.renewBootstrap(ctx); err == nil {
			err = p.registerHost(ctx, &installed)
		}
	}
	if err != nil {
		return nil, err
	}
	return p.registerUnder(ctx, installed)
}

func (p *lockedPairing) registerHost(ctx context.Context, installed *host) (err error) {
	path := p.home.hostPath(p.stored)
	if installed.Key.Signer() == nil {
		if installed.Key, err = jose.Generate(jose.EdDSA); err != nil {
			return err
		}
		if err := save(path, installed); err != nil {
			return err
		}
	}
	request := wire.HostRequest{Name: hostName()}
	if request.PublicKey, err = installed.Key.Public().MarshalJSON(); err != nil {
		return err
	}
	var answer wire.HostResponse
	if err := p.client.postAsBootstrap(ctx, p.client.directory.PACT.HostRegistrationEndpoint, p.stored.BootstrapToken, request, &answer); err != nil {
		return classify(err)
	}
	installed.ID = answer.HostID
	return save(path, installed)
}

func (p *lockedPairing) registerUnder(ctx context.Context, installed host) (*session, error) {
	key, err := jose.Generate(jose.EdDSA)
	if err != nil {
		return nil, err
	}
	claims := jose.NewProof(installed.ID, time.Now())
	claims.Subject = wire.HostAttestationSubject
	hostJWT, signErr := installed.Key.Sign(jose.Header{Type: wire.TypeHostAttestation}, claims)
	publicKey, err := key.Public().MarshalJSON()
	if err := errors.Join(signErr, err); err != nil {
		return nil, err
	}
	request := wire.SessionRequest{
		HostJWT: hostJWT, PublicKey: publicKey, Display: p.client.config.Display,
		RequestedCapabilities: p.client.config.Capabilities,
		OneShot:               p.client.config.OneShot,
	}
	var answer wire.SessionResponse
	if err := p.client.postAsBootstrap(ctx, p.client.directory.PACT.RegistrationEndpoint, p.stored.BootstrapToken, request, &answer); err != nil {
		return nil, classify(err)
	}
	return &session{client: p.client, id: answer.SessionID, hostID: installed.ID, key: key}, nil
}

// Close revokes the agent's session, and with it the tokens that it got. It
// never prompts. Without Close, the session ends when it has been idle for long enough.
func (a *Agent) Close(ctx context.Context) error {
	release, err := a.lockSession(ctx)
	if err != nil {
		return err
	}
	defer release()
	ending := a.session
	if ending == nil {
		return nil
	}
	a.session = nil
	err = a.withPairing(ctx, pairingNeed{}, func(p *lockedPairing) error {
		endpoint := p.client.directory.PACT.RevocationEndpoint
		return p.client.postAsBootstrap(
			ctx, endpoint, p.stored.BootstrapToken, wire.RevocationRequest{SessionID: ending.id}, nil,
		)
	})
	if refusedWith(err, wire.NotFound) {
		return nil
	}
	return err
}
